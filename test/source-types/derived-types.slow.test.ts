import tap from 'tap'
import { buildApp } from '../support/app.js'
import { typed } from './fixture.js'

tap.setTimeout(180_000)

const { types, Derived } = await typed(
  tap,
  `
  import type { FastifyReply } from 'fastify'

  type DeepPartial<T> = { [Key in keyof T]?: T[Key] extends object ? DeepPartial<T[Key]> : T[Key] }
  type DeepReadonly<T> = { readonly [Key in keyof T]: DeepReadonly<T[Key]> }
  interface Visit {
    count: Int & Min<1>
    note: string & MaxLength<3>
    day: Day
    at: Date
    pets: { name: string }[] & MinItems<1>
  }
  interface Person { id: number }
  const row = { id: 1, hash: 'secret' }

  class Cursor<Row> {
    constructor(private rows: Row[]) {}
    async *[Symbol.asyncIterator]() { yield* this.rows }
  }
  class Bag<Item> {
    constructor(private items: Item[]) {}
    get size() { return this.items.length }
    [Symbol.iterator]() { return this.items.values() }
  }
  interface Feed extends AsyncIterable<Person> { close?(): void }

  @RestController()
  export class Derived {
    @GetMapping('/cursor') cursor() { return new Cursor<Person>([row]) }
    @GetMapping('/feed') feed(): Feed { return new Cursor([row]) }
    @GetMapping('/bag') bag() { return { people: new Bag<Person>([row]) } }
    @GetMapping('/entity') entity(): Readonly<ResponseEntity<Person>> { return ResponseEntity.ok(row) }
    @GetMapping('/tuple') tuple(): [...Person[], number] { return [row, 1] }
    @GetMapping('/never') never(): { id: number; hash?: never } { return row as Person }
    @GetMapping({ path: '/events', produces: 'text/event-stream' }) async *events() {
      yield new ServerSentEvent({ comment: 'alive' })
      yield new ServerSentEvent({ data: row as Person })
      yield* new Cursor<Person>([row])
    }
    @PostMapping('/partial') partial(@RequestBody() visit: DeepPartial<Visit>) { return visit }
    @PostMapping('/readonly') frozen(@RequestBody() visit: DeepReadonly<Visit>) { return visit }
    @GetMapping('/reply') reply(reply: Readonly<FastifyReply>) { return reply.request.url }
    @GetMapping('/reduced') reduced() {
      const counts = ['a', 'b'].reduce((all, key) => ({ ...all, [key]: 1 }), {})
      return { counts }
    }
    @GetMapping('/filled') async filled(isAbsent = false) {
      const all = {}
      Object.assign(all, { a: 1 })
      return isAbsent ? null : all
    }
    @GetMapping('/either') either(isEmpty = false) {
      if (isEmpty) return {}
      return row as Person
    }
    @GetMapping('/fallback') fallback() {
      const found = row as Person | undefined
      return { a: found ?? {}, b: found || {}, c: found ? found : {}, d: [found, {}] }
    }
  }
  `
)
const app = await buildApp(tap, { types, controllers: [Derived], strict: true })

for (const url of ['/partial', '/readonly']) {
  tap.test(`dates and constraints survive a deep mapped type: ${url}`, async (test) => {
    const send = (payload: object) => app.inject({ url, method: 'POST', payload })
    const visit = {
      count: 1,
      note: 'abc',
      day: '2024-02-29',
      at: '2024-02-29T10:00:00.000Z',
      pets: [{ name: 'Rex' }]
    }
    test.strictSame((await send({ ...visit, pets: [{ name: 'Rex', age: 1 }] })).json(), visit)
    const faults = [{ count: 0 }, { count: 1.5 }, { note: 'abcd' }, { at: 'soon' }, { pets: [] }]
    for (const fault of faults) {
      test.equal((await send({ ...visit, ...fault })).statusCode, 400, JSON.stringify(fault))
    }
  })
}

tap.test('a Readonly reply is the reply', async (test) => {
  test.equal((await app.inject('/reply')).body, '/reply')
})

tap.test('an object that is inferred as {} is not emptied', async (test) => {
  test.strictSame((await app.inject('/reduced')).json(), { counts: { a: 1, b: 1 } })
  test.strictSame((await app.inject('/filled')).json(), { a: 1 })
})

tap.test('an empty object in one branch lets nothing out of the others', async (test) => {
  test.strictSame((await app.inject('/either')).json(), { id: 1 })
  test.strictSame((await app.inject('/either?isEmpty=true')).json(), {})
  const person = { id: 1 }
  test.strictSame((await app.inject('/fallback')).json(), {
    a: person,
    b: person,
    c: person,
    d: [person, {}]
  })
})

tap.test('an iterable of any kind sends the declared fields of its items', async (test) => {
  test.equal((await app.inject('/cursor')).body, '{"id":1}\n')
  test.equal((await app.inject('/feed')).body, '{"id":1}\n')
  test.strictSame((await app.inject('/bag')).json(), { people: [{ id: 1 }] })
  test.strictSame((await app.inject('/tuple')).json(), [{ id: 1 }, 1])
})

tap.test('a heartbeat does not undo the inferred type of the other events', async (test) => {
  const data = 'data: {"id":1}\n\n'
  test.equal((await app.inject('/events')).body, `: alive\n\n${data}${data}`)
})

tap.test('a type that is made from ResponseEntity has its body', async (test) => {
  test.strictSame((await app.inject('/entity')).json(), { id: 1 })
})

tap.test('a field of the type never is not sent', async (test) => {
  test.strictSame((await app.inject('/never')).json(), { id: 1 })
})
