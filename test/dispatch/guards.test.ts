import { get } from 'node:http'
import type { InjectOptions } from 'fastify'
import {
  ExceptionHandler,
  PathVariable,
  RequestBody,
  RequestParam,
  ResponseStatusError,
  RestControllerAdvice,
  route,
  RouteOptions,
  t,
  type HandlerInterceptor,
  type RequestContext
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp, listen, startupError } from '../support/app.js'
import { answer, logged, settle, statusOf } from './harness.js'

type PreHandle = (context: RequestContext) => unknown

const ok = (path: string) => route.get(path, [], () => 'ok')
const guard = (preHandle: PreHandle) => ({ preHandle }) as HandlerInterceptor
const refuse = () => false

const setting =
  (status: number, verdict: unknown): PreHandle =>
  ({ reply }) => {
    reply.status(status)
    return verdict
  }

tap.test('what preHandle gives decides, at once or later, and strict wants true', async (test) => {
  const cases: [name: string, PreHandle, usual: string, strict: string][] = [
    ['true', () => true, '200 ok', '200 ok'],
    ['undefined', () => undefined, '200 ok', '403 '],
    ['a user', () => ({ name: 'ann' }), '200 ok', '403 '],
    ['1', () => 1, '200 ok', '403 '],
    ['false', () => false, '403 ', '403 '],
    ['null', () => null, '403 ', '403 '],
    ['0', () => 0, '403 ', '403 '],
    ['NaN', () => NaN, '403 ', '403 '],
    ['empty text', () => '', '403 ', '403 '],
    ['401 and undefined', setting(401, undefined), '401 ', '401 '],
    ['503 and true', setting(503, true), '503 ', '503 '],
    ['200 and false', setting(200, false), '200 ', '200 '],
    ['202 and true', setting(202, true), '202 ok', '202 ok'],
    ['a raw 429', ({ reply }) => void (reply.raw.statusCode = 429), '429 ', '429 '],
    ['an error', () => new ResponseStatusError(402), '402 {', '402 {']
  ]
  for (const [name, preHandle, ...expected] of cases) {
    const later: PreHandle = (context) => settle().then(() => preHandle(context))
    for (const strict of [false, true]) {
      for (const variant of [preHandle, later]) {
        const interceptors = [guard(variant), { postHandle() {} }]
        const app = await buildApp(test, { routes: [ok('/')], interceptors, strict })
        const answered = (await answer(app, '/')).replace(/(?<=\{).*/, '')
        test.equal(answered, expected[Number(strict)], `${name}, strict: ${strict}`)
      }
    }
  }
})

tap.test('a status from before is neither a refusal nor the success of one', async (test) => {
  const answerAfter = async (status: number, preHandle: PreHandle) => {
    const app = await buildApp(
      test,
      { routes: [ok('/')], interceptors: [guard(preHandle)] },
      { before: (host) => host.addHook('onRequest', async (_, reply) => void reply.code(status)) }
    )
    return answer(app, '/')
  }
  test.equal(await answerAfter(404, () => undefined), '404 ok')
  test.equal(await answerAfter(404, setting(404, undefined)), '404 ')
  test.equal(await answerAfter(401, refuse), '401 ')
  test.equal(await answerAfter(201, refuse), '403 ')
})

tap.test(
  'under strict, the log says once why a preHandle refuses, without its value',
  async (test) => {
    const { lines, server } = logged()
    const interceptors = [guard(() => 'made-up-token')]
    const app = await buildApp(test, { routes: [ok('/')], interceptors, strict: true }, { server })
    await app.inject('/')
    await app.inject('/')
    test.strictSame(
      lines.map(({ msg }) => msg),
      [
        'interceptor 1: preHandle gave a value of type string, which refuses the request under strict. Return true to admit it'
      ]
    )
  }
)

tap.test('no spelling of a path leads around a guard', async (test) => {
  const escapes = [
    '..%2Fprivate%2Fa',
    '%2e%2E%2fprivate%2fa',
    'x%2F..%2F..%2Fprivate%2Fa',
    '..%5Cprivate%5Ca',
    '..\\private\\a',
    '%2F..%2Fprivate%2Fa',
    'x%2F%2F..%2F..%2Fprivate%2Fa',
    '..;v=1%2Fprivate%2Fa',
    '%252e%252e%252fprivate%252fa',
    '.%2F..%2Fprivate%2Fa'
  ]
  const harmless = ['a', 'a..b', '...', '@scope%2Fname', 'a%2F..%2Fb', '.%2Fa', 'a;v=1', '100%25']
  const mappings = ['/files/{*path}', '/files/**', '/files/public/{name}', '/files/{area}/{name}']
  for (const mapping of mappings) {
    for (const patterns of [{ exclude: '/files/public/**' }, { include: '/files/private/**' }]) {
      const app = await buildApp(test, {
        prefix: '/api',
        routes: [ok(mapping), ok('/files/private/listed')],
        interceptors: [{ ...patterns, preHandle: refuse }]
      })
      const origin = await listen(app)
      const statusesOf = (names: string[]) =>
        Promise.all(names.map((name) => rawStatusOf(origin, `/api/files/public/${name}`)))
      const where = `${JSON.stringify(patterns)} on ${mapping}`
      test.strictSame(
        await statusesOf(escapes),
        escapes.map(() => 403),
        where
      )
      test.strictSame(
        await statusesOf(harmless),
        harmless.map(() => 200),
        where
      )
    }
  }
})

/** Sends the path as it is written: `inject` and `fetch` would resolve its dot segments. */
function rawStatusOf(origin: string, path: string): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    get(origin, { path, agent: false }, (response) => resolve(response.resume().statusCode)).on(
      'error',
      reject
    )
  })
}

tap.test('a path is not excluded by leading into the folder, or out and back', async (test) => {
  const app = await buildApp(test, {
    routes: [ok('/files/**')],
    interceptors: [{ exclude: '/files/public/**', preHandle: refuse }]
  })
  const origin = await listen(app)
  for (const path of [
    'private/../public/a',
    'public/../public/a',
    'public/..',
    'public/../../../a'
  ]) {
    test.equal(await rawStatusOf(origin, `/files/${path}`), 403, path)
  }
})

tap.test(
  'an include sees the slashes inside a variable, and an exclude keeps them',
  async (test) => {
    const routes = [ok('/files/{name}'), ok('/files/private/listed')]
    const including = await buildApp(test, {
      routes,
      interceptors: [{ include: '/files/private/**', preHandle: refuse }]
    })
    for (const name of ['private%2Fa', 'private%5Ca', '%2Fprivate', 'private;v=1']) {
      test.equal(await statusOf(including, `/files/${name}`), 403, name)
    }
    test.equal(await statusOf(including, '/files/open?next=%2Fprivate'), 200)
    const excluding = await buildApp(test, {
      routes,
      interceptors: [{ exclude: '/files/{name}', preHandle: refuse }]
    })
    test.equal(await statusOf(excluding, '/files/a%2Fb'), 200)
    test.equal(await statusOf(excluding, '/files/..%2Fb'), 403)
  }
)

tap.test('a guard reads path variables by the names of the chosen pattern', async (test) => {
  let seen: unknown
  const app = await buildApp(test, {
    prefix: '/{tenant}',
    routes: [
      ok('/pets/{pet-id}'),
      ok('/scans/{name}.{ext}/{*rest}'),
      route.get({ path: '/shared/{a}/{b}', params: 'first' }, [], () => 'ok'),
      route.get('/shared/{b}/{a}', [], () => 'ok')
    ],
    interceptors: [
      guard((context) => {
        seen = [context.pathVariables, context.pathVariable('a'), context.pathVariable('toString')]
      })
    ]
  })
  const cases: [string, Record<string, string>][] = [
    ['/pets/a%20b', { 'pet-id': 'a b' }],
    ['/scans/paw.png/x/y', { name: 'paw', ext: 'png', rest: '/x/y' }],
    ['/shared/1/2?first', { a: '1', b: '2' }],
    ['/shared/1/2', { a: '2', b: '1' }]
  ]
  for (const [url, variables] of cases) {
    await app.inject(`/acme${url}`)
    test.strictSame(seen, [{ tenant: 'acme', ...variables }, variables.a, undefined], url)
  }
})

const multipart = (url: string, fields: Record<string, string>): InjectOptions => ({
  method: 'POST',
  url,
  headers: { 'content-type': 'multipart/form-data; boundary=b' },
  payload: `${Object.entries(fields)
    .map(
      ([name, text]) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${text}\r\n`
    )
    .join('')}--b--\r\n`
})

tap.test('a guard is asked again where a multipart body changes what it has read', async (test) => {
  const calls: unknown[] = []
  const app = await buildApp(test, {
    routes: [route.post('/pay', [RequestParam('account', String)], (account) => account)],
    interceptors: [
      guard((context) => void calls.push(context.parameter('other') ?? 'bystander')),
      {
        preHandle(context) {
          calls.push(context.parameter('account'))
          return context.parameter('account') !== 'theirs'
        },
        afterCompletion: () => void calls.push('done')
      }
    ]
  })
  const outcomeOf = async (request: InjectOptions) => {
    const answered = await answer(app, request)
    await settle()
    return [answered, ...calls.splice(0)]
  }
  test.strictSame(await outcomeOf(multipart('/pay', { account: 'theirs' })), [
    '403 ',
    'bystander',
    undefined,
    'theirs',
    'done'
  ])
  test.strictSame(await outcomeOf(multipart('/pay', { account: 'mine' })), [
    '200 mine',
    'bystander',
    undefined,
    'mine',
    'done'
  ])
  test.strictSame(await outcomeOf(multipart('/pay?account=mine', { note: 'a' })), [
    '200 mine',
    'bystander',
    'mine',
    'done'
  ])
})

tap.test('a failed condition waits for the guards of its path', async (test) => {
  let handled = 0
  @RestControllerAdvice()
  class Advice {
    @ExceptionHandler(Error) any() {
      handled++
    }
  }
  const app = await buildApp(test, {
    controllers: [Advice],
    routes: [
      route.post(
        { path: '/{owner}', consumes: 'application/json', produces: 'text/csv', params: 'sure' },
        [],
        () => 'ok'
      )
    ],
    interceptors: [guard((context) => context.pathVariable('owner') === 'ann')]
  })
  const requests: InjectOptions[] = [
    { payload: 'text', headers: { 'content-type': 'text/plain' } },
    { payload: {}, headers: { accept: 'image/png' } },
    { payload: {} }
  ]
  const statusesAt = (url: string) =>
    Promise.all(requests.map((request) => statusOf(app, { ...request, method: 'POST', url })))
  test.strictSame([await statusesAt('/bob'), handled], [[403, 403, 403], 0])
  test.strictSame([await statusesAt('/ann'), handled], [[415, 406, 400], 3])
})

tap.test('a function takes route options after its handler', async (test) => {
  const show = (id: string) => id
  const id = [PathVariable('id', String)] as const
  const app = await buildApp(
    test,
    {
      routes: [
        route.get('/open/{id}', id, show),
        route.get('/shut/{id}', id, show, {
          onRequest: async (_request, reply) => reply.code(401).send()
        }),
        route.get('/late/{id}', id, show, (host) => ({ onRequest: host.getDecorator('signIn') })),
        route.post('/small', [], () => 'ok', { bodyLimit: 4 })
      ]
    },
    {
      before: (host) => host.decorate('signIn', () => Promise.reject(new ResponseStatusError(407)))
    }
  )
  const requests = [
    '/open/1',
    '/shut/1',
    '/late/1',
    { method: 'POST', url: '/small', payload: { a: 1 } } as const
  ]
  test.strictSame(
    await Promise.all(requests.map((request) => statusOf(app, request))),
    [200, 401, 407, 413]
  )
  for (const options of [RouteOptions({}), [refuse]]) {
    test.match(
      await startupError(test, { routes: [route.get('/', [], () => 'ok', options as never)] }),
      { message: "route.get('/'): after the handler come Fastify's route options" }
    )
  }
})

tap.test('what a guard has read and then edited reaches the handler', async (test) => {
  const app = await buildApp(test, {
    routes: [route.get('/', [RequestParam('tenant', String)], (tenant) => tenant)],
    interceptors: [
      guard((context) => {
        Object.assign(context.request.query as object, {
          tenant: `${context.parameter('tenant')}!`
        })
      })
    ]
  })
  test.equal(await answer(app, '/?tenant=a'), '200 a!')
})

const BAD_BODIES: [contentType: string, payload: string, status: number][] = [
  ['application/json', '{"a":', 400],
  ['application/json', '', 400],
  ['application/json', '{"__proto__":{"a":1}}', 400],
  ['application/json', `"${'a'.repeat(200)}"`, 413],
  ['application/json; charset=nonsense', '{}', 415],
  ['application/x-www-form-urlencoded', 'a=1&b=2&c=3', 400],
  ['multipart/form-data; boundary=b', 'cut short', 400],
  ['text/csv', 'a', 400],
  ['image/png', 'a', 415]
]

tap.test('nothing of the application runs for a refused caller with a bad body', async (test) => {
  const ran: string[] = []
  @RestControllerAdvice()
  class Advice {
    @ExceptionHandler(Error) any() {
      ran.push('exception handler')
    }
  }
  function read(): never {
    ran.push('message converter')
    throw new ResponseStatusError(400)
  }
  const app = await buildApp(
    test,
    {
      controllers: [Advice],
      limits: { parameters: 2 },
      routes: [
        route.post(
          '/{who}',
          [RequestParam({ name: 'a', type: String, required: false }), RequestBody(t.unknown)],
          () => 'ok'
        )
      ],
      messageConverters: [{ mediaTypes: ['text/csv'], read }],
      interceptors: [{ include: '/stranger', preHandle: refuse }]
    },
    { server: { bodyLimit: 100 } }
  )
  for (const [contentType, payload, status] of BAD_BODIES) {
    const request = { method: 'POST', payload, headers: { 'content-type': contentType } } as const
    const name = `${contentType}: ${payload.slice(0, 20)}`
    test.strictSame([await answer(app, { ...request, url: '/stranger' }), ran], ['403 ', []], name)
    test.equal(await statusOf(app, { ...request, url: '/friend' }), status, name)
    ran.length = 0
  }
})
