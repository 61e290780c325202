import { Exclude } from 'class-transformer'
import type { FastifyInstance } from 'fastify'
import {
  GetMapping,
  RequestContext,
  RestController,
  route,
  RouteOptions,
  type MvcOptions
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { answer } from '../dispatch/harness.js'
import { buildApp } from '../support/app.js'

const object = (properties: object) => ({ type: 'object', properties })
const TEXT = { type: 'string' }
const BIG = 2n ** 53n + 1n

function under(test: Test, response: object, value: unknown, options: MvcOptions = {}) {
  @RestController()
  @RouteOptions({ schema: { response } })
  class Described {
    @GetMapping('/') show() {
      return value
    }
    @GetMapping('/sent') sent({ reply }: RequestContext) {
      reply.send(value)
    }
  }
  return buildApp(test, { ...options, controllers: [Described] })
}

tap.test('a bigint keeps its digits, and is text where the schema is silent', async (test) => {
  const ids = { type: 'array', items: { type: 'integer' } }
  const described = object({ ids, text: TEXT, free: {} })
  for (const status of ['200', '2xx', 'default']) {
    const app = await under(test, { [status]: described }, { ids: [BIG, 1n], text: BIG })
    for (const url of ['/', '/sent']) {
      test.equal(await answer(app, url), `200 {"ids":[${BIG},1],"text":"${BIG}"}`)
    }
  }
  const mixed = await under(test, { 200: described }, { ids: [BIG], free: { id: BIG } })
  test.equal(await answer(mixed, '/'), `200 {"ids":[${BIG}],"free":{"id":"${BIG}"}}`)
  test.equal((await mixed.inject('/')).headers['content-type'], 'application/json; charset=utf-8')
  const alone = await under(test, { 200: { type: 'integer' } }, BIG)
  test.equal(await answer(alone, '/'), `200 ${BIG}`)
  const other = await under(test, { 404: described }, { ids: [BIG] })
  test.equal(await answer(other, '/'), `200 {"ids":["${BIG}"]}`)
})

tap.test('the getters that a schema names are written, unless they are hidden', async (test) => {
  class Owner {
    name = 'Ann'
    @Exclude() hash = 'secret'
  }
  class Pet {
    #name = 'Rex'
    @Exclude() chip = 'secret'
    born = new Date('2020-05-17T12:00:00Z')
    visits = Promise.resolve([])
    get name() {
      return this.#name
    }
    get owner() {
      return new Owner()
    }
    @Exclude() get pin() {
      return 'secret'
    }
    get unnamed(): never {
      throw new Error('never asked for')
    }
  }
  const owner = object({ name: TEXT, hash: TEXT })
  const born = { ...TEXT, format: 'date' }
  const pet = object({ name: TEXT, chip: TEXT, pin: TEXT, born, owner })
  const app = await under(test, { 200: { type: 'array', items: pet } }, [new Pet()])
  for (const url of ['/', '/sent']) {
    test.strictSame((await app.inject(url)).json(), [
      { name: 'Rex', born: '2020-05-17', owner: { name: 'Ann' } }
    ])
  }
})

tap.test('a message converter gets only what the response schema lets out', async (test) => {
  let seen: unknown
  const write = (data: unknown) => String((seen = data))
  const messageConverters = [{ mediaTypes: ['text/csv'], write }]
  const at = new Date(0)
  const schema = { type: 'array', items: object({ id: { type: 'integer' }, at: TEXT }) }
  const byType = (type: string) => ({ content: { [type]: { schema } } })
  for (const described of [schema, byType('text/csv'), byType('application/json')]) {
    const rows = [{ id: BIG, at, hash: 'secret' }]
    const app = await under(test, { 200: described }, rows, { messageConverters })
    seen = undefined
    await app.inject({ url: '/', headers: { accept: 'text/csv' } })
    test.strictSame(seen, [{ id: String(BIG), at }])
  }
})

tap.test("the host's hooks and serialisers still get dates", async (test) => {
  const kindOf = (data: unknown) => String((data as { at: unknown }).at instanceof Date)
  const hosts: ((app: FastifyInstance) => unknown)[] = [
    (app) => app.setReplySerializer(kindOf),
    (app) => app.addHook('onRequest', async (_request, reply) => void reply.serializer(kindOf)),
    (app) =>
      app.addHook('preSerialization', async (_request, _reply, data) => kindOf(data) === 'true')
  ]
  for (const before of hosts) {
    const routes = [route.get('/', [], () => ({ at: new Date(0) }))]
    test.equal(await answer(await buildApp(test, { routes }, { before }), '/'), '200 true')
  }
})
