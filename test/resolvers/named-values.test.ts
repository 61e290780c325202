import { once } from 'node:events'
import { request, type IncomingMessage } from 'node:http'
import cookie from '@fastify/cookie'
import {
  CookieValue,
  MatrixVariable,
  PathVariable,
  RequestHeader,
  RequestParam,
  route,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import { buildApp, listen } from '../support/app.js'
import { form, got, probe } from './probe.js'

await tap.test('every source runs the one pipeline', async (test) => {
  const sources = [
    [
      'query parameter',
      RequestParam,
      (text?: string) => ({ url: text === undefined ? '/x' : `/x?n=${text}` })
    ],
    [
      'matrix variable',
      MatrixVariable as typeof RequestParam,
      (text?: string) => ({ url: text === undefined ? '/x' : `/x;n=${text}` })
    ],
    [
      'header',
      RequestHeader,
      (text?: string) => ({ url: '/x', headers: text === undefined ? {} : { n: text } })
    ],
    [
      'cookie',
      CookieValue,
      (text?: string) => ({ url: '/x', headers: text === undefined ? {} : { cookie: `n=${text}` } })
    ]
  ] as const
  for (const [source, annotation, sending] of sources) {
    const start = (entry: ReturnType<typeof RequestParam>) =>
      probe(test, { routes: [route.get('/{segment}', [entry], got)] })
    const required = await start(annotation('n', Number))
    test.strictSame(await required.args(sending('1.5')), [1.5], source)
    for (const nothing of [undefined, '']) {
      test.equal(
        (await required.error(sending(nothing))).message,
        `${source} "n": is required but missing; expected a number`
      )
    }
    test.equal(
      (await required.error(sending('abc'))).message,
      `${source} "n": expected a number${source === 'cookie' ? '' : ', got "abc"'}`
    )

    const optional = await start(annotation('n', { type: Number, required: false }))
    test.strictSame(
      [await optional.args(sending()), await optional.args(sending(''))],
      [[undefined], [undefined]]
    )
    const defaulted = await start(annotation('n', { type: String, defaultValue: 'none' }))
    test.strictSame(
      [await defaulted.args(sending()), await defaulted.args(sending(''))],
      [['none'], ['none']]
    )
    test.strictSame(await (await start(annotation('n', String))).args(sending('')), [''])
    test.strictSame(await (await start(annotation('n', t.nullable(Number)))).args(sending('')), [
      null
    ])

    const list = await start(annotation('n', [Number]))
    test.strictSame(
      [await list.args(sending('1,2')), await list.args(sending(''))],
      [[[1, 2]], [[]]]
    )
    test.strictSame(
      await (await start(annotation('n', t.list(String, { split: false })))).args(sending('a,b')),
      [['a,b']],
      `${source}, not split`
    )
  }
})

await tap.test(
  'each of many values comes from its own source, whether it is plainly right or not',
  async (test) => {
    const entries = [
      PathVariable('n', Number),
      RequestParam('n', Number),
      RequestParam('m', { type: Number, defaultValue: '9' }),
      RequestParam('k', [Number]),
      RequestHeader('N', Number),
      CookieValue('n', Number),
      RequestParam('last', Number)
    ]
    const { args, error } = await probe(test, { routes: [route.get('/{n}', entries, got)] })
    const sending = (url: string) => ({ url, headers: { n: '6', cookie: 'n=7' } })
    test.strictSame(await args(sending('/1?n=2&m=3&k=4&k=5&last=8')), [1, 2, 3, [4, 5], 6, 7, 8])
    test.strictSame(await args(sending('/%201?n=2&n=0&k=4&k=0&k[1]=5&last=8')), [
      1,
      2,
      9,
      [4, 5],
      6,
      7,
      8
    ])
    test.equal(
      (await error(sending('/1?n=x&m=y'))).parameterName,
      'n',
      'the first mistake is the one reported'
    )
  }
)

await tap.test('a name that looks like code is only a name', async (test) => {
  const names = ['"]); throw 1; (["', 'a\\', 'a\nb\u2028', '`context`', '__proto__']
  const { args } = await probe(test, {
    routes: [
      route.get(
        '/',
        names.map((name) => RequestParam(name, { type: String, required: false })),
        got
      )
    ]
  })
  test.strictSame(
    await args(`/?${names.map((name, index) => `${encodeURIComponent(name)}=${index}`).join('&')}`),
    ['0', '1', '2', '3', '4']
  )
  test.strictSame(
    await args('/'),
    names.map(() => undefined)
  )
})

await tap.test('request parameters', async (test) => {
  class Point {
    constructor(readonly text: string) {}
  }
  const { args, error } = await probe(test, {
    converters: [{ to: Point, convert: (text: string) => new Point(text) }],
    limits: { listGaps: 3 },
    routes: [
      route.post('/one', [RequestParam('k', String)], got),
      route.post('/list', [RequestParam('k', [String])], got),
      route.post('/whole', [RequestParam('k', t.list(String, { split: false }))], got),
      route.post('/points', [RequestParam('k', [Point])], got),
      route.post('/set', [RequestParam('k', t.set(t.integer))], got),
      route.post('/odd', [RequestParam('constructor', { type: String, required: false })], got)
    ]
  })
  test.strictSame(
    await args(form('/one?k=query&k=second', 'k=form')),
    ['query'],
    'a single value takes the first, and the query comes first'
  )
  test.strictSame(await args(form('/one', 'k=a,b')), ['a,b'])
  test.strictSame(await args(form('/list?k=query', 'k=form')), [['query', 'form']])
  for (const spelling of [
    'k=a&k=b',
    'k[]=a&k[]=b',
    'k[1]=b&k[0]=a',
    'k.0=a&k.1=b',
    'k=a,+b',
    'k=a&k[]=b',
    'k[0]=a&k[4]=b',
    'k=x,b&k[0]=a',
    'k=a&k=b&kk=c'
  ]) {
    test.strictSame(await args(form('/list', spelling)), [['a', 'b']], spelling)
  }
  test.strictSame(
    await args(form('/list', 'k=a,b&k=c')),
    [['a,b', 'c']],
    'repeated values are not split'
  )
  test.strictSame(await args(form('/list', 'k[]=a,b')), [['a', 'b']])
  test.strictSame(await args(form('/whole', 'k=a,b&k[1]=c')), [['a,b', 'c']])
  test.strictSame(
    await args(form('/points', 'k=1,2')),
    [[new Point('1,2')]],
    'a converter gets its commas'
  )
  test.strictSame(await args(form('/points', 'k=1,2&k[1]=3,4')), [
    [new Point('1,2'), new Point('3,4')]
  ])
  test.strictSame(await args(form('/set', 'k=1,2,1')), [new Set([1, 2])])
  test.strictSame(await args(form('/odd', '')), [undefined])
  test.match(await error(form('/list', 'k[0]=a&k[5]=b')), {
    statusCode: 400,
    code: 'FST_MVC_LIMIT',
    message: /limits\.listGaps/
  })
})

await tap.test('a schema converts one value, and decides about an absent one', async (test) => {
  const { args, error } = await probe(test, {
    routes: [
      route.get('/required', [RequestParam('n', z.number().min(1))], got),
      route.get(
        '/own',
        [RequestParam('n', z.number().default(7)), RequestParam('m', z.number().optional())],
        got
      ),
      route.get('/optional', [RequestParam('n', { type: z.number(), required: false })], got),
      route.get(
        '/default',
        [RequestParam('n', { type: z.string().transform((text) => text.length), defaultValue: 3 })],
        got
      ),
      route.get('/list', [RequestParam('n', z.array(z.number()))], got)
    ]
  })
  test.strictSame(await args('/required?n=2'), [2])
  test.match(await error('/required?n=0'), {
    code: 'FST_MVC_TYPE_MISMATCH',
    message: /^query parameter "n": Too small/
  })
  for (const url of ['/required', '/required?n=']) {
    test.equal((await error(url)).code, 'FST_MVC_MISSING_VALUE', url)
  }
  test.strictSame(await args('/own?m='), [7, undefined])
  for (const url of ['/optional', '/optional?n=']) {
    test.strictSame(await args(url), [undefined], url)
  }
  test.strictSame([await args('/default'), await args('/default?n=ab')], [[3], [2]])
  test.strictSame(await args('/list?n[]=1&n[]=2'), [[1, 2]])
})

await tap.test('path variables', async (test) => {
  const { args, error } = await probe(test, {
    prefix: '/{tenant}',
    routes: [
      route.get('/pets/{id}', [PathVariable('tenant', String), PathVariable('id', t.integer)], got),
      route.get('/files/{name}', [PathVariable('name', [String])], got),
      route.get(
        { path: ['/page', '/page/{n}'] },
        [
          PathVariable('n', { type: Number, defaultValue: '1' }),
          PathVariable('never', { type: Number, required: false })
        ],
        got
      )
    ]
  })
  test.strictSame(await args('/a%20b/pets/7'), ['a b', 7])
  test.strictSame(await args('/a/files/x,y'), [['x', 'y']])
  test.strictSame(
    [await args('/a/page'), await args('/a/page/3')],
    [
      [1, undefined],
      [3, undefined]
    ]
  )
  test.equal(
    (await error('/a/pets/1.5')).message,
    'path variable "id": expected a whole number, got "1.5"'
  )
})

await tap.test('matrix variables', async (test) => {
  const { args, error } = await probe(test, {
    routes: [
      route.get(
        '/any/{owner}/{pet}',
        [PathVariable('pet', String), MatrixVariable('q', [String])],
        got
      ),
      route.get(
        '/each/{owner}/{pet}',
        [
          MatrixVariable('q', { type: Number, pathVar: 'owner' }),
          MatrixVariable('q', { type: Number, pathVar: 'pet' })
        ],
        got
      ),
      route.get('/plain/{pet}', [PathVariable('pet', String)], got)
    ]
  })
  test.strictSame(
    await args('/any/1/rex;q=a,b;q=c%2Cd;flag'),
    ['rex', ['a', 'b', 'c,d']],
    'each value is split at its unencoded commas'
  )
  test.strictSame(await args('/each/1;q=1/rex;q=2'), [1, 2])
  test.strictSame(
    await args('/plain/rex;q=1'),
    ['rex;q=1'],
    'only a handler with matrix variables cuts a segment'
  )
  test.match(await error('/any/1;q=a/rex;q=b'), {
    statusCode: 400,
    code: 'FST_MVC_TYPE_MISMATCH',
    message: 'matrix variable "q": expected in one path segment, found in 2',
    validation: [{ instancePath: '/q' }]
  })
})

await tap.test('headers', async (test) => {
  const app = await buildApp(test, {
    routes: [
      route.get(
        '/',
        [
          RequestHeader('X-Tag', String),
          RequestHeader('x-tag', [String]),
          RequestHeader(t.map([String])),
          RequestHeader('constructor', { type: String, required: false })
        ],
        (joined, list, lines, odd) => ({ joined, list, lines: lines.get('x-tag'), odd })
      )
    ]
  })
  const sent = request(await listen(app), {
    agent: false,
    headers: { 'x-tag': ['a, "b,\\"c"', 'd'] }
  }).end()
  const [response] = (await once(sent, 'response')) as [IncomingMessage]
  test.strictSame(JSON.parse((await response.toArray()).join('')), {
    joined: 'a, "b,\\"c", d',
    list: ['a', '"b,\\"c"', 'd'],
    lines: ['a, "b,\\"c"', 'd']
  })
})

await tap.test('cookies, with and without @fastify/cookie', async (test) => {
  for (const host of [
    {},
    { before: (app: Parameters<typeof listen>[0]) => app.register(cookie) }
  ]) {
    const { args } = await probe(
      test,
      { routes: [route.get('/', [CookieValue('c', String), CookieValue('c', [String])], got)] },
      host
    )
    const sending = (text: string) => args({ url: '/', headers: { cookie: text } })
    test.strictSame(await sending('c=a%20b'), ['a b', ['a b']])
    test.strictSame(await sending('c=100%'), ['100%', ['100%']], 'what cannot be decoded is kept')
    // The plugin keeps the quotes in request.cookies.
    const quoted = 'before' in host ? '"quoted"' : 'quoted'
    test.strictSame(await sending('c="quoted"'), [quoted, [quoted]])
    test.strictSame(await sending('c=near; other=1; c=far%21'), ['near', ['near', 'far!']])
  }
})

await tap.test(
  'a repeated name gives the same list whether or not its items are plain',
  async (test) => {
    const { args, error } = await probe(test, {
      routes: [
        route.get('/numbers', [RequestParam('n', [t.integer])], got),
        route.get('/texts', [RequestParam('n', [String])], got),
        route.get('/nullable', [RequestParam('n', [t.nullable(t.integer)])], got),
        route.get('/set', [RequestParam('n', t.set(t.integer))], got)
      ]
    })
    test.strictSame(await args('/numbers?n=0&n=2'), [[0, 2]])
    test.strictSame(await args('/numbers?n=0&n=%202'), [[0, 2]])
    test.strictSame(await args('/texts?n=a,b&n=%20c'), [['a,b', ' c']])
    test.strictSame(await args('/texts?n=a&n='), [['a', '']])
    test.strictSame(await args('/nullable?n=1&n='), [[1, null]])
    test.strictSame(await args('/set?n=1&n=1'), [new Set([1])])
    for (const last of ['x', '', '2,3']) {
      test.match(
        await error(`/numbers?n=1&n=${last}`),
        { statusCode: 400, message: /n\[1]/ },
        `the item "${last}"`
      )
    }
  }
)
