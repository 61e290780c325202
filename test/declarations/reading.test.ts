import { Type } from 'class-transformer'
import * as is from 'class-validator'
import {
  Field,
  ModelAttribute,
  PostMapping,
  RequestBody,
  RequestParam,
  RestController,
  t,
  type Converter,
  type ValueType
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { form, got, post, probe } from '../resolvers/probe.js'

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
