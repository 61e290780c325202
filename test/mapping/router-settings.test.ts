import Fastify, { type FastifyInstance, type FastifyServerOptions } from 'fastify'
import Fastify56 from 'fastify56'
import mvc, { PathVariable, route } from 'fastify-web-mvc'
import tap from 'tap'

const HOSTS = { newest: Fastify, oldest: Fastify56 as unknown as typeof Fastify }

const routes = [
  route.get('/admin/{page}', [], () => 'ok'),
  route.get('/{area}/report', [], () => 'ok'),
  route.get('/scans/{name}.png', [PathVariable('name', String)], (name) => name)
]
const interceptors = [{ include: '/secret/**', preHandle: () => false }]

/** Each setting, with requests whose answers depend on the plugin knowing it. */
const CASES: [settings: object, method: 'GET' | 'PUT', url: string, status: number][] = [
  [{ caseSensitive: false }, 'GET', '/SECRET/report', 403],
  [{ caseSensitive: false }, 'GET', '/scans/a.PNG', 200],
  [{ caseSensitive: false }, 'PUT', '/ADMIN/a', 405],
  [{ ignoreTrailingSlash: true }, 'PUT', '/admin/a/', 405],
  [{ ignoreDuplicateSlashes: true }, 'PUT', '/admin//a', 405],
  [{ useSemicolonDelimiter: true }, 'PUT', '/a/report;v=1', 405],
  [{ maxParamLength: 200 }, 'PUT', `/admin/${'a'.repeat(150)}`, 405],
  [{ maxParamLength: 200 }, 'GET', '/SECRET/report', 200]
]

for (const [release, create] of Object.entries(HOSTS)) {
  tap.test(`patterns follow the router's settings on the ${release} Fastify`, async (test) => {
    for (const [settings, method, url, status] of CASES) {
      for (const options of [
        { routerOptions: { ...settings } },
        settings,
        { ...settings, routerOptions: {} }
      ]) {
        const app: FastifyInstance = create({ ...options } as FastifyServerOptions)
        test.teardown(() => app.close())
        await app.register(mvc, { routes, interceptors })
        await app.register((scope) => scope.register(mvc, { routes, interceptors }), {
          prefix: '/in'
        })
        const name = `${JSON.stringify(options)}: ${method} ${url.slice(0, 20)}`
        test.equal((await app.inject({ method, url })).statusCode, status, name)
        if (method === 'GET') test.equal((await app.inject(`/in${url}`)).statusCode, status, name)
      }
    }
  })
}
