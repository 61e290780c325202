import type { InjectOptions } from 'fastify'
import {
  GetMapping,
  MatrixVariable,
  RequestMapping,
  RequestParam,
  RestController,
  route,
  type Mapping
} from 'fastify-web-mvc'
import tap from 'tap'
import { answer, form, statusOf } from '../dispatch/harness.js'
import { buildApp, startupError } from '../support/app.js'

const get = (label: string, mapping: Mapping = {}) =>
  route.get({ path: '/x', ...mapping }, [], () => label)
const post = (label: string, mapping: Mapping = {}) =>
  route.post({ path: '/x', ...mapping }, [], () => label)
const sending = (type: string): InjectOptions => ({
  method: 'POST',
  url: '/x',
  payload: '{}',
  headers: { 'content-type': type }
})
const having = (headers: Record<string, string>, url = '/x'): InjectOptions => ({ url, headers })

tap.test(
  'params see the query and the form, and a miss is a 400 that lists the choices',
  async (test) => {
    const app = await buildApp(test, {
      routes: [
        post('save', { params: 'save' }),
        post('draft', { params: ['save', 'mode=draft'] }),
        post('quit', { params: ['quit', '!save'] })
      ]
    })
    test.equal(await answer(app, { ...form('save='), url: '/x' }), '200 save')
    test.equal(await answer(app, { ...form('save='), url: '/x?mode=draft' }), '200 draft')
    test.equal(await answer(app, { ...form('quit=1'), url: '/x' }), '200 quit')
    test.match((await app.inject({ ...form('a=1'), url: '/x' })).json(), {
      statusCode: 400,
      code: 'FST_MVC_UNSATISFIED_PARAMS',
      message: '"save" and "mode=draft", or "quit" and "!save", or "save"'
    })
  }
)

tap.test("a miss on headers goes to the host's not-found handler", async (test) => {
  const app = await buildApp(
    test,
    {
      routes: [
        get('two', { headers: 'X-Version=2' }),
        get('other', { headers: ['x-version', 'x-version!=2', '!constructor'] })
      ]
    },
    {
      before: (host) =>
        host.setNotFoundHandler((_request, reply) => reply.code(404).send("the host's"))
    }
  )
  test.equal(await answer(app, having({ 'x-version': '2' })), '200 two')
  test.equal(await answer(app, having({ 'x-version': '3' })), '200 other')
  test.equal(await answer(app, '/x'), "404 the host's")
})

tap.test('the closest consumes wins, and a miss is a 415 with Accept', async (test) => {
  const app = await buildApp(test, {
    routes: [
      post('text', { consumes: 'text/*' }),
      post('suffix', { consumes: 'application/*+json' }),
      post('csv', { consumes: 'Text/CSV' })
    ]
  })
  test.equal(await answer(app, sending('text/csv; charset=utf-8')), '200 csv')
  test.equal(await answer(app, sending('text/html')), '200 text')
  test.equal(await answer(app, sending('application/ld+json')), '200 suffix')
  test.match(await app.inject(sending('application/json')), {
    statusCode: 415,
    headers: { accept: 'text/*, application/*+json, text/csv' }
  })
  const refusing = await buildApp(test, { routes: [post('any', { consumes: '!text/plain' })] })
  test.match(await answer(refusing, sending('text/plain')), /^415 .*expected another/)
})

tap.test(
  "produces follows the client's preference, sets the type and Vary, and a miss is a 406",
  async (test) => {
    const app = await buildApp(test, {
      routes: [
        get('csv', { produces: 'text/csv' }),
        get('<p>', { produces: ['text/html', 'application/xhtml+xml'] })
      ]
    })
    test.match(await app.inject(having({ accept: 'text/csv;q=0.5, application/xhtml+xml' })), {
      body: '<p>',
      headers: { 'content-type': 'application/xhtml+xml', vary: 'Accept' }
    })
    test.match(await app.inject(having({ accept: 'text/html;charset=utf-8' })), {
      body: '<p>',
      headers: { 'content-type': 'text/html; charset=utf-8' }
    })
    test.equal(await answer(app, '/x'), '200 csv', 'the first declared')
    test.equal(await answer(app, having({ accept: 'text/csv;q=0, */*' })), '200 <p>')
    test.match(await app.inject(having({ accept: 'image/png' })), {
      statusCode: 406,
      headers: { vary: 'Accept' }
    })
  }
)

tap.test('a handler without produces takes what no other is asked for', async (test) => {
  const app = await buildApp(test, {
    routes: [
      get('csv', { produces: 'text/csv' }),
      get('open'),
      get('image', { produces: 'image/*' })
    ]
  })
  test.equal(await answer(app, '/x'), '200 open')
  test.equal(await answer(app, having({ accept: 'text/*' })), '200 csv')
  test.equal(await answer(app, having({ accept: 'audio/ogg' })), '200 open')
  test.match(await app.inject(having({ accept: 'image/png' })), {
    body: 'image',
    headers: { 'content-type': 'image/png' }
  })
})

tap.test('conditions on Content-Type and Accept are conditions on media types', async (test) => {
  const app = await buildApp(test, {
    routes: [
      post('text', { headers: 'Content-Type=text/*' }),
      get('csv', { headers: 'accept=text/csv' })
    ]
  })
  test.equal(await answer(app, sending('text/csv')), '200 text')
  test.equal(await statusOf(app, sending('image/png')), 415)
  test.equal(await answer(app, having({ accept: 'image/png, text/csv' })), '200 csv')
  test.equal(await statusOf(app, having({ accept: 'image/png' })), 406)
})

tap.test('the error is that of the first condition that no handler meets', async (test) => {
  const app = await buildApp(test, {
    routes: [post('all', { consumes: 'text/csv', produces: 'text/csv', params: 'p', headers: 'h' })]
  })
  const status = (url: string, headers: Record<string, string>) =>
    statusOf(app, {
      method: 'POST',
      url,
      payload: 'a',
      headers: { 'content-type': 'text/csv', ...headers }
    })
  test.same(
    [
      await status('/x', { 'content-type': 'text/html', accept: 'text/html' }),
      await status('/x', { accept: 'text/html' }),
      await status('/x', {}),
      await status('/x?p', {}),
      await status('/x?p', { h: '1' })
    ],
    [415, 406, 400, 404, 200]
  )
})

tap.test(
  'a stated method wins over any method, and HEAD follows GET unless it is mapped',
  async (test) => {
    @RestController()
    class Methods {
      @RequestMapping('/x') any() {
        return 'any'
      }
      @GetMapping(['/x', '/y']) read(@RequestParam() text = 'get') {
        return text
      }
      @RequestMapping({ path: '/y', method: 'head' }) head() {
        return 'from head'
      }
    }
    const app = await buildApp(test, { controllers: [Methods] })
    test.same(
      [await answer(app, '/x'), await answer(app, { method: 'PUT', url: '/x' })],
      ['200 get', '200 any']
    )
    test.match(await app.inject({ method: 'HEAD', url: '/x?text=12345' }), {
      body: /^$/,
      headers: { 'content-length': '5' }
    })
    test.match(await app.inject({ method: 'HEAD', url: '/y' }), {
      headers: { 'content-length': '9' }
    })
  }
)

tap.test(
  "controllers inherit mappings, and a subclass's do not reach its parent or siblings",
  async (test) => {
    @RestController('/base')
    class Base {
      @GetMapping('/name') name() {
        return 'base'
      }
    }
    @RestController('/one')
    class One extends Base {
      override name() {
        return 'one'
      }
      @GetMapping('/own') own() {
        return 'own'
      }
    }
    @RestController('/two')
    class Two extends Base {}
    const app = await buildApp(test, { controllers: [Base, One, Two] })
    test.same(
      await Promise.all(
        ['/base/name', '/one/name', '/two/name', '/one/own'].map((url) => answer(app, url))
      ),
      ['200 base', '200 one', '200 base', '200 own']
    )
    test.same([await statusOf(app, '/base/own'), await statusOf(app, '/two/own')], [404, 404])
  }
)

tap.test('mistakes in conditions stop start-up', async (test) => {
  @RestController()
  class Twins {
    @GetMapping({ path: '/{a}', params: ['x', 'y'] }) one() {
      return 1
    }
    @GetMapping({ path: '/{b}', params: ['y', 'x'] }) other() {
      return 2
    }
  }
  @RestController()
  class Brewer {
    @RequestMapping({ method: 'BREW' }) brew() {
      return 1
    }
  }
  test.match(await startupError(test, { controllers: [Twins] }), {
    code: 'FST_MVC_AMBIGUOUS_MAPPING',
    message: 'Twins.one and Twins.other'
  })
  test.match(await startupError(test, { controllers: [Brewer] }), {
    message: 'does not know the method BREW'
  })
  test.match(await startupError(test, { routes: [get('', { params: '!a=1' })] }), {
    code: 'FST_MVC_INVALID_PATTERN',
    message: '"!a=1" is malformed'
  })
  test.match(await startupError(test, { routes: [get('', { produces: 'json' })] }), {
    message: '"json" in `produces` is not a media type'
  })
  test.match(
    await startupError(
      test,
      { routes: [route.get('/{a}', [MatrixVariable('m', String)], (m) => m)] },
      { server: { routerOptions: { useSemicolonDelimiter: true } as object } }
    ),
    { code: 'FST_MVC_HOST_SETUP', message: 'useSemicolonDelimiter' }
  )
})
