import swagger from '@fastify/swagger'
import {
  createAnnotation,
  createNamedValueAnnotation,
  GetMapping,
  namedValueResolver,
  RestController,
  t,
  type NamedValue
} from 'fastify-web-mvc'
import tap from 'tap'
import { startupError } from '../support/app.js'
import { got, mapOf, probe } from './probe.js'

const Setting = createNamedValueAnnotation('Setting')
const Bare = createAnnotation('Bare')
const Named = createAnnotation<string>('Named')
const Detailed = createAnnotation<NamedValue>('Detailed')

const resolvers = [Setting, Bare, Named, Detailed].map((annotation) =>
  namedValueResolver<unknown>({
    annotation,
    source: 'header',
    values: ({ request }) => request.headers
  })
)

class Room {
  constructor(readonly name: string) {}
}

@RestController()
class Settings {
  @GetMapping('/own') own(
    @Setting() size: number,
    @Setting('page', { defaultValue: '1' }) page: number,
    @Setting('ids', { type: [t.integer], required: false }) ids?: number[]
  ) {
    got(size, page, ids)
  }
  @GetMapping('/plain') plain(
    @Bare() size: number,
    @Named('page') first: number,
    @Detailed({ name: 'ids', type: [t.integer], defaultValue: '5,6' }) ids: number[]
  ) {
    got(size, first, ids)
  }
  @GetMapping('/room') room(@Setting() room: Room) {
    got(room)
  }
  @GetMapping('/all') all(@Setting(t.map(String)) all: Map<string, string>) {
    got(new Map([...all].filter(([name]) => name === 'size')))
  }
}

const converters = [{ to: Room, convert: async (name: string) => new Room(name) }]
const options = { controllers: [Settings], resolvers, converters, strict: true }

tap.test('conversion, defaults and lists', async (test) => {
  const app = await probe(test, options)
  const headers = { size: '2', page: '3', ids: '8,9', room: 'blue' }
  for (const url of ['/own', '/plain']) {
    test.strictSame(await app.args({ url, headers }), [2, 3, [8, 9]])
  }
  test.strictSame(await app.args({ url: '/own', headers: { size: '2' } }), [2, 1, undefined])
  const withoutIds = { size: '2', page: '3' }
  test.strictSame(await app.args({ url: '/plain', headers: withoutIds }), [2, 3, [5, 6]])
  test.strictSame(await app.args({ url: '/room', headers }), [new Room('blue')])
  test.same(await app.args({ url: '/all', headers }), [mapOf({ size: '2' })])
})

tap.test('errors name the source and every bad value', async (test) => {
  const app = await probe(test, options)
  for (const url of ['/own', '/plain']) {
    test.has(await app.error(url), {
      statusCode: 400,
      code: 'FST_MVC_MISSING_VALUE',
      source: 'header',
      parameterName: 'size'
    })
    test.has(await app.error({ url, headers: { size: 'x', page: '1', ids: '8,x' } }), {
      statusCode: 400,
      code: 'FST_MVC_TYPE_MISMATCH',
      validation: [{ instancePath: '/size' }, { instancePath: '/ids/1' }]
    })
  }
})

tap.test('a default that does not convert fails start-up', async (test) => {
  @RestController()
  class Wrong {
    @GetMapping('/') list(@Setting('page', { defaultValue: 'x' }) page: number) {}
  }
  test.match((await startupError(test, { controllers: [Wrong], resolvers })).message, 'Wrong.list')
})

tap.test('each value has its entry in OpenAPI', async (test) => {
  const { app } = await probe(test, options, {
    before: (host) => host.register(swagger, { openapi: {} })
  })
  const { paths } = app.swagger()
  const ids = { in: 'header', name: 'ids', schema: { type: 'array', items: { type: 'integer' } } }
  const size = { in: 'header', name: 'size', required: true, schema: { type: 'number' } }
  test.has(paths?.['/own']?.get?.parameters, [size, { name: 'page', schema: { default: 1 } }, ids])
  test.has(paths?.['/plain']?.get?.parameters, [size, { name: 'page', required: true }, ids])
})
