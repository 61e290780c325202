import {
  Field,
  GetMapping,
  RequestHeader,
  RequestParam,
  RestController,
  route,
  t,
  Value
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import { got, make, mapOf, probe } from './probe.js'

class Database {
  @Field() host!: string
  @Field() port: number = 5432
}

class Mailer {
  readonly #outbox: string[] = []
  get size() {
    return this.#outbox.length
  }
}

const mailer = new Mailer()
const properties = {
  paging: { size: 20, 'max.size': '100' },
  'flat.key': 'flat',
  on: 'yes',
  zero: 0,
  blank: '',
  nothing: null,
  stage: 'test',
  hosts: { test: 'a.test' },
  tags: 'a, b',
  ids: [1, 2],
  db: { host: 'a.test', port: '1' },
  mailer,
  mail: { mailer },
  header: 'x-tenant',
  base: '/v1',
  site: new URL('http://a.test/')
}

await tap.test('@Value takes a key, and converts its property to the type', async (test) => {
  @RestController()
  class Settings {
    @GetMapping('/simple')
    simple(
      @Value('paging.size') size: number,
      @Value('paging.size') text: string,
      @Value('paging.max.size') max: number,
      @Value('flat.key') flat: string,
      @Value() on: boolean,
      @Value() zero: number,
      @Value() blank: string,
      @Value('paging.size', t.unknown) raw: unknown
    ) {
      got(size, text, max, flat, on, zero, blank, raw)
    }

    @GetMapping('/objects')
    objects(
      @Value([String]) tags: string[],
      @Value() ids: number[],
      @Value() db: Database,
      @Value('db') entries: Map<string, string>,
      @Value('db', z.object({ port: z.coerce.number() })) parsed: object
    ) {
      got(tags, ids, db, entries, parsed)
    }

    @GetMapping('/absent')
    absent(
      @Value('no') own = 1,
      @Value('nothing', { defaultValue: '2' }) stated: number,
      @Value('blank', { defaultValue: 3 }) empty: number,
      @Value('toString', { required: false }) inherited: string,
      @Value('no:4') short: number
    ) {
      got(own, stated, empty, inherited, short)
    }
  }
  const { args } = await probe(test, { controllers: [Settings], properties })
  test.strictSame(await args('/simple'), [20, '20', 100, 'flat', true, 0, '', 20])
  test.strictSame(await args('/objects'), [
    ['a', 'b'],
    [1, 2],
    make(Database, { host: 'a.test', port: 1 }),
    mapOf(properties.db),
    { port: 1 }
  ])
  test.strictSame(await args('/absent'), [1, 2, 3, undefined, 4])
})

await tap.test('@Value takes a placeholder that is the value itself', async (test) => {
  const cases = [
    ['${paging.size:5}', '20'],
    ['${no:5}', '5'],
    ['${no:}', ''],
    ['${nothing:5}', '5'],
    ['${no:http://b.test}', 'http://b.test'],
    ['${no:${stage}}', 'test'],
    ['${stage}-${zero}!', 'test-0!'],
    ['${hosts.${stage}}', 'a.test'],
    ['${hosts.${no:test}:x}', 'a.test'],
    ['\\${stage} ${stage}', '${stage} test'],
    ['${site}pets', 'http://a.test/pets']
  ] as const
  const { args } = await probe(test, {
    properties,
    routes: [
      route.get(
        '/',
        cases.map(([text]) => Value(text, String)),
        got
      )
    ]
  })
  test.strictSame(
    await args('/'),
    cases.map(([, value]) => value)
  )
})

await tap.test('data is copied for each request, and an instance is shared', async (test) => {
  const { args } = await probe(test, {
    properties,
    routes: [route.get('/', [Value('mail'), Value('mailer', Mailer), Value('ids', [Number])], got)]
  })
  const [mail, own, ids] = (await args('/')) as [typeof properties.mail, Mailer, number[]]
  test.not(mail, properties.mail)
  test.equal(mail.mailer, mailer)
  test.equal(own, mailer)
  ids.push(3)
  test.strictSame((await args('/'))[2], [1, 2])
})

await tap.test('placeholders fill names, defaults and paths at start-up', async (test) => {
  @RestController('${base}')
  class Tenants {
    @GetMapping('/${resource:pets}/{id:\\d{2}}')
    list(
      @RequestHeader('${header}') tenant: string,
      @RequestParam({ defaultValue: '${paging.size}' }) size: string,
      @RequestParam({ type: [Number], defaultValue: '${ids}' }) ids: number[]
    ) {
      got(tenant, size, ids)
    }
  }
  const changing = { ...properties }
  const { args } = await probe(test, { controllers: [Tenants], properties: changing })
  changing.header = 'x-other'
  test.strictSame(await args({ url: '/v1/pets/12', headers: { 'x-tenant': 'a' } }), [
    'a',
    '20',
    [1, 2]
  ])
  test.strictSame(
    (await args({ url: '/v1/pets/12?size=${stage}', headers: { 'x-tenant': 'a' } }))[1],
    '${stage}',
    "a client's text is no placeholder"
  )
})
