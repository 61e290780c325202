import type { ReturnValueHandler } from 'fastify-web-mvc'
import tap from 'tap'
import { answer } from '../dispatch/harness.js'
import { documented, fits, json, NUMBER, ref, STRING } from '../openapi/documents.js'
import { typed } from '../source-types/fixture.js'
import { buildApp } from '../support/app.js'

tap.setTimeout(180_000)

const { types, Forms, Copies, Views, Inputs, Heirs, Bodyless, Senders, Mistaken } = await typed(
  tap,
  {
    'node_modules/shop/package.json': '{ "name": "shop", "type": "module", "main": "index.js" }',
    'node_modules/shop/index.js': `
    export class Customer { id = 1; token = 'secret'; greet() {} }
    export class Decimal { digits = [1, 5]; toJSON() { return this.digits.join('.') } }
    export class Document { cache = 'secret'; toJSON() { return { any: 'thing' } } }
    export class Box { constructor(content) { this.content = content } open() {} }
    export class Bag { #items; constructor(items) { this.#items = items } [Symbol.iterator]() { return this.#items.values() } }
    export class Client { connect() {} }
    export class Record { db = ['secret']; toJSON() { return { ...this } } }
    export class Failure extends Error { status = 400; constructor() { super(); this.message = 'bad'; Object.defineProperty(this, 'inner', { value: 'secret' }) } }`,
    'node_modules/shop/index.d.ts': `
    export class Customer { id: number; private token; best?: Customer; greet(): void }
    export class Decimal { digits: number[]; toJSON(): string }
    export class Document { toJSON<T>(): T; toJSON(): object }
    export class Box<T> { content: T; constructor(content: T); open(): void }
    export class Bag<T> { constructor(items: T[]); [Symbol.iterator](): Iterator<T> }
    export class Record { db: ArrayLike<string>; toJSON<T>(): T; toJSON(): object }
    export class Failure extends Error { private status; inner: string }
    export class Client { pool: import('missing').Pool; connect(): void }`,
    'app.ts': `
  import { EventEmitter } from 'node:events'
  import { Readable } from 'node:stream'
  import { Exclude, Transform, Type } from 'class-transformer'
  import type { FastifyReply } from 'fastify'
  import { Bag, Box, Client, Customer, Decimal, Document, Failure, Record as Model } from 'shop'

  interface Person { id: number; name: string }
  const row = { id: 1, name: 'Ann', hash: 'secret' }
  const lie = <T>(value: unknown) => value as T

  export class Account {
    id = 1
    owner: Person = row
    @Exclude() pin = 'secret'
    @Transform(() => '****') card = 'secret'
    private key = 'secret'
    get isOpen() { return true }
    toJSON() { return { ...this } }
  }
  export class Savings extends Account { rate = 'secret' }
  export class Priced {
    price = 2
    password = 'secret'
    private key = 'secret'
    toJSON() { return { ...this, price: this.price.toFixed(2), password: undefined } }
  }
  export class Trimmed {
    id = 1
    password = 'secret'
    private key = 'secret'
    toJSON() { const { password, ...rest } = this; return rest }
  }
  export class Stored { private row = row; toJSON(): Person { return this.row } }
  export class Wrapped { id = 1; private key = 'secret'; toJSON() { return { data: { ...this } } } }
  export class Line { private points = [[1, 2]]; toJSON() { return this.points } }
  export class Team { private members = [row]; toJSON(): Person[] { return this.members } }
  export class Outcome {
    constructor(private isFound: boolean) {}
    toJSON(): Person | { error: string } { return this.isFound ? row : lie({ ...row, id: undefined, error: 'gone' }) }
  }
  export class Chain {
    constructor(private next?: Chain) {}
    toJSON(): { by: Person; next?: Chain } { return { by: row, next: this.next } }
  }
  export class Loose { owner: Person = row; toJSON(): unknown { return { ...this, more: 1 } } }
  export class Money { cents = 150; note = ''; toJSON() { return { euros: this.cents / 100 } } }
  interface Printable { toJSON(): Person }

  @RestController()
  export class Forms {
    @GetMapping('/spread') spread(): Account { return new Savings() }
    @GetMapping('/changed') changed() { return new Priced() }
    @GetMapping('/rest') rest() { return new Trimmed() }
    @GetMapping('/written') written() { return [new Stored()] }
    @GetMapping('/stated') @Returns(Stored) stated(): unknown { return new Stored() }
    @GetMapping('/wrapped') wrapped() { return new Wrapped() }
    @GetMapping('/lists') lists() { return { line: new Line(), team: new Team() } }
    @GetMapping('/either') either() { return [new Outcome(true), new Outcome(false)] }
    @GetMapping('/chain') chain() { return new Chain(new Chain()) }
    @GetMapping('/loose') loose() { return new Loose() }
    @GetMapping('/omitted') omitted(): Omit<Account, 'owner' | 'isOpen'> { return new Account() }
    @GetMapping('/readonly') readonly(): Readonly<Money> { return new Money() }
    @GetMapping('/interface') interface(): Printable { return { toJSON: () => row } }
    @GetMapping('/row') row(): Trimmed { return lie({ ...row, password: 'secret' }) }
  }

  export class Card {
    id = 1
    name = 'Ann'
    @Exclude() pin = 'secret'
    @Transform(() => '****') bank = { number: 'secret' }
  }
  export class InOpenPlace extends Card { toJSON(): { data: object } { return { data: { ...this } } } }
  export class InDeclaredPlace extends Card {
    toJSON(): { all: { data: { id: number; pin?: string } }[] } { return { all: [{ data: { ...this } }] } }
  }
  export class InList extends Card { toJSON(): { id: number; pin?: string }[] { return [{ ...this }] } }
  export class Moved extends Card { toJSON(): { payment: unknown } { return { payment: this.bank } } }
  export class MovedRow {
    @Type(() => Card) card: object = { id: 1, pin: 'secret' }
    toJSON() { return { data: { by: this.card } } }
  }
  export class Named extends Card { toJSON() { return { pin: this.pin, bank: this.bank } } }
  export class Linked {
    id = 1
    links(): { id: string } { return { id: 'u1' } }
    toJSON() { return { ...this, ...this.links() } }
  }
  @Exclude() export class Totalled { count = 2; toJSON() { return { total: this.count, count: 1 } } }
  export class Registry extends Map<string, Person> { toJSON() { return [...this.values()] } }
  export class Queue extends Array<Person> { toJSON() { return { first: this[0] } } }

  @RestController()
  export class Copies {
    @GetMapping('/open') open() { return new InOpenPlace() }
    @GetMapping('/declared') declared() { return new InDeclaredPlace() }
    @GetMapping('/list') list() { return new InList() }
    @GetMapping('/moved') moved() { return new Moved() }
    @GetMapping('/row') row() { return new MovedRow() }
    @GetMapping('/named') named() { return new Named() }
    @GetMapping('/linked') linked() { return new Linked() }
    @GetMapping('/total') total() { return new Totalled() }
    @GetMapping('/joined') joined() { return Object.assign(new Account(), { rank: 2 }) }
    @GetMapping('/map') map() { return new Registry([['a', row]]) }
    @GetMapping('/array') array() { return { queue: new Queue(row) } }
  }

  interface Saved extends Model, Person { hash: string }
  interface Public extends Omit<Saved, 'hash'> {}
  const saved = Object.assign(new Model(), row)

  @RestController()
  export class Views {
    @GetMapping('/omit') omit(): Omit<Saved, 'hash'> { return saved }
    @GetMapping('/heir') heir(): Public { return saved }
    @GetMapping('/joined') joined(): Omit<Model & typeof row, 'hash'> & { rank?: number } { return saved }
    @GetMapping('/never') never(): Model & Person & { hash?: never } { return lie(saved) }
  }

  const defaults = { role: 'user' }

  @RestController()
  export class Inputs {
    @PostMapping('/') take(@RequestBody() body: { role: 'user' | 'guest' } & typeof defaults) { return body }
  }

  interface Coded extends Error { code: string }
  const failure = Object.assign(new Error('secret'), { code: 'c', sql: 'secret' })

  export class Refusal extends Error {
    by: Person = row
    private query = 'secret'
  }
  class Room extends EventEmitter {
    name = 'Hall'
    pipe = 'copper'
    protected code = 'secret'
  }
  class Regular extends Customer { discount = 'secret' }

  @RestController()
  export class Heirs {
    @GetMapping('/error') error() { return { errors: [new Refusal('secret')] } }
    @GetMapping('/coded') coded(): { errors: [Coded, Error & { code: string }, Failure] } {
      return { errors: [failure, failure, new Failure()] }
    }
    @GetMapping('/emitter') emitter() { return new Room().on('secret', () => {}) }
    @GetMapping('/package') package(): Customer { return Object.assign(new Regular(), { best: new Regular() }) }
    @GetMapping('/joined') joined() { return Object.assign(new Customer(), { rank: 2 }) }
    @GetMapping('/decimal') decimal() { return { price: new Decimal() } }
    @GetMapping('/document') document() { return new Document() }
    @GetMapping('/generic') generic() { return { box: new Box<Person>(row), bag: new Bag<Person>([row]) } }
    @GetMapping('/client') client(@RequestAttribute({ required: false }) client?: Client) { return { has: !!client } }
  }

  export class Export extends Readable { name = 'rows.csv' }
  export class Gone extends Error {}

  @RestController()
  export class Mistaken {
    @GetMapping('/stream') stream() { return { file: new Export() } }
    @GetMapping('/error') error() { return { error: new Gone('gone') } }
    @GetMapping('/bare') bare(): { error: Error } { return { error: failure } }
    @GetMapping('/picked') picked(): Pick<Money, 'cents'> { return new Money() }
  }

  @RestController()
  export class Bodyless {
    @GetMapping('/void') async void(): Promise<void> { return lie(row) }
    @GetMapping('/text') text(): undefined { return lie('secret') }
    @GetMapping('/entity') entity(): ResponseEntity { return lie(ResponseEntity.accepted().body(row)) }
    @GetMapping('/error') error(): void { return lie(new ResponseStatusError(409, 'taken')) }
    @GetMapping('/record') record(): Record<string, never> { return lie(row) }
    @GetMapping('/closed') closed(): { id: number } & Record<string, never> { return lie(row) }
    @GetMapping('/stated') @Returns(t.unknown) stated(): void { return lie({ id: 1 }) }
  }

  type Answer<T> = T | FastifyReply

  @RestController()
  export class Senders {
    @GetMapping('/row') row(reply: FastifyReply): Answer<Person> { return reply.send(row) }
    @GetMapping('/later') later(reply: FastifyReply): Answer<Person[]> {
      setImmediate(() => reply.code(201).send([{ id: 1, hash: 'secret' }]))
      return reply
    }
    @GetMapping('/entity') entity(reply: FastifyReply): Answer<Person> { return reply.send({ toJSON: () => row }) }
    @GetMapping('/many') many(reply: FastifyReply): Answer<Person> { return reply.send([row]) }
    @GetMapping('/one') one(reply: FastifyReply): Answer<Person[]> { return reply.send(row) }
    @GetMapping('/promise') promise() { return ResponseEntity.ok(Promise.resolve<Person>(row)) }
    @GetMapping('/other') other(reply: FastifyReply): Answer<Person> { return reply.code(202).send({ job: 7 }) }
    @GetMapping('/error') error(reply: FastifyReply): Answer<Person> {
      return reply.code(404).send({ id: 1, reason: 'gone' })
    }
    @GetMapping('/void') void(reply: FastifyReply): void { reply.send({ id: 1 }) }
    @GetMapping('/fail') fail(): Person { throw new RangeError() }
    @ExceptionHandler(RangeError) range(error: RangeError, reply: FastifyReply): Answer<Person> {
      return reply.code(409).send(row)
    }
  }`
  }
)

const ann = { id: 1, name: 'Ann' }
const ANN = JSON.stringify(ann)

/** Each answer is the expected one, and fits what OpenAPI says of it. */
function expectWritten(name: string, controller: object, expected: object) {
  tap.test(name, async (test) => {
    const { app, document, paths } = await documented(test, { types, controllers: [controller] })
    for (const [url, value] of Object.entries(expected)) {
      test.strictSame((await app.inject(url)).json(), value, url)
      test.ok(fits(document, json(paths[url].get.responses[200]), value), `${url} fits its schema`)
    }
  })
}

expectWritten('the return type of a toJSON decides what leaves', Forms, {
  '/spread': { id: 1, owner: ann, card: '****' },
  '/changed': { price: '2.00' },
  '/rest': { id: 1 },
  '/written': [ann],
  '/stated': ann,
  '/wrapped': { data: { id: 1 } },
  '/lists': { line: [[1, 2]], team: [ann] },
  '/either': [ann, { error: 'gone' }],
  '/chain': { by: ann, next: { by: ann } },
  '/loose': { owner: ann, more: 1 },
  '/omitted': { id: 1, card: '****' },
  '/readonly': { euros: 1.5 },
  '/interface': ann,
  '/row': { id: 1 }
})

expectWritten('a class of a package, or on one of the platform, sends its fields', Heirs, {
  '/error': { errors: [{ by: ann }] },
  '/coded': { errors: [{ code: 'c' }, { code: 'c' }, { message: 'bad' }] },
  '/emitter': { name: 'Hall', pipe: 'copper' },
  '/package': { id: 1, best: { id: 1 } },
  '/joined': { id: 1, rank: 2 },
  '/decimal': { price: '1.5' },
  '/document': { any: 'thing' },
  '/generic': { box: { content: ann }, bag: [ann] },
  '/client': { has: false }
})

expectWritten('the decorators hold for each copy that a toJSON makes', Copies, {
  '/open': { data: { ...ann, bank: '****' } },
  '/declared': { all: [{ data: { id: 1 } }] },
  '/list': [{ id: 1 }],
  '/moved': { payment: '****' },
  '/row': { data: { by: { id: 1 } } },
  '/named': { bank: '****' },
  '/linked': { id: 'u1' },
  '/total': { total: 2 },
  '/joined': { id: 1, owner: ann, card: '****', rank: 2 },
  '/map': [ann],
  '/array': { queue: { first: ann } }
})

expectWritten('a type that takes a field away goes by its own fields', Views, {
  '/omit': ann,
  '/heir': ann,
  '/joined': ann,
  '/never': ann
})

tap.test("a written intersection with an object's type is no spread", async (test) => {
  const app = await buildApp(test, { types, controllers: [Inputs] })
  test.match(await answer(app, { method: 'POST', url: '/', payload: { role: 'admin' } }), /^400/)
})

tap.test("an envelope around an entity's promise gets no more than its type", async (test) => {
  const envelope: ReturnValueHandler = {
    supportsReturnValue: () => true,
    handleReturnValue: async ({ payload }, { reply }) => void reply.send({ data: await payload })
  }
  const app = await buildApp(test, {
    types,
    controllers: [Senders],
    returnValueHandlers: [envelope]
  })
  test.equal(await answer(app, '/promise'), `200 {"data":${ANN}}`)
})

tap.test('OpenAPI names them, and shows what they send', async (test) => {
  const forms = await documented(test, { types, controllers: [Forms] })
  test.strictSame(Object.keys(forms.schemas.Account.properties), ['id', 'owner', 'card', 'isOpen'])
  test.strictSame(forms.schemas.Account.required, ['id', 'owner'])
  test.strictSame(forms.schemas.Priced.properties, { price: STRING, password: { not: {} } })
  test.strictSame(forms.schemas.Stored, ref('Person'))
  const { schemas } = await documented(test, { types, controllers: [Heirs] })
  test.strictSame(schemas.Customer.properties, { id: NUMBER, best: ref('Customer') })
  test.strictSame(schemas.Decimal, STRING)
  test.notOk(schemas.Client)
})

tap.test('what such a type would empty is a 500 that names it', async (test) => {
  const app = await buildApp(test, { types, controllers: [Mistaken] })
  test.match(await answer(app, '/stream'), /^500 .*which is a stream/)
  test.match(await answer(app, '/error'), /^500 .*which is an Error/)
  test.match(await answer(app, '/bare'), /^500 .*which is an Error/)
  test.match(await answer(app, '/picked'), /^500 .*declares cents, but the toJSON of a Money/)
})

tap.test('a type that declares nothing lets nothing out', async (test) => {
  const app = await buildApp(test, { types, controllers: [Bodyless] })
  const expected = {
    '/void': '200 ',
    '/text': '200 ',
    '/entity': '202 ',
    '/record': '200 {}',
    '/closed': '200 {"id":1}',
    '/stated': '200 {"id":1}'
  }
  for (const [url, text] of Object.entries(expected)) test.equal(await answer(app, url), text, url)
  test.match(await answer(app, '/error'), /^409 .*taken/)
})

tap.test('the return type governs a success that is given to reply.send', async (test) => {
  const app = await buildApp(test, { types, controllers: [Senders] })
  const expected = {
    '/row': `200 ${ANN}`,
    '/later': '201 [{"id":1}]',
    '/entity': `200 ${ANN}`,
    '/many': `200 [${ANN}]`,
    '/one': `200 ${ANN}`,
    '/other': '202 {"job":7}',
    '/error': '404 {"id":1,"reason":"gone"}',
    '/void': '200 {"id":1}',
    '/fail': `409 ${ANN}`
  }
  for (const [url, text] of Object.entries(expected)) test.equal(await answer(app, url), text, url)
})
