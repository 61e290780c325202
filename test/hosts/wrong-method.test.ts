import type { InjectOptions } from 'fastify'
import mvc, {
  DeleteMapping,
  ExceptionHandler,
  GetMapping,
  MatrixVariable,
  PutMapping,
  ResponseStatusError,
  RestController,
  RestControllerAdvice,
  route,
  RouteOptions
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { buildApp, type Host } from '../support/app.js'

@RestController()
class Things {
  @GetMapping('/things/{id:\\d+}') one() {
    return 'one'
  }
  @DeleteMapping('/things/{id:\\d+}') remove() {}
  @PutMapping('/files/**') store() {}
  @PutMapping('/cars/{id:\\d+}') car(@MatrixVariable() colour: string) {}
  @GetMapping('/größe') size() {}
  @GetMapping('/versioned') @RouteOptions({ constraints: { version: '2.0.0' } }) versioned() {
    return 'two'
  }
}

async function start(test: Test, host?: Host, controllers: object[] = []) {
  const app = await buildApp(test, { prefix: '/api', controllers: [Things, ...controllers] }, host)
  return async (line: string, more: InjectOptions = {}) => {
    const [method, url] = line.split(' ')
    const { statusCode, headers } = await app.inject({ method: method as 'GET', url, ...more })
    return [statusCode, headers.allow].filter(Boolean).join(' ')
  }
}

tap.test('a wrong method is a 405 with Allow, and OPTIONS is answered', async (test) => {
  const ask = await start(test)
  test.equal(await ask('POST /api/things/1?a=b'), '405 GET, HEAD, DELETE, OPTIONS')
  test.equal(
    await ask('POST /api/things/1', {
      headers: { 'content-type': 'application/json' },
      payload: '{'
    }),
    '405 GET, HEAD, DELETE, OPTIONS',
    'the body is not read'
  )
  test.equal(await ask('OPTIONS /api/things/1'), '200 GET, HEAD, DELETE, OPTIONS')
  test.equal(await ask('HEAD /api/files/a/b'), '405 PUT, OPTIONS')
  test.equal(await ask('GET /api/cars/1;colour=red'), '405 PUT, OPTIONS')
  test.equal(await ask('POST /api/gr%C3%B6%C3%9Fe'), '405 GET, HEAD, OPTIONS')
})

tap.test('other paths are left to the host', async (test) => {
  const ask = await start(test, {
    after: (app) =>
      app.get('/api/host', () => '').setNotFoundHandler((_request, reply) => reply.code(410).send())
  })
  for (const line of [
    'POST /api/things/x',
    'POST /api/things/1/',
    'POST /things/1',
    'POST /API/things/1',
    'POST /api/host',
    'OPTIONS /api/host',
    'OPTIONS /'
  ]) {
    test.equal(await ask(line), '410', line)
  }
  // A 400, except that early releases of Fastify 5 first see whether the method has any route.
  for (const line of ['PATCH /api/things/%E9', 'PATCH /api/cars/1;a=%', 'POST /api/files/%%25']) {
    test.equal(await ask(line), await ask(line.replace('/api', '/elsewhere')), line)
  }
})

tap.test('the host and another registration may have other methods on the path', async (test) => {
  const ask = await start(test, {
    before: (app) =>
      app
        .addHttpMethod('LOCK')
        .route({ method: 'LOCK', url: '/api/things/:id', handler: () => '' }),
    after: (app) =>
      app
        .options('/api/files/*', (_request, reply) => reply.code(204).send())
        .register(mvc, { routes: [route.put('/api/things/{id}', [], () => '')] })
  })
  test.equal(await ask('LOCK /api/things/1'), '200')
  test.equal(await ask('PUT /api/things/1'), '200')
  test.equal(await ask('POST /api/things/1'), '405 GET, HEAD, PUT, DELETE, LOCK, OPTIONS')
  test.equal(await ask('OPTIONS /api/files/a'), '204')
})

tap.test('a constraint that fails is a 404, not a wrong method', async (test) => {
  const ask = await start(test, {
    after: (app) => app.put('/api/things/:id', { constraints: { host: 'shop.test' } }, () => '')
  })
  test.equal(await ask('GET /api/versioned', { headers: { 'accept-version': '2.x' } }), '200')
  test.equal(await ask('GET /api/versioned'), '404')
  test.equal(await ask('HEAD /api/versioned'), '404')
  test.equal(await ask('POST /api/versioned'), '405 GET, HEAD, OPTIONS')
  test.equal(await ask('PUT /api/things/1', { headers: { host: 'shop.test' } }), '200')
  test.equal(await ask('POST /api/things/1'), '405 GET, HEAD, DELETE, OPTIONS')
})

tap.test("paths match as the host's router has them", async (test) => {
  const ask = await start(test, {
    server: {
      routerOptions: {
        caseSensitive: false,
        ignoreTrailingSlash: true,
        ignoreDuplicateSlashes: true
      }
    }
  })
  test.equal(await ask('POST /API//Things/1/'), '405 GET, HEAD, DELETE, OPTIONS')
})

tap.test("the host's onRequest hooks come first, and advice may take the error", async (test) => {
  @RestControllerAdvice()
  class Advice {
    @ExceptionHandler() refuse(error: ResponseStatusError) {
      throw new ResponseStatusError(error.statusCode + 13)
    }
  }
  const ask = await start(
    test,
    {
      after: (app) =>
        app.addHook('onRequest', async (request, reply) =>
          request.headers.stranger ? reply.code(401).send() : undefined
        )
    },
    [Advice]
  )
  test.equal(await ask('POST /api/things/1', { headers: { stranger: '1' } }), '401')
  test.equal(await ask('POST /api/things/1'), '418 GET, HEAD, DELETE, OPTIONS')
})
