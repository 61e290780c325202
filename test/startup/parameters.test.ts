import type { FastifyRequest } from 'fastify'
import {
  BindingResult,
  createAnnotation,
  Field,
  GetMapping,
  HttpEntity,
  MatrixVariable,
  ModelAttribute,
  OfType,
  PathVariable,
  PostMapping,
  Req,
  RequestAttribute,
  RequestBody,
  RequestEntity,
  RequestHeader,
  RequestParam,
  RestController,
  Returns,
  route,
  t,
  Value,
  WebDataBinder
} from 'fastify-web-mvc'
import tap from 'tap'
import { startupError } from '../support/app.js'
import { listing, refuses, taking } from './refuses.js'

class Pet {
  @Field() name!: string
}
class Empty {
  name = ''
}
interface Filter {
  q: string
}

await tap.test('a type that is not known at run time', async (test) => {
  @RestController()
  class Lists {
    @GetMapping('/') list(@RequestParam() q: string, @RequestParam() ids: number[]) {
      return ids
    }
  }
  await refuses(
    test,
    listing(Lists),
    'UNKNOWN_TYPE',
    "Lists.list, parameter 2 (ids): the list's item type is not known at run time. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @RequestParam([Number]) ids: number[]"
  )

  @RestController()
  class Sets {
    @GetMapping('/') list(@RequestHeader('x-ids') ids: Set<number>) {
      return ids
    }
  }
  await refuses(
    test,
    listing(Sets),
    'UNKNOWN_TYPE',
    "Sets.list, parameter 1 (ids): the set's item type is not known at run time. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @RequestHeader('x-ids', t.set(Number)) ids: Set<number>"
  )

  @RestController()
  class Unions {
    @GetMapping('/') list(@RequestParam() size: number | undefined) {
      return size
    }
  }
  await refuses(
    test,
    listing(Unions),
    'UNKNOWN_TYPE',
    'Unions.list, parameter 1 (size): its type is not known at run time: it is probably an interface, a union, or a class imported with `import type`. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @RequestParam(String) size: string'
  )

  @RestController()
  class Interfaces {
    @PostMapping('/') find(@RequestBody() filter: Filter) {
      return filter
    }
  }
  await refuses(
    test,
    listing(Interfaces),
    'UNKNOWN_TYPE',
    'Interfaces.find, parameter 1 (filter): its type is not known at run time: it is probably an interface, a union, or a class imported with `import type`. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @RequestBody(TheClass) filter: TheClass'
  )

  @RestController()
  class Forms {
    @PostMapping('/') find(@ModelAttribute('search') filter: Filter) {
      return filter
    }
  }
  await refuses(
    test,
    listing(Forms),
    'UNKNOWN_TYPE',
    "Forms.find, parameter 1 (filter): its type is not known at run time: it is probably an interface, a union, or a class imported with `import type`. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @ModelAttribute({ name: 'search', type: TheClass }) filter: TheClass"
  )

  @RestController()
  class Bare {
    @GetMapping('/') show(request: FastifyRequest) {
      return request.url
    }
  }
  await refuses(
    test,
    listing(Bare),
    'UNKNOWN_TYPE',
    "Bare.show, parameter 1 (request): its type is not known at run time: it is probably an interface, a union, or a class imported with `import type`. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @OfType(String) request: string\nFor Fastify's request or reply, write @Req() or @Res()"
  )

  @RestController()
  class Settings {
    @GetMapping('/') show(@Value() tags: string[]) {
      return tags
    }
  }
  await refuses(
    test,
    { ...listing(Settings), properties: { tags: 'a,b' } },
    'UNKNOWN_TYPE',
    "Settings.show, parameter 1 (tags): the list's item type is not known at run time. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @Value([Number]) tags: number[]"
  )

  await refuses(
    test,
    taking(RequestParam('q')),
    'UNKNOWN_TYPE',
    "route.post('/x'), parameter 1: its type is not known at run time: no metadata was emitted (emitDecoratorMetadata is off, or this is esbuild, tsx, standard decorators or a plain function).\nState it: @RequestParam('q', String) value: string"
  )

  // What the compiler emits for a class under `import type`, and for one that a circular import has not defined.
  Reflect.defineMetadata('design:paramtypes', [Function], Interfaces.prototype, 'find')
  await refuses(
    test,
    listing(Interfaces),
    'UNKNOWN_TYPE',
    'Interfaces.find, parameter 1 (filter): its type is not known at run time: its class is probably imported with `import type`. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @RequestBody(TheClass) filter: TheClass'
  )
  Reflect.defineMetadata('design:paramtypes', [undefined], Interfaces.prototype, 'find')
  await refuses(
    test,
    listing(Interfaces),
    'UNKNOWN_TYPE',
    'Interfaces.find, parameter 1 (filter): its type is not known at run time: its class is probably not defined yet, through a circular import; t.lazy(() => TheClass) waits for it. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @RequestBody(TheClass) filter: TheClass'
  )
})

await tap.test('a name that is not known, or that no request can have', async (test) => {
  @RestController()
  class Named {
    @GetMapping('/') list(@RequestParam() page: number) {
      return page
    }
  }
  await refuses(
    test,
    { ...listing(Named), parameterNames: false },
    'UNKNOWN_NAME',
    "Named.list, parameter 1 (page): its name is not known at run time: the option parameterNames is false. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @RequestParam('page')"
  )

  @RestController()
  class Destructured {
    @GetMapping('/') list(@RequestParam([Number]) [first]: number[]) {
      return first
    }
  }
  await refuses(
    test,
    listing(Destructured),
    'UNKNOWN_NAME',
    "Destructured.list, parameter 1: its name is not known at run time: the parameter is destructured, or a decorator has wrapped the method.\nState it: @RequestParam('name', [Number])"
  )

  await refuses(
    test,
    taking(RequestParam(String)),
    'UNKNOWN_NAME',
    "route.post('/x'), parameter 1: its name is not known at run time: no metadata was emitted, and such compilers may rename parameters.\nState it: @RequestParam('name', String)"
  )
  await refuses(
    test,
    taking(RequestParam('${key:}', String)),
    'UNKNOWN_NAME',
    'route.post(\'/x\'), parameter 1: its name "${key:}" comes out empty. Give the property a value, or the placeholder a fallback'
  )
  await refuses(
    test,
    taking(RequestHeader('x tenant', String)),
    'UNKNOWN_NAME',
    'route.post(\'/x\'), parameter 1: no header can be named "x tenant". Write it like x-request-id'
  )
})

await tap.test('path variables', async (test) => {
  @RestController('/owners/{ownerId}')
  class Misnamed {
    @GetMapping('/pets/{petId}') show(@PathVariable() id: number) {
      return id
    }
  }
  await refuses(
    test,
    listing(Misnamed),
    'UNKNOWN_PATH_VARIABLE',
    'Misnamed.show, parameter 1 (id): no pattern of the handler has the path variable "id". Add {id} to its path, or name one that it has: ownerId, petId'
  )

  @RestController()
  class Bare {
    @GetMapping('/pets/{id}') show(id: number) {
      return id
    }
  }
  await refuses(
    test,
    listing(Bare),
    'INVALID_ANNOTATION',
    'Bare.show, parameter 1 (id): a bare parameter is read from the query, but this one is named like a path variable. Write @PathVariable() id, or @RequestParam() id'
  )

  await refuses(
    test,
    taking(PathVariable(Pet)),
    'UNKNOWN_PATH_VARIABLE',
    'route.post(\'/x\'), parameter 1: no pattern of the handler has the path variable "name". Add {name} to its path'
  )
  await refuses(
    test,
    taking(MatrixVariable('q', { type: String, pathVar: 'pet' })),
    'UNKNOWN_PATH_VARIABLE',
    'route.post(\'/x\'), parameter 1: no pattern of the handler has the path variable "pet". Add {pet} to its path'
  )
})

await tap.test('a parameter that no resolver supports', async (test) => {
  await refuses(
    test,
    taking(createAnnotation('Tenant')()),
    'NO_RESOLVER',
    "route.post('/x'), parameter 1: no resolver supports @Tenant. Add one to the option `resolvers`"
  )
  await refuses(
    test,
    taking(Field(String) as never),
    'NO_RESOLVER',
    "route.post('/x'), parameter 1: no resolver supports @Field. It declares a field of a class. Write @RequestParam()"
  )
  await refuses(
    test,
    taking(Returns(Pet) as never),
    'NO_RESOLVER',
    "route.post('/x'), parameter 1: no resolver supports @Returns. Move it to a method or a class, or keep its resolver in the option `resolvers`"
  )
  await refuses(
    test,
    taking(Empty),
    'NO_RESOLVER',
    "route.post('/x'), parameter 1: no resolver supports it. Empty declares no fields. Put @Field() on those that a client may set, or add a converter or a resolver for it"
  )
  await refuses(
    test,
    taking([Pet]),
    'NO_RESOLVER',
    "route.post('/x'), parameter 1: no resolver supports it. Say where it comes from, as with @RequestBody() or @RequestParam()"
  )
  await refuses(
    test,
    taking(HttpEntity),
    'NO_RESOLVER',
    "route.post('/x'), parameter 1: no resolver supports it. Write @RequestEntity(TheBodyType)"
  )
  await refuses(
    test,
    taking(Buffer),
    'NO_RESOLVER',
    "route.post('/x'), parameter 1: no resolver supports it. For the body's bytes, write @RequestBody()"
  )
  await refuses(
    test,
    taking(WebDataBinder),
    'NO_RESOLVER',
    "route.post('/x'), parameter 1: no resolver supports it. Only an @InitBinder method gets a WebDataBinder. Move the set-up to one"
  )
  await refuses(
    test,
    taking(Pet, RequestParam('q', String), BindingResult),
    'NO_RESOLVER',
    "route.post('/x'), parameter 3: a BindingResult holds the errors of the argument before it. Put it directly after a form object, a @RequestBody or a @RequestPart"
  )
})

await tap.test('decorators that contradict each other, or the parameter', async (test) => {
  @RestController()
  class Both {
    @GetMapping('/') list(@RequestParam() @RequestHeader() q: string) {
      return q
    }
  }
  await refuses(
    test,
    listing(Both),
    'INVALID_ANNOTATION',
    'Both.list, parameter 1 (q): it has both @RequestParam and @RequestHeader. Keep one'
  )

  @RestController()
  class TypedTwice {
    @GetMapping('/') list(@RequestParam(Number) @OfType(t.integer) page: number) {
      return page
    }
  }
  await refuses(
    test,
    listing(TypedTwice),
    'INVALID_ANNOTATION',
    'TypedTwice.list, parameter 1 (page): its type is stated twice. Remove @OfType'
  )

  @RestController()
  class NoEntity {
    @PostMapping('/') add(@RequestEntity(Pet) pet: Pet) {
      return pet
    }
  }
  await refuses(
    test,
    listing(NoEntity),
    'INVALID_ANNOTATION',
    'NoEntity.add, parameter 1 (pet): @RequestEntity gives an HttpEntity. Declare the parameter as HttpEntity<TheBody>, or write @RequestBody()'
  )

  @RestController()
  class Rest {
    @GetMapping('/') list(@RequestParam('tag') ...tags: string[]) {
      return tags
    }
  }
  await refuses(
    test,
    listing(Rest),
    'INVALID_ANNOTATION',
    'Rest.list, parameter 1: a rest parameter would get only one argument. Declare a list, as in @RequestParam([String]) tags: string[]'
  )

  await refuses(
    test,
    { routes: [route.get('/x', [RequestBody(Pet)], String)] },
    'INVALID_ANNOTATION',
    "route.get('/x'), parameter 1: it needs a body, and that of a GET is never read. Map the handler to POST, or read the query with @RequestParam()"
  )
  await refuses(
    test,
    taking(Req as never),
    'INVALID_ANNOTATION',
    "route.post('/x'), parameter 1: call it: Req()"
  )
  await refuses(
    test,
    taking(undefined as never),
    'INVALID_ANNOTATION',
    "route.post('/x'), parameter 1: it is undefined, probably through a circular import. Write t.lazy(() => TheClass)"
  )
})

await tap.test("a decorator's options", async (test) => {
  await refuses(
    test,
    taking(RequestParam('q', { type: String, default: 'a' })),
    'INVALID_ANNOTATION',
    'route.post(\'/x\'), parameter 1: @RequestParam has no option "default". Its options are: name, type, required, defaultValue'
  )
  await refuses(
    test,
    taking(RequestParam('q', { type: String, required: 'false' as never })),
    'INVALID_ANNOTATION',
    'route.post(\'/x\'), parameter 1: the option `required` of @RequestParam is "false". Write true or false, or leave it out'
  )
  await refuses(
    test,
    taking(RequestBody({ type: Pet, validate: { groups: 'create' as never } })),
    'INVALID_ANNOTATION',
    "route.post('/x'), parameter 1: the option `validate` of @RequestBody is an object. Write false or { groups: ['name'] }, or leave it out"
  )
  await refuses(
    test,
    taking(RequestParam({ type: Pet, defaultValue: {} })),
    'INVALID_ANNOTATION',
    "route.post('/x'), parameter 1: with no name it takes all the values, so its defaultValue would never be used. Remove that, or give the fields initial values"
  )
})

await tap.test('defaults and properties', async (test) => {
  class Counter {
    #count = 0
    next() {
      return ++this.#count
    }
  }
  const circular: Record<string, unknown> = {}
  circular.self = circular
  const unavailable = { to: Empty, convert: () => Promise.reject(new Error('no such pet')) }

  await refuses(
    test,
    taking(RequestParam('page', { type: t.integer, defaultValue: 'one' })),
    'INVALID_DEFAULT',
    'route.post(\'/x\'), parameter 1: its default or configured value does not fit: expected a whole number, got "one". Change the value, or the type'
  )
  await refuses(
    test,
    taking(RequestParam('ids', { type: [t.integer], defaultValue: [1.5] })),
    'INVALID_DEFAULT',
    "route.post('/x'), parameter 1: its default or configured value does not fit: [0]: expected a whole number, got 1.5. Change the value, or the type"
  )
  await refuses(
    test,
    {
      ...taking(RequestParam('pet', { type: Empty, defaultValue: '0' })),
      converters: [unavailable]
    },
    'INVALID_DEFAULT',
    'route.post(\'/x\'), parameter 1: its default or configured value does not fit: no such pet, got "0". Change the value, or the type'
  )
  await refuses(
    test,
    taking(RequestAttribute('counter', { defaultValue: new Counter() })),
    'INVALID_DEFAULT',
    "route.post('/x'), parameter 1: its default holds a Counter that cannot be copied for each request. Write the default as text or in the signature, or freeze it to share it"
  )
  await refuses(
    test,
    taking(RequestAttribute('tree', { defaultValue: circular })),
    'INVALID_DEFAULT',
    "route.post('/x'), parameter 1: its default holds an object that cannot be copied for each request. Write the default as text or in the signature, or freeze it to share it"
  )
  await refuses(
    test,
    taking(Value('paging.size', Number)),
    'UNKNOWN_PROPERTY',
    'route.post(\'/x\'), parameter 1: the option `properties` has no "paging.size". Add it, or give a fallback: ${paging.size:fallback}'
  )
  await refuses(
    test,
    { ...taking(Value('size', Number)), properties: { size: '' } },
    'INVALID_DEFAULT',
    'route.post(\'/x\'), parameter 1: its default or configured value does not fit: expected a number, got "". Change the value, or the type'
  )
  await refuses(
    test,
    { ...taking(Value('pet', Pet)), properties: { pet: {} } },
    'INVALID_DEFAULT',
    "route.post('/x'), parameter 1: its default or configured value does not fit: name: is required but missing; expected text. Change the value, or the type"
  )
})

await tap.test("a resolver's own failure to prepare stops start-up as it is", async (test) => {
  const failure = new Error('no such service')
  for (const prepare of [
    () => {
      throw failure
    },
    () => Promise.reject(failure)
  ]) {
    test.equal(
      await startupError(test, {
        ...taking(Empty),
        resolvers: [{ supportsParameter: () => true, prepare, resolveArgument: String }]
      }),
      failure
    )
  }
})
