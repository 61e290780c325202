import swagger from '@fastify/swagger'
import swaggerUi from '@fastify/swagger-ui'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import mvc, {
  Field,
  GetMapping,
  PathVariable,
  PostMapping,
  Req,
  RequestBody,
  RequestParam,
  RestController,
  Returns,
  route,
  RouteOptions,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp, startupError } from '../support/app.js'
import {
  documented,
  INTEGER,
  json,
  NUMBER,
  parametersOf,
  ref,
  STRING,
  version,
  type Json
} from './documents.js'

class Pet {
  @Field() name!: string
}

@RestController('/pets')
class PetController {
  @GetMapping('/{id}')
  @Returns(Pet)
  find(
    @PathVariable(t.integer) id: number,
    @Req() request: FastifyRequest,
    @RequestParam() size = 1
  ) {
    return {
      name: 'Rex',
      id,
      size,
      query: request.query,
      schema: request.routeOptions.schema ?? null
    }
  }

  @PostMapping() add(@RequestBody() pet: Pet) {
    return pet
  }
}

const controllers = [PetController]
const FIND = { 'path id': INTEGER, 'query size?': { type: 'number', default: 1 } }

tap.test('documenting changes no route and no answer', async (test) => {
  const plain = await buildApp(test, { controllers })
  const { app } = await documented(test, { controllers })
  test.equal(app.printRoutes(), plain.printRoutes())
  for (const request of [
    { url: '/pets/1?size=2&more=3' },
    { url: '/pets/x' },
    { method: 'HEAD', url: '/pets' },
    { method: 'POST', url: '/pets', body: { name: 5 } }
  ] as const) {
    const [one, other] = [await app.inject(request), await plain.inject(request)]
    test.strictSame([one.statusCode, one.body], [other.statusCode, other.body])
  }
})

tap.test("the host's transform can tag, add to, move and hide an operation", async (test) => {
  const seen: string[] = []
  const { paths, document } = await documented(
    test,
    { controllers },
    {
      ...version('3.1.0'),
      transform({ schema, url, route }) {
        seen.push(`${route.method} ${url}`)
        const headers = { type: 'object', properties: { 'x-key': STRING } }
        return {
          url: `/v1${url}`,
          schema: { ...schema, headers, tags: ['host'], hide: route.method === 'POST' }
        }
      },
      transformObject: ({ openapiObject }: Json) => ({
        ...openapiObject,
        'x-schemas': Object.keys(openapiObject.components.schemas)
      })
    },
    { after: (app) => app.get('/health', () => 'ok') }
  )
  test.strictSame(seen.sort(), ['GET /health', 'GET /pets/:id', 'POST /pets'])
  test.strictSame(Object.keys(paths), ['/v1/pets/{id}', '/v1/health'])
  test.strictSame(paths['/v1/pets/{id}'].get.tags, ['host'])
  test.strictSame(parametersOf(paths['/v1/pets/{id}'].get), { ...FIND, 'header x-key?': STRING })
  test.strictSame(document['x-schemas'], ['Pet'], 'transformObject sees the components')
  test.notMatch(JSON.stringify(document), 'x-fastify-web-mvc')
})

tap.test(
  'a transform that knows only its own kind of schema, or makes a new one, loses nothing',
  async (test) => {
    const { paths } = await documented(
      test,
      { controllers },
      {
        ...version('3.1.0'),
        transform({ schema, url }) {
          if (schema?.body || schema?.querystring || schema?.params || schema?.response) {
            throw new Error('not a schema of my type provider')
          }
          return { url, schema: { summary: 'new' } }
        }
      }
    )
    test.equal(paths['/pets/{id}'].get.summary, 'new')
    test.strictSame(parametersOf(paths['/pets/{id}'].get), FIND)
  }
)

tap.test("a route's own schema and swaggerTransform count", async (test) => {
  @RestController()
  @RouteOptions({ schema: { tags: ['shop'] } })
  class ShopController {
    @GetMapping('/items/{id}')
    @RouteOptions({
      schema: {
        summary: 'One item',
        operationId: 'getItem',
        deprecated: true,
        params: {
          type: 'object',
          properties: { id: { type: 'integer', description: 'Its number' } }
        },
        querystring: {
          type: 'object',
          properties: { size: { type: 'number', maximum: 5 }, trace: STRING }
        },
        response: { 201: { type: 'object', properties: { id: INTEGER } } }
      }
    })
    item(@PathVariable() id: number, @RequestParam() size: number) {}

    @GetMapping('/secret') @RouteOptions({ schema: { hide: true } }) secret(
      @RequestParam() key: string
    ) {}
    @GetMapping('/items/{id}')
    @RouteOptions({ constraints: { version: '2.0.0' }, schema: { hide: true } })
    next(@RequestParam() preview: string) {}
    @GetMapping('/own')
    @RouteOptions({
      config: {
        swaggerTransform: ({ schema }) => ({ schema: { ...schema, summary: 'Own' }, url: '/moved' })
      }
    })
    own(@RequestParam() n: number) {}
  }
  const { paths } = await documented(test, { controllers: [ShopController] })
  const item = paths['/items/{id}'].get
  test.strictSame(Object.keys(paths), ['/items/{id}', '/moved'])
  test.hasStrict(item, {
    tags: ['shop'],
    summary: 'One item',
    operationId: 'getItem',
    deprecated: true,
    parameters: [{ description: 'Its number' }]
  })
  test.strictSame(parametersOf(item), {
    'path id': INTEGER,
    'query size': { type: 'number', maximum: 5 },
    'query trace?': STRING
  })
  test.strictSame(Object.keys(item.responses), ['201', '400'])
  test.strictSame(
    [paths['/moved'].get.summary, parametersOf(paths['/moved'].get)],
    ['Own', { 'query n': NUMBER }]
  )
})

tap.test("swagger's own options hold", async (test) => {
  const based = await documented(
    test,
    { prefix: '/api', controllers },
    { openapi: { servers: [{ url: '/api' }] }, exposeHeadRoutes: true }
  )
  test.strictSame(parametersOf(based.paths['/pets/{id}'].get), FIND)
  test.strictSame(parametersOf(based.paths['/pets/{id}'].head), FIND)
})

tap.test(
  'hideUntagged keeps the controllers, and hides functions that have no tag',
  async (test) => {
    const { paths } = await documented(
      test,
      { controllers, routes: [route.get('/health', [], () => 'ok')] },
      { openapi: {}, hideUntagged: true }
    )
    test.strictSame(Object.keys(paths), ['/pets/{id}', '/pets'])
    test.strictSame(parametersOf(paths['/pets/{id}'].get), FIND)
    const withoutPets = await documented(test, { controllers }, { openapi: {}, hiddenTag: 'Pet' })
    test.strictSame(withoutPets.paths, {})
  }
)

tap.test(
  "the host's operations stay as they are, on a path that a controller only implies too",
  async (test) => {
    const hostRoutes = (app: FastifyInstance) =>
      app.get('/docs', { schema: { summary: 'Host' } }, () => '').delete('/pets/:id', () => '')
    const { paths } = await documented(
      test,
      { controllers, routes: [route.get('/docs/**', [], () => '')] },
      undefined,
      { before: hostRoutes }
    )
    const alone = await documented(
      test,
      { routes: [route.get('/other', [], () => '')] },
      undefined,
      { before: hostRoutes }
    )
    test.strictSame(
      [paths['/docs'], paths['/pets/{id}'].delete],
      [alone.paths['/docs'], alone.paths['/pets/{id}'].delete]
    )
  }
)

tap.test('registrations in several scopes share one document', async (test) => {
  const { paths, schemas } = await documented(test, { controllers }, undefined, {
    after: (app) =>
      app.register(async (scope) => scope.register(mvc, { prefix: '/v2', controllers }), {
        prefix: '/:tenant'
      })
  })
  test.strictSame(parametersOf(paths['/{tenant}/v2/pets/{id}'].get), {
    ...FIND,
    'path tenant': STRING
  })
  test.strictSame(json(paths['/{tenant}/v2/pets'].post.requestBody), ref('Pet'))
  test.strictSame(Object.keys(schemas), ['Pet'])
})

tap.test('Swagger UI serves the document as JSON and as YAML', async (test) => {
  const { app, document } = await documented(test, { controllers }, undefined, {
    before: (app) => app.register(swaggerUi)
  })
  test.strictSame((await app.inject('/documentation/json')).json(), document)
  test.match((await app.inject('/documentation/yaml')).body, /operationId: PetController_find/)
})

tap.test('swagger after the plugin stops start-up, and says which order works', async (test) => {
  const expected = {
    code: 'FST_MVC_HOST_SETUP',
    message: /Register @fastify\/swagger first, before fastify-web-mvc/
  }
  test.match(
    await startupError(test, { controllers }, { after: (app) => app.register(swagger) }),
    expected
  )
  const inScope = (app: FastifyInstance) =>
    app.register(async (scope) => scope.register(mvc, { prefix: '/v2', controllers }))
  test.match(
    await startupError(test, { controllers }, { before: (app) => inScope(app).register(swagger) }),
    expected
  )
})

tap.test('a static document may come in either order', async (test) => {
  const document = { openapi: '3.0.3', info: { title: 'Fixed', version: '1' }, paths: {} }
  const register = (app: FastifyInstance) =>
    app.register(swagger, { mode: 'static', specification: { document } })
  for (const host of [{ before: register }, { after: register }]) {
    test.strictSame((await buildApp(test, { controllers }, host)).swagger(), document)
  }
})
