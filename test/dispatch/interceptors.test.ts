import { once } from 'node:events'
import type { FastifyReply } from 'fastify'
import {
  Controller,
  GetMapping,
  ModelAndView,
  Res,
  ResponseBody,
  ResponseStatusError,
  route,
  type HandlerInterceptor,
  type RequestContext
} from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp, listen, startupError } from '../support/app.js'
import {
  answer,
  connect,
  gate,
  PROTOCOLS,
  serverFor,
  settle,
  slowOnSend,
  statusOf
} from './harness.js'

const ok = (path: string) => route.get(path, [], () => 'ok')

function tracer(name: string, calls: string[], isAsync = false): HandlerInterceptor {
  const note = (text: string) =>
    isAsync ? settle().then(() => void calls.push(text)) : void calls.push(text)
  return {
    preHandle: ({ handler }) => note(`${name} pre ${handler.name}`),
    postHandle: ({ handler }) => note(`${name} post ${handler.name}`),
    afterCompletion: ({ handler }, error) =>
      note(`${name} after ${handler.name}${error instanceof Error ? ` ${error.message}` : ''}`)
  }
}

@Controller()
class Pages {
  @GetMapping('/plain') @ResponseBody() plain() {
    return 'plain'
  }
  @GetMapping('/broken') broken() {
    throw new Error('broken')
  }
  @GetMapping('/missing') missing() {
    throw new ResponseStatusError(404)
  }
  @GetMapping('/forward') forward() {
    return 'forward:/plain'
  }
  @GetMapping('/view') view() {
    return 'first'
  }
}

tap.test('preHandle runs in order and the other two in reverse, sync or async', async (test) => {
  const calls: string[] = []
  const done = gate()
  const app = await buildApp(test, {
    controllers: [Pages],
    interceptors: [
      { afterCompletion: () => done.open() },
      tracer('A', calls),
      tracer('B', calls, true)
    ]
  })
  await app.inject('/plain')
  await done.opened
  test.same(calls, [
    'A pre plain',
    'B pre plain',
    'B post plain',
    'A post plain',
    'B after plain',
    'A after plain'
  ])
})

tap.test(
  'afterCompletion runs once after an error or a forward, and gets only a 5xx error',
  async (test) => {
    const calls: string[] = []
    const app = await buildApp(test, { controllers: [Pages], interceptors: [tracer('A', calls)] })
    const traceOf = (url: string) => app.inject(url).then(() => calls.splice(0))
    test.same(await traceOf('/broken'), ['A pre broken', 'A after broken broken'])
    test.same(await traceOf('/missing'), ['A pre missing', 'A after missing'])
    test.same(await traceOf('/forward'), [
      'A pre forward',
      'A post forward',
      'A pre plain',
      'A post plain',
      'A after plain',
      'A after forward'
    ])
    test.same(await traceOf('/nowhere'), [])
  }
)

for (const protocol of PROTOCOLS) {
  tap.test(
    `afterCompletion runs once, after the handler, when the client has left (${protocol})`,
    async (test) => {
      const calls: string[] = []
      let entered = gate()
      let completed = gate()
      @Controller()
      class Slow {
        @GetMapping('/working')
        @ResponseBody()
        async working(signal: AbortSignal) {
          entered.open()
          await once(signal, 'abort').then(settle)
          calls.push('returned')
          return 'late'
        }

        @GetMapping('/waiting')
        async waiting(@Res() reply: FastifyReply) {
          await settle().then(entered.open)
          return reply
        }
      }
      const app = await buildApp(
        test,
        {
          controllers: [Slow],
          interceptors: [{ afterCompletion: () => completed.open() }, tracer('A', calls)]
        },
        { server: serverFor(protocol) }
      )
      const origin = await listen(app)
      for (const [name, between] of [
        ['working', ['returned']],
        ['waiting', []]
      ] as const) {
        ;[entered, completed] = [gate(), gate()]
        const { leave } = connect(protocol, `${origin}/${name}`)
        await entered.opened.then(leave)
        await completed.opened.then(settle)
        test.same(calls.splice(0), [
          `A pre ${name}`,
          ...between,
          `A post ${name}`,
          `A after ${name}`
        ])
      }
    }
  )
}

tap.test(
  'a preHandle that refuses or answers stops the request, and only earlier interceptors complete',
  async (test) => {
    const cases: [(context: RequestContext) => unknown, string][] = [
      [() => false, '403 '],
      [() => Promise.resolve(false), '403 '],
      [
        ({ reply }) => {
          reply.code(429)
          return false
        },
        '429 '
      ],
      [
        ({ reply }) => {
          reply.code(200)
          return false
        },
        '200 '
      ],
      [({ reply }) => void reply.code(401).send('who?'), '401 who?'],
      [
        ({ reply }) => {
          reply.redirect('/login')
          return false
        },
        '302 '
      ],
      [({ reply }) => reply.code(401).send('who?'), '401 who?'],
      [({ reply }) => settle().then(() => reply.code(401).send('who?')), '401 who?'],
      [({ reply }) => void reply.send(Object.assign(new Error(), { statusCode: 402 })), '402 host']
    ]
    for (const [preHandle, expected] of cases) {
      const calls: string[] = []
      const refusing = { ...tracer('B', calls), preHandle: preHandle as () => void }
      const app = await buildApp(
        test,
        { controllers: [Pages], interceptors: [tracer('A', calls), refusing, tracer('C', calls)] },
        {
          before: (host) =>
            slowOnSend(
              host.setErrorHandler((error: { statusCode: number }, _request, reply) =>
                reply.code(error.statusCode).send('host')
              )
            )
        }
      )
      test.equal(await answer(app, '/plain'), expected)
      await settle()
      test.same(calls, ['A pre plain', 'A after plain'])
    }
  }
)

tap.test('postHandle may change the view, the model and the status, or answer', async (test) => {
  const app = await buildApp(
    test,
    {
      controllers: [Pages],
      viewResolvers: [
        { resolveViewName: (name) => ({ render: ({ added }) => `${name} ${String(added)}` }) }
      ],
      interceptors: [
        {
          postHandle({ reply }, modelAndView) {
            if (!(modelAndView instanceof ModelAndView)) return reply.send('replaced') as never
            Object.assign(modelAndView.addObject('added', 1), { view: 'second', status: 202 })
          }
        }
      ]
    },
    { before: slowOnSend }
  )
  test.same(
    [await answer(app, '/view'), await answer(app, '/plain')],
    ['202 second 1', '200 replaced']
  )
})

tap.test('patterns choose requests below the prefix, by their decoded path', async (test) => {
  const cases: [Pick<HandlerInterceptor, 'include' | 'exclude'>, string[], string[]][] = [
    [
      { include: '/admin/**' },
      ['/admin', '/admin/', '/admin/1', '/ADMIN/1', '/%61dmin/1'],
      ['/pets/1', '/other', '/files/admin']
    ],
    [{ include: '/pets/{id:\\d+}' }, ['/pets/1', '/pets/%31'], ['/pets/x', '/admin/1']],
    [
      { include: ['/pets/root', '/files/private/**'] },
      [
        '/pets/root',
        '/files/private',
        '/files/private/a',
        '/files//private/a',
        '/files/private%2Fa'
      ],
      ['/pets/1', '/files/public/a', '/files']
    ],
    [
      { exclude: ['/other', '/files/*.css'] },
      ['/admin', '/files/a.js', '/files/a/b.css'],
      ['/other', '/files/a.css']
    ],
    [
      { include: '${guarded}/{any}', exclude: '/pets/open' },
      ['/pets/1'],
      ['/pets/open', '/admin/1']
    ]
  ]
  for (const [patterns, stopped, passed] of cases) {
    const app = await buildApp(
      test,
      {
        prefix: '/t/{tenant}',
        properties: { guarded: '/pets' },
        routes: ['/admin/', '/admin/{id}', '/pets/{id}', '/files/**', '/{page}'].map(ok),
        interceptors: [{ ...patterns, preHandle: () => false }]
      },
      { server: { routerOptions: { caseSensitive: false } } }
    )
    for (const url of stopped) {
      test.equal(
        await statusOf(app, `/t/acme${url}`),
        403,
        `${JSON.stringify(patterns)} stops ${url}`
      )
    }
    for (const url of passed) {
      test.equal(
        await statusOf(app, `/t/acme${url}`),
        200,
        `${JSON.stringify(patterns)} passes ${url}`
      )
    }
  }
})

tap.test('a handler that is reached by falling through keeps its interceptors', async (test) => {
  const app = await buildApp(test, {
    routes: [ok('/a/**'), ok('/{x}/b')],
    interceptors: [{ include: '/a/b', preHandle: () => false }]
  })
  test.same(
    [await statusOf(app, '/a/b'), await statusOf(app, '/z/b'), await statusOf(app, '/a/c')],
    [403, 200, 200]
  )
})

tap.test('an interceptor that could not do its job stops start-up', async (test) => {
  test.match(await startupError(test, { routes: [ok('/')], interceptors: [{}] }), {
    message: 'interceptor 1 has none of preHandle'
  })
  test.match(
    await startupError(test, {
      routes: [ok('/')],
      interceptors: [{ include: '/admin/*', preHandle: () => false }]
    }),
    { message: 'Write /admin/{name} or /admin/**' }
  )
})
