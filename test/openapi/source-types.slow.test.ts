import tap from 'tap'
import { typed } from '../source-types/fixture.js'
import {
  documented,
  FILE,
  fits,
  INTEGER,
  json,
  NUMBER,
  parametersOf,
  ref,
  STRING,
  version,
  type Json
} from './documents.js'
import { call } from './swagger-client.js'

tap.setTimeout(180_000)

const { types, Entities, Owner, Kinds, Results, Words, Searches } = await typed(tap, {
  'billing.ts': 'export interface Item { cents: number }',
  'app.ts': `
    import { Exclude } from 'class-transformer'
    import type { Item as Charge } from './billing.js'

    interface Card { kind: 'card'; number: string }
    interface Voucher { kind: 'voucher' | 'gift'; code: string }
    type Payment = Card | Voucher
    type Nested = number | Nested[]
    interface Item { name: string }
    interface Page<T> { items: T[]; total: Int }
    interface Everything {
      speed: 'slow' | 'fast' | null
      limit: Int | 'all'
      nothing: null
      point: [number, number, string?]
      path: [string, ...Int[]]
      payment: Payment | null
      either: Item | Charge
      mail: string & Format<'email'> & MaxLength<40>
      ids: (Int & Min<1>)[] & MinItems<1>
      stock: Map<'s' | 'm', Int>
      byId: Record<number, string>
      labels: { main: string; [other: string]: string }
      nested: Nested
      born?: Day
    }
    @RestController() export class Kinds {
      @PostMapping('/all') echo(@RequestBody() all: Everything): Everything { return all }
    }

    export class User { id = 1; @Exclude() password = ''; get label() { return 'user' } }
    @RestController() export class Results {
      @GetMapping('/items') async items(): Promise<ResponseEntity<Page<Item>>> { return ResponseEntity.ok({ items: [], total: 0 }) }
      @GetMapping('/charges') charges(): Page<Charge> { return { items: [], total: 0 } }
      @GetMapping('/inferred') async inferred() { return { at: new Date(), big: 1n } }
      @GetMapping('/user') user() { return new User() }
      @GetMapping('/stated') @Returns(User) stated(): User[] { return [new User()] }
      @GetMapping('/stream') async *stream(): AsyncIterable<Item> { yield { name: 'a' } }
      @GetMapping('/mixed') mixed(): Item | string | Buffer | ProblemDetail { return 'a' }
      @DeleteMapping('/void') async remove(): Promise<void> {}
    }

    /** A visit to the clinic. */
    interface Visit {
      /** Why the pet came. */
      reason: string
      /** @deprecated */
      room?: string
    }
    @RestController() export class Words {
      /**
       * Books a visit.
       *
       * The owner gets a mail.
       * @param id The pet's number.
       * @param visit What to book.
       * @deprecated
       */
      @PostMapping('/pets/{id}')
      book(
        @PathVariable() id: Int,
        @RequestBody() visit: Visit,
        /** @deprecated */ @RequestParam() urgent?: boolean
      ) {}
    }

    export class Owner { id = 0; isAdmin = false }
    @RestController() export class Entities {
      @PostMapping('/pets') add(@RequestBody() pet: { owner: Owner }) { return pet.owner.id }
    }

    @RestController() export class Searches {
      @GetMapping('/search')
      search(
        @RequestParam() limit: Int | 'all',
        @RequestParam() point: [number, number],
        @RequestParam('payment') payment: Payment,
        @RequestParam('stock') stock: Record<string, Int>
      ) { return { limit, point, payment, stock } }
    }
  `
})

tap.test('every kind of type is described', async (test) => {
  const { schemas, document } = await documented(test, { types, controllers: [Kinds] })
  test.strictSame(schemas.Everything.properties, {
    speed: { type: ['string', 'null'], enum: ['slow', 'fast', null] },
    limit: { anyOf: [{ ...STRING, enum: ['all'] }, INTEGER] },
    nothing: { type: 'null' },
    point: { type: 'array', prefixItems: [NUMBER, NUMBER, STRING], minItems: 2, maxItems: 3 },
    path: { type: 'array', prefixItems: [STRING], minItems: 1, items: INTEGER },
    payment: { anyOf: [ref('Payment'), { type: 'null' }] },
    either: { anyOf: [ref('Item'), ref('Item2')] },
    mail: { ...STRING, format: 'email', maxLength: 40 },
    ids: { type: 'array', items: { ...INTEGER, minimum: 1 }, minItems: 1 },
    stock: { type: 'object', properties: { s: INTEGER, m: INTEGER }, additionalProperties: false },
    byId: {
      type: 'object',
      additionalProperties: STRING,
      propertyNames: { ...STRING, pattern: '^[+-]?\\d+(\\.\\d+)?$' }
    },
    labels: {
      type: 'object',
      properties: { main: STRING },
      required: ['main'],
      additionalProperties: STRING
    },
    nested: ref('Nested'),
    born: { ...STRING, format: 'date' }
  })
  test.strictSame(schemas.Payment, {
    oneOf: [ref('Card'), ref('Voucher')],
    discriminator: {
      propertyName: 'kind',
      mapping: { card: ref('Card').$ref, voucher: ref('Voucher').$ref, gift: ref('Voucher').$ref }
    }
  })
  test.strictSame(
    [[1, [[2]]], [['a']]].map((value) => fits(document, ref('Nested'), value)),
    [true, false]
  )
  test.notOk(schemas.EverythingOutput, 'what is read and written alike has one component')
})

tap.test('each version of OpenAPI gets a valid document', async (test) => {
  for (const openapi of ['2.0', '3.0.3', '3.2.0']) {
    await documented(
      test,
      { types, controllers: [Kinds, Results, Words, Searches] },
      version(openapi)
    )
  }
})

tap.test("a handler's return type is its response", async (test) => {
  const { app, document, paths, schemas } = await documented(test, {
    types,
    controllers: [Results]
  })
  const okOf = (path: string): Json => paths[path].get.responses[200]
  test.strictSame(
    [json(okOf('/items')), json(okOf('/charges'))],
    [ref('PageOfItem'), ref('PageOfItem2')]
  )
  test.strictSame(json(okOf('/inferred')).required, ['at', 'big'])
  test.strictSame(schemas.User, {
    type: 'object',
    properties: { id: NUMBER, label: STRING },
    required: ['id', 'label']
  })
  test.strictSame(json(okOf('/stated')), { type: 'array', items: ref('User') })
  for (const path of ['/items', '/inferred', '/user', '/stated']) {
    test.ok(fits(document, json(okOf(path)), (await app.inject(path)).json()), path)
  }

  test.strictSame(okOf('/mixed').content, {
    'application/json': { schema: ref('Item') },
    'text/plain': { schema: STRING },
    'application/octet-stream': { schema: FILE }
  })
  test.ok(paths['/mixed'].get.responses.default.content['application/problem+json'])
  test.strictSame(paths['/void'].delete.responses, { 200: { description: 'OK' } })
})

tap.test('a stream is described by its item', async (test) => {
  const streamIn = async (openapi: string): Promise<Json> => {
    const { paths } = await documented(test, { types, controllers: [Results] }, version(openapi))
    return paths['/stream'].get.responses[200].content
  }
  const item = ref('Item')
  test.strictSame(await streamIn('3.1.0'), {
    'application/x-ndjson': { schema: item },
    'text/event-stream': { schema: item }
  })
  const data = { ...STRING, contentMediaType: 'application/json', contentSchema: item }
  test.strictSame(await streamIn('3.2.0'), {
    'application/x-ndjson': { itemSchema: item },
    'text/event-stream': { itemSchema: { type: 'object', properties: { data } } }
  })
})

tap.test('comments become summaries, descriptions and `deprecated`', async (test) => {
  const { paths, schemas } = await documented(test, { types, controllers: [Words] })
  test.hasStrict(paths['/pets/{id}'].post, {
    summary: 'Books a visit.',
    description: 'The owner gets a mail.',
    deprecated: true,
    parameters: [
      { name: 'id', description: "The pet's number." },
      { name: 'urgent', deprecated: true }
    ],
    requestBody: { description: 'What to book.' }
  })
  test.strictSame(schemas.Visit, {
    type: 'object',
    description: 'A visit to the clinic.',
    properties: {
      reason: { ...STRING, description: 'Why the pet came.' },
      room: { ...STRING, deprecated: true }
    },
    required: ['reason']
  })
})

tap.test('unions, tuples and maps in a query bind as a client sends them', async (test) => {
  const { app, document, paths } = await documented(test, { types, controllers: [Searches] })
  test.strictSame(Object.keys(parametersOf(paths['/search'].get)), [
    'query limit',
    'query point',
    'query payment as JSON',
    'query stock'
  ])
  const parameters = {
    limit: 'all',
    point: [1.5, 2],
    payment: { kind: 'gift', code: '7' },
    stock: { s: 1 }
  }
  test.strictSame((await call(app, document, 'Searches_search', { parameters })).json(), parameters)
})

tap.test('an entity in JSON is what its converter takes', async (test) => {
  const converters = [
    { from: Number, to: Owner, convert: (id: number) => Object.assign(new Owner(), { id }) }
  ]
  const { app, paths } = await documented(test, { types, converters, controllers: [Entities] })
  test.strictSame(json(paths['/pets'].post.requestBody).properties, { owner: NUMBER })
  test.equal((await app.inject({ method: 'POST', url: '/pets', body: { owner: 7 } })).body, '7')
})
