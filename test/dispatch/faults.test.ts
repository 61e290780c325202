import { once } from 'node:events'
import { createReadStream } from 'node:fs'
import { PassThrough, Readable } from 'node:stream'
import type { FastifyReply } from 'fastify'
import {
  createAnnotation,
  ExceptionHandler,
  GetMapping,
  ModelAndView,
  RequestContext,
  RequestParam,
  Res,
  ResponseEntity,
  RestController,
  RestControllerAdvice,
  route,
  type MvcOptions
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp, listen } from '../support/app.js'
import {
  answer,
  connect,
  gate,
  logged,
  PROTOCOLS,
  serverFor,
  settle,
  slowOnSend,
  textOf
} from './harness.js'

const Supplied = createAnnotation('Supplied')
class Money {}

const returning = (make: () => unknown) => [route.get('/', [], make)]

/** Each place where an application's code runs, with the status that its failure gives. */
function places(fail: () => never): Record<string, [MvcOptions, number]> {
  @RestControllerAdvice()
  class Failing {
    @ExceptionHandler(RangeError) any() {
      return fail()
    }
  }
  const routes = returning(() => ({}))
  return {
    handler: [{ routes: returning(fail) }, 500],
    converter: [
      {
        routes: [route.get('/', [RequestParam('m', Money)], (money) => money)],
        converters: [{ to: Money, convert: fail }]
      },
      400
    ],
    resolver: [
      {
        routes: [route.get('/', [Supplied()], () => 1)],
        resolvers: [
          {
            supportsParameter: (parameter) => parameter.hasAnnotation(Supplied),
            resolveArgument: fail
          }
        ]
      },
      500
    ],
    preHandle: [{ routes, interceptors: [{ preHandle: fail }] }, 500],
    postHandle: [{ routes, interceptors: [{ postHandle: fail }] }, 500],
    afterCompletion: [{ routes, interceptors: [{ afterCompletion: fail }] }, 200],
    view: [{ routes: returning(() => new ModelAndView({ render: fail })) }, 500],
    'view resolver': [
      {
        routes: returning(() => new ModelAndView('page')),
        viewResolvers: [{ resolveViewName: fail }]
      },
      500
    ],
    'exception handler': [
      {
        routes: returning(() => {
          throw new RangeError()
        }),
        controllers: [Failing]
      },
      500
    ],
    'message converter': [
      { routes, messageConverters: [{ mediaTypes: ['application/json'], write: fail }] },
      500
    ],
    'return value handler': [
      {
        routes,
        returnValueHandlers: [{ supportsReturnValue: () => true, handleReturnValue: fail }]
      },
      500
    ],
    iterable: [
      { routes: returning(() => ({ [Symbol.asyncIterator]: () => ({ next: fail }) })) },
      500
    ]
  }
}

for (const thrown of [
  new Error('failed'),
  'text',
  undefined,
  null,
  0,
  Symbol('failed'),
  { reason: 'failed' },
  Object.create(null)
] as unknown[]) {
  tap.test(
    `code that throws or rejects with ${thrown instanceof Error ? 'an Error' : (JSON.stringify(thrown) ?? typeof thrown)} gives one answer and one log line`,
    async (test) => {
      const throws = (): never => {
        throw thrown
      }
      for (const [how, fail] of [
        ['throws', throws],
        ['rejects', () => settle().then(throws) as never]
      ] as const) {
        for (const [place, [options, status]] of Object.entries(places(fail))) {
          // The late answer of an iterable has its status already.
          if (place === 'iterable' && how === 'rejects') continue
          const { lines, server } = logged()
          const completed = gate()
          let completions = 0
          const counting = { afterCompletion: () => completed.open(void completions++) }
          const app = await buildApp(
            test,
            {
              ...options,
              problemDetails: how === 'rejects',
              interceptors: [counting, ...(options.interceptors ?? [])]
            },
            { server, before: slowOnSend }
          )
          const { statusCode } = await app.inject('/?m=1')
          await completed.opened.then(settle)
          test.same(
            { statusCode, lines: lines.length, completions },
            // A converter's throw is logged with its stack, beside the 400 that it leads to.
            { statusCode: status, lines: place === 'converter' ? 2 : 1, completions: 1 },
            `a ${place} that ${how}`
          )
        }
      }
    }
  )
}

tap.test(
  'a frozen error that can only be logged, which pino cannot mark, still gives one log line',
  async (test) => {
    const fail = (): never => {
      throw Object.freeze(new Error('frozen'))
    }
    const late: Record<string, MvcOptions> = {
      afterCompletion: {
        routes: returning(() => 'own'),
        interceptors: [{ afterCompletion: fail }]
      },
      handler: {
        routes: [
          route.get('/', [Res()], (reply: FastifyReply) =>
            settle()
              .then(() => void reply.send('own'))
              .then(fail)
          )
        ]
      }
    }
    for (const [place, options] of Object.entries(late)) {
      const { lines, server } = logged()
      test.equal(await answer(await buildApp(test, options, { server }), '/'), '200 own', place)
      await settle()
      test.match(lines, { length: 1, 0: { msg: /: frozen$/ } })
    }
  }
)

tap.test('a result that cannot be written is one 500 and one log line', async (test) => {
  const cycle: unknown[] = []
  cycle.push({ cycle })
  const used = new Response('a')
  await used.text()
  const results: [string, () => unknown, string][] = [
    ['a cycle', () => cycle, 'has a cycle'],
    ['a cycle in an entity', () => ResponseEntity.ok(cycle), 'has a cycle'],
    ['a cycle in a stream', () => Readable.from([cycle]), 'has a cycle'],
    [
      'a getter that throws',
      () => ({
        get a() {
          throw new Error('getter')
        }
      }),
      'getter'
    ],
    [
      'a view of an object',
      () => new ModelAndView({ render: () => ({}) as string }),
      'the view gave an object'
    ],
    ['a missing file', () => createReadStream(new URL('missing', import.meta.url)), 'ENOENT'],
    ['a used Response', () => used, 'has been read already'],
    ['a bad header name', () => ResponseEntity.ok().header('a b', 'c'), 'Header name'],
    ['a returned error', () => new Error('returned'), 'returned']
  ]
  for (const [name, make, message] of results) {
    const { lines, server } = logged()
    const app = await buildApp(
      test,
      { routes: returning(make), interceptors: [{ postHandle: settle }] },
      { server, before: slowOnSend }
    )
    test.match(await answer(app, '/'), new RegExp(`^500 .*${message}`), name)
    await settle()
    test.equal(lines.length, 1)
  }
})

tap.test('a stream that is never sent is released', async (test) => {
  const stream = new PassThrough()
  const app = await buildApp(test, {
    routes: returning(() => ResponseEntity.ok(stream)),
    interceptors: [
      {
        postHandle() {
          throw new Error()
        }
      }
    ]
  })
  test.match(await answer(app, '/'), /^500/)
  await settle()
  test.ok(stream.destroyed)
})

tap.test(
  'a handler that answers by itself is left alone, while an async onSend hook runs',
  async (test) => {
    @RestController()
    class Own {
      @GetMapping('/sync') sync(@Res() reply: FastifyReply) {
        reply.send('own')
        return 'ignored'
      }
      @GetMapping('/nothing') nothing(context: RequestContext) {
        void context.reply.send('own')
      }
      @GetMapping('/returned') returned(@Res() reply: FastifyReply) {
        return reply.send('own')
      }
      @GetMapping('/later') later(@Res() reply: FastifyReply) {
        return setImmediate(() => void reply.send('own')) && reply
      }
      @GetMapping('/async-later') asyncLater(@Res() reply: FastifyReply) {
        return settle().then(() => this.later(reply))
      }
      @GetMapping('/async') async(@Res() reply: FastifyReply) {
        return settle().then(() => this.sync(reply))
      }
      @GetMapping('/hijacked') hijacked(@Res() reply: FastifyReply) {
        setImmediate(() => reply.raw.end('own'))
        void reply.hijack()
      }
      @GetMapping('/raw') raw(@Res() reply: FastifyReply) {
        setImmediate(() => reply.raw.end('n'))
        reply.raw.write('ow')
      }
      @GetMapping('/error') error(@Res() reply: FastifyReply) {
        void reply.send(new RangeError())
      }
      @ExceptionHandler(RangeError) range() {
        return settle().then(() => ResponseEntity.ok('own'))
      }
    }
    const { lines, server } = logged()
    const app = await buildApp(test, { controllers: [Own] }, { server, before: slowOnSend })
    for (const url of [
      '/sync',
      '/nothing',
      '/returned',
      '/later',
      '/async-later',
      '/async',
      '/hijacked',
      '/raw',
      '/error'
    ]) {
      test.equal(await answer(app, url), '200 own', url)
    }
    await settle()
    test.same(lines, [])
  }
)

tap.test(
  'a failure after the answer is only logged, and a failure of the answer is answered',
  async (test) => {
    @RestController()
    class Late {
      @GetMapping('/sent') sent(@Res() reply: FastifyReply) {
        reply.send('own')
        throw new Error('late')
      }
      @GetMapping('/handled') handled() {
        throw new RangeError()
      }
      @GetMapping('/invalid') invalid(@Res() reply: FastifyReply) {
        void reply.type('text/plain').send({})
      }
      @GetMapping('/half') half(@Res() reply: FastifyReply) {
        return new Promise((_, reject) => reply.raw.write('half', () => reject(new Error('late'))))
      }
      @ExceptionHandler(RangeError) range(_error: Error, @Res() reply: FastifyReply) {
        this.sent(reply)
      }
    }
    const { lines, server } = logged()
    const app = await buildApp(test, { controllers: [Late] }, { server })
    test.same([await answer(app, '/sent'), await answer(app, '/handled')], ['200 own', '500 own'])
    test.match(await answer(app, '/invalid'), /^500 .*INVALID_PAYLOAD_TYPE/)
    const { head, leave } = connect('HTTP/1', `${await listen(app)}/half`)
    await test.rejects(
      textOf((await head).body).finally(leave),
      'an answer that was half written is cut off'
    )
    test.equal(lines.length, 4)
  }
)

tap.test("a result that comes after Fastify's handlerTimeout is dropped", async (test) => {
  const timedOut = gate()
  @RestController()
  class Slow {
    @GetMapping() slow() {
      return timedOut.opened.then(() => 'late')
    }
    @ExceptionHandler(Error) any() {
      return settle()
        .then(timedOut.open)
        .then(settle)
        .then(() => 'timed out')
    }
  }
  const app = await buildApp(test, { controllers: [Slow] }, { server: { handlerTimeout: 5 } })
  const { head, leave } = connect('HTTP/1', await listen(app))
  const { status, body } = await head
  test.same([status, await textOf(body).finally(leave)], [503, 'timed out'])
})

for (const protocol of PROTOCOLS) {
  tap.test(
    `a client that leaves during an async resolver gives one log line at most (${protocol})`,
    async (test) => {
      const endings = {
        value: () => 1,
        failure: () => Promise.reject(new Error('aborted')),
        stream: () => new PassThrough(),
        items: () => Readable.from([{}])[Symbol.asyncIterator]()
      }
      for (const [name, ending] of Object.entries(endings)) {
        const { lines, server } = logged()
        const [entered, completed] = [gate(), gate()]
        const app = await buildApp(
          test,
          {
            routes: [route.get('/', [Supplied()], (value) => value)],
            interceptors: [{ afterCompletion: () => completed.open() }],
            resolvers: [
              {
                supportsParameter: (parameter) => parameter.hasAnnotation(Supplied),
                resolveArgument: (_, { reply }) =>
                  Promise.all([once(reply.raw, 'close'), entered.open()])
                    .then(settle)
                    .then<unknown>(ending)
              }
            ]
          },
          { server: serverFor(protocol, server) }
        )
        const { leave } = connect(protocol, await listen(app))
        await entered.opened.then(leave)
        await completed.opened.then(settle)
        await app.close()
        test.ok(lines.length <= 1, name, { lines })
      }
    }
  )
}
