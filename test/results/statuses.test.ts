import { Readable } from 'node:stream'
import type { FastifyReply } from 'fastify'
import {
  GetMapping,
  ModelAndView,
  RequestContext,
  Res,
  ResponseEntity,
  ResponseStatus,
  RestController,
  route
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'

async function* items() {
  yield await Promise.resolve(1)
}

tap.test('a 304 has the Vary of its 200', async (test) => {
  const tagged = (path: string, body: () => unknown) =>
    route.get(path, [], () => ResponseEntity.ok(body()).etag('v'))
  const routes = [
    tagged('/data', () => ({ a: 1 })),
    tagged('/later', () => Promise.resolve([1])),
    tagged('/items', items),
    tagged('/text', () => 'a'),
    tagged('/bytes', () => Readable.from(['a'])),
    route.get('/typed', [], () => ResponseEntity.ok([1]).etag('v').contentType('text/csv')),
    route.get('/own', [], () => ResponseEntity.ok([1]).etag('v').header('vary', 'Origin')),
    route.get(
      '/asked',
      [RequestContext],
      (context) => context.checkNotModified({ etag: 'v' }) || []
    )
  ]
  const csv = { mediaTypes: ['text/csv'], write: String }
  const app = await buildApp(test, { routes, messageConverters: [csv] })
  const expected = {
    '/data': 'Accept',
    '/later': 'Accept',
    '/items': 'Accept',
    '/text': undefined,
    '/bytes': undefined,
    '/typed': undefined,
    '/own': 'Origin, Accept',
    '/asked': 'Accept'
  }
  for (const [url, vary] of Object.entries(expected)) {
    const whole = await app.inject(url)
    const short = await app.inject({ url, headers: { 'if-none-match': '"v"' } })
    test.strictSame([whole.headers.vary, short.headers.vary, short.statusCode], [vary, vary, 304])
  }
})

tap.test(
  "a 412 is not kept for as long as its 200, and keeps the host's no-store",
  async (test) => {
    const cached = ResponseEntity.ok('a')
      .etag('v')
      .header('cache-control', 'max-age=600')
      .header('expires', new Date(0).toUTCString())
    const app = await buildApp(
      test,
      { routes: [route.get('/', [], () => cached)] },
      {
        before: (host) =>
          host.addHook('onRequest', async (request, reply) => {
            if (request.url.endsWith('private')) reply.header('cache-control', 'no-store')
          })
      }
    )
    const ask = async (url: string, name: string, tag: string) => {
      const { statusCode, headers } = await app.inject({ url, headers: { [name]: tag } })
      return [statusCode, headers['cache-control'], 'expires' in headers]
    }
    test.strictSame(await ask('/', 'if-match', '"old"'), [412, undefined, false])
    test.strictSame(await ask('/?private', 'if-match', '"old"'), [412, 'no-store', false])
    test.strictSame(await ask('/', 'if-none-match', '"v"'), [304, 'max-age=600', true])
  }
)

tap.test('a 205 has no content, however it comes about', async (test) => {
  const stream = Readable.from(['a'])
  @RestController()
  class Resets {
    @GetMapping('/stated') @ResponseStatus(205) stated() {
      return { done: true }
    }
    @GetMapping('/reason') @ResponseStatus(205, 'Start again') reason() {}
    @GetMapping('/entity') async entity() {
      return ResponseEntity.status(205).body(await Promise.resolve(stream))
    }
    @GetMapping('/reply') reply(@Res() reply: FastifyReply) {
      reply.code(205)
      return 'text'
    }
    @GetMapping('/view') view() {
      return new ModelAndView({ render: () => '<p>' }, {}, 205)
    }
    @GetMapping('/other') @ResponseStatus(205) other() {
      return ResponseEntity.ok('kept')
    }
  }
  const app = await buildApp(test, { controllers: [Resets] })
  for (const url of ['/stated', '/reason', '/entity', '/reply', '/view']) {
    const { statusCode, body, headers } = await app.inject(url)
    test.strictSame([statusCode, body, headers['content-length']], [205, '', '0'], url)
  }
  test.ok(stream.destroyed)
  test.equal((await app.inject('/other')).body, 'kept')
})
