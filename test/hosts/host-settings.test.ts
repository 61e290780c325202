import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import Fastify, { type FastifyError, type FastifyInstance, type FastifyTypeProvider } from 'fastify'
import mvc, {
  ExceptionHandler,
  GetMapping,
  PathVariable,
  PostMapping,
  RequestParam,
  RestController,
  RouteOptions,
  t
} from 'fastify-web-mvc'
import qs from 'qs'
import tap from 'tap'
import { z } from 'zod'
import { post } from '../request/uploads.js'
import { buildApp } from '../support/app.js'
import {
  assertControllersWork,
  assertHostUnchanged,
  FORM,
  JSON_TYPE,
  ORDERS,
  Pet,
  PetController
} from './guest.js'

const parseWith =
  (type: string | RegExp, parse: (body: string) => unknown) => (app: FastifyInstance) =>
    app.addContentTypeParser(type, { parseAs: 'string' }, async (_request: unknown, body: string) =>
      parse(body)
    )

const setErrorHandler = (app: FastifyInstance) =>
  app.setErrorHandler<FastifyError>((error, _request, reply) => {
    void reply
      .code(error.statusCode ?? 500)
      .send({ host: error.code ?? error.message, isInput: error.validation !== undefined })
  })

const SETTINGS: Record<string, (app: FastifyInstance) => unknown> = {
  'its own JSON parser': parseWith(JSON_TYPE, JSON.parse),
  'its own text parser': parseWith('text/plain', (body) => body.split('')),
  'a catch-all parser': parseWith('*', (body) => ({ caught: body })),
  'a parser for a pattern': parseWith(/^.*/, (body) => ({ matched: body })),
  'no parsers': (app) => app.removeAllContentTypeParsers(),
  'an error handler': setErrorHandler,
  'a not-found handler': (app) =>
    app.setNotFoundHandler((_request, reply) => reply.code(404).send('lost')),
  "a hook that replaces the body's stream": (app) =>
    app.addHook('preParsing', async (_request, _reply, payload) => Readable.from(payload))
}

for (const order of ORDERS) {
  for (const [name, setUp] of Object.entries(SETTINGS)) {
    tap.test(`a host with ${name}, ${order} the plugin`, async (test) => {
      await assertControllersWork(test, await assertHostUnchanged(test, { [order]: setUp }))
    })
  }

  tap.test(
    `an error handler that is set ${order} the plugin gets what no exception handler takes`,
    async (test) => {
      @RestController()
      class Failing {
        @GetMapping('/own') own() {
          throw new RangeError('own')
        }
        @GetMapping('/other') async other() {
          throw new Error('other')
        }
        @ExceptionHandler(RangeError) recover(error: RangeError) {
          return 'recovered'
        }
      }
      const app = await buildApp(
        test,
        { controllers: [PetController, Failing] },
        { [order]: setErrorHandler }
      )
      test.equal((await app.inject('/own')).body, 'recovered')
      test.has(await app.inject('/other'), {
        statusCode: 500,
        body: '{"host":"other","isInput":false}'
      })
      test.has(await app.inject('/pets/x'), {
        statusCode: 400,
        body: '{"host":"FST_MVC_TYPE_MISMATCH","isInput":true}'
      })
      test.has(await app.inject('/pets/json'), {
        statusCode: 405,
        body: '{"host":"FST_MVC_METHOD_NOT_ALLOWED","isInput":false}',
        headers: { allow: 'POST, OPTIONS' }
      })
    }
  )

  tap.test(
    `an error handler that is set ${order} the plugin may return its answer, or throw`,
    async (test) => {
      const app = await buildApp(
        test,
        { controllers: [PetController] },
        {
          [order]: (host: FastifyInstance) =>
            host.setErrorHandler(async (_error, request) => {
              if (request.method === 'POST') throw new Error('worse')
              return 'returned'
            })
        }
      )
      test.equal((await app.inject('/pets/x')).body, 'returned')
      test.match((await post(app, '/pets/json', '{', { 'content-type': JSON_TYPE })).json(), {
        message: 'worse'
      })
    }
  )
}

tap.test('a host with qs as its query parser', async (test) => {
  await assertControllersWork(
    test,
    await assertHostUnchanged(test, {
      server: { routerOptions: { querystringParser: (query) => qs.parse(query) } }
    })
  )
})

tap.test("the host's JSON parser and its hooks decide what is bound", async (test) => {
  const app = await buildApp(
    test,
    { controllers: [PetController] },
    {
      before: parseWith(JSON_TYPE, (body) => JSON.parse(body).data),
      after: (host) =>
        host.addHook(
          'preValidation',
          async ({ body }) => void Object.assign(body as object, { scores: ['1'] })
        )
    }
  )
  test.strictSame(
    (
      await post(app, '/pets/json', '{"data":{"name":"Rex"}}', { 'content-type': JSON_TYPE })
    ).json(),
    { name: 'Rex', scores: [1] }
  )
})

tap.test('what a hook puts among the parameters is converted as text would be', async (test) => {
  const app = await buildApp(
    test,
    { controllers: [PetController] },
    {
      before: (host) =>
        host.addHook(
          'preValidation',
          async ({ body, query }) =>
            void Object.assign(body ?? (query as object), { name: 5, scores: [{}] })
        )
    }
  )
  test.strictSame((await app.inject('/pets?name=Rex')).json(), { name: '5', scores: [] })
  test.strictSame((await post(app, '/pets/form', 'name=Rex', { 'content-type': FORM })).json(), {
    name: '5',
    scores: []
  })
})

tap.test(
  'a route schema checks the request and filters the result, and does not change the arguments',
  async (test) => {
    const object = (properties: object) => ({ type: 'object', properties })
    @RestController()
    class Described {
      @GetMapping('/{code}')
      @RouteOptions({
        schema: {
          params: object({ code: { type: 'integer' } }),
          querystring: object({ zip: { type: 'integer', minimum: 1 }, ids: { type: 'array' } })
        }
      })
      find(
        @PathVariable() code: string,
        @RequestParam() zip: string,
        @RequestParam([Number]) ids: number[]
      ) {
        return [code, zip, ids]
      }

      @PostMapping('/')
      @RouteOptions({
        schema: {
          body: object({
            name: { type: 'string', maxLength: 3 },
            scores: { type: 'array', items: { type: 'number' } }
          }),
          response: { 200: object({ scores: {} }) }
        }
      })
      add(pet: Pet) {
        return pet
      }

      @PostMapping('/stream')
      @RouteOptions({ schema: { body: { type: 'array' } } })
      stream(body: Readable) {
        return text(body)
      }
    }
    const app = await buildApp(test, { controllers: [Described] })
    test.strictSame((await app.inject('/007?zip=01234&ids=1,2')).json(), ['007', '01234', [1, 2]])
    test.match((await app.inject('/007?zip=0&ids=1')).json(), {
      statusCode: 400,
      code: 'FST_ERR_VALIDATION'
    })
    test.strictSame((await post(app, '/', 'name=Rex&scores=1', { 'content-type': FORM })).json(), {
      scores: [1]
    })
    test.match((await post(app, '/', 'name=Bello', { 'content-type': FORM })).json(), {
      statusCode: 400,
      code: 'FST_ERR_VALIDATION'
    })
    test.equal((await post(app, '/stream', '[ ]', { 'content-type': JSON_TYPE })).body, '[ ]')
    test.equal((await post(app, '/stream', '{}', { 'content-type': JSON_TYPE })).statusCode, 400)
  }
)

tap.test('a host with a type provider and its own compilers', async (test) => {
  interface ZodProvider extends FastifyTypeProvider {
    validator: this['schema'] extends z.ZodType ? z.output<this['schema']> : unknown
  }
  const querystring = z.object({ page: z.coerce.number().min(1) })
  @RestController()
  class Paged {
    @GetMapping('/paged')
    @RouteOptions({ schema: { querystring } })
    list(@RequestParam(t.integer) page: number) {
      return page
    }
  }
  const app = Fastify().withTypeProvider<ZodProvider>()
  test.teardown(() => app.close())
  app.setValidatorCompiler<z.ZodType>(({ schema }) => (input) => {
    const { data, error } = schema.safeParse(input)
    return error ? { error } : { value: data }
  })
  await app.register(mvc, { controllers: [PetController, Paged] })
  app.get('/typed', { schema: { querystring } }, ({ query }) => query.page + 1)

  await assertControllersWork(test, app)
  test.equal((await app.inject('/typed?page=2')).body, '3')
  test.equal((await app.inject('/paged?page=2')).body, '2')
  test.match((await app.inject('/paged?page=0')).json(), {
    statusCode: 400,
    code: 'FST_ERR_VALIDATION'
  })
})
