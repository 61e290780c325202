import {
  BindingResult,
  CookieValue,
  Field,
  GetMapping,
  MatrixVariable,
  PathVariable,
  RequestHeader,
  RequestMapping,
  RequestParam,
  RestController,
  route,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import { form, got, make, mapOf, probe } from './probe.js'

class Filter {
  @Field(t.integer) size!: number
  @Field({ name: 'sort-by' }) sort: string = 'name'
  @Field([String]) tags: string[] = []
}

await tap.test('with no name, a map takes all the values of its source', async (test) => {
  @RestController()
  class Maps {
    @RequestMapping('/query') query(
      @RequestParam() first: Map<string, string>,
      @RequestParam(t.map([String])) every: Map<string, string[]>
    ) {
      got(first, every)
    }
    @GetMapping('/numbers') numbers(
      @RequestParam(t.record(Number)) numbers: Record<string, number>
    ) {
      got(numbers)
    }
    @GetMapping('/path/{a}/{b}') path(
      @PathVariable() first: Map<string, string>,
      @PathVariable(t.map([String])) every: Map<string, string[]>
    ) {
      got(first, every)
    }
    @GetMapping('/matrix/{a}/{b}')
    matrix(
      @MatrixVariable() first: Map<string, string>,
      @MatrixVariable({ type: t.map([String]), pathVar: 'b' }) every: Map<string, string[]>
    ) {
      got(first, every)
    }
    @GetMapping('/headers') headers(
      @RequestHeader() first: Map<string, string>,
      @RequestHeader(t.map([String])) every: Map<string, string[]>
    ) {
      got(first.get('x-a'), every.get('x-a'))
    }
    @GetMapping('/cookies') cookies(
      @CookieValue() first: Map<string, string>,
      @CookieValue(t.map([String])) every: Map<string, string[]>
    ) {
      got(first, every)
    }
  }
  const { args, error } = await probe(test, { controllers: [Maps] })
  test.strictSame(await args(form('/query?a=1&b.c=x,y', 'a=2&e=')), [
    mapOf({ a: '1', 'b.c': 'x,y', e: '' }),
    mapOf({ a: ['1', '2'], 'b.c': ['x,y'], e: [''] })
  ])
  test.strictSame(await args('/query'), [new Map(), new Map()])
  test.strictSame(await args('/numbers?a=1&b=&__proto__=2'), [{ a: 1 }])
  test.equal(
    (await error('/numbers?a=1&b=x')).message,
    'query parameter "b": expected a number, got "x"'
  )
  test.strictSame(await args('/path/1/2'), [
    mapOf({ a: '1', b: '2' }),
    mapOf({ a: ['1'], b: ['2'] })
  ])
  test.strictSame(await args('/matrix/1;q=a/2;q=b,c;r=d'), [
    mapOf({ q: 'a', r: 'd' }),
    mapOf({ q: ['b', 'c'], r: ['d'] })
  ])
  test.strictSame(await args({ url: '/headers', headers: { 'X-A': '1, 2' } }), ['1, 2', ['1, 2']])
  test.strictSame(await args({ url: '/cookies', headers: { cookie: 'a=1; b=2; a=3' } }), [
    mapOf({ a: '1', b: '2' }),
    mapOf({ a: ['1', '3'], b: ['2'] })
  ])
  test.strictSame(await args('/cookies'), [new Map(), new Map()])
})

await tap.test(
  'with no name, a class or an object schema is bound from its source alone',
  async (test) => {
    const everywhere = (size: string) => ({
      url: `/${size}1;size=${size}2;tags=a,b;admin=1?size=${size}3&tags=a,b&admin=1`,
      headers: {
        size: `${size}4`,
        tags: 'a, b',
        admin: '1',
        cookie: `size=${size}5; tags=a,b; admin=1`
      }
    })
    const sources = [
      [PathVariable, 'path variable', 1, []],
      [MatrixVariable as typeof RequestParam, 'matrix variable', 2, ['a', 'b']],
      [RequestParam, 'query parameter', 3, ['a', 'b']],
      [RequestHeader, 'header', 4, ['a', 'b']],
      [CookieValue, 'cookie', 5, ['a', 'b']]
    ] as const
    const schema = z.object({ size: z.number(), tags: z.array(z.string()).default([]) })
    for (const [annotation, source, size, tags] of sources) {
      const { args, error } = await probe(test, {
        routes: [
          route.get(
            '/{size}',
            [annotation(Filter), annotation(schema), MatrixVariable(Map)],
            (...all) => got(...all.slice(0, 2))
          )
        ]
      })
      test.strictSame(
        await args(everywhere('')),
        [make(Filter, { size, tags: [...tags] }), { size, tags }],
        source
      )
      test.match(await error(everywhere('x')), {
        statusCode: 400,
        code: 'FST_MVC_BIND',
        message: `${source} "size": expected a whole number${source === 'cookie' ? '' : `, got "x${size}"`}`
      })
    }
  }
)

await tap.test(
  'a class of headers may name them in any case, and hand its errors to a BindingResult',
  async (test) => {
    class Tracing {
      @Field({ name: 'X-Request-Id', type: t.uuid }) id!: string
      @Field({ name: 'X-Hops' }) hops: number = 0
    }
    const { args } = await probe(test, {
      routes: [
        route.get('/', [RequestHeader(Tracing), BindingResult], ({ hops }, errors) =>
          got(
            hops,
            errors.fieldErrors.map(({ field, code }) => `${field} ${code}`)
          )
        )
      ]
    })
    test.strictSame(await args({ url: '/', headers: { 'x-hops': '2' } }), [
      2,
      ['X-Request-Id required']
    ])
  }
)

await tap.test('a class that a converter makes is one value, even with fields', async (test) => {
  @RestController()
  class Converted {
    @GetMapping('/') find(@RequestParam() filter: Filter) {
      got(filter)
    }
  }
  const { args } = await probe(test, {
    controllers: [Converted],
    converters: [{ to: Filter, convert: (text: string) => make(Filter, { size: text.length }) }]
  })
  test.strictSame(await args('/?filter=abc&size=9'), [make(Filter, { size: 3 })])
})

await tap.test(
  'an async converter fills a whole map in order, and the first value that it refuses is named',
  async (test) => {
    class Code {
      constructor(readonly text: string) {}
    }
    async function convert(text: string) {
      if (text === 'bad') throw new Error('no such code')
      return new Code(text)
    }
    const { args, error } = await probe(test, {
      routes: [route.get('/', [RequestParam(t.map(Code))], got)],
      converters: [{ to: Code, convert }]
    })
    const [codes] = (await args('/?c=1&empty=&a=2&b=3')) as [Map<string, Code>]
    test.strictSame(
      [...codes],
      [
        ['c', new Code('1')],
        ['a', new Code('2')],
        ['b', new Code('3')]
      ]
    )
    test.match(await error('/?a=1&b=bad&c=bad'), { statusCode: 400, parameterName: 'b' })
  }
)
