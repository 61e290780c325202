import { setImmediate } from 'node:timers/promises'
import { Expose, Type } from 'class-transformer'
import {
  Allow,
  ArrayMinSize,
  ArrayUnique,
  IsArray,
  IsBooleanString,
  IsDate,
  IsDateString,
  IsDefined,
  IsEmail,
  IsEnum,
  IsIn,
  IsInt,
  IsNotEmpty,
  IsNumber,
  IsNumberString,
  IsObject,
  IsOptional,
  IsString,
  Length,
  Matches,
  Max,
  MaxLength,
  Min,
  MinLength,
  registerDecorator,
  Validate,
  ValidateBy,
  ValidateIf,
  ValidateNested,
  ValidatorConstraint,
  type ValidationArguments
} from 'class-validator'
import { Field, t } from 'fastify-web-mvc'
import tap from 'tap'
import { binderFor } from './binder.js'

tap.test('groups pick the rules, and false turns them off', async (test) => {
  class Inner {
    @Min(1, { groups: ['create'] }) count = 0
  }
  class User {
    @MinLength(2, { groups: ['create'] }) name = ''
    @Min(1, { groups: ['update'] }) id = 0
    @Min(1, { always: true }) version = 0
    @Min(1) age = 0
    @Field() inner = new Inner()
  }
  const errorsFor = async (validate?: false | { groups: string[] }) =>
    (await (await binderFor(test, User, { validate })).json({})).errors
  test.strictSame(await errorsFor({ groups: ['create'] }), [
    'inner.count:min',
    'name:minLength',
    'version:min'
  ])
  test.strictSame(await errorsFor({ groups: ['update', 'other'] }), ['id:min', 'version:min'])
  test.equal((await errorsFor()).length, 5)
  test.strictSame(await errorsFor(false), [])
  test.strictSame(
    (await (await binderFor(test, User, { validate: false })).form('age=x')).errors,
    ['age:typeMismatch'],
    'types still hold'
  )
})

tap.test(
  "a subclass's rule for other groups leaves the parent's in force for its own",
  async (test) => {
    class Parent {
      @Min(10, { groups: ['a', 'b'] }) size = 5
    }
    class Child extends Parent {
      @Min(1, { groups: ['b'] }) override size = 5
    }
    const errorsFor = async (groups: string[]) =>
      (await (await binderFor(test, Child, { validate: { groups } })).json({})).errors
    test.strictSame(
      [await errorsFor(['a']), await errorsFor(['b']), await errorsFor([])],
      [['size:min'], [], []]
    )
  }
)

tap.test('each applies to the items of a list, a set and a map', async (test) => {
  class Tags {
    @MaxLength(2, { each: true }) @ArrayMinSize(2) list: string[] = ['a', 'b']
    @Min(1, { each: true }) set = new Set<number>()
    @MaxLength(2, { each: true }) map = new Map<string, string>()
  }
  const bind = await binderFor(test, Tags)
  const good = await bind.json({ set: ['1', 2], map: { key: 'ab' } })
  test.strictSame(
    [good.errors, good.target.set, good.target.map],
    [[], new Set([1, 2]), new Map([['key', 'ab']])]
  )
  const bad = await bind.form('list=abc&set=0&map[key]=abc')
  test.strictSame(bad.errors, ['list:arrayMinSize', 'list:maxLength', 'set:min', 'map:maxLength'])
  test.equal(bad.messages[2], 'each value in set must not be less than 1')
})

tap.test('rules decide presence, and @IsOptional allows null', async (test) => {
  class Note {
    @IsString() title!: string
    @IsOptional() @MinLength(2) body?: string
    @IsDefined() @Allow() rank!: number
    @Allow() free?: string
  }
  const bind = await binderFor(test, Note)
  test.strictSame((await bind.json({})).errors, ['title:isString', 'rank:isDefined'])
  const nulls = await bind.json({ title: null, body: null, rank: 1, free: null })
  test.strictSame(
    [nulls.errors, nulls.own],
    [['title:isString', 'free:typeMismatch'], { body: null, rank: 1 }]
  )
  test.strictSame(
    (await bind.form('title=&body=&rank=1')).errors,
    ['body:minLength'],
    'empty text is a String'
  )
})

tap.test("@ValidateIf and a rule's own validateIf see the bound object", async (test) => {
  class Payment {
    @Field() byCard = false
    @Field() @ValidateIf((payment: Payment) => payment.byCard) @Length(4, 4) card?: string
    @ValidateIf((_: Payment, value: unknown) => value !== null) @IsInt() tip: number | null = null
    @Max(5, { validateIf: (payment: Payment) => !payment.byCard }) amount = 0
  }
  const bind = await binderFor(test, Payment)
  test.strictSame((await bind.json({ tip: null, amount: 9 })).errors, ['amount:max'])
  test.strictSame((await bind.form('byCard=on&amount=9&tip=1.5')).errors, [
    'card:isLength',
    'tip:isInt'
  ])
})

tap.test('custom constraints, sync and async, in every way of writing them', async (test) => {
  @ValidatorConstraint({ name: 'isFree', async: true })
  class IsFree {
    async validate(name: string) {
      return setImmediate(name !== 'taken')
    }
    defaultMessage() {
      return '$value is taken'
    }
  }
  @ValidatorConstraint()
  class Even {
    validate(value: number) {
      return value % 2 === 0
    }
  }
  const SameAs =
    (other: string): PropertyDecorator =>
    (target, property) =>
      registerDecorator({
        name: 'sameAs',
        target: target.constructor,
        propertyName: String(property),
        constraints: [other],
        validator: {
          validate: (value, details) =>
            value ===
            (details?.object as Record<string, unknown>)[details?.constraints[0] as string],
          defaultMessage: () => '$property must equal $constraint1'
        }
      })
  class Friend {
    @Validate(IsFree) name!: string
  }
  class SignUp {
    @Validate(IsFree) name!: string
    @Validate(IsFree, { each: true }) @IsString({ each: true }) aliases!: string[]
    @Type(() => Friend) friends!: Friend[]
    @Validate(Even) legs = 2
    @SameAs('name') again!: string
    // It has the name of a built-in rule, and must not be taken for it.
    @ValidateBy({ name: 'isInt', validator: { validate: (value) => Promise.resolve(value === 7) } })
    lucky = 7
  }
  const bind = await binderFor(test, SignUp)
  test.strictSame(
    (await bind.json({ name: 'ann', aliases: ['a'], again: 'ann', friends: [{ name: 'bo' }] }))
      .errors,
    []
  )
  const bad = await bind.json({
    name: 'taken',
    aliases: ['a', 'taken'],
    legs: 3,
    again: 'x',
    lucky: 8,
    friends: [{ name: 'bo' }, { name: 'taken' }, { name: 'taken' }]
  })
  test.strictSame(bad.errors, [
    'name:isFree',
    'aliases:isFree',
    'legs:Even',
    'again:sameAs',
    'lucky:isInt',
    'friends[1].name:isFree',
    'friends[2].name:isFree'
  ])
  test.strictSame(
    [bad.messages[0], bad.messages[2], bad.messages[3]],
    ['taken is taken', 'legs fails Even', 'again must equal name']
  )
  test.strictSame(
    (await bind.json({ name: 'a', aliases: [], again: 'a', friends: [{ name: 'taken' }, 5] }))
      .errors,
    ['friends[1]:typeMismatch', 'friends[0].name:isFree']
  )
})

tap.test(
  'a rule with a built-in name is asked for its message only when it fails',
  async (test) => {
    const validator = {
      validate: (value: number) => value > 5,
      defaultMessage: (details?: ValidationArguments) =>
        `${(details?.value as number).toFixed(1)} is small`
    }
    class Size {
      @ValidateBy({ name: 'min', constraints: [0], validator }) size = 1
    }
    test.strictSame((await (await binderFor(test, Size)).json({})).messages, ['1.0 is small'])
  }
)

tap.test("a constraint that throws is the server's fault", async (test) => {
  class Broken {
    @ValidateBy({
      name: 'lookUp',
      validator: {
        validate: () => {
          throw new Error('no database')
        }
      }
    })
    name = ''
  }
  test.equal((await (await binderFor(test, Broken)).post('json', '{}')).statusCode, 500)
})

tap.test('built-in rules that throw on odd input just fail', async (test) => {
  class Odd {
    @IsEmail() email!: string
    @IsNumber({ maxDecimalPlaces: 2 }) price!: number
  }
  test.strictSame(
    (await (await binderFor(test, Odd)).jsonText('{"email":"\\ud800@example.com","price":1e-7}'))
      .errors,
    ['email:isEmail', 'price:isNumber']
  )
})

tap.test("messages have their tokens filled, and a client's $ stays text", async (test) => {
  class Post {
    @Expose({ name: 'post_title' })
    @Length(20, 30, {
      message: '$target.$property: "$value" is not $constraint1 to $constraint2 ($constraint3)'
    })
    title!: string
    @IsIn(['a', 'b'], {
      message: ({ value, constraints }: ValidationArguments) =>
        `${String(value)} not in $constraint1 (${constraints.length})`
    })
    kind!: string
    @Matches(/a/, { message: 'no a' }) @Matches(/b/, { message: 'no b' }) code!: string
  }
  const { errors, messages } = await (
    await binderFor(test, Post)
  ).json({ post_title: '$property $&', kind: 'c', code: 'x' })
  test.strictSame(messages, [
    'Post.title: "$property $&" is not 20 to 30 ($constraint3)',
    'c not in a, b (1)',
    'no b',
    'no a'
  ])
  test.equal(errors[0], 'post_title:isLength')
})

tap.test('a rule about text sees the text as it arrived', async (test) => {
  class Search {
    @IsDateString() from!: Date
    @IsNumberString() @Min(1) page = 1
    @IsOptional() @IsBooleanString() flag?: string
    @Field([Number]) @Length(2, 2, { each: true }) codes: number[] = []
    @Field(t.map(Number)) @Length(2, 2, { each: true }) sizes = new Map<string, number>()
  }
  const bind = await binderFor(test, Search)
  const good = await bind.form('from=2024-01-15&flag=true&codes=01,02&sizes[a]=03')
  test.strictSame(
    [good.errors, good.own],
    [
      [],
      {
        from: new Date('2024-01-15'),
        page: 1,
        flag: 'true',
        codes: [1, 2],
        sizes: new Map([['a', 3]])
      }
    ]
  )
  const errors = ['codes:isLength', 'sizes:isLength', 'from:isDateString', 'page:isNumberString']
  test.strictSame(
    (await bind.form('from=Mon, 15 Jan 2024 10:00:00 GMT&page=1e1&codes[0]=1&sizes[a]=3')).errors,
    errors
  )
  test.strictSame(
    (await bind.json({ page: '1e1', codes: ['1'], sizes: { a: '3' } })).errors,
    errors
  )
  test.strictSame(
    (await bind.json({ from: '2024-01-15', codes: ['01'], sizes: { a: '03' } })).errors,
    []
  )
})

tap.test('rules give an erased type, or else get the value unconverted', async (test) => {
  enum Level {
    Low,
    High
  }
  class Erased {
    @IsInt() count!: number | undefined
    @IsDate() at!: Date | undefined
    @IsEnum(Level, { each: true }) levels!: Level[] | undefined
    @IsIn([1, 'all']) limit!: 1 | 'all'
    @IsNotEmpty() anything!: unknown
    @IsObject() meta!: Record<string, unknown>
    @IsArray() mixed!: unknown[]
  }
  const bind = await binderFor(test, Erased)
  const form = await bind.form(
    'count=3&at=2024-01-15&levels=0,1&limit=1&anything=5&meta.a=1&mixed=1&mixed=2'
  )
  test.strictSame(
    [form.errors, form.own],
    [
      [],
      {
        count: 3,
        at: new Date('2024-01-15'),
        levels: [0, 1],
        limit: 1,
        anything: '5',
        meta: { a: '1' },
        mixed: ['1', '2']
      }
    ]
  )
  const json = await bind.json({
    count: 3,
    at: '2024-01-15',
    levels: [7],
    limit: 'all',
    anything: [1],
    meta: 'x',
    mixed: [1, 'a', null]
  })
  test.strictSame(
    [json.errors, json.target.anything, json.target.mixed],
    [['levels:isEnum', 'meta:isObject'], [1], [1, 'a', null]]
  )
})

tap.test(
  'a field that failed conversion is not validated again, and the others are',
  async (test) => {
    class Pet {
      @IsInt() @Min(1) age = 0
      @Field() @IsNotEmpty() name!: string
      @Min(1) legs = 0
    }
    test.strictSame((await (await binderFor(test, Pet)).form('age=old')).errors, [
      'name:required',
      'age:typeMismatch',
      'legs:min'
    ])
  }
)

tap.test("a getter's rules run, though it never binds", async (test) => {
  class Range {
    @Field() from!: number
    @Field() to!: number
    @Min(0) get width() {
      return this.to - this.from
    }
  }
  test.strictSame(
    (await (await binderFor(test, Range)).json({ from: 2, to: 1, width: 5 })).errors,
    ['width:min']
  )
})

tap.test('maps, records and sets of objects are validated', async (test) => {
  class Pet {
    @Min(0) age!: number
  }
  class Home {
    @ValidateNested() @Type(() => Pet) byName!: Map<string, Pet>
    @Field(t.record(Pet)) byRoom!: Record<string, Pet>
    @Type(() => Pet) all!: Set<Pet>
  }
  const pet = { age: -1 }
  test.strictSame(
    (
      await (
        await binderFor(test, Home)
      ).json({ byName: { 'a]': pet }, byRoom: { hall: pet }, all: [pet] })
    ).errors,
    ['byRoom[hall].age:min', "byName['a]'].age:min", 'all[0].age:min']
  )
})

tap.test('@ArrayUnique gives the same verdicts on a long list', async (test) => {
  class Unique {
    @ArrayUnique() @IsInt({ each: true }) ids!: number[]
    @ArrayUnique((id: number) => Math.abs(id)) @IsInt({ each: true }) sizes!: number[]
  }
  const bind = await binderFor(test, Unique)
  const many = Array.from({ length: 500 }, (_, index) => index)
  test.strictSame((await bind.json({ ids: [...many, -7], sizes: many })).errors, [])
  test.strictSame((await bind.json({ ids: [...many, 7], sizes: [...many, -7] })).errors, [
    'ids:arrayUnique',
    'sizes:arrayUnique'
  ])
})
