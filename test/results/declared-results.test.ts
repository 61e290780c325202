import type { ReturnValueHandler } from 'fastify-web-mvc'
import tap from 'tap'
import { answer } from '../dispatch/harness.js'
import { typed } from '../source-types/fixture.js'
import { buildApp } from '../support/app.js'

tap.setTimeout(180_000)

const { types, Results, Unions, Classes } = await typed(
  tap,
  `
  import { Exclude, Expose, Transform } from 'class-transformer'

  interface Person { id: number; name: string; nick?: string | null }
  interface Page<Item> { items: Item[]; total: number }
  interface Tree { person: Person; children: Tree[] }
  const row = { id: 1, name: 'Ann', hash: 'secret' }
  const lie = <T>(value: unknown) => value as T

  @RestController()
  export class Results {
    @GetMapping('/written') written(): Person { return row }
    @GetMapping('/inferred') async inferred() { return { by: row as Person, count: 1n } }
    @GetMapping('/entity') async entity(): Promise<ResponseEntity<Page<Person>>> {
      return ResponseEntity.status(201).body({ items: [row], total: 1, query: 'secret' })
    }
    @GetMapping('/picked') picked(): Partial<Omit<typeof row, 'hash'>>[] { return [row] }
    @GetMapping('/tree') tree(): Tree {
      const leaf = { person: row, children: [], hash: 'secret' }
      return { person: row, children: [leaf] }
    }
    @GetMapping('/containers') containers(): {
      set: Set<Person>; map: Map<string, Person>; record: Record<string, Person>
      pair: [Person, number]; short: [number]; lazy: Iterable<Person>
    } {
      return {
        set: new Set([row]), map: new Map([['a', row]]), record: { a: row },
        pair: [row, 2], short: lie([1, 'secret']), lazy: [row].values()
      }
    }
    @GetMapping('/items') async *items(): AsyncGenerator<Person | ServerSentEvent<Person>> {
      yield row
      yield new ServerSentEvent<Person>({ data: row })
    }
    @GetMapping('/open') open(): { a: unknown; b: any; c: { [key: string]: unknown; id: number } } {
      return { a: row, b: row, c: row }
    }
    @GetMapping('/uncoerced') uncoerced(): { n: number; s: string; at: Date; id: string; no: string } {
      return lie({ n: '12', s: 5, at: '2024-01-15', id: { toJSON: () => 'abc' }, no: null })
    }
    @GetMapping('/populated') populated(): { owner: string } { return lie({ owner: row }) }
    @GetMapping('/record') record(): Person {
      return lie(new (class { toJSON() { return row } })())
    }
    @GetMapping('/accessors') accessors(): Person {
      return new (class { hash = 'secret'; get id() { return 1 } get name() { return 'Ann' } })()
    }
    @GetMapping('/unusual') unusual(): { error: { message: string }; all: Person[]; bare: Person[] } {
      const all = new (class { rows = [row]; [Symbol.iterator]() { return this.rows.values() } })()
      return { error: new Error('gone'), all: lie(all), bare: [Object.assign(Object.create(null), row)] }
    }
    @GetMapping('/problem') problem(): Person | ProblemDetail {
      return new ProblemDetail({ status: 409, reason: 'taken' })
    }
    @GetMapping('/fail') fail(): Person { throw new RangeError() }
    @ExceptionHandler(RangeError) range(): { id: number } { return row }
  }

  interface Staff extends Person { salary: number }
  let given: unknown
  type Shape = { kind: 'dot'; x: number } | { kind: 'box'; x: number; side: number }

  @RestController()
  export class Unions {
    static give(value: unknown) { given = value }
    @GetMapping('/tagged') tagged(): Shape[] { return lie(given) }
    @GetMapping('/nested') nested(): Person | Staff | null { return lie(given) }
    @GetMapping('/apart') apart(): { pet: Person } | { pet: { legs: number } } | { error: string } {
      return lie(given)
    }
    @GetMapping('/dated') dated(): { id: number; at: Date } | { id: number; salary: number } {
      return lie(given)
    }
    @GetMapping('/mixed') mixed(): (string | Person | Person[])[] { return lie(given) }
    @GetMapping('/inferred') inferred() {
      return given === 'more' ? { id: 1, more: true } : { id: 1 }
    }
  }

  export class User {
    id = 1
    @Expose({ name: 'full_name' }) name = 'Ann'
    @Exclude() hash = 'secret'
    @Expose({ groups: ['self'] }) mail = 'm'
    @Transform(() => '****') card = 'secret'
    private note = 'secret'
    get initial() { return this.name[0] }
  }
  export class Admin extends User { rights = ['secret'] }
  export class Money { cents = 150; toJSON() { return { euros: this.cents / 100 } } }

  @RestController()
  export class Classes {
    @GetMapping('/subclass') subclass(): User { return new Admin() }
    @GetMapping('/either') either(): (User | Admin)[] { return [new User(), new Admin()] }
    @GetMapping('/picked') picked(): Pick<User, 'name' | 'hash' | 'card'> { return { ...new User() } }
    @GetMapping('/as-interface') asInterface(): { name: string; hash: string; card: string } {
      return new User()
    }
    @GetMapping('/self') @Returns([User], { groups: ['self'] }) self(): Pick<User, 'id' | 'mail'>[] {
      return [new User()]
    }
    @GetMapping('/unknown') unknown(): unknown { return new Money() }
    @GetMapping('/money') money(): { price: Money } { return { price: new Money() } }
    @GetMapping('/stated') @Returns(t.unknown, { status: 404 }) stated(): ResponseEntity<Person> {
      return lie(ResponseEntity.notFound().body({ message: 'none' }))
    }
  }
`
)

const ANN = '{"id":1,"name":"Ann"}'
const ROW = '{"id":1,"name":"Ann","hash":"secret"}'

tap.test('only the fields of the return type leave, at every depth', async (test) => {
  const app = await buildApp(test, { types, controllers: [Results] })
  const expected = {
    '/written': `200 ${ANN}`,
    '/inferred': `200 {"by":${ANN},"count":"1"}`,
    '/entity': `201 {"items":[${ANN}],"total":1}`,
    '/picked': `200 [${ANN}]`,
    '/tree': `200 {"person":${ANN},"children":[{"person":${ANN},"children":[]}]}`,
    '/containers': `200 {"set":[${ANN}],"map":{"a":${ANN}},"record":{"a":${ANN}},"pair":[${ANN},2],"short":[1],"lazy":[${ANN}]}`,
    '/items': `200 ${ANN}\n${ANN}\n`,
    '/open': `200 {"a":${ROW},"b":${ROW},"c":${ROW}}`,
    '/uncoerced': '200 {"n":"12","s":5,"at":"2024-01-15","id":"abc","no":null}',
    '/record': `200 ${ANN}`,
    '/accessors': `200 ${ANN}`,
    '/unusual': `200 {"error":{"message":"gone"},"all":[${ANN}],"bare":[${ANN}]}`,
    '/fail': '500 {"id":1}'
  }
  for (const [url, text] of Object.entries(expected)) test.equal(await answer(app, url), text, url)
  test.match(await answer(app, '/problem'), /^409 .*"reason":"taken"/)
  test.match(await answer(app, '/populated'), /^500 .*an object where its type declares a simple/)
})

tap.test('a converter and an envelope get no more than that', async (test) => {
  const converting = await buildApp(test, {
    types,
    controllers: [Results],
    messageConverters: [
      { mediaTypes: ['text/csv'], write: (row: object) => Object.values(row).join() }
    ]
  })
  test.equal(
    await answer(converting, { url: '/written', headers: { accept: 'text/csv' } }),
    '200 1,Ann,'
  )
  const envelope: ReturnValueHandler = {
    supportsReturnValue: () => true,
    handleReturnValue: (data: { person?: object }, { reply }) =>
      void reply.send({ ok: true, data: data.person ?? data })
  }
  const app = await buildApp(test, {
    types,
    controllers: [Results],
    returnValueHandlers: [envelope]
  })
  for (const url of ['/written', '/tree']) {
    test.equal(await answer(app, url), `200 {"ok":true,"data":${ANN}}`)
  }
})

tap.test('a value sends what every member of a union that it fits lets out', async (test) => {
  const app = await buildApp(test, { types, controllers: [Unions] })
  const ann = { id: 1, name: 'Ann' }
  const row = { ...ann, hash: 'secret' }
  const cases: [string, unknown, unknown][] = [
    [
      '/tagged',
      ['dot', 'box', 'new'].map((kind) => ({ kind, x: 1, side: 2, hash: 'secret' })),
      [
        { kind: 'dot', x: 1 },
        { kind: 'box', x: 1, side: 2 },
        { kind: 'new', x: 1 }
      ]
    ],
    ['/nested', { ...row, salary: 5 }, ann],
    ['/nested', { id: 1, salary: 5 }, { id: 1 }],
    ['/nested', null, null],
    ['/dated', { id: 1, at: '2024-01-15', salary: 5 }, { id: 1 }],
    ['/apart', { pet: row, hash: 'secret' }, { pet: ann }],
    ['/apart', { pet: { legs: 4, id: 2 } }, { pet: { legs: 4 } }],
    ['/apart', { error: 'none', hash: 'secret' }, { error: 'none' }],
    ['/mixed', ['a', row, [row]], ['a', ann, [ann]]],
    ['/inferred', 'more', { id: 1, more: true }],
    ['/inferred', 'less', { id: 1 }]
  ]
  for (const [url, given, expected] of cases) {
    Unions.give(given)
    test.strictSame((await app.inject(url)).json(), expected, url)
  }
  Unions.give({ pet: row, error: 'both' })
  test.match(await answer(app, '/apart'), /^500 .*Give them a discriminator/)
})

tap.test("a class's decorators hold beside its source", async (test) => {
  const app = await buildApp(test, { types, controllers: [Classes] })
  const user = { id: 1, full_name: 'Ann', card: '****', initial: 'A' }
  const expected = {
    '/subclass': user,
    '/either': [user, { ...user, rights: ['secret'] }],
    '/picked': { full_name: 'Ann', card: '****' },
    '/as-interface': { name: 'Ann', card: '****' },
    '/self': [{ id: 1, mail: 'm' }],
    '/unknown': { euros: 1.5 },
    '/money': { price: { euros: 1.5 } },
    '/stated': { message: 'none' }
  }
  for (const [url, json] of Object.entries(expected)) {
    test.strictSame((await app.inject(url)).json(), json, url)
  }
})
