import { Expose, Transform, Type } from 'class-transformer'
import { Validate, ValidateNested } from 'class-validator'
import { Field, t, type ValueType } from 'fastify-web-mvc'
import tap from 'tap'
import { refusalOf } from './binder.js'

interface Shape {
  sides: number
}
class Bare {
  name = ''
}
class Declared {
  @Field() name = ''
}
class NoConstraint {
  validate() {
    return false
  }
}

class ErasedList {
  @Field() ids!: number[]
}
class ErasedSet {
  @Field() ids!: Set<number>
}
class Interface {
  @Field() shape!: Shape
}
class Union {
  @Expose() id!: string | number
}
class Nested {
  @ValidateNested({ each: true }) items!: Declared[]
}
class Outer {
  @Field([Interface]) items!: Interface[]
}
class NoMetadata {}
Field()(NoMetadata.prototype, 'name')
class NoFields {
  @Field() bare!: Bare
}
class Twins {
  @Field() name = ''
  @Field({ name: 'name' }) title = ''
}
class Throws {
  @Field() name: string
  constructor(source: Bare) {
    this.name = source.name
  }
}
class Unfed {
  constructor(
    @Field() readonly name: string,
    readonly age: number
  ) {}
}
class Destructured {
  constructor(@Field(Declared) { name }: Declared) {
    Object.assign(this, { name })
  }
}
class Misspelt {
  @Field({ requierd: false } as object) name = ''
}
class Version {
  @Transform(({ value }) => value as string, { until: 2 }) name = ''
}
class ByData {
  @Type((options) => (options?.object.kind === 'a' ? Declared : Bare)) item!: object
}
class ByNestedData {
  @Type((options) => (options?.object.meta as { type: typeof Bare }).type) item!: object
}
class Unregistered {
  @Validate(NoConstraint) name = ''
}
class Circular {
  @Type(() => undefined as never) item!: object
}

const fieldOf = (type: unknown): ValueType => {
  class Holder {
    @Field({ type: type as ValueType }) value!: unknown
  }
  return Holder
}

const Endless: ValueType = t.record([t.lazy((): ValueType => Endless)])

const mistakes: [string, ValueType, string, RegExp][] = [
  [
    'a list without an item type',
    ErasedList,
    'UNKNOWN_TYPE',
    /Echo\.json.*ErasedList\.ids: the list's item type.*\nState it: @Field\(\[TheItem]\) ids/
  ],
  ['a set without an item type', ErasedSet, 'UNKNOWN_TYPE', /@Field\(t\.set\(TheItem\)\) ids/],
  ['an interface', Interface, 'UNKNOWN_TYPE', /Interface\.shape: .*an interface/],
  ['a union', Union, 'UNKNOWN_TYPE', /Union\.id: .*a union/],
  ['@ValidateNested without @Type', Nested, 'UNKNOWN_TYPE', /@Type\(\(\) => TheClass\) items/],
  ['a mistake in a nested class', Outer, 'UNKNOWN_TYPE', /Outer\.items: Interface\.shape: /],
  ['no metadata', NoMetadata, 'UNKNOWN_TYPE', /NoMetadata\.name: .*no metadata was emitted/],
  [
    'a class that is not defined yet',
    Circular,
    'UNKNOWN_TYPE',
    /Circular\.item: .*circular import/
  ],
  ['a class without fields', NoFields, 'NO_CONVERTER', /NoFields\.bare: Bare declares no fields/],
  [
    'two fields of one name',
    Twins,
    'UNSUPPORTED_CLASS',
    /Twins\.title and name are both named "name"/
  ],
  ['a constructor that needs arguments', Throws, 'UNSUPPORTED_CLASS', /new Throws\(\) throws/],
  [
    'a constructor parameter that nothing fills',
    Unfed,
    'UNSUPPORTED_CLASS',
    /parameter 2: nothing gives it a value/
  ],
  [
    'a constructor parameter without a name',
    Destructured,
    'UNKNOWN_NAME',
    /parameter 1: its name is not known/
  ],
  ['a misspelt option', Misspelt, 'INVALID_ANNOTATION', /Misspelt\.name: .*requierd/],
  ['a version of @Transform', Version, 'UNSUPPORTED_CLASS', /the option "until" of @Transform/],
  ['a @Type that looks at the data', ByData, 'UNSUPPORTED_CLASS', /ByData\.item: .*discriminator/],
  ['a @Type that looks deep into the data', ByNestedData, 'UNSUPPORTED_CLASS', /discriminator/],
  [
    'a constraint that would never run',
    Unregistered,
    'UNSUPPORTED_CLASS',
    /Unregistered\.name: NoConstraint is not a constraint/
  ],
  ['a list of two types', fieldOf([String, Number]), 'UNKNOWN_TYPE', /exactly one item type/],
  ['Array as a type', fieldOf(Array), 'UNKNOWN_TYPE', /State it: \[String]/],
  ['Object as a type', fieldOf(Object), 'UNKNOWN_TYPE', /t\.unknown/],
  ['a function of t that is not called', fieldOf(t.date), 'UNKNOWN_TYPE', /as in t\.date\(\)/],
  ['an enum without t.enum', fieldOf({ A: 'a' }), 'UNKNOWN_TYPE', /t\.enum\(TheEnum\)/],
  [
    'a map that contains itself',
    fieldOf(Endless),
    'UNKNOWN_TYPE',
    /contains itself with no class in between/
  ],
  ['an empty enum', fieldOf(t.enum([])), 'UNKNOWN_TYPE', /at least one value/],
  [
    'a date pattern with a time',
    fieldOf(t.date('yyyy HH')),
    'INVALID_PATTERN',
    /Holder\.value: .*cannot have "HH"/
  ],
  ['a date pattern without a year', fieldOf(t.dateTime('MM-dd')), 'INVALID_PATTERN', /has no year/]
]

for (const [name, type, code, message] of mistakes) {
  tap.test(`${name} stops start-up`, async (test) => {
    const error = await refusalOf(test, type)
    test.equal(error.code, `FST_MVC_${code}`)
    test.match(error.message, message)
  })
}

tap.test('an error in a @Type function stops start-up as it is', async (test) => {
  class Faulty {
    @Type(() => {
      throw new Error('not ready')
    })
    item!: object
  }
  test.match(await refusalOf(test, Faulty), { message: /not ready/ })
})

tap.test("a binder's rule that names nothing stops start-up", async (test) => {
  test.match(
    await refusalOf(test, Declared, { init: (binder) => binder.setRequiredFields('nmae') }),
    { message: /requires "nmae", which is not a declared field/ }
  )
  test.match(await refusalOf(test, Declared, { init: (binder) => binder.setAllowedFields('a[') }), {
    message: /"a\[" is not a field's path/
  })
})
