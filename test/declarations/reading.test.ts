import { Transform, Type } from 'class-transformer'
import * as is from 'class-validator'
import {
  Field,
  ModelAttribute,
  PostMapping,
  RequestBody,
  RequestParam,
  RestController,
  RouteOptions,
  t,
  type Converter,
  type ValueType
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { binderFor } from '../binding/binder.js'
import { form, got, post, probe } from '../resolvers/probe.js'
import { buildApp } from '../support/app.js'

/** Sends text as a form and anything else as JSON. */
async function reading(test: Test, type: ValueType, converters: Converter[] = []) {
  @RestController()
  class Target {
    @PostMapping('/json') json(@RequestBody(type) value: unknown) {
      got(value)
    }
    @PostMapping('/form') form(@ModelAttribute({ name: 'it', type }) value: unknown) {
      got(value)
    }
  }
  const app = await probe(test, { controllers: [Target], converters })
  const request = (sent: unknown) =>
    typeof sent === 'string' ? form('/form', sent) : post('/json', sent)
  return {
    value: async (sent: unknown) => (await app.args(request(sent)))[0],
    problems: async (sent: unknown) =>
      (await app.error(request(sent))).validation?.map(
        ({ instancePath, keyword }) => `${instancePath} ${keyword}`
      )
  }
}

tap.test('a converter serves exactly its type', async (test) => {
  class Numbers {
    @Field(t.integer) whole!: number
    @Field(t.int32) small!: number
    @Field() any!: number
    @Field(t.enum(['a', 'b'])) letter!: string
    @Field(t.enum(['a', 'c'])) other!: string
    @Field(t.date('dd.MM.yyyy')) day!: Date
  }
  const { value } = await reading(test, Numbers, [
    { to: t.integer, convert: () => 7 },
    { to: t.enum(['a', 'b']), convert: () => 'b' },
    { to: t.date('yyyy/MM/dd'), convert: () => new Date(0) }
  ])
  const bound = await value('whole=1&small=1&any=1&letter=a&other=a&day=02.01.2024')
  test.has(bound, { whole: 7, small: 1, any: 1, letter: 'b', other: 'a' })
  test.equal((bound as Numbers).day.getUTCFullYear(), 2024)
})

tap.test('a converter with `from` serves a built-in type', async (test) => {
  class Moments {
    @Field() at!: Date
    @Field([Date]) all!: Date[]
  }
  const { value } = await reading(test, Moments, [
    { from: Number, to: Date, convert: (seconds: number) => new Date(seconds * 1000) }
  ])
  const expected = { at: new Date(5000), all: [new Date(6000), new Date('2024-01-15')] }
  test.same(await value('at=5&all=6&all=2024-01-15'), expected)
  test.same(await value({ at: 5, all: [6, '2024-01-15'] }), expected)
})

class Animal {
  @Field() name!: string
}
class Dog extends Animal {
  @Field() breed!: string
}

tap.test("a converter's result must be of the wanted class", async (test) => {
  class Walk {
    @Field() dog!: Dog
  }
  const find = (id: unknown) => (Number(id) === 1 ? new Dog() : new Animal())
  for (const converter of [
    { to: Animal, convert: find },
    { from: Number, to: Animal, convert: async (id: number) => find(id) }
  ]) {
    const { value, problems } = await reading(test, Walk, [converter])
    for (const sent of ['dog=1', { dog: '1' }]) test.type(((await value(sent)) as Walk).dog, Dog)
    for (const sent of ['dog=2', { dog: '2' }]) {
      test.same(await problems(sent), ['/dog typeMismatch'])
    }
  }
})

tap.test('a parameter and a field read each spelling of a list alike', async (test) => {
  class Ids {
    @Field([Number]) ids!: number[]
  }
  @RestController()
  class Target {
    @PostMapping('/parameter') parameter(@RequestParam('ids', [Number]) ids: number[]) {
      got(ids)
    }
    @PostMapping('/field') field(@ModelAttribute() { ids }: Ids) {
      got(ids)
    }
  }
  const app = await probe(test, { controllers: [Target] })
  const spellings = ['ids=8,9', 'ids=8&ids=9', 'ids[]=8,9', 'ids[]=8&ids[]=9', 'ids[1]=9&ids[0]=8']
  for (const url of ['/parameter', '/field']) {
    for (const text of spellings) {
      test.strictSame(await app.args(form(url, text)), [[8, 9]], `${url} ${text}`)
      const error = await app.error(form(url, text.replace('9', 'x')))
      test.match(error.validation, [{ instancePath: '/ids/1' }], `${url} ${text} blames the item`)
    }
  }
})

tap.test('a subclass makes a field required', async (test) => {
  class Draft {
    @Field({ required: false }) title?: string
    @is.IsOptional() @is.IsString() text?: string
    @is.IsOptional() @is.IsString() author?: string
  }
  class Final extends Draft {
    @Field() override title: string = undefined as never
    @is.IsDefined() override text: string = undefined as never
    @Field({ required: true }) override author: string = undefined as never
  }
  const draft = await reading(test, Draft)
  const final = await reading(test, Final)
  for (const sent of ['other=1', {}]) {
    test.type(await draft.value(sent), Draft)
    const fields = (await final.problems(sent))?.map((problem) => problem.split(' ')[0])
    test.same([...new Set(fields)].sort(), ['/author', '/text', '/title'])
  }
})

tap.test("a subclass narrows a field's type", async (test) => {
  class Home {
    @Field(Animal) pet!: Animal
    @Type(() => Animal) guests!: Animal[]
    @Field() rooms!: number
  }
  class Kennel extends Home {
    @Field() override pet: Dog = undefined as never
    @Type(() => Dog) override guests: Dog[] = []
    @Field(t.integer) override rooms: number = 1
  }
  const { value, problems } = await reading(test, Kennel)
  const dog = { name: 'Rex', breed: 'pug' }
  const text = 'pet.name=Rex&pet.breed=pug&guests[0].name=Rex&guests[0].breed=pug'
  for (const sent of [text, { pet: dog, guests: [dog] }]) {
    const { pet, guests } = (await value(sent)) as Kennel
    test.type(pet, Dog)
    test.type(guests[0], Dog)
  }
  test.same(await problems({ pet: dog, rooms: 1.5 }), ['/rooms typeMismatch'])
})

tap.test('a subclass replaces @IsOptional with a condition', async (test) => {
  class Order {
    @is.IsBoolean() ships!: boolean
    @is.IsOptional() @is.IsString() address?: string
  }
  class Shipment extends Order {
    @is.ValidateIf((order: Order) => order.ships) override address?: string = undefined
  }
  const { value, problems } = await reading(test, Shipment)
  for (const sent of ['ships=false', { ships: false }]) test.type(await value(sent), Shipment)
  for (const sent of ['ships=true', { ships: true }]) {
    test.match(await problems(sent), [/^\/address/])
  }
})

tap.test('rules about text judge what was sent', async (test) => {
  class Sent {
    @is.IsOptional() @is.Matches(/^\d{3}$/) code?: number
    @is.IsOptional() @is.IsIn(['true', 'false']) flag?: boolean
    @is.IsOptional() @is.IsDateString() day?: Date
    @is.IsOptional() @Type(() => Number) @is.Length(2, 2, { each: true }) pairs?: number[]
  }
  const { value, problems } = await reading(test, Sent)
  const rest = { flag: true, day: new Date('2024-01-15'), pairs: [10, 20] }
  test.has(await value('code=007&flag=true&day=2024-01-15&pairs=10,20'), { code: 7, ...rest })
  test.has(await value({ ...rest, code: 123, day: '2024-01-15' }), { code: 123, ...rest })
  test.same(await problems('code=7&flag=on&pairs=10,2'), [
    '/code matches',
    '/flag isIn',
    '/pairs isLength'
  ])
  test.same(await problems({ code: 12, pairs: [10, 2] }), ['/code matches', '/pairs isLength'])
})

tap.test("a list's size is checked before its items are converted", async (test) => {
  class Pet {}
  class Visit {
    @Field([Pet]) @is.ArrayMaxSize(2) pets!: Pet[]
  }
  let calls = 0
  const convert = () => ++calls && new Pet()
  const { value, problems } = await reading(test, Visit, [{ to: Pet, convert }])
  const tooMany = [
    'pets=1&pets=2&pets=3',
    'pets[0]=1&pets[1]=2&pets[2]=3',
    { pets: ['1', '2', '3'] }
  ]
  for (const sent of tooMany) test.same(await problems(sent), ['/pets arrayMaxSize'])
  test.equal(calls, 0)
  await value('pets=1&pets=2')
  test.equal(calls, 2)
})

class Entity {
  constructor(readonly id: string) {}
}

tap.test('a converter may make a whole list or map of entities', async (test) => {
  class Holder {
    @Field({ type: [Entity], required: false }) list?: Entity[]
    @Field({ type: t.map(Entity), required: false }) map?: Map<string, Entity>
  }
  const { value, problems } = await reading(test, Holder, [
    { to: [Entity], convert: (text: string) => text.split(';').map((id) => new Entity(id)) },
    { to: t.map(Entity), convert: (id: string) => new Map([[id, new Entity(id)]]) }
  ])
  const expected = {
    list: [new Entity('1'), new Entity('2')],
    map: new Map([['3', new Entity('3')]])
  }
  test.same(await value('list=1;2&map=3'), expected)
  test.same(await value({ list: '1;2', map: '3' }), expected)
  for (const sent of ['list=1&list=2', { list: [{ id: '1' }] }]) {
    test.strictSame(await problems(sent), ['/list typeMismatch'])
  }
})

tap.test("a converter's result is checked down to its items", async (test) => {
  const cases: [ValueType, unknown, boolean][] = [
    [[Entity], [new Entity('1'), { id: '2' }], true],
    [[Entity], [new Date()], false],
    [[t.nullable(Number)], [1, null], true],
    [[Number], ['1'], false],
    [t.set(Number), new Set([1]), true],
    [t.map(Number), 'text', false],
    [t.map(Number), new Map([['a', 'b']]), false],
    [t.record(Number), { a: 1, b: undefined }, true],
    [t.record(String), new Entity('1'), true],
    [t.record(Number), new Map(), false]
  ]
  for (const [type, result, isWanted] of cases) {
    class Holder {
      @Field(type) made: unknown
    }
    const binder = await binderFor(test, Holder, {
      converters: [{ to: type, convert: () => result }]
    })
    test.strictSame((await binder.form('made=x')).errors, isWanted ? [] : ['made:typeMismatch'])
  }
})

tap.test('a converter from a number leaves the commas to the list', async (test) => {
  class Holder {
    @Field([Entity]) pets!: Entity[]
  }
  const convert = (id: number) => new Entity(`#${id}`)
  const { value } = await reading(test, Holder, [{ from: t.integer, to: Entity, convert }])
  for (const sent of ['pets=5,6', 'pets=5&pets=6', 'pets=[5,6]']) {
    test.same(await value(sent), { pets: [new Entity('#5'), new Entity('#6')] }, sent)
  }
})

tap.test('a rule about text sees a JSON number as it was spelt', async (test) => {
  class Offer {
    @is.IsOptional() @is.IsCurrency() price?: number
    @is.IsOptional() @is.IsNumberString() small?: number
    @is.IsOptional() @is.Matches(/789$/) id?: bigint
    @is.IsOptional() @Field([Number]) @is.Matches(/\.\d\d$/, { each: true }) rates?: number[]
  }
  const binder = await binderFor(test, Offer)
  const sound = '{"price":5.10,"small":0.0000001,"id":1234567890123456789,"rates":[1.00,2.50]}'
  test.strictSame((await binder.jsonText(sound)).errors, [])
  const faulty = '{"price":5.1,"small":1e-7,"id":1234567890123456788,"rates":[2.50,2.5]}'
  test.strictSame((await binder.jsonText(faulty)).errors, [
    'rates:matches',
    'price:isCurrency',
    'small:isNumberString',
    'id:matches'
  ])
  test.strictSame((await binder.form('rates=[1.00,2.50]')).errors, [])
})

tap.test('either bound of a size comes before the items, also after a @Transform', async (test) => {
  class Lists {
    @is.IsOptional() @Field([Number]) @is.ArrayMinSize(3) few?: number[]
    @is.IsOptional()
    @Field([Number])
    @is.ArrayMaxSize(2)
    @Transform(({ value }) => value.split(';'))
    cut?: number[]
  }
  const binder = await binderFor(test, Lists)
  test.strictSame((await binder.form('few=x,y&cut=x;y;z')).errors, [
    'few:arrayMinSize',
    'cut:arrayMaxSize'
  ])
  test.strictSame((await binder.json({ few: ['x'] })).errors, ['few:arrayMinSize'])
  test.strictSame((await binder.form('few=1,2,3&cut=4;5')).own, { few: [1, 2, 3], cut: [4, 5] })
})

tap.test('a subclass that makes a field required keeps its stated type', async (test) => {
  class Patch {
    @Field({ type: t.enum(['user', 'guest']), required: false }) role?: string
  }
  class Create extends Patch {
    @Field({ required: true }) declare role: string
  }
  const binder = await binderFor(test, Create)
  test.strictSame((await binder.json({ role: 'admin' })).errors, ['role:typeMismatch'])
  test.strictSame((await binder.json({})).errors, ['role:required'])
})

tap.test("a subclass's rule for one group leaves the others as they were", async (test) => {
  class Patch {
    @is.IsOptional({ always: true }) @is.IsString({ always: true }) name?: string
  }
  class Create extends Patch {
    @is.IsDefined({ groups: ['create'] }) declare name: string
  }
  const errorsIn = async (group: string) =>
    (await (await binderFor(test, Create, { validate: { groups: [group] } })).json({})).errors
  test.strictSame(await errorsIn('update'), [])
  test.strictSame(await errorsIn('create'), ['name:isDefined', 'name:isString'])
})

tap.test("a stricter copy of one of class-validator's rules is run", async (test) => {
  const validator = {
    validate: (value: unknown) => typeof value === 'string' && value.trim() !== '',
    defaultMessage: () => '$property must be a string'
  }
  class Named {
    @is.ValidateBy({ name: 'isString', validator }) name!: string
  }
  const binder = await binderFor(test, Named)
  test.strictSame((await binder.json({ name: '\t' })).errors, ['name:isString'])
})

tap.test('a converter from a list gets every spelling of one', async (test) => {
  class Holder {
    @Field({ type: [Entity], required: false }) pets?: Entity[]
    @Field({ type: [String], required: false }) codes?: string[]
  }
  const { value, problems } = await reading(test, Holder, [
    {
      from: [Number],
      to: [Entity],
      convert: (ids: number[]) => ids.map((id) => new Entity(`#${id}`))
    },
    { from: [Number], to: [String], convert: (ids: number[]) => ids.map((id) => `#${id}`) }
  ])
  const expected = { pets: [new Entity('#1'), new Entity('#2')], codes: ['#1', '#2'] }
  for (const spelling of ['N=1,2', 'N=1&N=2', 'N[]=1&N[]=2', 'N[0]=1&N[1]=2']) {
    const sent = ['pets', 'codes'].map((name) => spelling.replaceAll('N', name)).join('&')
    test.same(await value(sent), expected, spelling)
  }
  test.same(await value({ pets: [1, 2], codes: [1, 2] }), expected)
  test.same(await value('pets[0]=1&codes=a&codes=b'), {
    pets: [new Entity('#1')],
    codes: ['a', 'b']
  })
  test.strictSame(await problems('pets=1&pets=x'), ['/pets/1 typeMismatch'])
})

tap.test('a converter from a URL keeps the commas of its item', async (test) => {
  class Holder {
    @Field([Entity]) links!: Entity[]
  }
  const convert = (url: URL) => new Entity(url.pathname)
  const { value } = await reading(test, Holder, [{ from: URL, to: Entity, convert }])
  test.same(await value('links=https://example.test/1,2'), { links: [new Entity('/1,2')] })
})

tap.test("a rule's own condition and message may look at the other fields", async (test) => {
  const message = ({ object }: is.ValidationArguments) =>
    `too many for ${(object as Plan).name.toUpperCase()}`
  class Plan {
    @Field() name!: string
    @is.IsNotEmpty({ validateIf: (plan: Plan) => plan.name.startsWith('pro') }) reason!: string
    @Field([Date]) @is.ArrayMaxSize(1, { message }) days!: Date[]
  }
  const binder = await binderFor(test, Plan)
  const days = ['2024-01-01', '2024-01-02']
  test.strictSame((await binder.json({ name: 'free', days })).messages, ['too many for FREE'])
  test.strictSame((await binder.form(`name=free&days=${days}`)).messages, ['too many for FREE'])
  test.strictSame((await binder.json({ name: 'pro', days: [] })).errors, ['reason:isNotEmpty'])
})

tap.test('a subclass that makes a field required may narrow it too', async (test) => {
  class Patch {
    @Field({ type: t.nullable(t.integer), required: false }) count?: number | null
    @is.MaxLength(2, { always: true }) code = ''
  }
  class Create extends Patch {
    @Field({ required: true }) declare count: number
    @is.MaxLength(9) declare code: string
  }
  const binder = await binderFor(test, Create, { validate: { groups: ['create'] } })
  for (const count of [null, 1.5]) {
    test.strictSame((await binder.json({ count })).errors, ['count:typeMismatch'])
  }
  test.strictSame((await binder.json({ count: 1, code: 'long' })).errors, [])
})

tap.test('a number keeps its spelling where a hook unwraps the body', async (test) => {
  class Offer {
    @is.IsDecimal({ decimal_digits: '2' }) price!: number
  }
  @RestController()
  class Offers {
    @PostMapping('/')
    @RouteOptions({
      preHandler: async (request) => void (request.body = (request.body as { data: object }).data)
    })
    add(@RequestBody() offer: Offer) {
      return offer
    }
  }
  const app = await buildApp(test, { controllers: [Offers] })
  const send = (payload: string) =>
    app.inject({
      method: 'POST',
      url: '/',
      payload,
      headers: { 'content-type': 'application/json' }
    })
  test.equal((await send('{"data":{"price":5.10}}')).statusCode, 200)
  test.equal((await send('{"data":{"price":5.1}}')).statusCode, 400)
})
