import { runInThisContext } from 'node:vm'
import {
  Field,
  GetMapping,
  RequestBody,
  RequestParam,
  RestController,
  route
} from 'fastify-web-mvc'
import tap from 'tap'
import { got, make, post, probe } from '../resolvers/probe.js'

class Range {
  @Field() from: number = 0
  @Field() to: number = 9
}

/** Replaces a method, as decorators for logging and transactions do. */
const Wrapped: MethodDecorator = (target, name, descriptor: PropertyDescriptor) => {
  const method = descriptor.value
  descriptor.value = function (...args: unknown[]) {
    return method.call(this, ...args, 'wrapped')
  }
}

await tap.test('names and defaults are read beneath a wrapper, which still runs', async (test) => {
  @RestController()
  class Pets {
    @Wrapped @GetMapping('/above') above(@RequestParam() q: string, page = 1) {
      got(q, page, Reflect.get(arguments, 2)) // eslint-disable-line prefer-rest-params
    }
    @GetMapping('/below') @Wrapped below(q: string, page = 1) {
      got(q, page, Reflect.get(arguments, 2)) // eslint-disable-line prefer-rest-params
    }
  }
  const { args } = await probe(test, { controllers: [Pets] })
  for (const url of ['/above?q=a', '/below?q=a']) {
    test.strictSame(await args(url), ['a', 1, 'wrapped'], url)
  }
})

await tap.test('every way to write a method and its parameters', async (test) => {
  const key = Symbol('key')
  class Base {
    protected base() {
      return 'base'
    }
  }
  @RestController()
  class Pets extends Base {
    readonly #own = 'own'
    @GetMapping('/tricky')
    async tricky(
      /* not, (this) */ first = 'a), b = (', // nor, this
      größe: number,
      $_3: string = [1, 2].map((a, b) => a + b).join()
    ) {
      got(first, größe, $_3, this.#own, super.base(), typeof import.meta.url)
    }

    @GetMapping('/destructured') destructured(
      { from, to }: Range,
      @RequestParam('ids', [Number]) [first]: number[] = [7]
    ) {
      got(from, to, first)
    }
    @GetMapping('/quoted') 'with (space)'(q: string) {
      got(q)
    }
    @GetMapping('/symbol') [key](q: string) {
      got(q)
    }
    @GetMapping('/generator') async *generator(q: string) {
      yield got(q) ?? q
    }
    @GetMapping('/keyword') async(q: string) {
      got(q)
    }
  }
  const { args } = await probe(test, { controllers: [Pets] })
  test.strictSame(await args(`/tricky?${new URLSearchParams({ größe: '2' })}`), [
    'a), b = (',
    2,
    '1,3',
    'own',
    'base',
    'string'
  ])
  test.strictSame(
    [await args('/destructured?from=1'), await args('/destructured?ids=3,4')],
    [
      [1, 9, 7],
      [0, 9, 3]
    ]
  )
  for (const path of ['quoted', 'symbol', 'generator', 'keyword']) {
    test.strictSame(await args(`/${path}?q=a`), ['a'], path)
  }
})

await tap.test('source as other tools leave it', async (test) => {
  const methods = [
    ['a minifier', 'list(all=!1,page=1e1){return got(all,page)}'],
    [
      'a coverage tool',
      'list(all = (got.count++, false), page = (got.count++, 10)) { return got(all, page) }'
    ],
    [
      'an old target',
      'list() { return run(this, arguments, function* (all = false, page = 10) { got(all, page) }) }'
    ]
  ]
  const run = (self: object, args: unknown[], generator: (...args: unknown[]) => Generator) =>
    generator.apply(self, args).next().value
  for (const [tool, method] of methods) {
    const type = runInThisContext(`(got, run) => class { ${method} }`)(got, run)
    Reflect.defineMetadata('design:paramtypes', [Object, Object], type.prototype, 'list')
    GetMapping('/')(type.prototype, 'list', {})
    RestController()(type)
    const { args } = await probe(test, { controllers: [type] })
    test.strictSame(
      [await args('/'), await args('/?all=on&page=2')],
      [
        [false, 10],
        [true, 2]
      ],
      String(tool)
    )
  }
})

await tap.test('a stated name and type come before those of the source', async (test) => {
  @RestController()
  class Pets {
    @GetMapping('/') list(@RequestParam('p') page: number, @RequestParam(Number) size: string) {
      got(page, size)
    }
  }
  test.strictSame(
    await (await probe(test, { controllers: [Pets] })).args('/?page=1&p=2&size=3'),
    [2, 3]
  )
})

await tap.test(
  'with `parameterNames: false`, stated names, defaults and bare classes still work',
  async (test) => {
    @RestController()
    class Pets {
      @GetMapping('/') list(
        @RequestParam('page') a = 1,
        b: Range,
        @RequestParam() c: Map<string, string>
      ) {
        got(a, b, c.size)
      }
    }
    test.strictSame(
      await (await probe(test, { controllers: [Pets], parameterNames: false })).args('/?a=5&to=3'),
      [1, make(Range, { to: 3 }), 2]
    )
  }
)

await tap.test(
  'the object of an enum, which swc emits, stands for String or Number',
  async (test) => {
    enum Color {
      Red = 'red'
    }
    enum Level {
      Low
    }
    @RestController()
    class Pets {
      @GetMapping('/') list(color: Color, level: Level) {
        got(color, level)
      }
    }
    Reflect.defineMetadata('design:paramtypes', [Color, Level], Pets.prototype, 'list')
    test.strictSame(await (await probe(test, { controllers: [Pets] })).args('/?color=1&level=1'), [
      '1',
      1
    ])
  }
)

await tap.test('a bound instance keeps what its constructor has tied to it', async (test) => {
  class Plain {
    static readonly kind = 'plain'
    @Field() name!: string
    @Field({ required: false }) note?: string
    greeting: string
    constructor() {
      this.greeting = 'Hi'
    }
    greet() {
      return `${this.greeting} ${this.name}`
    }
  }
  class Captured extends Plain {
    constructor() {
      super()
      this.greet = this.greet.bind(this)
    }
  }
  class Private extends Plain {
    readonly #greeting = 'Hi'
    override greet() {
      return `${this.#greeting} ${this.name}`
    }
  }
  for (const type of [Plain, Captured, Private]) {
    const { args } = await probe(test, {
      routes: [route.post('/', [RequestBody(type)], (bound) => got(bound.greet(), 'note' in bound))]
    })
    test.strictSame(await args(post('/', { name: 'Ann' })), ['Hi Ann', false], type.name)
  }
})
