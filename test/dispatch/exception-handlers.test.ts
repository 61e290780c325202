import type { FastifyInstance, FastifyReply } from 'fastify'
import {
  Controller,
  ControllerAdvice,
  ExceptionHandler,
  Field,
  GetMapping,
  Model,
  PathVariable,
  PostMapping,
  RedirectAttributes,
  RequestBody,
  RequestParam,
  Res,
  ResponseEntity,
  ResponseStatus,
  ResponseStatusError,
  RestController,
  RestControllerAdvice,
  route,
  RouteOptions
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp, startupError } from '../support/app.js'
import { answer, logged, settle, slowOnSend } from './harness.js'

class StoreError extends Error {}
class TimeoutError extends StoreError {}
@ResponseStatus(410, 'It is gone')
class GoneError extends Error {}

const failing = (error: unknown, path = '/x') =>
  route.get(path, [], () => {
    throw error
  })

function catching(caught: unknown[]) {
  return (app: FastifyInstance) =>
    app.setErrorHandler((error, _request, reply) => {
      caught.push(error)
      return reply.code(599).send('host')
    })
}

tap.test(
  'the controller comes before advice, the nearest class first, then causes',
  async (test) => {
    let thrown: Error
    class Parent {
      @ExceptionHandler() store(_error: StoreError) {
        return 'inherited'
      }
    }
    @RestController('/own')
    class Own extends Parent {
      @GetMapping() fail() {
        throw thrown
      }
      @ExceptionHandler() timeout(error: TimeoutError) {
        return `timeout ${error.message}`
      }
    }
    @RestController('/other')
    class Other {
      @GetMapping() fail() {
        throw thrown
      }
    }
    @RestControllerAdvice({ controllers: [Parent] })
    class Narrow {
      @ExceptionHandler() range(_error: RangeError) {
        return 'narrow'
      }
    }
    @RestControllerAdvice()
    class Wide {
      @ExceptionHandler() any(_error: Error) {
        return 'wide'
      }
    }
    const app = await buildApp(test, {
      controllers: [Own, Other, Narrow, Wide],
      routes: [failing(new RangeError())]
    })
    const after = (error: Error, url = '/own') => {
      thrown = error
      return answer(app, url)
    }
    test.equal(await after(new TimeoutError('a')), '500 timeout a')
    test.equal(await after(new StoreError('', { cause: new TimeoutError() })), '500 inherited')
    test.equal(
      await after(new ResponseStatusError(503, '', { cause: new TimeoutError('b') })),
      '503 timeout b'
    )
    test.equal(await after(new RangeError()), '500 narrow')
    test.equal(await after(new RangeError(), '/other'), '500 wide')
    test.equal(await after(new GoneError()), '410 wide')
    const circular = new Error()
    test.equal(await after(Object.assign(circular, { cause: circular })), '500 wide')
    test.equal(await answer(app, '/x'), '500 wide', 'a plain function has the advice too')
  }
)

tap.test(
  'a handler gets its other arguments, also for an error of a parser or a hook',
  async (test) => {
    class Pet {
      @Field() name!: string
    }
    @RestController('/{id}')
    class Pets {
      @PostMapping() add(@RequestBody() pet: Pet) {
        return pet
      }
      @GetMapping()
      @RouteOptions({ onRequest: () => Promise.reject(new ResponseStatusError(401)) })
      show() {
        return 1
      }
      @ExceptionHandler()
      async any(
        error: ResponseStatusError,
        @PathVariable() id: number,
        @RequestParam() lang = 'en'
      ) {
        await settle()
        return [error.code, id, lang]
      }
    }
    const app = await buildApp(test, { controllers: [Pets] }, { before: slowOnSend })
    const post = (payload: string) =>
      answer(app, {
        method: 'POST',
        url: '/7?lang=de',
        payload,
        headers: { 'content-type': 'application/json' }
      })
    test.equal(await post('{}'), '400 ["FST_MVC_BIND",7,"de"]')
    test.equal(await post('{'), '400 ["FST_MVC_UNREADABLE_BODY",7,"de"]')
    test.equal(await answer(app, '/7'), '401 ["FST_MVC_RESPONSE_STATUS",7,"en"]')
  }
)

tap.test(
  'a handler sets the status in any of the usual ways, and may show a view, redirect or forward',
  async (test) => {
    @ControllerAdvice()
    class Advice {
      @ExceptionHandler() @ResponseStatus(422) stated(_error: RangeError) {
        return undefined
      }
      @ExceptionHandler() entity(_error: TypeError) {
        return ResponseEntity.ok('fine')
      }
      @ExceptionHandler() own(_error: URIError, @Res() reply: FastifyReply) {
        void reply.code(418).send('tea')
      }
      @ExceptionHandler() view(_error: GoneError, model: Model) {
        return model.addAttribute('a', 1) && 'gone'
      }
      @ExceptionHandler() redirect(_error: EvalError) {
        return 'redirect:/sorry'
      }
      @ExceptionHandler() forward(_error: SyntaxError) {
        return 'forward:/page'
      }
      @ExceptionHandler() @ResponseStatus(409, 'Taken') reason(_error: StoreError) {
        return undefined
      }
    }
    const routes = [
      RangeError,
      TypeError,
      URIError,
      GoneError,
      EvalError,
      SyntaxError,
      StoreError
    ].map((type) => failing(new type(), `/${type.name}`))
    const app = await buildApp(
      test,
      {
        controllers: [Advice],
        routes: [...routes, route.get('/page', [], () => 'page')],
        viewResolvers: [
          { resolveViewName: (name) => ({ render: ({ a }) => `${name} ${String(a)}` }) }
        ]
      },
      { before: slowOnSend }
    )
    test.same(
      await Promise.all(
        ['/RangeError', '/TypeError', '/URIError', '/GoneError', '/EvalError', '/SyntaxError'].map(
          (url) => answer(app, url)
        )
      ),
      ['422 ', '200 fine', '418 tea', '410 gone 1', '302 ', '500 page']
    )
    test.match((await app.inject('/StoreError')).json(), { statusCode: 409, message: 'Taken' })
  }
)

tap.test("nothing that the failed handler prepared reaches the error's answer", async (test) => {
  @Controller()
  class Reports {
    @GetMapping({ path: '/download', produces: 'text/csv' })
    download() {
      return ResponseEntity.created('/r/1')
        .attachment('r.csv')
        .header('cache-control', 'max-age=60')
        .body({ not: 'csv' })
    }
    @GetMapping('/save')
    @ResponseStatus(201)
    save(attributes: RedirectAttributes) {
      attributes.addAttribute('saved', true)
      throw new StoreError()
    }
    @ExceptionHandler() unwritable(error: ResponseStatusError) {
      return ResponseEntity.status(500).body({ code: error.code })
    }
    @ExceptionHandler() store(_error: StoreError) {
      return 'redirect:/form'
    }
  }
  const app = await buildApp(test, { controllers: [Reports] })
  const { headers, body } = await app.inject('/download')
  test.equal(body, '{"code":"FST_MVC_UNWRITABLE_RESULT"}')
  test.same(
    [
      headers['content-type'],
      headers['content-disposition'],
      headers['cache-control'],
      headers.location
    ],
    ['application/json; charset=utf-8', undefined, undefined, undefined]
  )
  test.equal((await app.inject('/save')).headers.location, '/form')
})

tap.test('an error that nothing takes reaches the host untouched', async (test) => {
  @RestControllerAdvice()
  class Declining {
    @ExceptionHandler() store(error: StoreError) {
      throw error
    }
    @ExceptionHandler() range(error: RangeError) {
      return error
    }
  }
  for (const error of [
    new Error('plain'),
    { statusCode: 404 },
    new StoreError(),
    new Error('outer', { cause: new StoreError() }),
    new RangeError()
  ]) {
    const caught: unknown[] = []
    const keys = Reflect.ownKeys(error)
    const app = await buildApp(
      test,
      { controllers: [Declining], routes: [failing(error)] },
      { before: catching(caught) }
    )
    test.equal(await answer(app, '/x'), '599 host')
    test.ok(caught.length === 1 && caught[0] === error)
    test.same(Reflect.ownKeys(error), keys)
  }
})

tap.test('a handler for any Error also takes what is none', async (test) => {
  @RestControllerAdvice()
  class Any {
    @ExceptionHandler() any(error: Error) {
      return error instanceof Error
    }
  }
  const app = await buildApp(test, {
    controllers: [Any],
    routes: [failing('text', '/text'), failing({ statusCode: 404 }, '/object')]
  })
  test.same([await answer(app, '/text'), await answer(app, '/object')], ['500 true', '404 true'])
})

tap.test("a route's own errorHandler comes before the host's", async (test) => {
  @RestController()
  @RouteOptions({
    errorHandler: (error, _request, reply) => void reply.code(502).send(error.message)
  })
  class Own {
    @GetMapping() fail() {
      throw new Error('own')
    }
  }
  test.equal(
    await answer(
      await buildApp(test, { controllers: [Own], problemDetails: true }, { before: slowOnSend }),
      '/'
    ),
    '502 own'
  )
})

tap.test(
  '@ResponseStatus sets the status of a handler or an error, and with a reason the answer is an error body',
  async (test) => {
    @RestController()
    @ResponseStatus(202)
    class Statuses {
      @GetMapping('/class') ofClass() {
        return 'a'
      }
      @GetMapping('/own') own(@Res() reply: FastifyReply) {
        reply.code(203)
        return 'b'
      }
      @GetMapping('/reason') @ResponseStatus(403, 'Closed') reason() {
        return 'unused'
      }
      @GetMapping('/created') @ResponseStatus(201, 'Made') created() {
        return 'unused'
      }
      @GetMapping('/fails') fails() {
        throw new Error()
      }
    }
    const app = await buildApp(test, {
      controllers: [Statuses],
      routes: [failing(new GoneError('internal'))]
    })
    test.same([await answer(app, '/class'), await answer(app, '/own')], ['202 a', '203 b'])
    test.match(await answer(app, '/reason'), /^403 .*"message":"Closed"/)
    test.equal(
      await answer(app, '/created'),
      '201 {"statusCode":201,"error":"Created","message":"Made"}'
    )
    test.match(await answer(app, '/fails'), /^500/)
    test.match(await answer(app, '/x'), /^410 .*"message":"It is gone"/)
  }
)

tap.test("problem details list the fields of a client's mistake", async (test) => {
  class Line {
    @Field() count!: number
  }
  class Order {
    @Field([Line]) lines!: Line[]
  }
  @RestController()
  class Orders {
    @PostMapping('/orders') add(@RequestBody() order: Order) {
      return order
    }
    @GetMapping('/schema')
    @RouteOptions({ schema: { querystring: { type: 'object', required: ['q'] } } })
    schema() {
      return 1
    }
  }
  const app = await buildApp(test, { controllers: [Orders], problemDetails: true })
  const response = await app.inject({
    method: 'POST',
    url: '/orders?secret=1',
    payload: { lines: [{ count: 'x' }, {}] }
  })
  test.match(response.headers['content-type'], /^application\/problem\+json/)
  test.match(response.json(), {
    type: 'about:blank',
    title: 'Bad Request',
    status: 400,
    instance: /^\/orders$/,
    code: 'FST_MVC_BIND',
    detail: 'lines[0].count',
    errors: [
      { field: 'lines[0].count', code: 'typeMismatch' },
      { field: 'lines[1].count', code: 'required' }
    ]
  })
  test.match((await app.inject('/schema')).json(), {
    status: 400,
    errors: [{ field: 'q', code: 'required' }]
  })
  const wrongMethod = await app.inject('/orders')
  test.match([wrongMethod.json(), wrongMethod.headers.allow], [{ status: 405 }, 'POST'])
})

tap.test('the problem details of a 5xx show no internals, and the log has them', async (test) => {
  const { lines, server } = logged()
  const error = Object.assign(new Error('password=1'), {
    statusCode: 503,
    code: 'E_DB',
    headers: { 'x-upstream': 'db', 'Retry-After': '5' }
  })
  const app = await buildApp(test, { routes: [failing(error)], problemDetails: true }, { server })
  const response = await app.inject('/x')
  test.strictSame(response.json(), {
    type: 'about:blank',
    title: 'Service Unavailable',
    status: 503,
    instance: '/x'
  })
  test.same([response.headers['x-upstream'], response.headers['retry-after']], [undefined, '5'])
  test.same(
    lines.map(({ msg }) => msg),
    ['password=1']
  )
})

tap.test('mistakes in exception handlers stop start-up', async (test) => {
  @ControllerAdvice()
  class Unknown {
    @ExceptionHandler() any(_error: unknown) {
      return ''
    }
  }
  @ControllerAdvice()
  class Narrower {
    @ExceptionHandler(StoreError) any(_error: TimeoutError) {
      return ''
    }
  }
  @ControllerAdvice()
  class Twice {
    @ExceptionHandler(StoreError) one() {
      return ''
    }
    @ExceptionHandler(StoreError) other() {
      return ''
    }
  }
  @Controller()
  class NoStatus {
    @GetMapping() @ResponseStatus(42) show() {
      return ''
    }
  }
  const messages = [
    'State it: @ExceptionHandler(TheError)',
    'a type that every handled class extends',
    'Twice.one and Twice.other both handle StoreError',
    'is no HTTP status'
  ]
  for (const [index, type] of [Unknown, Narrower, Twice, NoStatus].entries()) {
    test.match(await startupError(test, { controllers: [type] }), { message: messages[index] })
  }
})
