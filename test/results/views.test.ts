import { Readable } from 'node:stream'
import fastifyView from '@fastify/view'
import { Eta } from 'eta'
import type { FastifyInstance, FastifyReply } from 'fastify'
import {
  BindingResult,
  Controller,
  Field,
  GetMapping,
  Model,
  ModelAndView,
  ModelAttribute,
  PostMapping,
  RedirectAttributes,
  RequestParam,
  Res,
  ResponseStatus,
  route,
  t,
  type View,
  type ViewResolver
} from 'fastify-web-mvc'
import tap from 'tap'
import { answer, form, settle, slowOnSend } from '../dispatch/harness.js'
import { buildApp, projectPath } from '../support/app.js'

class Pet {
  @Field() name: string = 'Rex'
  @Field() age: number = 1
}

const templates = (app: FastifyInstance) =>
  app.register(fastifyView, {
    engine: { eta: new Eta() },
    root: projectPath('test/results/templates')
  })

/** Shows the view's name and its model. */
const listing: ViewResolver = {
  resolveViewName: (name) => ({
    render: ({ errors: _, ...model }) => `${name} ${JSON.stringify(model)}`
  })
}

@Controller()
class Pages {
  @GetMapping('/pets/{id}') show(@RequestParam() title: string) {
    return new ModelAndView('show', { title }, 201)
  }
  @GetMapping({ path: '/feed/{id}', produces: 'application/atom+xml' }) feed() {
    return new ModelAndView('show', { title: 'feed' })
  }
  @PostMapping('/pets') save(_pet: Pet, result: BindingResult) {
    return result.hasErrors() ? 'form' : 'redirect:/pets'
  }
  @GetMapping('/own') own(@Res() reply: FastifyReply) {
    return reply.view('show', { id: 1, title: 'own', errors: {} })
  }
  @GetMapping('/missing') missing() {
    return 'missing'
  }
}

for (const when of ['before', 'after'] as const) {
  tap.test(
    `templates of @fastify/view, registered ${when} the plugin, get the model, path variables and errors`,
    async (test) => {
      const app = await buildApp(
        test,
        { controllers: [Pages] },
        { [when]: (host: FastifyInstance) => templates(host).after(() => slowOnSend(host)) }
      )
      test.match(await app.inject('/pets/7?title=<b>'), {
        statusCode: 201,
        body: '<p>7 &lt;b&gt; 0</p>',
        headers: { 'content-type': 'text/html; charset=utf-8' }
      })
      test.equal(
        await answer(app, { ...form('name=Tom&age="old'), url: '/pets' }),
        '200 <input value="&quot;old">typeMismatch Tom'
      )
      test.equal(await answer(app, { ...form('age=2'), url: '/pets' }), '302 ')
      test.equal((await app.inject('/feed/1')).headers['content-type'], 'application/atom+xml')
      test.equal(await answer(app, '/own'), '200 <p>1 own 0</p>')
      test.match(await answer(app, '/missing'), /^500/)
    }
  )
}

tap.test('view resolvers are asked in order, before @fastify/view', async (test) => {
  const only = (wanted: string, view: View): ViewResolver => ({
    resolveViewName: (name) => settle().then(() => (name === wanted ? view : undefined))
  })
  const viewResolvers = [
    only('missing', { contentType: 'text/plain', render: () => Readable.from(['first']) }),
    only('missing', { render: () => 'second' })
  ]
  const app = await buildApp(test, { controllers: [Pages], viewResolvers }, { before: templates })
  test.match(await app.inject('/missing'), {
    body: 'first',
    headers: { 'content-type': 'text/plain; charset=utf-8' }
  })
  test.equal(await answer(app, '/pets/1?title=a'), '201 <p>1 a 0</p>')
  test.match((await (await buildApp(test, { controllers: [Pages] })).inject('/missing')).json(), {
    code: 'FST_MVC_VIEW',
    message: 'no view is named "missing". Register @fastify/view'
  })
})

tap.test(
  'a result without a name goes into the model, and the pattern names the view',
  async (test) => {
    @Controller()
    class Defaults {
      @GetMapping('/') home() {
        return null
      }
      @GetMapping('/files/**') files() {
        return undefined
      }
      @GetMapping('/object/{id}/') object() {
        return { a: 1, id: 'from the model' }
      }
      @GetMapping('/instance') instance() {
        return new Pet()
      }
      @GetMapping('/list') list() {
        return [new Pet()]
      }
      @GetMapping('/empty') empty() {
        return []
      }
      @GetMapping('/map') map() {
        return new Map([['a', 1]])
      }
      @GetMapping('/model') model(model: Model) {
        return model.addAttribute('a', 1)
      }
      @GetMapping('/named') @ModelAttribute('title') named() {
        return 'text'
      }
      @GetMapping('/view') view(): View {
        return { render: (_model, { reply }) => reply.send('own') as never }
      }
    }
    const app = await buildApp(test, {
      prefix: '/app',
      controllers: [Defaults],
      viewResolvers: [listing]
    })
    const pet = '{"name":"Rex","age":1}'
    const expected = {
      '': 'index {}',
      '/files/a%2F..%2Fsecret': 'files/** {}',
      '/object/1/': 'object/{id} {"id":"from the model","a":1}',
      '/instance': `instance {"pet":${pet}}`,
      '/list': `list {"petList":[${pet}]}`,
      '/empty': 'empty {}',
      '/map': 'map {"a":1}',
      '/model': 'model {"a":1}',
      '/named': 'named {"title":"text"}',
      '/view': 'own'
    }
    for (const [url, body] of Object.entries(expected)) {
      test.equal(await answer(app, `/app${url}`), `200 ${body}`)
    }
  }
)

tap.test('a redirect takes its attributes as text, and nothing of the model', async (test) => {
  @Controller()
  class Redirects {
    @GetMapping('/owners/{id}')
    owner(@RequestParam() to: string, attributes: RedirectAttributes, model: Model) {
      model.addAttribute('secret', 1)
      attributes
        .addAttribute('text', 'a/b?c#\r\né')
        .addAttribute('empty', '')
        .addAttribute('none', null)
      return `redirect:${to}`
    }

    @GetMapping('/moved') @ResponseStatus(301) moved() {
      return 'redirect:https://example.test/é'
    }
    @GetMapping('/simple') simple() {
      return new ModelAndView(
        'redirect:next',
        { day: new Date(0), ids: new Set([1, 2]), pet: new Pet() },
        303
      )
    }
  }
  const app = await buildApp(test, {
    prefix: '/app',
    controllers: [Redirects],
    routes: [route.get('/text', [], () => 'redirect:/x')]
  })
  const locationOf = async (to: string) =>
    (await app.inject({ url: '/app/owners/a%20b', query: { to } })).headers.location
  const text = 'a%2Fb%3Fc%23%0D%0A%C3%A9'
  test.equal(await locationOf('/o/{id}/{text}'), `/o/a%20b/${text}?empty=`)
  test.equal(await locationOf('/o?x=1#top'), `/o?x=1&text=${text}&empty=#top`)
  test.equal(await locationOf('/{empty}/{text}'), `/.//${text}`)
  test.match(
    await answer(app, '/app/owners/1?to=/{unknown}'),
    /^500 .*the redirect needs \{unknown\}/
  )
  test.match(await app.inject('/app/moved'), {
    statusCode: 301,
    headers: { location: 'https://example.test/%C3%A9' }
  })
  test.match(await app.inject('/app/simple'), {
    statusCode: 303,
    headers: { location: /^next\?day=1970-01-01T00%3A00%3A00.000Z&ids=1&ids=2$/ }
  })
  test.equal(await answer(app, '/app/text'), '200 redirect:/x', 'a body is only text')
})

tap.test("@fastify/view's propertyName is followed, or else named", async (test) => {
  const under = (...names: string[]) => ({
    async before(app: FastifyInstance) {
      const root = projectPath('test/results/templates')
      for (const propertyName of names) {
        await app.register(fastifyView, { engine: { eta: new Eta() }, root, propertyName })
      }
    }
  })
  const one = await buildApp(test, { controllers: [Pages] }, under('render'))
  test.equal(await answer(one, '/pets/1?title=a'), '201 <p>1 a 0</p>')
  const two = await buildApp(test, { controllers: [Pages] }, under('mobile', 'desktop'))
  test.match(await answer(two, '/pets/1?title=a'), /^500 .*FST_MVC_VIEW.*propertyName/)
})

tap.test("one template serves a form's first GET and its failed POST", async (test) => {
  class Loan {
    @Field(t.date('dd/MM/yyyy')) due: Date = new Date('2027-05-09')
  }
  const page: View = {
    render: ({ errors }) =>
      Object.entries(errors as Record<string, BindingResult>)
        .map(([name, result]) => `${name} ${result.getFieldText('due')} ${result.hasErrors()}`)
        .join()
  }
  @Controller()
  class Loans {
    @ModelAttribute('loan') load() {
      return Promise.resolve(new Loan())
    }
    @ModelAttribute('row') row(): Loan {
      return { ...new Loan() }
    }
    @GetMapping() edit(model: Model) {
      model
        .addAttribute('copy', new Loan())
        .addAttribute('others', [new Loan()])
        .addAttribute('today', new Date())
      return page
    }
    @PostMapping() save(_loan: Loan, _result: BindingResult) {
      return page
    }
  }
  const app = await buildApp(test, { controllers: [Loans] })
  test.equal(
    await answer(app, '/'),
    '200 loan 09/05/2027 false,row 09/05/2027 false,copy 09/05/2027 false'
  )
  test.equal(
    await answer(app, { ...form('due=soon'), url: '/' }),
    '200 loan soon true,row 09/05/2027 false'
  )
})
