import Fastify, { type FastifyInstance } from 'fastify'
import mvc, {
  GetMapping,
  PathVariable,
  RequestParam,
  RestController,
  route,
  Value,
  type MvcOptions
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { buildApp } from '../support/app.js'
import { assertControllersWork, PetController } from './guest.js'

class Tag {
  constructor(readonly text: string) {}
}

@RestController()
class Counter {
  count = 0

  @GetMapping('/count')
  next(@Value('name') name: string, @RequestParam() tag: Tag) {
    return [name, tag.text, ++this.count]
  }
}

const optionsFor = (name: string, parameters: number): MvcOptions => ({
  prefix: `/${name}`,
  controllers: [Counter, PetController],
  properties: { name },
  limits: { parameters },
  converters: [{ to: Tag, convert: (text) => new Tag(`${name}:${text}`) }],
  interceptors: [{ preHandle: ({ reply }) => void reply.header(`x-${name}`, 'seen') }]
})

async function assertApart(test: Test, one: FastifyInstance, two: FastifyInstance) {
  await one.inject('/one/count?tag=a')
  const [first, second] = [
    await one.inject('/one/count?tag=a'),
    await two.inject('/two/count?tag=a&b&c')
  ]
  test.strictSame(
    [first.json(), first.headers['x-one'], first.headers['x-two']],
    [['one', 'one:a', 2], 'seen', undefined]
  )
  test.strictSame(
    [second.json(), second.headers['x-one'], second.headers['x-two']],
    [['two', 'two:a', 1], undefined, 'seen']
  )
  test.match((await one.inject('/one/count?tag=a&b&c')).json(), { code: 'FST_MVC_LIMIT' })
  await assertControllersWork(test, two, '/two')
}

tap.test('two registrations in one app share nothing', async (test) => {
  const app = await buildApp(test, optionsFor('one', 2), {
    after: (host) => host.register(mvc, optionsFor('two', 100))
  })
  await assertApart(test, app, app)
})

tap.test('two apps in one process share nothing', async (test) => {
  const [one, two] = await Promise.all([
    buildApp(test, optionsFor('one', 2)),
    buildApp(test, optionsFor('two', 100))
  ])
  await assertApart(test, one, two)
  await one.close()
  test.equal((await two.inject('/two/count?tag=a')).statusCode, 200, 'closing one leaves the other')
})

tap.test('a nested scope gives its prefix, its hooks and its error handler', async (test) => {
  const app = Fastify()
  test.teardown(() => app.close())
  app.get('/outside', () => 'outside')
  app.register(
    async (outer) => {
      outer.addHook('onRequest', async (_request, reply) => void reply.header('x-scope', 'outer'))
      outer.register(
        async (inner) => {
          inner.register(mvc, { prefix: '/api', controllers: [PetController] })
          inner.register(mvc, {
            routes: [route.get('/', [PathVariable('tenant', String)], (tenant) => tenant)]
          })
        },
        { prefix: '/:tenant' }
      )
      outer.setErrorHandler((_error, _request, reply) => reply.code(418).send())
    },
    { prefix: '/v1' }
  )

  await assertControllersWork(test, app, '/v1/acme/api')
  for (const url of ['/v1/acme', '/v1/acme/']) {
    test.has(await app.inject(url), { body: 'acme', headers: { 'x-scope': 'outer' } }, url)
  }
  test.equal((await app.inject('/v1/acme/api/pets/x')).statusCode, 418)
  test.equal((await app.inject('/outside')).headers['x-scope'], undefined)
  test.equal((await app.inject('/api/pets/1')).statusCode, 404)
})

tap.test(
  'a wrong method in a scope is a 405 only where the scope has a not-found handler',
  async (test) => {
    const app = Fastify()
    test.teardown(() => app.close())
    app.register(async (scope) => scope.register(mvc, { controllers: [PetController] }), {
      prefix: '/plain'
    })
    app.register(
      async (scope) => {
        scope.setNotFoundHandler((_request, reply) => reply.code(404).send('lost'))
        await scope.register(mvc, { controllers: [PetController] })
      },
      { prefix: '/own/:tenant' }
    )

    test.equal((await app.inject('/plain/pets/json')).statusCode, 404)
    test.has(await app.inject('/own/acme/pets/json'), {
      statusCode: 405,
      headers: { allow: 'POST, OPTIONS' }
    })
    test.equal((await app.inject('/own/acme/nowhere')).body, 'lost')
  }
)
