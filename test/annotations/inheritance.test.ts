import {
  Controller,
  ExceptionHandler,
  GetMapping,
  InitBinder,
  Model,
  ModelAttribute,
  PathVariable,
  RequestHeader,
  RequestMapping,
  RequestParam,
  ResponseStatus,
  RestController,
  RouteOptions,
  WebDataBinder
} from 'fastify-web-mvc'
import tap from 'tap'
import { got, probe } from '../resolvers/probe.js'
import { buildApp } from '../support/app.js'

await tap.test(
  'controllers inherit mappings, binders, model methods and exception handlers',
  async (test) => {
    abstract class Resource {
      abstract readonly kind: string
      @InitBinder() trim(binder: WebDataBinder) {
        binder.addConverter({ to: String, convert: (text: string) => text.trim() })
      }
      @ModelAttribute('kind') kindOf() {
        return this.kind
      }
      @ExceptionHandler(RangeError) @ResponseStatus(404) absent() {
        return `no such ${this.kind}`
      }
      @GetMapping('/{name}')
      show(@PathVariable() name: string, model: Model) {
        if (name === 'none') throw new RangeError()
        return `${model.getAttribute('kind')} ${name}`
      }
    }
    @RestController('/pets')
    class Pets extends Resource {
      kind = 'pet'
    }
    @RestController('/vets')
    class Vets extends Resource {
      kind = 'vet'
    }
    const app = await buildApp(test, { controllers: [Pets, Vets] })
    const bodies = await Promise.all(
      ['/pets/%20rex', '/vets/ann', '/vets/none'].map(async (url) => (await app.inject(url)).body)
    )
    test.strictSame(bodies, ['pet rex', 'vet ann', 'no such vet'])
  }
)

await tap.test("a subclass's routes do not reach its parent or siblings", async (test) => {
  @RestController('/parent')
  class Parent {
    @GetMapping('/shared') shared() {
      return 'parent'
    }
  }
  @RestController('/child')
  class Child extends Parent {
    @GetMapping('/own') own() {
      return 'own'
    }
    @GetMapping('/moved') override shared() {
      return 'child'
    }
  }
  @RequestMapping('/sibling')
  class Sibling extends Parent {
    override shared() {
      return 'sibling'
    }
  }
  const app = await buildApp(test, { controllers: [Parent, Child, Sibling] })
  const answers: Record<string, string> = {}
  for (const url of ['parent', 'child', 'sibling'].flatMap((owner) =>
    ['shared', 'own', 'moved'].map((path) => `/${owner}/${path}`)
  )) {
    const { statusCode, body } = await app.inject(url)
    if (statusCode !== 404) answers[url] = body
  }
  test.strictSame(answers, {
    '/parent/shared': 'parent',
    '/child/own': 'own',
    '/child/moved': 'child',
    '/sibling/shared': 'sibling'
  })
})

await tap.test(
  "an override keeps the parameters' decorators, unless it has its own",
  async (test) => {
    class Base {
      @GetMapping('/plain') plain(
        @RequestParam() page = 1,
        @RequestParam() size: number = 0,
        @RequestParam() sort?: string
      ) {
        got('base')
      }
      @GetMapping('/replaced') replaced(@RequestParam() a: number, @RequestParam() b: number) {
        got('base')
      }
      @GetMapping('/shorter') shorter(@RequestParam() a: number, @RequestParam() b: number) {
        got('base')
      }
      @GetMapping('/gathered') gathered(
        @RequestParam('a', Number) a: number,
        @RequestParam('b', Number) b: number
      ) {
        got('base')
      }
    }
    @RestController()
    class Child extends Base {
      override plain(renamed: number, size = 10, sort = 'name') {
        got(renamed, size, sort)
      }
      override replaced(a: number, @RequestHeader() b: number) {
        got(a, b)
      }
      @ResponseStatus(202) override shorter(a: number) {
        got(a)
      }
      @ResponseStatus(202) override gathered(...all: [number, number]) {
        got(...all)
      }
    }
    const { args } = await probe(test, { controllers: [Child] })
    test.strictSame(await args('/plain'), [1, 10, 'name'], 'the nearest default applies')
    test.strictSame(await args('/plain?page=2&size=3&sort=age'), [2, 3, 'age'])
    test.strictSame(await args({ url: '/replaced?a=1&b=2', headers: { b: '3' } }), [1, 3])
    test.strictSame(await args('/shorter?a=1'), [1])
    test.strictSame(await args('/gathered?a=1&b=2'), [1, 2])
  }
)

await tap.test("the nearest role counts, and no ancestor's hook is lost", async (test) => {
  const log: string[] = []
  const logging = (entry: string) => RouteOptions({ onRequest: async () => void log.push(entry) })
  @RestController('/pets')
  @logging('base class')
  class Base {
    @GetMapping() @logging('base method') list() {
      return 'list'
    }
  }
  @Controller()
  @logging('class')
  class Pages extends Base {
    @logging('method') override list() {
      return 'page'
    }
  }
  const app = await buildApp(test, {
    controllers: [Pages],
    viewResolvers: [{ resolveViewName: (name) => ({ render: () => `view ${name}` }) }]
  })
  test.equal((await app.inject('/pets')).body, 'view page')
  test.strictSame(log, ['base class', 'class', 'base method', 'method'])
})
