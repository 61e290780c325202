import compress from '@fastify/compress'
import rateLimit from '@fastify/rate-limit'
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import mvc, { PathVariable, ResponseStatusError, route } from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { answer, slowOnSend, statusOf } from '../dispatch/harness.js'
import { buildApp } from '../support/app.js'

const withKey = (url: string) => ({ url, headers: { key: '1' } })

/** A request for /files/search with no `q` falls through to /files/{name}, whose route `change` is given. */
async function overlapping(
  test: Test,
  change: (options: RouteOptions) => void,
  setUp?: (app: FastifyInstance) => unknown
) {
  const calls: string[] = []
  const routes = (['get', 'post'] as const).flatMap((method) => [
    route[method]({ path: '/files/search', params: 'q' }, [], () => 'search'),
    route[method]('/files/{name}', [PathVariable('name', String)], (name) => {
      calls.push(name)
      return `file ${name}`
    })
  ])
  const app = await buildApp(
    test,
    { routes },
    {
      async before(host) {
        await setUp?.(host)
        host.addHook('onRoute', (options) =>
          options.url === '/files/:name' ? change(options) : undefined
        )
      }
    }
  )
  return { app, calls }
}

const guards = {
  'calls back': (request: FastifyRequest, reply: FastifyReply, ...rest: unknown[]) => {
    if (request.headers.key) (rest.at(-1) as () => void)()
    else reply.code(401).send()
  },
  'calls back with an error': (request: FastifyRequest, ...rest: unknown[]) => {
    ;(rest.at(-1) as (error?: Error) => void)(
      request.headers.key ? undefined : new ResponseStatusError(401)
    )
  },
  'returns the reply': (request: FastifyRequest, reply: FastifyReply) =>
    Promise.resolve(request.headers.key ? undefined : reply.code(401).send()),
  'sends without waiting': (request: FastifyRequest, reply: FastifyReply) =>
    Promise.resolve(void (request.headers.key ?? reply.code(401).send())),
  rejects: (request: FastifyRequest) =>
    request.headers.key ? Promise.resolve() : Promise.reject(new ResponseStatusError(401))
}

for (const hook of ['onRequest', 'preParsing', 'preValidation', 'preHandler']) {
  for (const [style, guard] of Object.entries(guards)) {
    tap.test(
      `the host's ${hook} guard that ${style} holds for a request that falls through`,
      async (test) => {
        const { app, calls } = await overlapping(
          test,
          (options) => Reflect.set(options, hook, guard),
          slowOnSend
        )
        test.same(
          [
            await statusOf(app, '/files/search'),
            await statusOf(app, { method: 'HEAD', url: '/files/search' })
          ],
          [401, 401]
        )
        test.same(calls, [])
        test.equal(await answer(app, withKey('/files/search')), '200 file search')
        test.equal(await answer(app, '/files/search?q'), '200 search')
      }
    )
  }
}

tap.test(
  'the guard sees the parameters of its own route, and a hook that both routes have runs once',
  async (test) => {
    const seen: unknown[] = []
    const note = (request: FastifyRequest) =>
      Promise.resolve(void seen.push({ ...(request.params as object) }))
    const shared = () => Promise.resolve(void seen.push('shared'))
    const routes = [
      route.get({ path: '/{kind}/a/b', params: 'q' }, [], () => 'narrow'),
      route.get('/{type}/**', [], () => 'wide')
    ]
    const app = await buildApp(
      test,
      { routes: [route.get('/', [], () => 'home')] },
      {
        after: async (host) => {
          host.addHook('onRoute', (options) => {
            options.onRequest = options.url.endsWith('*') ? [shared, note] : [shared]
          })
          await host.register(
            async (scope) => {
              await scope.register(mvc, { routes })
            },
            { prefix: '/:tenant' }
          )
        }
      }
    )
    test.equal(await answer(app, '/acme/doc/a/b'), '200 wide')
    test.same(seen, ['shared', { tenant: 'acme', type: 'doc', '*': 'a/b' }])
  }
)

tap.test('a handler whose guard cannot run late is left to its own route', async (test) => {
  const changes: Record<string, (options: RouteOptions) => void> = {
    'a wrapped handler': (options) => {
      options.handler = (_request, reply) => reply.code(401).send()
    },
    'a mark in the config': (options) => Object.assign(options.config!, { needsKey: true }),
    'a schema': (options) => {
      options.schema = { headers: { type: 'object', required: ['key'] } }
    },
    'a hook on the body': (options) => {
      options.preParsing = guards.rejects
    }
  }
  for (const [name, change] of Object.entries(changes)) {
    const { app, calls } = await overlapping(test, change)
    test.match(
      (await app.inject({ method: 'POST', url: '/files/search' })).json(),
      { code: 'FST_MVC_UNSATISFIED_PARAMS' },
      name
    )
    test.same(calls, [], name)
  }
})

tap.test(
  'plugins that give each route hooks of its own do not stop a request from falling through',
  async (test) => {
    const { app } = await overlapping(
      test,
      () => undefined,
      async (host) => {
        await host.register(compress)
        await host.register(rateLimit, { max: 2 })
      }
    )
    test.same(
      [await answer(app, '/files/search'), await answer(app, '/files/search')],
      ['200 file search', '200 file search']
    )
    test.equal(await statusOf(app, '/files/search'), 429)
  }
)
