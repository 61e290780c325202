import { IsOptional, Min } from 'class-validator'
import { Field, t } from 'fastify-web-mvc'
import tap from 'tap'
import { binderFor, plain } from './binder.js'

const Optional = () => Field({ required: false })
const Accessor = Optional as () => (target: object, key: string, descriptor?: unknown) => void

tap.test(
  'a type is the stated one, the emitted one, or that of the initial value',
  async (test) => {
    class Typed {
      @Field(t.integer) stated!: number
      @Field() emitted!: bigint
      @Field() initial = 1
      @Field() list = [true]
      @Field() map!: Map<string, string>
    }
    const bind = await binderFor(test, Typed)
    test.strictSame((await bind.form('stated=1&emitted=2&initial=3&list=no&map[a]=4')).own, {
      stated: 1,
      emitted: 2n,
      initial: 3,
      list: [false],
      map: new Map([['a', '4']])
    })
    test.strictSame((await bind.form('stated=1.5&emitted=2&map[a]=4')).errors, [
      'stated:typeMismatch'
    ])
  }
)

tap.test('a @Field must hold a value', async (test) => {
  class Pet {
    @Field({ name: 'pet_name' }) name!: string
    @Field() age!: number
    @Field(t.nullable(Number)) weight!: number | null
    @Field() legs = 4
    @Optional() nick?: string
    @Field() @IsOptional() color?: string
  }
  const bind = await binderFor(test, Pet)
  test.strictSame((await bind.json({})).errors, [
    'pet_name:required',
    'age:required',
    'weight:required'
  ])
  const empty = await bind.form('pet_name=&age=&weight=&legs=')
  test.strictSame(
    [empty.messages, empty.own],
    [['is required but missing; expected a number'], { name: '', weight: null, legs: 4 }]
  )
  test.strictSame(
    (await bind.json({ pet_name: 'a', age: 1, weight: null, nick: null, color: null })).errors,
    ['nick:typeMismatch']
  )
})

tap.test('an initial object that was not sent must have its own required fields', async (test) => {
  class Country {
    @Field() code!: string
  }
  class Address {
    @Field() @Min(1) zip!: number
    @Field() floor = 0
    @Field() country = new Country()
  }
  class Owner {
    @Field() address = new Address()
    @Optional() second = new Country()
  }
  const bind = await binderFor(test, Owner)
  test.strictSame((await bind.json({})).errors, [
    'address.zip:required',
    'address.country.code:required'
  ])
  test.strictSame((await bind.form('address.zip=1&address.country.code=nl')).errors, [])
})

tap.test('a field that was not sent is not an own key', async (test) => {
  class Simple {
    @Optional() name?: string
    @Optional() age?: number
    undeclared?: string
  }
  class Private extends Simple {
    #calls = 0
    count() {
      return ++this.#calls
    }
  }
  class Arrow extends Simple {
    describe = () => this.name
  }
  class Bound extends Simple {
    readonly self: Bound
    constructor() {
      super()
      this.self = this
    }
  }
  class Parameters {
    constructor(
      @Optional() readonly name?: string,
      @Optional() readonly age?: number
    ) {}
  }
  class Accessors {
    @Accessor() accessor name!: string
    @Accessor() accessor age!: number
  }

  for (const source of ['json', 'form'] as const) {
    async function bound<T>(type: new () => T): Promise<T> {
      const bind = await binderFor(test, type)
      const { target } = await (source === 'json'
        ? bind.json({ name: 'Ann', age: '' })
        : bind.form('name=Ann&age='))
      test.ok(target instanceof type)
      return target
    }
    test.strictSame(Object.assign({ name: 'old', age: 3 }, await bound(Simple)), {
      name: 'Ann',
      age: 3
    })
    test.strictSame(Object.keys(await bound(Parameters)), ['name'])
    const withPrivate = await bound(Private)
    test.strictSame([Object.keys(withPrivate), withPrivate.count()], [['name'], 1])
    const arrow = await bound(Arrow)
    arrow.name = 'Bo'
    test.strictSame([Object.keys(arrow), arrow.describe()], [['name', 'describe'], 'Bo'])
    const withSelf = await bound(Bound)
    test.ok(withSelf.self === withSelf && !('age' in withSelf))
    const accessors = await bound(Accessors)
    test.strictSame([Object.keys(accessors), accessors.name, accessors.age], [[], 'Ann', undefined])
  }
})

tap.test('setters bind, and one that throws rejects the value', async (test) => {
  class Account {
    digest?: number
    #email?: string
    @Field() set password(text: string) {
      this.digest = text.length
    }
    @Optional() get email(): string {
      return (this.#email as string).toLowerCase()
    }
    set email(text: string) {
      if (!text.includes('@')) throw new Error('not an address')
      this.#email = text
    }
  }
  const bind = await binderFor(test, Account)
  const good = await bind.json({ password: 'abc', email: 'A@B' })
  test.strictSame([good.errors, good.target.digest, good.target.email], [[], 3, 'a@b'])
  test.strictSame((await bind.form('email=x')).messages, [
    'is required but missing; expected text',
    'not an address, got "x"'
  ])
})

tap.test('fields may have the names of what every object inherits', async (test) => {
  class Odd {
    @Field({ type: String, name: 'toString', required: false }) text?: string
    @Field({ type: Number, name: 'constructor' }) maker = 0
    @Field({ name: 'a.b["\n' }) strange = ''
  }
  const bind = await binderFor(test, Odd)
  test.strictSame((await bind.json({})).own, { maker: 0, strange: '' })
  test.strictSame(
    (
      await bind.form(
        'toString=a&constructor=1&a.b["%0A=c&__proto__.polluted=1&constructor.prototype.polluted=1'
      )
    ).own,
    { text: 'a', maker: 1, strange: 'c' }
  )
  test.notOk('polluted' in {})
})

tap.test('constructor parameters', async (test) => {
  class Money {
    @Min(0) readonly amount: number
    constructor(
      @Field() amount: number,
      readonly scale = 2,
      @Field({ name: 'cur' }) readonly currency = 'EUR'
    ) {
      this.amount = amount
      Object.freeze(this)
    }
  }
  class Price extends Money {}
  const bind = await binderFor(test, Price)
  const { target } = await bind.form('amount=5&scale=9')
  test.ok(target instanceof Price)
  test.strictSame({ ...target }, { amount: 5, scale: 2, currency: 'EUR' })
  test.equal((await bind.json({ amount: 1, cur: 'USD' })).target.currency, 'USD')
  test.strictSame((await bind.json({ cur: 1 })).errors, ['amount:required', 'cur:typeMismatch'])
  test.strictSame((await bind.json({ amount: -1 })).errors, ['amount:min'])
})

tap.test(
  'a constructor that needs what was rejected leaves the errors, and no object',
  async (test) => {
    class Name {
      readonly upper: string
      constructor(@Field() text: string) {
        if (text === 'bug') throw new Error('a fault in the class')
        this.upper = text.toUpperCase()
      }
    }
    const bind = await binderFor(test, Name)
    test.equal((await bind.form('text=a')).target.upper, 'A')
    const { target, errors } = await bind.json({})
    test.strictSame([target, errors], [undefined, ['text:required']])
    test.equal((await bind.post('form', 'text=bug')).statusCode, 500)
  }
)

tap.test('a class may contain itself', async (test) => {
  class Node {
    @Min(0) value!: number
    @Field([t.lazy(() => Node)]) children: Node[] = []
  }
  const bind = await binderFor(test, Node, { limits: { depth: 6 } })
  const json = await bind.json({ value: 1, children: [{ value: 2, children: [{ value: -3 }] }] })
  test.strictSame(json.errors, ['children[0].children[0].value:min'])
  test.strictSame(
    (await bind.form('value=1&children[0].value=2&children[0].children[0].value=-3')).target,
    json.target
  )
  await test.rejects(bind.form('children[0].children[0].children[0].value=1'), /400.*limits\.depth/)
  await test.rejects(
    bind.json({ children: [{ children: [{ children: [{}] }] }] }),
    /400.*limits\.depth/
  )
})

tap.test('classes may contain each other, and stored objects may form a ring', async (test) => {
  class Owner {
    @Min(18) age = 18
    @Field([t.lazy(() => Pet)]) pets: unknown[] = []
  }
  class Pet {
    @Min(0) age = 0
    @Optional() owner?: Owner
  }
  const bind = await binderFor(test, Owner, {
    stored() {
      const owner = new Owner()
      owner.pets.push(Object.assign(new Pet(), { owner }))
      return owner
    }
  })
  const { target, errors } = await bind.json({ pets: [{ owner: { age: 1, pets: [{ age: -1 }] } }] })
  test.strictSame(errors, ['pets[0].owner.pets[0].age:min', 'pets[0].owner.age:min'])
  test.strictSame(plain(target), {
    age: 18,
    pets: [{ age: 0, owner: { age: 1, pets: [{ age: -1 }] } }]
  })
  test.strictSame((await bind.form('pets[0].age=-1')).errors, ['pets[0].age:min'])
})

tap.test('JSON must be of the declared kind, but for strings', async (test) => {
  class Inner {
    @Field() n = 0
  }
  class Kinds {
    @Optional() text?: string
    @Optional() number?: number
    @Optional() flag?: boolean
    @Optional() date?: Date
    @Optional() inner?: Inner
    @Field({ type: [Number], required: false }) list?: number[]
    @Field({ type: t.record(Number), required: false }) record?: Record<string, number>
    @Field({ type: t.nullable(Inner), required: false }) maybe?: Inner | null
  }
  const bind = await binderFor(test, Kinds)
  const wrong = {
    text: 1,
    number: true,
    flag: 1,
    date: 0,
    inner: [],
    list: '1,2',
    record: [],
    maybe: 'x'
  }
  test.strictSame(
    (await bind.json(wrong)).errors,
    Object.keys(wrong).map((name) => `${name}:typeMismatch`)
  )
  const converted = await bind.json({
    text: '',
    number: ' 30 ',
    flag: '',
    inner: '',
    list: ['1', 2],
    record: '',
    maybe: ''
  })
  test.strictSame(
    [converted.errors, converted.own],
    [[], { text: '', number: 30, list: [1, 2], maybe: null }]
  )
  test.strictSame((await bind.json({ list: [1, null, ''], record: { a: 'x', b: 1 } })).errors, [
    'list[1]:typeMismatch',
    'list[2]:typeMismatch',
    'record[a]:typeMismatch'
  ])
  test.strictSame((await bind.json([])).errors, [':typeMismatch'])
})

tap.test('JSON numbers are never rounded', async (test) => {
  class Numbers {
    @Optional() number?: number
    @Optional() big?: bigint
    @Field({ type: t.integer, required: false }) whole?: number
  }
  const bind = await binderFor(test, Numbers)
  const rounded = await bind.jsonText(
    '{"number":9007199254740993,"big":9007199254740993,"whole":9007199254740993}'
  )
  test.strictSame(rounded.errors, ['number:typeMismatch', 'whole:typeMismatch'])
  test.match(rounded.messages, [/send a string/, /send a string/])
  test.strictSame(rounded.own, { big: 9007199254740993n })
  test.strictSame((await bind.jsonText('{"number":1e20,"big":12,"whole":3.0}')).own, {
    number: 1e20,
    big: 12n,
    whole: 3
  })
  test.strictSame((await bind.jsonText('{"number":1e999,"big":1.5,"whole":1.5}')).errors, [
    'number:typeMismatch',
    'big:typeMismatch',
    'whole:typeMismatch'
  ])
})
