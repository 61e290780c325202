import { Readable } from 'node:stream'
import cookie from '@fastify/cookie'
import formbody from '@fastify/formbody'
import multipart from '@fastify/multipart'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import {
  Controller,
  CookieValue,
  GetMapping,
  Model,
  ModelAndView,
  MultipartFile,
  PostMapping,
  RequestAttribute,
  RequestBody,
  RequestHeader,
  RequestMapping,
  RequestParam,
  RequestPart,
  Res,
  RestController,
  route,
  RouteOptions,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import {
  answer,
  exchange,
  logged,
  PROTOCOLS,
  serverFor,
  settle,
  slowOnSend,
  textOf
} from '../dispatch/harness.js'
import { buildApp, listen } from '../support/app.js'

const FORM = 'application/x-www-form-urlencoded'
const MULTIPART = 'multipart/form-data; boundary=b'
const UPLOAD =
  '--b\r\ncontent-disposition: form-data; name="a"\r\n\r\né\r\n--b\r\ncontent-disposition: form-data; name="file"; filename="ü.txt"\r\n\r\ncontent\r\n--b--\r\n'

@Controller('/from')
class Sources {
  @RequestMapping('/blind/{to}') blind(@RequestHeader('x-to') to: string) {
    return `forward:${to}`
  }
  @PostMapping('/params') params(@RequestHeader('x-to') to: string, @RequestParam() a?: string) {
    return a ? `forward:${to}` : 'nowhere'
  }
  @PostMapping('/body') body(@RequestHeader('x-to') to: string, @RequestBody() _text: string) {
    return `forward:${to}`
  }
  @GetMapping('/loop') loop(@RequestAttribute() count: number = 0, @RequestParam() until: number) {
    return new ModelAndView(count < until ? 'forward:loop' : { render: () => String(count) }, {
      count: count + 1
    })
  }

  @GetMapping('/cookies')
  cookies(@Res() reply: FastifyReply, model: Model, @RequestHeader('x-to') to: string) {
    reply
      .setCookie('new', 'a b')
      .setCookie('both', 'source')
      .clearCookie('old')
      .header('x-source', '1')
    model.addAttribute('from', 'model')
    return `forward:${to}`
  }
}

@RestController('/to')
class Targets {
  @PostMapping('/json') json(@RequestBody(t.unknown) body: unknown) {
    return body
  }
  @RequestMapping('/params') params(@RequestParam([String]) a: string[]) {
    return a
  }
  @PostMapping('/upload') async upload(
    @RequestParam() a: string,
    @RequestPart() file: MultipartFile
  ) {
    return [a, file.filename, await file.text()]
  }
  @PostMapping('/stream') stream(body: Readable) {
    return textOf(body)
  }
  @GetMapping('/guarded')
  @RouteOptions({ onRequest: (_request, reply) => void reply.code(401).send('guard') })
  guarded() {
    return 'secret'
  }

  @GetMapping(['/cookies', '/cookies-stream'])
  cookies(
    @CookieValue(t.map(String)) cookies: Map<string, string>,
    @RequestAttribute() from: string,
    @Res() reply: FastifyReply
  ) {
    const seen = JSON.stringify([...cookies, from])
    return reply.setCookie('both', 'target').request.url.endsWith('stream')
      ? Readable.from([seen])
      : seen
  }
}

function hostRoutes(app: FastifyInstance) {
  app.post('/host/body', (request) => Promise.resolve({ body: request.body }))
  app.get('/host/empty', async (_request, reply) => {
    await settle().then(() => void reply.code(202))
  })
  app.get(
    '/host/raw',
    (_request, reply) =>
      void reply
        .hijack()
        .raw.writeHead(200, 'Fine', ['Set-Cookie', 'raw=1', 'x-raw', '1'])
        .end('raw')
  )
}

for (const transport of ['inject', ...PROTOCOLS] as const) {
  tap.test(`a forward keeps the request (${transport})`, async (test) => {
    const { lines, server } = logged()
    const app = await buildApp(
      test,
      { controllers: [Sources, Targets] },
      {
        server: transport === 'inject' ? server : serverFor(transport, server),
        before: (host) =>
          host
            .register(cookie)
            .register(formbody)
            .after(() => slowOnSend(host)),
        after: hostRoutes
      }
    )
    const origin = transport === 'inject' ? '' : await listen(app)
    async function send(url: string, to: string, type?: string, body?: string, more = {}) {
      const sent = {
        method: type ? ('POST' as const) : ('GET' as const),
        body,
        headers: { 'x-to': to, ...(type && { 'content-type': type }), ...more }
      }
      if (transport !== 'inject') return exchange(transport, origin + url, sent)
      const response = await app.inject({ ...sent, url })
      return { status: response.statusCode, headers: response.headers, text: response.body }
    }
    const textAfter = async (...request: Parameters<typeof send>) => (await send(...request)).text

    for (const url of ['/from/blind/x', '/from/body']) {
      test.equal(
        await textAfter(url, '/to/json', 'application/json', '{"a":"é"}'),
        '{"a":"é"}',
        `JSON through ${url}`
      )
      test.equal(await textAfter(url, '/host/body', 'application/json', '[1]'), '{"body":[1]}')
      test.equal(await textAfter(url, '/to/stream', 'image/png', 'bytes'), 'bytes')
    }
    for (const url of ['/from/blind/x', '/from/params']) {
      test.equal(
        await textAfter(`${url}?a=2`, '/to/params?a=1', FORM, 'a=3'),
        '["1","2","3"]',
        `a form through ${url}`
      )
      test.equal(await textAfter(url, '/host/body', FORM, 'a=1'), '{"body":{"a":"1"}}')
      test.equal(
        await textAfter(url, '/to/upload', MULTIPART, UPLOAD),
        '["é","ü.txt","content"]',
        `multipart through ${url}`
      )
      test.equal(
        await textAfter(`${url}?a=1`, '/from/loop', MULTIPART, UPLOAD).then(
          (text) => (JSON.parse(text) as { statusCode: number }).statusCode
        ),
        405,
        'the method is kept'
      )
    }
    lines.length = 0
    test.equal(await textAfter('/from/blind/x', '../../to/params?a=1'), '["1"]', 'a relative path')
    test.match(
      await send('/from/blind/x', '/to/guarded'),
      { status: 401, text: 'guard' },
      "the target's hooks run"
    )
    test.match(await send('/from/blind/x', '/host/empty'), { status: 202 })

    for (const to of ['/to/cookies', '/to/cookies-stream']) {
      const { text, headers } = await send('/from/cookies', to, undefined, undefined, {
        cookie: 'old=1; kept=1; both=client'
      })
      test.same(JSON.parse(text), [['kept', '1'], ['new', 'a b'], ['both', 'source'], 'model'])
      test.same(
        [headers['set-cookie'] ?? []].flat().map((line) => line.split(';')[0]),
        ['new=a%20b', 'old=', 'both=target']
      )
      test.equal(headers['x-source'], '1')
    }
    if (transport === 'HTTP/1') {
      test.match(await send('/from/cookies', '/host/raw'), {
        text: 'raw',
        headers: { 'x-raw': '1', 'set-cookie': [/^new/, /^both/, /^old/, 'raw=1'] }
      })
    }
    test.same(lines, [])
  })
}

tap.test('a chain of forwards has a limit, and a forward stays on the server', async (test) => {
  const warnings: Error[] = []
  const warned = (warning: Error) => warnings.push(warning)
  process.on('warning', warned)
  test.teardown(() => process.off('warning', warned))
  const app = await buildApp(
    test,
    { controllers: [Sources], interceptors: [{ afterCompletion: () => undefined }] },
    { server: logged().server }
  )
  test.equal(await answer(app, '/from/loop?until=10'), '200 10')
  test.match(
    await answer(app, '/from/loop?until=11'),
    /^500 .*FST_MVC_FORWARD_LIMIT.*limits.forwards/
  )
  test.match(
    await answer(app, { url: '/from/blind/x', headers: { 'x-to': '//example.test/' } }),
    /^500 .*stays on the server/
  )
  test.match(await answer(app, { url: '/from/blind/x', headers: { 'x-to': '/nowhere' } }), /^404/)
  test.equal(await answer(app, { method: 'HEAD', url: '/from/loop?until=1' }), '200 ')
  test.same(warnings, [])
})

tap.test(
  'a body that only a parser of the host has seen is written again, or refused by name',
  async (test) => {
    const app = await buildApp(
      test,
      { routes: [route.post('/from', [], () => new ModelAndView('forward:/host/body'))] },
      {
        async before(host) {
          await host.register(formbody)
          const parsers: Record<string, (text: string) => unknown> = {
            'application/json': (text) => JSON.parse(text) as unknown,
            'text/csv': (text) => text,
            'image/png': (text) => Buffer.from(text),
            'application/xml': (text) => ({ text })
          }
          // A parser that takes the stream leaves no bytes behind.
          for (const [type, parse] of Object.entries(parsers)) {
            host.addContentTypeParser(type, async (_request: FastifyRequest, stream: Readable) =>
              parse(await textOf(stream))
            )
          }
          hostRoutes(host)
        }
      }
    )
    const post = (type: string, payload: string) =>
      answer(app, { method: 'POST', url: '/from', payload, headers: { 'content-type': type } })
    test.equal(await post(FORM, 'a=1&a=%26'), '200 {"body":{"a":["1","&"]}}')
    test.equal(await post('application/json', '"a"'), '200 {"body":"a"}')
    test.equal(await post('text/csv', 'a,b'), '200 {"body":"a,b"}')
    test.equal(await post('image/png', 'a'), '200 {"body":{"type":"Buffer","data":[97]}}')
    test.match(await post('application/xml', '<a/>'), /^500 .*used up the application\/xml body/)
  }
)

tap.test('an upload reaches a route of the host that uses @fastify/multipart', async (test) => {
  const app = await buildApp(
    test,
    { controllers: [Sources, Targets] },
    {
      before: (host) =>
        host
          .register(multipart)
          .post('/host/upload', async (request: FastifyRequest) =>
            (await request.file())?.toBuffer()
          )
    }
  )
  for (const url of ['/from/blind/x', '/from/params']) {
    test.equal(
      await answer(app, {
        method: 'POST',
        url,
        payload: UPLOAD,
        headers: { 'content-type': MULTIPART, 'x-to': '/host/upload' }
      }),
      '200 content',
      url
    )
  }
})
