import {
  Field,
  GetMapping,
  RequestAttribute,
  RequestParam,
  RestController,
  route,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import { got, probe } from './probe.js'

const FIRST_PAGE = 1

await tap.test(
  'a default in the signature makes a value optional, and may give its type',
  async (test) => {
    @RestController()
    class Defaults {
      @GetMapping('/literals')
      literals(
        @RequestParam() page = 1,
        @RequestParam() sort = 'name',
        @RequestParam() all = false,
        @RequestParam() id = -1n,
        @RequestParam() ids = [1, 2],
        @RequestParam() q = `any`
      ) {
        got(page, sort, all, id, ids, q)
      }

      @GetMapping('/computed') computed(
        @RequestParam() from: number = FIRST_PAGE,
        @RequestParam() to: number = from + 9
      ) {
        got(from, to)
      }
      @GetMapping('/both') both(@RequestParam({ defaultValue: '5' }) page = 1) {
        got(page)
      }
    }
    const { args, error } = await probe(test, { controllers: [Defaults] })
    for (const url of ['/literals', '/literals?page=&sort=&all=&id=&ids=&q=']) {
      test.strictSame(await args(url), [1, 'name', false, -1n, [1, 2], 'any'], url)
    }
    test.strictSame(await args('/literals?page=2&sort=3&all=yes&id=4&ids=5,6&q=7'), [
      2,
      '3',
      true,
      4n,
      [5, 6],
      '7'
    ])
    test.equal(
      (await error('/literals?page=x')).code,
      'FST_MVC_TYPE_MISMATCH',
      'a bad value does not take the default'
    )
    test.strictSame(await args('/computed?from=5&to=%20'), [5, 14])
    test.strictSame(await args('/both'), [5])
  }
)

await tap.test(
  'defaultValue is converted where it is text, and gives the type where it is not',
  async (test) => {
    @RestController()
    class Defaults {
      @GetMapping('/')
      all(
        @RequestParam({ defaultValue: '2024-01-15' }) day: Date,
        @RequestParam({ type: [Number], defaultValue: '1, 2' }) ids: number[],
        @RequestParam({ defaultValue: [3] }) sizes: number[],
        @RequestParam({ defaultValue: false }) flag: unknown,
        @RequestParam({ type: t.nullable(Number), defaultValue: null }) limit: number | null,
        @RequestParam({ defaultValue: '' }) q: string
      ) {
        got(day, ids, sizes, flag, limit, q)
      }
    }
    const { args } = await probe(test, { controllers: [Defaults] })
    test.strictSame(await args('/'), [new Date('2024-01-15'), [1, 2], [3], false, null, ''])
    test.strictSame((await args('/?sizes=4,5&flag=on')).slice(2, 4), [[4, 5], true])
  }
)

await tap.test('a mutable default is never shared between requests', async (test) => {
  class Range {
    @Field([Number]) ends = [1, 2]
  }
  class Money {
    constructor(readonly amounts: number[]) {}
  }
  const nested = () => ({
    list: [{}],
    day: new Date(0),
    url: new URL('http://a.test'),
    bytes: Buffer.from('a'),
    set: new Set([{}]),
    map: new Map([['a', {}]]),
    pattern: /a/g,
    numbers: new Uint8Array(1),
    money: new Money([1])
  })
  const { args } = await probe(test, {
    converters: [{ to: Money, convert: (text: string) => new Money([Number(text)]) }],
    routes: [
      route.get(
        '/',
        [
          RequestParam('a', { type: [String], defaultValue: 'x,y' }),
          RequestParam('b', { type: [String], defaultValue: ['x'] }),
          RequestParam('c', { type: Date, defaultValue: new Date(0) }),
          RequestParam('d', { type: t.set(Number), defaultValue: new Set([1]) }),
          RequestParam('e', { type: Money, defaultValue: new Money([1]) }),
          RequestParam('f', { type: Money, defaultValue: '2' }),
          RequestAttribute('g', { type: Range, defaultValue: new Range() }),
          RequestAttribute('h', { defaultValue: nested() })
        ],
        got
      )
    ]
  })
  const objectsIn = (value: unknown): unknown[] =>
    typeof value !== 'object' || value === null
      ? []
      : [
          value,
          ...(value instanceof Map || value instanceof Set
            ? [...value.values()]
            : Object.values(value)
          ).flatMap(objectsIn)
        ]
  const [first, second] = [await args('/'), await args('/')]
  test.strictSame(first, [
    ['x', 'y'],
    ['x'],
    new Date(0),
    new Set([1]),
    new Money([1]),
    new Money([2]),
    new Range(),
    nested()
  ])
  test.strictSame(second, first)
  test.strictSame(
    objectsIn(first).filter((object) => objectsIn(second).includes(object)),
    []
  )
})

await tap.test('what cannot change may be shared', async (test) => {
  class Token {
    readonly #text = 'anonymous'
    toString() {
      return this.#text
    }
  }
  const token = Object.freeze(new Token())
  const locale = new Intl.Locale('fr')
  const { args } = await probe(test, {
    routes: [
      route.get(
        '/',
        [
          RequestAttribute('token', { defaultValue: token }),
          RequestParam('l', { type: Intl.Locale, defaultValue: locale })
        ],
        got
      )
    ]
  })
  const [sharedToken, sharedLocale] = await args('/')
  test.equal(sharedToken, token)
  test.equal(sharedLocale, locale)
})

await tap.test("an application's converter makes a text default for each request", async (test) => {
  let clock = 0
  const { args } = await probe(test, {
    converters: [
      { to: Number, convert: () => clock },
      { to: BigInt, convert: async () => BigInt(clock) }
    ],
    routes: [
      route.get(
        '/',
        [
          RequestParam('a', { type: Number, defaultValue: 'now' }),
          RequestParam('b', { type: BigInt, defaultValue: 'now' })
        ],
        got
      )
    ]
  })
  clock = 5
  test.strictSame(await args('/'), [5, 5n])
})
