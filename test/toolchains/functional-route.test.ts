import { RequestParam, route, type FunctionalRoute } from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp, startupError } from '../support/app.js'

tap.test('each factory maps its own method', async (test) => {
  const methods = ['get', 'post', 'put', 'patch', 'delete'] as const
  const app = await buildApp(test, {
    routes: methods.map((method) =>
      route[method]('/', [RequestParam('n', Number)], (n) => ({ method, n }))
    )
  })
  for (const method of methods) {
    test.strictSame((await app.inject({ method, url: '/?n=1' })).json(), { method, n: 1 })
  }
})

tap.test('where no compiler checks the list, start-up does', async (test) => {
  const tooFew = route.get('/pets', [], ((id: number) => id) as () => number)
  test.match(await startupError(test, { routes: [tooFew] }), {
    code: 'FST_MVC_NO_RESOLVER',
    message:
      "route.get('/pets'): the handler takes 1 parameters, and the list has 0. Add an entry for each"
  })
  const withoutList = Reflect.apply(route.get, undefined, ['/pets', () => 1]) as FunctionalRoute
  test.match(await startupError(test, { routes: [withoutList] }), {
    code: 'FST_MVC_INVALID_OPTION',
    message: /each of `routes` is made like route.get/
  })
})
