import { Readable } from 'node:stream'
import { Exclude } from 'class-transformer'
import type { FastifyReply } from 'fastify'
import {
  Controller,
  ExceptionHandler,
  GetMapping,
  RequestContext,
  Res,
  ResponseEntity,
  ResponseStatusError,
  RestController,
  route,
  type Mapping,
  type MessageConverter,
  type ReturnValueHandler
} from 'fastify-web-mvc'
import tap from 'tap'
import { answer, settle, slowOnSend, statusOf } from '../dispatch/harness.js'
import { buildApp } from '../support/app.js'

const returning = (make: () => unknown, mapping: Mapping = {}) =>
  route.get({ path: '/', ...mapping }, [], make)
const JSON_TYPE = 'application/json; charset=utf-8'
const BYTES = 'application/octet-stream'

tap.test('each kind of result has its body and its type, sync or async', async (test) => {
  const cases: [() => unknown, string, string | undefined, string?][] = [
    [() => 'é', 'é', 'text/plain; charset=utf-8'],
    [() => undefined, '', undefined],
    [() => null, 'null', JSON_TYPE],
    [() => false, 'false', JSON_TYPE],
    [() => 2n ** 64n, '"18446744073709551616"', JSON_TYPE],
    [() => new Date(0), '"1970-01-01T00:00:00.000Z"', JSON_TYPE],
    [() => new Map([['a', 1n]]).values(), '["1"]', JSON_TYPE],
    [
      function* () {
        yield { a: 1 }
      },
      '[{"a":1}]',
      JSON_TYPE
    ],
    [
      () => ({ map: new Map([['a', new Set([1n])]]), own: { toJSON: () => 1 } }),
      '{"map":{"a":["1"]},"own":1}',
      JSON_TYPE
    ],
    [
      () => ({ leaves: ['a', 1], late: ['a', 1n], deep: ['a', null, [new Set([1])]] }),
      '{"leaves":["a",1],"late":["a","1"],"deep":["a",null,[[1]]]}',
      JSON_TYPE
    ],
    [
      () => ({ then: (resolve: (value: string) => void) => resolve('thenable') }),
      'thenable',
      'text/plain; charset=utf-8'
    ],
    [() => Buffer.from('ab'), 'ab', BYTES],
    [() => new Uint8Array([0, 97, 98]).subarray(1), 'ab', BYTES],
    [() => new Uint8Array([97]).buffer, 'a', BYTES],
    [() => new Blob(['ab'], { type: 'image/png' }), 'ab', 'image/png'],
    [() => Readable.from(['a', 'b'], { objectMode: false }), 'ab', BYTES],
    [() => Readable.from(['a', '', Buffer.from('b')]), 'ab', BYTES],
    [() => Readable.from([{ a: 1 }, 2]), '{"a":1}\n2\n', 'application/x-ndjson'],
    [() => new Blob(['ab']).stream(), 'ab', BYTES],
    [() => Readable.toWeb(Readable.from([{ a: 1 }])), '{"a":1}\n', 'application/x-ndjson'],
    [() => Response.json([1]), '[1]', 'application/json'],
    [() => Buffer.from('ab'), 'ab', 'image/png', 'image/png'],
    [() => '{"raw":1}', '{"raw":1}', JSON_TYPE, 'application/json'],
    [() => [1], '[1]', 'application/hal+json; charset=utf-8', 'application/hal+json'],
    [() => 12, '12', 'text/plain; charset=utf-8', 'text/plain'],
    [() => null, '', undefined, 'text/plain'],
    [() => 'é', 'é', 'text/plain;charset=utf-8', 'text/plain;charset=ISO-8859-1']
  ]
  for (const [make, body, type, produces] of cases) {
    const app = await buildApp(test, {
      routes: [
        returning(make, { produces }),
        returning(() => settle().then(make), { produces, path: '/async' })
      ]
    })
    for (const url of ['/', '/async']) {
      const response = await app.inject(url)
      test.strictSame(
        [response.statusCode, response.body, response.headers['content-type']],
        [200, body, type],
        `${url} ${String(make)}`
      )
    }
  }
})

tap.test(
  'Headers and a Response set headers, also from a @Controller, and @Res leaves the result on',
  async (test) => {
    @Controller()
    class Pages {
      @GetMapping('/headers') headers() {
        return new Headers([
          ['x-a', '1'],
          ['set-cookie', 'a=1'],
          ['set-cookie', 'b=2']
        ])
      }
      @GetMapping('/response') response() {
        return new Response('made', { status: 201, headers: { 'x-a': '1' } })
      }
      @GetMapping('/empty') empty(@Res() reply: FastifyReply) {
        reply.header('x-a', '1')
      }
      @GetMapping('/entity') entity(@Res() reply: FastifyReply) {
        reply.header('x-a', '1')
        return ResponseEntity.ok('body')
      }
    }
    const app = await buildApp(test, { controllers: [Pages] })
    for (const [url, statusCode, body] of [
      ['/headers', 200, ''],
      ['/response', 201, 'made'],
      ['/empty', 200, ''],
      ['/entity', 200, 'body']
    ] as const) {
      const response = await app.inject(url)
      test.same(
        [response.statusCode, response.body, response.headers['x-a']],
        [statusCode, body, '1'],
        url
      )
      test.match(await app.inject({ method: 'HEAD', url }), {
        statusCode,
        body: /^$/,
        headers: { 'x-a': '1' }
      })
    }
    test.same((await app.inject('/headers')).headers['set-cookie'], ['a=1', 'b=2'])
  }
)

tap.test('a ResponseEntity is immutable, and its headers carry any text as text', async (test) => {
  const base = ResponseEntity.accepted().header('X-Tag', 'a', 'b')
  const entity = base
    .header('x-text', 'a\r\nset-cookie: €')
    .header('vary', 'Origin')
    .contentType('text/csv')
    .attachment('Bär "1".csv')
    .body('a,b')
  test.same([[...base.headers], base.payload], [[['x-tag', 'a, b']], undefined])
  test.same(
    [ResponseEntity.noContent(), ResponseEntity.badRequest(), ResponseEntity.notFound()].map(
      ({ statusCode }) => statusCode
    ),
    [204, 400, 404]
  )
  test.equal(ResponseEntity.created('/pets/é x').headers.get('location'), '/pets/%C3%A9%20x')
  const app = await buildApp(test, {
    routes: [returning(() => entity, { produces: 'application/json' })]
  })
  test.match(await app.inject('/'), {
    statusCode: 202,
    body: 'a,b',
    headers: {
      'x-tag': 'a, b',
      'x-text': 'a%0D%0Aset-cookie: %E2%82%AC',
      vary: 'Accept, Origin',
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': /^attachment; filename=/
    }
  })
})

tap.test(
  "an application's return value handlers come first, in any controller and inside an entity",
  async (test) => {
    class Report {
      constructor(readonly how: string) {}
    }
    const askedFor = new Set<string>()
    const reports: ReturnValueHandler = {
      supportsReturnValue: (value, handler) =>
        askedFor.add(handler.name) && (value instanceof Report || value === 'special'),
      handleReturnValue({ how }: Report, { reply }) {
        if (how === 'silent') return undefined
        if (how === 'fails') return void reply.send(new ResponseStatusError(402))
        if (how === 'later') return setImmediate(() => void reply.send(how)) && (reply as never)
        return settle().then(() => void reply.send(how ?? 'text'))
      }
    }
    @Controller()
    class Pages {
      @GetMapping('/report') report(context: RequestContext) {
        return new Report(context.parameter('how')!)
      }
      @GetMapping('/text') text() {
        return 'special'
      }
      @GetMapping('/entity') entity() {
        return ResponseEntity.status(201).body(new Report('inner'))
      }
      @GetMapping('/fail') fail() {
        throw new RangeError()
      }
      @ExceptionHandler(RangeError) range() {
        return new Report('error')
      }
    }
    const app = await buildApp(
      test,
      { controllers: [Pages], returnValueHandlers: [reports] },
      { before: slowOnSend }
    )
    test.same(
      await Promise.all(
        [
          '/report?how=async',
          '/report?how=later',
          '/report?how=silent',
          '/text',
          '/entity',
          '/fail'
        ].map((url) => answer(app, url))
      ),
      ['200 async', '200 later', '200 ', '200 text', '201 inner', '500 error']
    )
    test.equal(await statusOf(app, '/report?how=fails'), 402)
    test.same([askedFor.has('range'), askedFor.has('fail')], [true, false])
  }
)

tap.test('message converters that write are chosen by Accept', async (test) => {
  class User {
    name = 'ann'
    @Exclude() password = 'secret'
  }
  const csv: MessageConverter = {
    mediaTypes: ['text/csv'],
    write: (rows: object[]) => rows.map((row) => Object.values(row).join()).join('\n')
  }
  const binary: MessageConverter = {
    mediaTypes: ['application/x-bytes', 'application/x-stream'],
    write: (_, type) =>
      Promise.resolve(type.endsWith('bytes') ? Buffer.from(type) : Readable.from([type]))
  }
  @RestController()
  class Users {
    @GetMapping('/') all() {
      return [new User()]
    }
    @GetMapping({ path: '/csv', produces: 'text/csv' }) csv() {
      return this.all()
    }
    @GetMapping('/typed') typed() {
      return ResponseEntity.ok(this.all()).contentType('text/csv')
    }
    @GetMapping('/missing') missing() {
      return ResponseEntity.notFound().body({ missing: true })
    }
  }
  const app = await buildApp(test, { controllers: [Users], messageConverters: [csv, binary] })
  const asking = (accept: string, url = '/') => app.inject({ url, headers: { accept } })
  test.match(await asking('text/csv'), {
    body: /^ann$/,
    headers: { 'content-type': 'text/csv; charset=utf-8', vary: 'Accept' }
  })
  test.match(await asking('text/html, */*;q=0.8'), {
    body: '[{"name":"ann"}]',
    headers: { 'content-type': JSON_TYPE, vary: 'Accept' }
  })
  test.equal((await asking('application/json;q=0.5, text/*')).body, 'ann')
  for (const type of binary.mediaTypes) {
    test.match(await asking(type), { body: type, headers: { 'content-type': type } })
  }
  test.match(await asking('image/png'), { statusCode: 406, headers: { vary: 'Accept' } })
  test.same(
    [(await asking('*/*', '/csv')).body, (await asking('application/json', '/typed')).body],
    ['ann', 'ann']
  )
  test.match(await asking('image/png', '/missing'), { statusCode: 404, body: '{"missing":true}' })
  test.equal(
    await answer(app, { method: 'HEAD', url: '/', headers: { accept: 'application/x-stream' } }),
    '200 '
  )

  const reading = await buildApp(test, {
    controllers: [Users],
    messageConverters: [{ mediaTypes: ['text/csv'], read: String }]
  })
  const { statusCode, headers } = await reading.inject({
    url: '/',
    headers: { accept: 'image/png' }
  })
  test.same(
    [statusCode, headers.vary],
    [200, undefined],
    'nothing is negotiated where nothing writes'
  )
})

tap.test('preconditions settle a request with 304 or 412', async (test) => {
  const lastModified = new Date('2024-01-02T03:04:05.678Z')
  const [before, then] = ['Tue, 02 Jan 2024 03:04:04 GMT', 'Tue, 02 Jan 2024 03:04:05 GMT']
  const check = (context: RequestContext) =>
    context.checkNotModified({ etag: 'v1', lastModified }) ? undefined : 'fresh'
  const app = await buildApp(test, {
    routes: [
      returning(
        () =>
          ResponseEntity.ok(Readable.from(['fresh']))
            .header('ETag', 'v1')
            .lastModified(lastModified),
        { path: '/entity' }
      ),
      route.get('/check', [RequestContext], check),
      route.put('/check', [RequestContext], check),
      returning(() => ResponseEntity.ok('weak').etag('W/"v1"'), { path: '/weak' }),
      returning(() => ResponseEntity.notFound().etag('v1'), { path: '/missing' })
    ]
  })
  const cases: [Record<string, string>, number, number][] = [
    [{}, 200, 200],
    [{ 'if-none-match': '"v0", W/"v1"' }, 304, 412],
    [{ 'if-none-match': '*' }, 304, 412],
    [{ 'if-none-match': '"v0"', 'if-modified-since': then }, 200, 200],
    [{ 'if-modified-since': then }, 304, 200],
    [{ 'if-modified-since': before }, 200, 200],
    [{ 'if-modified-since': 'soon' }, 200, 200],
    [{ 'if-match': '"v1"', 'if-unmodified-since': before }, 200, 200],
    [{ 'if-match': 'W/"v1"' }, 412, 412],
    [{ 'if-unmodified-since': before }, 412, 412],
    [{ 'if-unmodified-since': then }, 200, 200]
  ]
  for (const [headers, read, write] of cases) {
    for (const url of ['/entity', '/check']) {
      const response = await app.inject({ url, headers })
      test.same(
        [
          response.statusCode,
          response.body,
          response.headers.etag,
          response.headers['last-modified']
        ],
        [read, read === 200 ? 'fresh' : '', '"v1"', then],
        `${url} ${JSON.stringify(headers)}`
      )
    }
    test.equal(await statusOf(app, { method: 'PUT', url: '/check', headers }), write)
  }
  test.equal(await statusOf(app, { url: '/weak', headers: { 'if-match': '"v1"' } }), 412)
  test.equal(await statusOf(app, { url: '/missing', headers: { 'if-none-match': '"v1"' } }), 404)
})

tap.test("the context's URL follows trustProxy, and never names another host", async (test) => {
  const app = await buildApp(
    test,
    {
      routes: [
        route.get('/**', [RequestContext], ({ url, conversion }) => [
          url.href,
          conversion.convert('1', Number)
        ])
      ]
    },
    { server: { trustProxy: true } }
  )
  test.same(
    (
      await app.inject({
        url: '/a?b=1',
        headers: { 'x-forwarded-host': 'shop.test', 'x-forwarded-proto': 'https' }
      })
    ).json(),
    ['https://shop.test/a?b=1', 1]
  )
  test.equal(await statusOf(app, { url: '/', headers: { host: 'a b' } }), 400)
})

tap.test('a promise that is the body of an entity is awaited', async (test) => {
  const created = (body: () => Promise<unknown>) => () => ResponseEntity.created('/7').body(body())
  const app = await buildApp(test, {
    routes: [
      route.get(
        '/kept',
        [],
        created(() => Promise.resolve({ id: 7 }))
      ),
      route.get(
        '/broken',
        [],
        created(() => Promise.reject(new ResponseStatusError(409)))
      )
    ],
    interceptors: [{ postHandle: settle }]
  })
  test.match(await app.inject('/kept'), {
    statusCode: 201,
    headers: { location: '/7' },
    body: '{"id":7}'
  })
  const broken = await app.inject('/broken')
  test.same([broken.statusCode, broken.headers.location], [409, undefined])
})
