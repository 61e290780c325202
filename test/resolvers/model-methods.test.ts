import { setImmediate } from 'node:timers/promises'
import type { FastifyReply } from 'fastify'
import {
  BindingResult,
  ControllerAdvice,
  Field,
  GetMapping,
  Model,
  ModelAttribute,
  PathVariable,
  PostMapping,
  RequestMapping,
  RequestParam,
  Res,
  ResponseStatusError,
  RestController,
  route
} from 'fastify-web-mvc'
import tap from 'tap'
import { form, got, make, mapOf, probe } from './probe.js'

class Owner {
  id = 0
  @Field() name: string = ''
  @Field() age: number = 0
}

class Clinic {
  readonly city = 'Oslo'
}

await tap.test('model methods fill the model before the handler, advice first', async (test) => {
  @ControllerAdvice()
  class Site {
    @ModelAttribute('title') title() {
      return 'advice'
    }
    @ModelAttribute() common(model: Model) {
      return model.addAttribute('fromModel', 1)
    }
  }
  @RestController()
  class Pages {
    @ModelAttribute('title') title(): string {
      throw new Error('skipped, since the attribute is there')
    }
    @ModelAttribute() entries(model: Map<string, unknown>) {
      return model.set('fromMap', model.get('fromModel'))
    }
    @ModelAttribute() clinic() {
      return new Clinic()
    }
    @ModelAttribute() clinics() {
      return [new Clinic()]
    }
    @ModelAttribute() plain() {
      return { a: 1 }
    }
    @ModelAttribute(Owner) someone() {
      return { name: 'Ann' }
    }
    @ModelAttribute('${key}') async later(@RequestParam() q: string) {
      return setImmediate(q)
    }
    @GetMapping('/') show(model: Model) {
      got(model.asMap())
    }
  }
  const { args, error } = await probe(test, {
    controllers: [Pages, Site],
    properties: { key: 'query' },
    routes: [route.get('/function', [Map], got)]
  })
  const ofAdvice = { title: 'advice', fromModel: 1 }
  for (const q of ['x', 'y']) {
    test.strictSame(await args(`/?q=${q}`), [
      mapOf({
        ...ofAdvice,
        fromMap: 1,
        clinic: new Clinic(),
        clinicList: [new Clinic()],
        a: 1,
        owner: { name: 'Ann' },
        query: q
      })
    ])
  }
  test.strictSame(await args('/function'), [mapOf(ofAdvice)])
  test.equal((await error('/')).parameterName, 'q')
})

await tap.test('a model method runs after those whose attributes it takes', async (test) => {
  @RestController()
  class Chain {
    @ModelAttribute('summary') summary(
      @ModelAttribute('greeting') greeting: string,
      @ModelAttribute() where: Clinic
    ) {
      return `${greeting} in ${where.city}`
    }
    @ModelAttribute('greeting') greeting(@ModelAttribute() word: string, someone: Owner) {
      return `${word} ${someone.name}`
    }
    @ModelAttribute() clinic(): Clinic {
      return new Clinic()
    }
    @ModelAttribute() owner(): Owner {
      return make(Owner, { name: 'Ann' })
    }
    @ModelAttribute() words(model: Model) {
      model.addAttribute('word', 'Hello')
    }
    @GetMapping('/') show(@ModelAttribute() summary: string) {
      got(summary)
    }
  }
  test.strictSame(await (await probe(test, { controllers: [Chain] })).args('/?summary=x&word=y'), [
    'Hello Ann in Oslo'
  ])
})

await tap.test("a form object starts from the model's attribute of its name", async (test) => {
  @RestController('/{id}')
  class Owners {
    @ModelAttribute('owner')
    load(@PathVariable() id: number) {
      if (id === 0) throw new ResponseStatusError(404)
      return id === 1 ? make(Owner, { id, name: 'Ann', age: 30 }) : { id, name: 'Bob' }
    }

    @PostMapping('/edit') edit(owner: Owner) {
      got(owner)
    }
    @PostMapping('/read') read(
      @ModelAttribute({ binding: false }) owner: Owner,
      errors: BindingResult
    ) {
      got(owner, errors.hasErrors())
    }
    @PostMapping('/fresh') fresh(@ModelAttribute({ name: 'other', binding: false }) owner: Owner) {
      got(owner)
    }
  }
  const { args, error } = await probe(test, { controllers: [Owners] })
  test.strictSame(await args(form('/1/edit', 'age=31&id=9')), [
    make(Owner, { id: 1, name: 'Ann', age: 31 })
  ])
  test.strictSame(
    await args(form('/2/edit', 'age=31')),
    [make(Owner, { id: 2, name: 'Bob', age: 31 })],
    'a plain object becomes an instance'
  )
  test.strictSame(await args(form('/1/read', 'age=x')), [
    make(Owner, { id: 1, name: 'Ann', age: 30 }),
    false
  ])
  test.strictSame(await args(form('/1/fresh', 'age=31')), [new Owner()])
  test.equal((await error(form('/0/edit', ''))).statusCode, 404)
})

await tap.test(
  '`binding: false` on a model method keeps the client from changing its attribute',
  async (test) => {
    @RestController()
    class Owners {
      @ModelAttribute({ name: 'owner', binding: false }) load() {
        return make(Owner, { name: 'Ann' })
      }
      @PostMapping('/') edit(owner: Owner, @ModelAttribute('other') other: Owner) {
        got(owner.name, other.name)
      }
    }
    test.strictSame(
      await (await probe(test, { controllers: [Owners] })).args(form('/', 'name=Eve')),
      ['Ann', 'Eve']
    )
  }
)

await tap.test(
  'without one in the model, a converter makes the attribute from the value of its name',
  async (test) => {
    @RestController()
    class Owners {
      @RequestMapping(['/edit', '/edit/{owner}']) edit(@ModelAttribute() owner: Owner) {
        got(owner)
      }
      @RequestMapping('/count') count(@ModelAttribute() count: number, @ModelAttribute() page = 1) {
        got(count, page)
      }
    }
    const { args, error } = await probe(test, {
      controllers: [Owners],
      converters: [
        { from: Number, to: Owner, convert: async (id: number) => make(Owner, { id, name: 'Ann' }) }
      ]
    })
    for (const url of ['/edit/7?age=3', '/edit?owner=7&age=3']) {
      test.strictSame(await args(url), [make(Owner, { id: 7, name: 'Ann', age: 3 })], url)
    }
    test.strictSame(await args('/edit?age=3'), [make(Owner, { age: 3 })])
    test.match(await error('/edit/x'), {
      statusCode: 400,
      message: /^path variable "owner": expected a number/
    })
    test.strictSame(await args('/count?count=2'), [2, 1])
    test.match(await error('/count'), { statusCode: 400, code: 'FST_MVC_MISSING_VALUE' })
  }
)

await tap.test(
  'an attribute that only the server can give is a 500 when it is missing',
  async (test) => {
    @RestController()
    class Pages {
      @ModelAttribute('user') user(@RequestParam() known = false) {
        return known ? { name: 'Ann' } : undefined
      }
      @GetMapping('/') show(@ModelAttribute('user') user: { name: string }) {
        got(user)
      }
    }
    const { args, error } = await probe(test, { controllers: [Pages] })
    test.strictSame(await args('/?known=yes&name=Eve'), [{ name: 'Ann' }])
    test.match(await error('/?user=Eve'), { statusCode: 500, code: 'FST_MVC_MISSING_VALUE' })
  }
)

await tap.test(
  'a model method that answers the request keeps the handler from running',
  async (test) => {
    let calls = 0
    @RestController()
    class Guarded {
      @ModelAttribute() guard(@Res() reply: FastifyReply) {
        return reply.redirect('/login')
      }
      @GetMapping('/') show() {
        return ++calls
      }
    }
    const { app } = await probe(test, { controllers: [Guarded] })
    test.strictSame([(await app.inject('/')).statusCode, calls], [302, 0])
  }
)
