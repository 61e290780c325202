import { Exclude, Expose, plainToInstance, Transform, Type } from 'class-transformer'
import { IsEmail, IsInt, IsOptional, IsString, Min, ValidateNested } from 'class-validator'
import { Field } from 'fastify-web-mvc'
import tap from 'tap'
import { binderFor, plain } from './binder.js'

abstract class Animal {
  @IsString() name!: string
}
class Collar {
  @Field() size!: number
}
class Cat extends Animal {
  @Min(1) lives!: number
  @IsOptional() extra?: string
}
class Dog extends Animal {
  @Field() barks = true
  @IsOptional() extra?: Collar
}
const discriminator = {
  property: 'kind',
  subTypes: [
    { name: 'cat', value: Cat },
    { name: 'dog', value: Dog }
  ]
}

tap.test('a discriminator picks the class', async (test) => {
  class Home {
    @Type(() => Animal, { discriminator }) pet?: Cat | Dog
    @Type(() => Animal, { discriminator, keepDiscriminatorProperty: true }) pets?: Animal[]
  }
  const bind = await binderFor(test, Home)
  for (const { target, errors } of [
    await bind.json({
      pet: { kind: 'cat', name: 'Tom', lives: '9', barks: true },
      pets: [{ kind: 'dog', name: 'Rex', lives: 1, extra: { size: 3 } }]
    }),
    await bind.form(
      'pet.kind=cat&pet.name=Tom&pet.lives=9&pet.barks=on&pets[0].kind=dog&pets[0].name=Rex&pets[0].lives=1&pets[0].extra.size=3'
    )
  ]) {
    test.ok(target.pet instanceof Cat && target.pets?.[0] instanceof Dog)
    test.strictSame(
      [errors, plain(target)],
      [
        [],
        {
          pet: { name: 'Tom', lives: 9 },
          pets: [{ name: 'Rex', barks: true, kind: 'dog', extra: { size: 3 } }]
        }
      ]
    )
  }
  const bad = await bind.json({
    pet: { kind: 'fish' },
    pets: [{ name: 'x' }, null, { kind: 'cat', name: 'Tom', lives: 0 }, { kind: 'constructor' }]
  })
  test.strictSame(bad.errors, [
    'pet.kind:typeMismatch',
    'pets[0].kind:required',
    'pets[1]:typeMismatch',
    'pets[3].kind:typeMismatch',
    'pets[2].lives:min'
  ])
  test.equal(bad.messages[0], 'expected one of cat, dog, got "fish"')

  const editing = await binderFor(test, Home, {
    stored: () =>
      Object.assign(new Home(), { pet: Object.assign(new Cat(), { name: 'Tom', lives: 9 }) })
  })
  test.match(
    (await editing.form('pet.lives=8')).target.pet,
    { name: 'Tom', lives: 8 },
    'a stored object tells its own kind'
  )
  test.strictSame(plain((await editing.form('pet.kind=dog&pet.name=Rex')).target.pet), {
    name: 'Rex',
    barks: true
  })
})

tap.test(
  '@Type may take an argument that it does not read, or no function at all',
  async (test) => {
    class Home {
      @Type((_type) => Collar) collars!: Collar[]
      @Type() since!: Date
      @Type(() => Object) notes!: object
      @Type(() => Array) @IsInt({ each: true }) ids!: number[]
    }
    const { target } = await (
      await binderFor(test, Home)
    ).json({ collars: [{ size: '1' }], since: '2024-01-15', notes: { a: [1] }, ids: ['1'] })
    test.strictSame(plain(target), {
      collars: [{ size: 1 }],
      since: new Date('2024-01-15'),
      notes: { a: [1] },
      ids: [1]
    })
  }
)

tap.test('@Expose renames, and @Exclude keeps out, each in its own direction', async (test) => {
  class User {
    @Expose({ name: 'first_name' }) firstName?: string
    @Expose({ name: 'out', toPlainOnly: true }) @IsOptional() nick?: string
    @Exclude() @IsString() role = 'member'
    @Exclude({ toClassOnly: true }) @Field() id = 0
    @Exclude({ toPlainOnly: true }) @IsString() password!: string
    @Expose() get shout() {
      return this.firstName?.toUpperCase()
    }
    @Expose() greet() {
      return 'hello'
    }
    @Expose() wave = () => 'bye'
  }
  const bind = await binderFor(test, User)
  const { target, errors } = await bind.json({
    first_name: 'Ann',
    firstName: 'no',
    nick: 'a',
    out: 'no',
    role: 'admin',
    id: 7,
    password: 'pw',
    shout: 'x',
    greet: 'x',
    wave: 'x'
  })
  test.strictSame(errors, [])
  test.strictSame(
    { ...target, wave: target.wave() },
    { firstName: 'Ann', nick: 'a', role: 'member', id: 0, password: 'pw', wave: 'bye' }
  )
  test.strictSame([target.shout, target.greet()], ['ANN', 'hello'])

  @Exclude()
  class Closed {
    @Expose() name?: string
    @IsOptional() secret?: string
  }
  test.strictSame((await (await binderFor(test, Closed)).form('name=a&secret=b')).own, {
    name: 'a'
  })
})

tap.test(
  '@Transform gets the value as it arrived, and its result is converted and validated',
  async (test) => {
    const seen: unknown[] = []
    class Search {
      @Transform(({ value }) => (value as string).trim().toLowerCase())
      @IsOptional()
      @IsEmail()
      email?: string
      @Transform(({ value }) => (value as string).split('|'))
      @IsOptional()
      @IsInt({ each: true })
      ids?: number[]
      @Transform(({ value }) => value === 'Y') flag?: boolean
      @Transform(({ value, key, obj }) => {
        seen.push([value, key, obj])
        return value as unknown
      })
      size?: number
      @Transform(({ value }) => `${value as string}b`)
      @Transform(({ value }) => `${value as string}a`)
      order?: string
      @Transform(() => 'never', { toPlainOnly: true }) @IsOptional() kept?: string
      @Transform(({ value }) => Promise.resolve(`${value as string}!`), { toClassOnly: true })
      late?: string
    }
    const bind = await binderFor(test, Search)
    const sent = {
      email: ' A@Example.COM ',
      ids: '1|2',
      flag: 'Y',
      order: '',
      kept: 'k',
      late: 'x'
    }
    const expected = {
      email: 'a@example.com',
      ids: [1, 2],
      flag: true,
      order: plainToInstance(Search, { order: '' }).order,
      kept: 'k',
      late: 'x!'
    }
    test.strictSame((await bind.json(sent)).own, expected)
    test.strictSame((await bind.form(new URLSearchParams(sent).toString())).own, expected)
    test.strictSame(
      [(await bind.form('size=07&kept=k')).target.size, seen],
      [7, [['07', 'size', { size: '07', kept: 'k' }]]]
    )
    test.strictSame((await bind.json({ email: 5, ids: '1|x', size: [] })).errors, [
      'email:typeMismatch',
      'ids[1]:typeMismatch',
      'size:typeMismatch'
    ])
    test.strictSame(
      (await bind.form('_flag=on&_email=on')).own,
      { flag: false },
      'a marker is no value to transform'
    )
  }
)

tap.test('a NaN from a @Transform is an error that keeps what was typed', async (test) => {
  class Paging {
    @Transform(({ value }) => parseInt(value as string)) page = 1
  }
  const { errors, result, target } = await (await binderFor(test, Paging)).form('page=abc')
  test.strictSame(
    [errors, result.getFieldValue('page'), target.page],
    [['page:typeMismatch'], 'abc', 1]
  )
})

tap.test('@Transform gets what an explicit @Type made', async (test) => {
  class Tag {
    @Field() name!: string
  }
  class Event {
    @Type(() => Date) @Transform(({ value }) => (value as Date).getUTCFullYear()) year?: number
    @Type(() => Number) @Transform(({ value }) => [value as number].flat().sort()) sizes?: number[]
    @Type(() => Tag)
    @Transform(({ value }) => new Map([...(value as Map<string, Tag>)].slice(0, 1)))
    tags?: Map<string, Tag>
  }
  const bind = await binderFor(test, Event)
  test.strictSame((await bind.form('year=2024-05-01&sizes=2&sizes=1')).own, {
    year: 2024,
    sizes: [1, 2]
  })
  test.strictSame(
    plain((await bind.json({ sizes: '3', tags: { a: { name: 'x' }, b: { name: 'y' } } })).target),
    { sizes: [3], tags: new Map([['a', { name: 'x' }]]) }
  )
  const empty = await bind.form('year=')
  test.strictSame([empty.errors, empty.own], [[], {}])
  test.strictSame((await bind.form('year=soon')).errors, ['year:typeMismatch'])
})

tap.test(
  'a @Transform that takes its result from obj runs once for each level of a recursive class',
  async (test) => {
    const DEPTH = 16
    let calls = 0
    class Link {
      @Field() size = 0
      @Type(() => Link)
      @Transform(({ obj, key }) => ++calls && (obj as Record<string, unknown>)[key])
      next?: Link
    }
    const bind = await binderFor(test, Link)
    const chain = (last: string) => `${'{"next":'.repeat(DEPTH)}${last}${'}'.repeat(DEPTH)}`
    let link = (await bind.jsonText(chain('{"size":"7"}'))).target
    test.equal(calls, DEPTH)
    for (let level = 0; level < DEPTH; level++) link = link.next!
    test.strictSame([link instanceof Link, link.size], [true, 7])
    test.strictSame((await bind.jsonText(chain('{"size":"x"}'))).errors, [
      `${'next.'.repeat(DEPTH)}size:typeMismatch`
    ])
  }
)

tap.test(
  'an exposed @Transform runs for an absent field, unless that has an initial value',
  async (test) => {
    class Person {
      @Expose() @Transform(({ obj }) => `${(obj as { first: string }).first}!`) greeting!: string
      @Expose() @Transform(({ value }) => Number(value)) page = 1
      @Field() first!: string
    }
    const bind = await binderFor(test, Person)
    test.strictSame((await bind.json({ first: 'Ann' })).own, {
      greeting: 'Ann!',
      page: 1,
      first: 'Ann'
    })
    test.strictSame((await bind.form('first=Ann')).own, { greeting: 'Ann!', page: 1, first: 'Ann' })
  }
)

tap.test('what a @Transform makes is validated as its own class', async (test) => {
  const toAnimal = (value: { lives?: number }) =>
    value.lives === undefined ? plainToInstance(Dog, value) : plainToInstance(Cat, value)
  class Home {
    @Transform(({ value }) => toAnimal(value as object)) @ValidateNested() pet?: Cat | Dog
    @Transform(({ value }) => (value as object[]).map(toAnimal))
    @ValidateNested({ each: true })
    pets?: Animal[]
    @Transform(({ value }) => ({ main: toAnimal(value as object), count: 1 }))
    @ValidateNested()
    wrapped?: object
    @Type(() => Cat) @Transform(({ value }) => value as Cat) typed?: Cat | null
  }
  const cat = { name: 'Tom', lives: 0 }
  test.strictSame(
    (
      await (
        await binderFor(test, Home)
      ).json({ pet: cat, pets: [{ name: 'Rex' }, cat], wrapped: cat, typed: cat })
    ).errors,
    ['pet.lives:min', 'pets[1].lives:min', 'wrapped[main].lives:min', 'typed.lives:min']
  )
})

tap.test(
  'a @Transform may make a class that declares nothing, or plain data for one that does',
  async (test) => {
    class Id {
      constructor(readonly text: string) {}
    }
    class Query {
      @Transform(({ value }) => (value === 'raw' ? (value as string) : new Id(value as string)))
      id?: Id
      @Transform(({ value }) => JSON.parse(value as string) as unknown) collar?: Collar
      @Transform(({ value }) => new Set((value as string).split('')))
      @IsInt({ each: true })
      @IsOptional()
      digits?: Set<number>
    }
    const bind = await binderFor(test, Query)
    const { target } = await bind.form('id=7&collar={"size":"2","other":1}&digits=121')
    test.ok(target.id instanceof Id && target.collar instanceof Collar)
    test.strictSame(plain(target), {
      id: { text: '7' },
      collar: { size: 2 },
      digits: new Set([1, 2])
    })
    test.strictSame((await bind.form('id=raw&collar={')).errors, [
      'id:typeMismatch',
      'collar:typeMismatch'
    ])
  }
)
