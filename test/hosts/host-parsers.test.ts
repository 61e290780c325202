import { AsyncLocalStorage } from 'node:async_hooks'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import formbody from '@fastify/formbody'
import { fastifyRequestContext, requestContext } from '@fastify/request-context'
import type { FastifyInstance } from 'fastify'
import {
  GetMapping,
  MultipartFile,
  PostMapping,
  RequestBody,
  RequestParam,
  RequestPart,
  RestController,
  RouteOptions,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import { field, file, MIB, multipart, MULTIPART, post } from '../request/uploads.js'
import { buildApp, listen } from '../support/app.js'
import { assertControllersWork, FORM, JSON_TYPE, PetController } from './guest.js'

@RestController()
class Bodies {
  @PostMapping('/data') data(@RequestBody(t.unknown) body: unknown) {
    return [body]
  }
  @PostMapping('/form') form(@RequestParam() a: string) {
    return a.length
  }
  @PostMapping('/bytes') bytes(@RequestBody() body: Buffer) {
    return body.length
  }
  @PostMapping('/stream') async stream(body: Readable) {
    return (await text(body)).length
  }
  @PostMapping('/own') @RouteOptions({ bodyLimit: 100 }) own(@RequestBody() body: Buffer) {
    return body.length
  }
}

const parserOf =
  (type: string | RegExp, parse: (body: string) => unknown, bodyLimit?: number) =>
  (app: FastifyInstance) =>
    app.addContentTypeParser(type, { parseAs: 'string', bodyLimit }, (_request, body, done) =>
      done(null, parse(body as string))
    )

const streamParserOf = (type: string, bodyLimit?: number) => (app: FastifyInstance) =>
  app.addContentTypeParser(type, { bodyLimit }, (_request: unknown, body: Readable) => text(body))

for (const limit of [50, 200]) {
  tap.test(`a parser's bodyLimit of ${limit} beats the server's of 100`, async (test) => {
    const app = await buildApp(
      test,
      { controllers: [Bodies] },
      {
        server: { bodyLimit: 100 },
        async before(host) {
          await host.register(formbody, { bodyLimit: limit })
          parserOf(JSON_TYPE, JSON.parse, limit)(host)
          parserOf(/^image\//, String, limit)(host)
          streamParserOf('text/csv', limit)(host)
        }
      }
    )
    async function assertLimit(url: string, type: string, start: string, size: number) {
      const send = (length: number) =>
        post(app, url, start.padEnd(length), { 'content-type': type })
      const statuses = [(await send(size)).statusCode, (await send(size + 1)).statusCode]
      test.strictSame(statuses, [200, 413], `${url} ${type}`)
    }
    await assertLimit('/data', JSON_TYPE, '1', limit)
    await assertLimit('/form', FORM, 'a=1', limit)
    for (const type of [JSON_TYPE, FORM, 'image/png', 'text/csv']) {
      await assertLimit('/bytes', type, '1', limit)
      await assertLimit('/stream', type, '1', limit)
      await assertLimit('/own', type, '1', 100)
    }
    await assertLimit('/bytes', 'audio/ogg', '1', 100)
  })
}

tap.test("a host's pattern gets the types that it is meant for", async (test) => {
  const app = await buildApp(
    test,
    { controllers: [Bodies] },
    {
      before(host) {
        parserOf('*', () => ({ by: 'the catch-all' }))(host)
        parserOf(/^application\/vnd\.shop\..+\+json/, (body) => JSON.parse(body).data)(host)
        parserOf(/^application\/(?:.+\+)?xml/, (body) => ({ xml: body }))(host)
      }
    }
  )
  const send = async (type: string, body: string) =>
    (await post(app, '/data', body, { 'content-type': type })).json()
  test.strictSame(await send('application/vnd.shop.v1+json', '{"data":1}'), [1])
  test.strictSame(await send('application/vnd.shop.v2+json; a=b', '{"data":2}'), [2])
  test.strictSame(await send('application/other+json', '{"data":1}'), [{ data: 1 }])
  test.strictSame(await send('application/atom+xml', '<a/>'), [{ xml: '<a/>' }])
  test.match(await send('audio/ogg', 'x'), { statusCode: 415 })
})

tap.test("a host's pattern serves JSON once Fastify's own parser is gone", async (test) => {
  const app = await buildApp(
    test,
    { controllers: [Bodies] },
    {
      before(host) {
        host.removeContentTypeParser(JSON_TYPE)
        parserOf(/^application\/json/, (body) => JSON.parse(body).data)(host)
      }
    }
  )
  test.strictSame(
    (await post(app, '/data', '{"data":1}', { 'content-type': JSON_TYPE })).json(),
    [1]
  )
})

tap.test('every kind of input works beside parsers that take the stream', async (test) => {
  const before = (host: FastifyInstance) =>
    [FORM, 'text/plain', '*'].map((type) => streamParserOf(type)(host))
  await assertControllersWork(
    test,
    await buildApp(test, { controllers: [PetController] }, { before })
  )
})

const storage = new AsyncLocalStorage<unknown>()
const traces = () => [storage.getStore(), requestContext.get('trace' as never)]

@RestController()
class Traced {
  @PostMapping('/data') data(@RequestBody(t.unknown) body: unknown) {
    return traces()
  }
  @PostMapping('/form') form(@RequestParam() a: string) {
    return traces()
  }
  @PostMapping('/raw') raw(@RequestBody() body: string) {
    return traces()
  }
  @PostMapping('/stream') async stream(body: Readable) {
    await text(body)
    return traces()
  }
  @PostMapping('/upload') upload(@RequestPart() scan: MultipartFile) {
    return traces()
  }
}

const PARSERS: Record<string, (app: FastifyInstance) => unknown> = {
  'no parser of the host': () => undefined,
  formbody: (app) => app.register(formbody),
  'parsers of text': (app) =>
    [JSON_TYPE, 'text/plain', 'text/csv', '*'].map((type) => parserOf(type, String)(app)),
  'parsers of streams': (app) =>
    [JSON_TYPE, FORM, 'text/plain', 'text/csv', '*'].map((type) => streamParserOf(type)(app))
}

for (const [name, addParsers] of Object.entries(PARSERS)) {
  tap.test(`the async context survives every kind of body, beside ${name}`, async (test) => {
    const app = await buildApp(
      test,
      { controllers: [Traced], messageConverters: [{ mediaTypes: ['text/csv'], read: String }] },
      {
        async before(host) {
          host.addHook('onRequest', ({ headers }, _reply, done) => storage.run(headers.trace, done))
          await addParsers(host)
        }
      }
    )
    // The plugin restores the context in a hook, which would hide a loss. So it has its own app.
    const withPlugin = await buildApp(
      test,
      { controllers: [Traced], messageConverters: [{ mediaTypes: ['text/csv'], read: String }] },
      {
        async before(host) {
          await host.register(fastifyRequestContext, {
            defaultStoreValues: ({ headers }) => ({ trace: headers.trace })
          })
          await addParsers(host)
        }
      }
    )
    const upload = multipart(field('a', '1'), file('scan', Buffer.alloc(2 * MIB)))
    const kinds: [string, string, string | Buffer][] = [
      ['/data', JSON_TYPE, '1'],
      ['/data', 'text/csv', '1'],
      ['/form', FORM, 'a=1'],
      ['/form', MULTIPART['content-type'], multipart(field('a', '1'))],
      ['/upload', MULTIPART['content-type'], upload],
      ...[JSON_TYPE, FORM, 'text/plain', 'image/png', MULTIPART['content-type']].flatMap((type) =>
        ['/raw', '/stream'].map((url): [string, string, string] => [url, type, '1'])
      )
    ]
    for (const [index, origin] of [await listen(app), await listen(withPlugin)].entries()) {
      for (const [url, type, body] of kinds) {
        const trace = `${url} ${type}`
        const headers = { 'content-type': type, trace }
        const response = await fetch(origin + url, { method: 'POST', headers, body })
        test.equal(((await response.json()) as unknown[])[index], trace, trace)
      }
    }
  })
}

tap.test('with useSemicolonDelimiter, a query starts at a semicolon too', async (test) => {
  @RestController()
  class Queries {
    @GetMapping('/a') all(@RequestParam(t.record(String)) all: object) {
      return all
    }
  }
  const server = { routerOptions: { useSemicolonDelimiter: true } as object }
  const app = await buildApp(test, { controllers: [Queries] }, { server })
  test.strictSame((await app.inject('/a;x=1&y=2?z')).json(), { x: '1', y: '2?z' })
  test.strictSame((await app.inject('/a?x=1;y=2')).json(), { x: '1;y=2' })
})

tap.test('a GET that the host has given a body is read like a POST', async (test) => {
  @RestController()
  class Searches {
    @GetMapping('/data') data(@RequestBody(t.unknown) body: unknown) {
      return body
    }
    @GetMapping('/raw') raw(@RequestBody() body: string) {
      return body
    }
    @GetMapping('/form') form(@RequestParam() a = 'none') {
      return a
    }
    @GetMapping('/upload') upload(@RequestPart() scan: MultipartFile) {
      return scan.text()
    }
  }
  const options = { hasBody: true, overrideExisting: true }
  const app = await buildApp(
    test,
    { controllers: [Searches] },
    { before: (host) => host.addHttpMethod('GET', options) }
  )
  const get = async (url: string, type: string, payload: string | Buffer) =>
    (await app.inject({ url, payload, headers: { 'content-type': type } })).body
  test.equal(await get('/data', JSON_TYPE, '{"q":1}'), '{"q":1}')
  test.match(await get('/form', JSON_TYPE, '{'), /not valid JSON/)
  test.equal(await get('/raw', JSON_TYPE, '{'), '{')
  test.equal(await get('/form', FORM, 'a=1'), '1')
  test.equal(await get('/upload', MULTIPART['content-type'], multipart(file('scan', 'x'))), 'x')
  test.equal((await app.inject('/form')).body, 'none')
})
