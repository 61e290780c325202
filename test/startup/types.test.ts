import { Type } from 'class-transformer'
import { Validate, ValidateNested } from 'class-validator'
import {
  Field,
  InitBinder,
  ModelAttribute,
  PostMapping,
  RequestBody,
  RequestEntity,
  RequestHeader,
  RequestParam,
  RestController,
  t,
  Value,
  WebDataBinder,
  type ValueType
} from 'fastify-web-mvc'
import tap from 'tap'
import { listing, refuses, taking } from './refuses.js'

const stating = (type: unknown) => taking(RequestParam('q', { type: type as ValueType }))
const binding = (type: ValueType) => taking(RequestBody(type))

enum Color {
  Red = 'red'
}

class Empty {
  name = ''
}

await tap.test('stated types', async (test) => {
  await refuses(
    test,
    stating(['a', 'b']),
    'UNKNOWN_TYPE',
    "route.post('/x'), parameter 1: a list type has exactly one item type, as in [String]"
  )
  await refuses(
    test,
    stating([Array]),
    'UNKNOWN_TYPE',
    "route.post('/x'), parameter 1: the list's item type is not known at run time. State it: [String]"
  )
  await refuses(
    test,
    stating(Object),
    'UNKNOWN_TYPE',
    "route.post('/x'), parameter 1: Object and Function say nothing about a value. State a class, or t.unknown for any JSON"
  )
  await refuses(
    test,
    stating(t.date),
    'UNKNOWN_TYPE',
    "route.post('/x'), parameter 1: a function is not a type. Call it, as in t.date(), or wrap it: t.lazy(() => TheClass)"
  )
  await refuses(
    test,
    stating(Color),
    'UNKNOWN_TYPE',
    "route.post('/x'), parameter 1: this object is not a type. For an enum, write t.enum(TheEnum)"
  )
  await refuses(
    test,
    taking(RequestParam('q', Color as object)),
    'INVALID_ANNOTATION',
    'route.post(\'/x\'), parameter 1: @RequestParam has no option "Red". For an enum, write t.enum(TheEnum)'
  )
  await refuses(
    test,
    taking(RequestEntity(undefined as never)),
    'UNKNOWN_TYPE',
    "route.post('/x'), parameter 1: undefined is not a type. For a class that a circular import has not defined yet, write t.lazy(() => TheClass)"
  )
  const endless: ValueType = t.list(t.lazy(() => endless))
  await refuses(
    test,
    binding(endless),
    'UNKNOWN_TYPE',
    "route.post('/x'), parameter 1: this type contains itself with no class in between. Give it a class with a field, or use a schema or t.unknown"
  )
  await refuses(
    test,
    stating(t.enum([])),
    'UNKNOWN_TYPE',
    "route.post('/x'), parameter 1: t.enum needs an enum, or a list of strings or numbers, with at least one value"
  )
  await refuses(
    test,
    stating(t.date('yyyy-MMM')),
    'INVALID_PATTERN',
    'route.post(\'/x\'), parameter 1: the date pattern "yyyy-MMM" cannot have "MMM" there. Use each of yyyy MM dd at most once, and put other letters in single quotes'
  )
  await refuses(
    test,
    stating(t.date('MM/dd')),
    'INVALID_PATTERN',
    'route.post(\'/x\'), parameter 1: the date pattern "MM/dd" has no year. Use each of yyyy MM dd at most once, and put other letters in single quotes'
  )
})

await tap.test('types that nothing can make', async (test) => {
  await refuses(
    test,
    stating([Empty]),
    'NO_CONVERTER',
    "route.post('/x'), parameter 1: nothing converts text to Empty. Add a converter ({ to: Empty, convert }), or bind it as an object: declare its fields with @Field, and state no name"
  )
  await refuses(
    test,
    taking(RequestHeader('q', Map)),
    'NO_CONVERTER',
    "route.post('/x'), parameter 1: one value cannot be a map. State no name to get all the values, or bind a class that has the map as a field"
  )
  await refuses(
    test,
    taking(RequestParam(t.map(Empty))),
    'NO_CONVERTER',
    "route.post('/x'), parameter 1: nothing converts text to Empty. Add a converter ({ to: Empty, convert }), or bind it as an object: declare its fields with @Field, and state no name"
  )
  await refuses(
    test,
    binding(Empty),
    'NO_CONVERTER',
    "route.post('/x'), parameter 1: Empty declares no fields, so nothing would bind. Put @Field() or a class-validator rule on each field that a client may set, or add a converter"
  )
  await refuses(
    test,
    taking(ModelAttribute(Empty)),
    'NO_CONVERTER',
    "route.post('/x'), parameter 1: Empty declares no fields, so nothing would bind. Put @Field() or a class-validator rule on each field that a client may set, or add a converter"
  )
  await refuses(
    test,
    { ...taking(Value('db', Empty)), properties: { db: 'text' } },
    'NO_CONVERTER',
    "route.post('/x'), parameter 1: nothing converts text to Empty. Add a converter ({ to: Empty, convert }), or bind it as an object: declare its fields with @Field, and state no name"
  )
})

await tap.test('fields', async (test) => {
  class Erased {
    @Field() tags!: string[]
  }
  await refuses(
    test,
    binding(Erased),
    'UNKNOWN_TYPE',
    "route.post('/x'), parameter 1: Erased.tags: the list's item type is not known at run time. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @Field([TheItem]) tags"
  )

  class Nested {
    @ValidateNested() address!: { city: string }
  }
  await refuses(
    test,
    binding(Nested),
    'UNKNOWN_TYPE',
    "route.post('/x'), parameter 1: Nested.address: its type is not known at run time: it is probably an interface, a union, or a class imported with `import type`. Either run `npx fastify-web-mvc types` and pass its module as the option `types`, or:\nState it: @Type(() => TheClass) address"
  )

  class Holder {
    @Field() part!: Empty
  }
  await refuses(
    test,
    taking(Holder),
    'NO_CONVERTER',
    "route.post('/x'), parameter 1: Holder.part: Empty declares no fields, so nothing would bind. Put @Field() or a class-validator rule on each field that a client may set, or add a converter"
  )

  class Misspelt {
    @Field({ optional: true } as object) name!: string
  }
  await refuses(
    test,
    binding(Misspelt),
    'INVALID_ANNOTATION',
    'route.post(\'/x\'), parameter 1: Misspelt.name: @Field has no option "optional". Its options are: type, name, required'
  )

  class Annotated {
    @Field() @(Value('name') as unknown as PropertyDecorator) name!: string
  }
  await refuses(
    test,
    binding(Annotated),
    'INVALID_ANNOTATION',
    "route.post('/x'), parameter 1: Annotated.name: @Value does not apply to a field. Remove it"
  )

  class Twins {
    @Field() name!: string
    @Field({ name: 'name' }) title!: string
  }
  await refuses(
    test,
    binding(Twins),
    'UNSUPPORTED_CLASS',
    'route.post(\'/x\'), parameter 1: Twins.title and name are both named "name" in the request. Rename one'
  )
})

await tap.test('constructors', async (test) => {
  class Partly {
    constructor(
      @Field() readonly x: number,
      readonly y: number
    ) {}
  }
  await refuses(
    test,
    binding(Partly),
    'UNSUPPORTED_CLASS',
    "route.post('/x'), parameter 1: Partly's constructor, parameter 2: nothing gives it a value. Add @Field(), or a default"
  )

  class Destructured {
    constructor(@Field(t.record(Number)) { x }: { x: number }) {
      Object.assign(this, { x })
    }
  }
  await refuses(
    test,
    binding(Destructured),
    'UNKNOWN_NAME',
    "route.post('/x'), parameter 1: Destructured's constructor, parameter 1: its name is not known. State it: @Field({ name: 'theName' })"
  )

  class Demanding {
    @Field() name: string
    constructor(name?: string) {
      if (!name) throw new Error('a name is needed')
      this.name = name
    }
  }
  await refuses(
    test,
    binding(Demanding),
    'UNSUPPORTED_CLASS',
    "route.post('/x'), parameter 1: new Demanding() throws (a name is needed). Let its constructor work without arguments, or put @Field() on each of its parameters"
  )
})

await tap.test('class-transformer and class-validator', async (test) => {
  class Varying {
    @Type((options) => (options?.object.kind === 'text' ? String : Number)) value!: unknown
  }
  await refuses(
    test,
    binding(Varying),
    'UNSUPPORTED_CLASS',
    "route.post('/x'), parameter 1: Varying.value: a @Type function that looks at the data is not honoured. Use its `discriminator` option"
  )

  class Unregistered {
    validate() {
      return false
    }
  }
  class Checked {
    @Validate(Unregistered) name!: string
  }
  await refuses(
    test,
    binding(Checked),
    'UNSUPPORTED_CLASS',
    "route.post('/x'), parameter 1: Checked.name: Unregistered is not a constraint, so it would never run. Put @ValidatorConstraint() on it"
  )
})

await tap.test("a binder's fields", async (test) => {
  class Pet {
    @Field() name!: string
  }
  function requiring(field: string) {
    @RestController()
    class Pets {
      @InitBinder() prepare(binder: WebDataBinder) {
        binder.setRequiredFields(field)
      }
      @PostMapping('/pets') add(pet: Pet) {
        return pet
      }
    }
    return listing(Pets)
  }
  await refuses(
    test,
    requiring('nmae'),
    'INVALID_PATTERN',
    'Pets.add, parameter 1 (pet): the binder requires "nmae", which is not a declared field. Declare it, or name the object in @InitBinder(\'name\')'
  )
  await refuses(
    test,
    requiring('name['),
    'INVALID_PATTERN',
    'Pets.add, parameter 1 (pet): "name[" is not a field\'s path. Write it like pets[0].name'
  )
})
