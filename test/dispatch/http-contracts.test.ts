import { setTimeout as sleep } from 'node:timers/promises'
import {
  ExceptionHandler,
  GetMapping,
  Principal,
  RequestContext,
  ResponseEntity,
  ResponseStatusError,
  RestController,
  route
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp, listen, startupError } from '../support/app.js'
import { exchange, gate, logged, settle } from './harness.js'

tap.test("handlerTimeout aborts the signal, with Fastify's error as the reason", async (test) => {
  for (const place of ['server', 'route']) {
    const timeout = (at: string) => (at === place ? { handlerTimeout: 20 } : {})
    const aborted = gate<{ code: string }>()
    const { lines, server } = logged()
    const wait = (signal: AbortSignal) =>
      sleep(60_000, 'late', { signal }).finally(() => aborted.open(signal.reason))
    const app = await buildApp(
      test,
      { routes: [route.get('/', [AbortSignal], wait, timeout('route'))] },
      { server: { ...server, ...timeout('server') } }
    )
    test.equal((await exchange('HTTP/1', await listen(app))).status, 503)
    test.equal((await aborted.opened).code, 'FST_ERR_HANDLER_TIMEOUT')
    await settle()
    test.equal(lines.length, 1, 'only the timeout is logged')
  }
})

tap.test('beside handlerTimeout, a body that has been read aborts nothing', async (test) => {
  const isAborted = (signal: AbortSignal) => settle().then(() => String(signal.aborted))
  const app = await buildApp(
    test,
    { routes: [route.post('/', [AbortSignal], isAborted)] },
    { server: { handlerTimeout: 60_000 } }
  )
  const sent = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' }
  test.equal((await exchange('HTTP/1', await listen(app), sent)).text, 'false')
})

tap.test(
  "checkNotModified gives a 304 its 200's Vary, and a 412 none of its caching",
  async (test) => {
    const show = (context: RequestContext) => {
      context.reply.header('cache-control', 'max-age=600')
      return context.checkNotModified({ etag: 'v1' }) ? undefined : { a: 1 }
    }
    const app = await buildApp(test, {
      routes: [
        route.get('/negotiated', [RequestContext], show),
        route.get({ path: '/stated', produces: 'application/json' }, [RequestContext], show)
      ],
      messageConverters: [{ mediaTypes: ['text/csv'], write: () => 'a' }]
    })
    for (const url of ['/negotiated', '/stated']) {
      const headOf = async (headers: Record<string, string>) => {
        const response = await app.inject({ url, headers })
        return [response.statusCode, response.headers.vary, response.headers['cache-control']]
      }
      test.strictSame(await headOf({}), [200, 'Accept', 'max-age=600'])
      test.strictSame(await headOf({ 'if-none-match': '"v1"' }), [304, 'Accept', 'max-age=600'])
      const [status, , caching] = await headOf({ 'if-match': '"v0"' })
      test.strictSame([status, caching], [412, undefined])
    }
  }
)

tap.test('wwwAuthenticate completes each 401 of a handler, and nothing else', async (test) => {
  @RestController()
  class Pages {
    @GetMapping('/page') page(@Principal() _user: object) {}
    @ExceptionHandler(ResponseStatusError) signIn() {
      return ResponseEntity.status(302).header('location', '/login')
    }
  }
  const challenge = 'Bearer realm="api"'
  for (const problemDetails of [false, true]) {
    const app = await buildApp(
      test,
      {
        problemDetails,
        wwwAuthenticate: challenge,
        controllers: [Pages],
        routes: [
          route.get('/me', [Principal()], () => 'ok'),
          route.get('/guarded', [], () => 'ok'),
          route.get('/own', [], () =>
            ResponseEntity.status(401).header('www-authenticate', 'Basic')
          )
        ],
        interceptors: [{ include: '/guarded', preHandle: ({ reply }) => void reply.code(401) }]
      },
      { after: (host) => host.get('/host', (_request, reply) => reply.code(401).send()) }
    )
    const expected = {
      me: challenge,
      guarded: challenge,
      own: 'Basic',
      page: undefined,
      host: undefined
    }
    for (const [name, header] of Object.entries(expected)) {
      test.equal((await app.inject(`/${name}`)).headers['www-authenticate'], header, name)
    }
  }
  for (const wwwAuthenticate of ['', 'Bearer\r\nx: y', true]) {
    test.match(await startupError(test, { wwwAuthenticate } as never), {
      message: 'the option `wwwAuthenticate` must be a challenge'
    })
  }
})
