import type { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import formbody from '@fastify/formbody'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import {
  ExceptionHandler,
  Field,
  PostMapping,
  RequestBody,
  RequestPart,
  ResponseStatusError,
  RestController,
  RouteOptions,
  type HandlerInterceptor
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'
import { field, logging, multipart, MULTIPART, post } from './uploads.js'

const JSON_TYPE = 'application/json'
const FORM = 'application/x-www-form-urlencoded'

class Note {
  @Field() text!: string
}

@RestController()
class Notes {
  @PostMapping('/json') json(@RequestBody() note: Note) {
    return note
  }
  @PostMapping('/form') form(note: Note) {
    return note
  }
  @PostMapping('/part') part(@RequestPart() note: Note) {
    return note
  }
  @PostMapping('/raw') raw(@RequestBody() body: string) {
    return body
  }
  @PostMapping('/nothing') nothing() {
    return 'ran'
  }
  @PostMapping('/checked')
  @RouteOptions({ schema: { body: { type: 'object' } } })
  checked(@RequestBody() note: Note) {
    return note
  }
}

function requireToken({ headers }: FastifyRequest) {
  if (headers.authorization === undefined) throw new ResponseStatusError(401)
  return true
}

const interceptor: HandlerInterceptor = { preHandle: ({ request }) => requireToken(request) }

const BAD_BODIES: [url: string, type: string, body: string | Buffer, status: number][] = [
  ['/json', JSON_TYPE, '{"text":', 400],
  ['/nothing', JSON_TYPE, '{"text":', 400],
  ['/json', 'application/note+json', '{"__proto__":{}}', 400],
  ['/json', `${JSON_TYPE}; charset=klingon`, '{}', 415],
  ['/json', JSON_TYPE, `"${'x'.repeat(500)}"`, 413],
  ['/raw', 'image/png', 'x'.repeat(500), 413],
  ['/nothing', 'text/plain', Buffer.of(0xe9), 400],
  ['/form', FORM, 'text=%E9', 400],
  ['/form', FORM, 'text=a&b=1&c=1&d=1', 400],
  ['/form', MULTIPART['content-type'], 'no boundary', 400]
]

for (const guard of ['an interceptor', 'preValidation', 'preHandler'] as const) {
  tap.test(`a bad body is refused only after ${guard} has let the caller in`, async (test) => {
    const app = await buildApp(
      test,
      {
        controllers: [Notes],
        limits: { parameters: 3 },
        interceptors: guard === 'an interceptor' ? [interceptor] : []
      },
      {
        server: { bodyLimit: 400 },
        before: (host) =>
          guard !== 'an interceptor' &&
          host.addHook(guard, async (request) => void requireToken(request))
      }
    )
    for (const [url, type, body, status] of BAD_BODIES) {
      const stranger = await post(app, url, body, { 'content-type': type })
      const member = await post(app, url, body, { 'content-type': type, authorization: 'yes' })
      test.strictSame([stranger.statusCode, member.statusCode], [401, status], `${url} ${type}`)
    }
  })
}

tap.test('no exception handler sees the bad body of a caller who is refused', async (test) => {
  const seen: number[] = []
  @RestController()
  class Watched extends Notes {
    @ExceptionHandler(ResponseStatusError) note(error: ResponseStatusError) {
      seen.push(error.statusCode)
      return 'handled'
    }
  }
  const app = await buildApp(test, { controllers: [Watched], interceptors: [interceptor] })
  await post(app, '/json', '{', { 'content-type': JSON_TYPE })
  await post(app, '/json', '{', { 'content-type': JSON_TYPE, authorization: 'yes' })
  test.strictSame(seen, [401, 400])
})

tap.test('a bad body shows no part of itself to a hook or a guard', async (test) => {
  const seen: unknown[] = []
  const app = await buildApp(
    test,
    {
      controllers: [Notes],
      interceptors: [{ preHandle: (context) => seen.push(context.parameter('text')) > 0 }]
    },
    {
      before: (host) =>
        host.addHook('preHandler', async (request) => {
          seen.push(request.body)
          request.body = { text: 'of the hook' }
        })
    }
  )
  const response = await post(app, '/form', 'text=a&b=%E9', { 'content-type': FORM })
  test.match(response.json(), { statusCode: 400, message: /"b" is not valid UTF-8/ })
  test.strictSame(seen, [undefined])
})

tap.test('a schema or a hook that misses the body gives way to the cause', async (test) => {
  const app = await buildApp(
    test,
    { controllers: [Notes] },
    {
      before: (host) =>
        host.addHook('preHandler', async ({ body }) => void (body as Note).text.length)
    }
  )
  for (const url of ['/checked', '/json']) {
    const response = await post(app, url, '{', { 'content-type': JSON_TYPE })
    test.match(response.json(), { statusCode: 400, message: /not valid JSON/ }, url)
  }
})

const refuse = (): never => {
  throw Object.assign(new Error('the host cannot read this'), { statusCode: 422 })
}
const FAILING_PARSERS: Record<string, (app: FastifyInstance) => unknown> = {
  throws: (app) => app.addContentTypeParser(FORM, { parseAs: 'string' }, () => refuse()),
  rejects: (app) => app.addContentTypeParser(FORM, { parseAs: 'buffer' }, async () => refuse()),
  'calls back': (app) => app.register(formbody, { parser: refuse }),
  'takes the stream': (app) =>
    app.addContentTypeParser(FORM, (_request: unknown, body: Readable) => text(body).then(refuse))
}

for (const [name, before] of Object.entries(FAILING_PARSERS)) {
  tap.test(`the error of a host's parser that ${name} waits too`, async (test) => {
    const options = { controllers: [Notes], interceptors: [interceptor] }
    const app = await buildApp(test, options, { before })
    for (const url of ['/form', '/raw', '/nothing']) {
      test.equal((await post(app, url, 'text=a', { 'content-type': FORM })).statusCode, 401)
      const member = await post(app, url, 'text=a', { 'content-type': FORM, authorization: 'yes' })
      test.match(member.json(), { statusCode: 422, message: 'the host cannot read this' }, url)
    }
  })
}

tap.test('nothing of malformed JSON is in an answer, an error or the log', async (test) => {
  const ownParser = (app: FastifyInstance) =>
    app.addContentTypeParser(JSON_TYPE, { parseAs: 'string' }, (_request, body, done) =>
      done(null, JSON.parse(body as string))
    )
  for (const setUp of [undefined, ownParser]) {
    const { lines, server } = logging('info')
    const causes: unknown[] = []
    const app = await buildApp(
      test,
      { controllers: [Notes] },
      {
        server,
        before(host) {
          setUp?.(host)
          host.addHook('onError', async (_request, _reply, error) => void causes.push(error.cause))
        }
      }
    )
    const answers: string[] = []
    for (const body of ['{"password":zebra}', `{"a":"${'x'.repeat(50)}","key":zebra,"b":1}`]) {
      answers.push((await post(app, '/json', body, { 'content-type': JSON_TYPE })).body)
      answers.push((await post(app, '/part', multipart(field('note', body)))).body)
    }
    for (const answer of answers) test.match(answer, /Unexpected token/)
    test.strictSame(causes, Array(4).fill(undefined))
    test.notMatch(JSON.stringify([answers, lines]), /zebra|'z'/)
  }
})
