import type { FastifyReply, FastifyRequest, RouteShorthandOptions } from 'fastify'
import {
  GetMapping,
  PostMapping,
  Req,
  RequestBody,
  RequestParam,
  RestController,
  RouteOptions
} from 'fastify-web-mvc'
import tap from 'tap'
import { answer, statusOf } from '../dispatch/harness.js'
import { buildApp, startupError } from '../support/app.js'

const guard = (request: FastifyRequest, reply: FastifyReply, done: () => void) =>
  request.headers.key ? done() : void reply.code(401).send('no key')
const withKey = (url: string) => ({ url, headers: { key: '1' } })

tap.test(
  'hooks add up, ancestors first, and all run before interceptors and arguments',
  async (test) => {
    const calls: string[] = []
    const note = (name: string) => (_request: unknown, _reply: unknown, done: () => void) => {
      calls.push(name)
      done()
    }
    @RouteOptions({ preHandler: note('parent'), config: { a: 1, b: 1 } as object })
    class Parent {
      @GetMapping('/x') @RouteOptions({ preHandler: note('parent method') }) show(
        _request: FastifyRequest,
        _n: number
      ): unknown {
        return undefined
      }
    }
    @RestController()
    @RouteOptions(() => ({ preHandler: [note('class')] }))
    class Child extends Parent {
      @RouteOptions({ preHandler: note('method'), config: { b: 2 } as object })
      override show(@Req() request: FastifyRequest, @RequestParam() n: number) {
        return { n, config: request.routeOptions.config }
      }
    }
    const app = await buildApp(
      test,
      { controllers: [Child], interceptors: [{ preHandle: () => void calls.push('interceptor') }] },
      {
        before: (host) =>
          host.addHook('onRoute', (options) => {
            options.preHandler = [options.preHandler ?? [], note('onRoute')].flat()
          }),
        after: (host) => host.addHook('preHandler', note('host'))
      }
    )
    test.match((await app.inject('/x?n=1')).json(), { n: 1, config: { a: 1, b: 2 } })
    const order = ['host', 'parent', 'class', 'parent method', 'method', 'onRoute', 'interceptor']
    test.same(calls.splice(0), order)
    test.equal(await statusOf(app, { method: 'HEAD', url: '/x' }), 400)
    test.same([...new Set(calls)], order, 'also for HEAD')
  }
)

tap.test('a guard answers before a bad argument does', async (test) => {
  @RestController()
  @RouteOptions({ preHandler: guard })
  class Guarded {
    @GetMapping({ path: '/x', params: 'a' }) one(@RequestParam() a: number) {
      return a
    }
    @GetMapping({ path: '/x', params: 'b' }) other() {
      return 'b'
    }
  }
  const app = await buildApp(test, { controllers: [Guarded] })
  test.same(
    [await statusOf(app, '/x?a=no'), await statusOf(app, '/x?b'), await statusOf(app, '/x')],
    [401, 401, 401]
  )
  test.same(
    [await statusOf(app, withKey('/x?a=no')), await statusOf(app, withKey('/x?b'))],
    [400, 200]
  )
})

tap.test('handlers that share a route but not their options stop start-up', async (test) => {
  @RestController()
  class Mixed {
    @GetMapping('/x') open() {
      return 'open'
    }
    @GetMapping({ path: '/x', params: 'secret' }) @RouteOptions({ onRequest: guard }) secret() {
      return 'secret'
    }
  }
  test.match(await startupError(test, { controllers: [Mixed] }), {
    code: 'FST_MVC_AMBIGUOUS_MAPPING',
    message: /Mixed.secret and Mixed.open .*@RouteOptions differ/
  })
})

tap.test('a guarded handler is never reached through an open route', async (test) => {
  @RestController('/a')
  class Overlapping {
    @GetMapping() home() {
      return 'home'
    }
    @GetMapping({ path: '/search', params: 'q' }) search() {
      return 'search'
    }
    @GetMapping('/v/{v}') variable() {
      return 'variable'
    }
    @GetMapping('/**') @RouteOptions({ onRequest: guard }) secret() {
      return 'secret'
    }
  }
  const app = await buildApp(test, { controllers: [Overlapping] })
  test.same(
    [await answer(app, '/a'), await answer(app, '/a/b'), await answer(app, withKey('/a/b'))],
    ['200 home', '401 no key', '200 secret']
  )
  test.same([await statusOf(app, '/a/search'), await statusOf(app, '/a/v/')], [400, 404])
})

tap.test('schemas, constraints and bodyLimit reach Fastify', async (test) => {
  const only = (name: string) => ({ type: 'object', properties: { [name]: { type: 'number' } } })
  @RestController()
  @RouteOptions({ schema: { response: { 201: only('b') }, querystring: only('n') } })
  class Options {
    @GetMapping('/schema')
    @RouteOptions({ schema: { response: { 200: only('a') } } })
    schema(@Req() request: FastifyRequest) {
      return { a: 1, b: 2, statuses: Object.keys(request.routeOptions.schema?.response as object) }
    }
    @GetMapping('/host') @RouteOptions({ constraints: { host: /^a\./ } }) a() {
      return 'a'
    }
    @GetMapping('/host') @RouteOptions({ constraints: { host: /^b\./ } }) b() {
      return 'b'
    }
    @PostMapping('/small') @RouteOptions({ bodyLimit: 3 }) small(@RequestBody() text: string) {
      return text
    }
  }
  const responses: unknown[] = []
  const app = await buildApp(
    test,
    { controllers: [Options] },
    {
      before: (host) =>
        host.addHook(
          'onRoute',
          ({ url, schema }) => void (url === '/schema' && responses.push(schema?.response))
        )
    }
  )
  test.same(responses[0], { 200: only('a'), 201: only('b') })
  test.equal(await answer(app, '/schema'), '200 {"a":1}')
  test.equal(await statusOf(app, '/schema?n=x'), 400)
  test.same(
    [
      await answer(app, { url: '/host', headers: { host: 'a.test' } }),
      await answer(app, { url: '/host', headers: { host: 'b.test' } })
    ],
    ['200 a', '200 b']
  )
  test.equal(
    await statusOf(app, {
      method: 'POST',
      url: '/small',
      payload: 'four',
      headers: { 'content-type': 'text/plain' }
    }),
    413
  )
})

tap.test('options that cannot work stop start-up', async (test) => {
  const cases: [unknown, string][] = [
    [{ onRequest: undefined }, 'the onRequest hook in @RouteOptions is not a function'],
    [{ url: '/y' }, 'cannot set `url`'],
    [() => Promise.resolve({}), 'a function that returns one at once']
  ]
  for (const [options, message] of cases) {
    @RestController()
    class Wrong {
      @GetMapping() @RouteOptions(options as RouteShorthandOptions) show() {
        return 1
      }
    }
    test.match(await startupError(test, { controllers: [Wrong] }), {
      code: 'FST_MVC_INVALID_ANNOTATION',
      message
    })
  }
})
