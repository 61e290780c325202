import type { FastifyInstance } from 'fastify'
import {
  Controller,
  Field,
  GetMapping,
  Model,
  ModelAndView,
  ModelAttribute,
  RedirectAttributes,
  RequestAttribute,
  RequestContext,
  RequestParam,
  route,
  type HandlerInterceptor,
  type MvcOptions
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { answer } from '../dispatch/harness.js'
import { buildApp } from '../support/app.js'

@Controller()
class Templates {
  @GetMapping(['/one/{name}', '/rest/{*path}']) go(@RequestParam() to: string) {
    return to
  }
  @GetMapping('/given/{name}') given(attributes: RedirectAttributes) {
    attributes.addAttribute('page', 'a b')
    return new ModelAndView('forward:/echo/{name}/{page}', { name: 'own' })
  }
}

async function targets(test: Test) {
  const echo = route.get('/echo/**', [RequestContext], ({ request }) => request.url.split('?')[0])
  const app = await buildApp(test, { controllers: [Templates], routes: [echo] })
  return async (url: string, to = '') => {
    const { statusCode, headers, body } = await app.inject({ url, query: { to } })
    return statusCode >= 400 ? `${statusCode} ${body}` : (headers.location ?? body)
  }
}

tap.test('a forward fills {name} as a redirect does', async (test) => {
  const go = await targets(test)
  for (const kind of ['redirect', 'forward']) {
    test.equal(await go('/one/a%2Fb%3F%23', `${kind}:/echo/{name}`), '/echo/a%2Fb%3F%23')
    test.equal(await go('/one/%252e%252e', `${kind}:/echo/{name}`), '/echo/%252e%252e')
    test.match(await go('/one/a', `${kind}:/echo/{other}`), `the ${kind} needs {other}`)
  }
  test.equal(await go('/given/sent'), '/echo/own/a%20b')
})

tap.test('the rest of a path keeps its slashes, and leads neither up nor away', async (test) => {
  const go = await targets(test)
  for (const kind of ['redirect', 'forward']) {
    for (const template of ['/echo/{path}', '/echo{path}', '/echo/{*path}']) {
      const to = `${kind}:${template}`
      test.equal(await go('/rest/a/b%20c/%5C%3F', to), '/echo/a/b%20c/%5C%3F', to)
      test.match(await go('/rest/a%2F..%2F..%2Fadmin', to), /^400 .*another path/, to)
      test.match(await go('/rest/.%2Fa', to), /^400 /, to)
    }
  }
  for (const to of ['redirect:{path}', 'redirect:/{path}', 'redirect:/{*path}']) {
    test.equal(await go('/rest/%2F%2Fother.test/a', to), '/other.test/a', to)
    test.equal(await go('/rest/%5Cother.test', to), '/%5Cother.test', to)
  }
  test.equal(await go('/rest/%2Fecho/a', 'forward:{path}'), '/echo/a')
  test.equal(await go('/rest/', 'redirect:{path}/other.test'), '/other.test')
  test.equal(await go('/rest/a/b', 'redirect:/in?next={path}'), '/in?next=%2Fa%2Fb')
})

class User {
  @Field() role: string = 'guest'
}

@Controller()
class Sources {
  @GetMapping('/form') form(_user: User) {
    return 'forward:/target'
  }
  @GetMapping('/path/{user}') path() {
    return 'forward:/target'
  }
  @GetMapping('/copied') copied(@RequestParam() role: string, model: Model) {
    model.addAttribute('user', role)
    return 'forward:/target'
  }
  @GetMapping('/chain') chain(_user: User) {
    return 'forward:/path/admin'
  }
}

@Controller()
class Prepared {
  @ModelAttribute('user') user(@RequestParam() role: string = '') {
    return role ? { role } : null
  }
  @GetMapping('/prepared') prepared() {
    return 'forward:/target'
  }
}

@Controller()
class Target {
  @GetMapping('/target') show(@RequestAttribute({ name: 'user', required: false }) user: unknown) {
    return new ModelAndView({ render: () => JSON.stringify(user ?? 'nobody') })
  }
}

const FROM_CLIENT = ['/form', '/path/admin', '/copied', '/chain', '/prepared'].map(
  (path) => `${path}?role=admin`
)

tap.test('what a client sent never replaces what the server set', async (test) => {
  const decorating = (isFor: (url: string) => boolean) => (app: FastifyInstance) =>
    app.addHook('onRequest', async (request) => {
      if (isFor(request.url)) Object.assign(request, { user: 'server' })
    })
  const atSource: HandlerInterceptor = {
    exclude: '/target',
    preHandle: ({ attributes }) => void attributes.set('user', 'server')
  }
  const late: HandlerInterceptor = {
    include: '/target',
    preHandle({ attributes, request }) {
      attributes.set('other', 1)
      Object.assign(request, { user: 'server' })
    }
  }
  const setUps: [string, MvcOptions, ((app: FastifyInstance) => unknown)?][] = [
    ['"server"', {}, decorating(() => true)],
    ['"server"', {}, decorating((url) => url.startsWith('/target'))],
    ['"nobody"', {}, decorating((url) => !url.startsWith('/target'))],
    ['"nobody"', {}, (app) => app.decorateRequest('user', null as never)],
    ['"server"', { interceptors: [atSource] }],
    ['"server"', { interceptors: [late] }]
  ]
  const controllers = [Sources, Prepared, Target]
  for (const [index, [user, options, before]] of setUps.entries()) {
    const app = await buildApp(test, { ...options, controllers }, { before })
    for (const url of [...FROM_CLIENT, '/prepared']) {
      test.equal(await answer(app, url), `200 ${user}`, `${index} ${url}`)
    }
  }
  const bare = await buildApp(test, { controllers })
  test.equal(await answer(bare, '/form?role=a'), '200 {"role":"a"}', 'a free name is carried')
  test.equal(await answer(bare, '/chain'), '200 "admin"')
})
