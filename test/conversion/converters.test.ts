import { setImmediate } from 'node:timers/promises'
import { Type } from 'class-transformer'
import { Min } from 'class-validator'
import {
  ConversionService,
  Field,
  RequestParam,
  ResponseStatusError,
  route,
  t,
  TypeMismatchError,
  type Converter,
  type ValueType
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { z } from 'zod'
import { binderFor, plain, refusalOf } from '../binding/binder.js'
import { buildApp } from '../support/app.js'

class Entity {
  constructor(readonly id: unknown) {}
}
class Pet extends Entity {}
class Cat extends Pet {}

const toPet: Converter = { to: Pet, convert: (id: string) => new Pet(id) }

async function asker(test: Test, type: ValueType, converters: Converter[]) {
  const app = await buildApp(test, {
    converters,
    routes: [route.get('/', [RequestParam('v', type)], (value) => ({ value: value as unknown }))]
  })
  return async (query: string) => (await app.inject(`/?${query}`)).json<{ value?: unknown }>()
}

for (const [name, deliver] of Object.entries({
  sync: <T>(make: () => T) => make(),
  async: <T>(make: () => T) => setImmediate().then(make)
})) {
  const find: Converter = {
    to: Pet,
    convert: (id: string) =>
      deliver(() => {
        if (id === 'bad') throw new Error('ids have digits')
        if (id === 'gone') throw new ResponseStatusError(404, 'No such pet')
        if (id === 'down') throw Object.assign(new Error('no database'), { statusCode: 503 })
        return id === 'none' ? null : new Pet(id)
      })
  }

  tap.test(`a converter that is ${name} makes single values and items`, async (test) => {
    const ask = await asker(test, Pet, [find])
    test.strictSame(await ask('v=%201%20'), { value: { id: '1' } })
    test.match(await ask('v=bad'), {
      statusCode: 400,
      message: 'query parameter "v": ids have digits, got "bad"'
    })
    test.match(
      [await ask('v=gone'), await ask('v=down')],
      [{ statusCode: 404 }, { statusCode: 503 }]
    )
    test.match(
      [await ask('v=none'), await ask('v=')],
      [{ code: 'FST_MVC_MISSING_VALUE' }, { code: 'FST_MVC_MISSING_VALUE' }]
    )
    test.strictSame(await (await asker(test, t.nullable(Pet), [find]))('v=none'), { value: null })
    const askList = await asker(test, [Pet], [find])
    test.strictSame(
      [await askList('v=1,2'), await askList('v=1&v=2')],
      [{ value: [{ id: '1,2' }] }, { value: [{ id: '1' }, { id: '2' }] }]
    )
    test.match(await askList('v=1&v=bad&v=none'), {
      message: /"v\[1]": ids have digits.*"v\[2]": expected/
    })
  })

  tap.test(`a converter that is ${name} fills fields, from a form and from JSON`, async (test) => {
    class Visit {
      @Field() pet!: Pet
      @Field([Pet]) others: Pet[] = []
      @Field(t.record(t.nullable(Pet))) byRoom: Record<string, Pet | null> = {}
    }
    const bind = await binderFor(test, Visit, { converters: [find] })
    const expected = {
      pet: { id: '1' },
      others: [{ id: '2' }, { id: '3' }],
      byRoom: { a: { id: '4' }, b: null }
    }
    test.strictSame(
      plain((await bind.form('pet=1&others=2&others=3&byRoom[a]=4&byRoom[b]=')).target),
      expected
    )
    test.strictSame(
      plain(
        (await bind.json({ pet: '1', others: ['2', '3'], byRoom: { a: '4', b: null } })).target
      ),
      expected
    )
    test.strictSame((await bind.json({ pet: 'none', others: ['bad', 1, { id: 1 }] })).errors, [
      'pet:required',
      'others[0]:typeMismatch',
      'others[1]:typeMismatch',
      'others[2]:typeMismatch'
    ])
    await test.rejects(bind.form('pet=gone'), /^404/, 'a status of its own is no field error')
  })
}

tap.test(
  "a converter is found along the class hierarchy: a binder's first, then the nearest",
  async (test) => {
    class Home {
      @Type(() => Cat) cat!: Cat
      @Field() entity!: Entity
    }
    const named = (name: string, to: ValueType): Converter => ({
      to,
      convert: (_id, target) => new (target as typeof Entity)(name)
    })
    const converters = [named('entity', Entity), named('pet', Pet)]
    const { target } = await (await binderFor(test, Home, { converters })).form('cat=1&entity=1')
    test.strictSame([target.cat, target.entity], [new Cat('pet'), new Entity('entity')])
    const bind = await binderFor(test, Home, {
      converters,
      init: (binder) => binder.addConverter(named('binder', Entity))
    })
    test.strictSame((await bind.json({ cat: '1', entity: '1' })).target.cat, new Cat('binder'))
  }
)

tap.test(
  'a converter replaces a built-in one, and its result must still be of the type',
  async (test) => {
    class Form {
      @Field(t.nullable(String)) note: string | null = 'x'
      @Field() price = 0
      @Field() at = new Date(0)
    }
    const bind = await binderFor(test, Form, {
      converters: [
        { to: String, convert: (text: string) => text.trim() || null },
        { to: Number, convert: (text: string) => Number(text.replace(',', '.')) },
        { to: Date, convert: (text: string) => new Date(Number(text)) }
      ]
    })
    test.strictSame((await bind.form('note=%20&price=1,5&at=5')).own, {
      note: null,
      price: 1.5,
      at: new Date(5)
    })
    test.strictSame((await bind.json({ note: ' a ', price: 2 })).own, {
      note: 'a',
      price: 2,
      at: new Date(0)
    })
    test.strictSame((await bind.json({ price: 'x', at: 'x' })).errors, [
      'price:typeMismatch',
      'at:typeMismatch'
    ])
  }
)

tap.test('input is converted to `from` first', async (test) => {
  class Point {
    @Min(0) x!: number
  }
  class Path {
    constructor(readonly steps: number[]) {}
  }
  class Spot {
    constructor(readonly x: number) {}
  }
  class Form {
    @Field({ required: false }) pet?: Pet
    @Field({ required: false }) path?: Path
    @Field({ required: false }) spot?: Spot
  }
  const converters: Converter[] = [
    { from: t.integer, to: Pet, convert: (id: number) => new Pet(id) },
    { from: [Number], to: Path, convert: (steps: number[]) => new Path(steps) },
    { from: Point, to: Spot, convert: ({ x }: Point) => new Spot(x) }
  ]
  test.match(
    await refusalOf(test, Form, { converters }),
    { code: 'FST_MVC_NO_CONVERTER', message: /Echo\.form.*Form\.spot/ },
    'no text gives a Point'
  )
  const bind = await binderFor(test, Form, {
    converters: [...converters, { to: Spot, convert: (x: string) => new Spot(Number(x)) }]
  })
  const expected = { pet: new Pet(7), path: new Path([1, 2]), spot: new Spot(3) }
  test.strictSame((await bind.form('pet=7&path=1&path=2&spot=3')).own, expected)
  test.strictSame((await bind.json({ pet: 7, path: [1, '2'], spot: { x: '3' } })).own, expected)
  test.strictSame((await bind.json({ pet: 1.5, path: ['x'], spot: { x: -1 } })).errors, [
    'pet:typeMismatch',
    'path[0]:typeMismatch',
    'spot.x:min'
  ])
  test.strictSame((await bind.json({ path: null })).errors, ['path:typeMismatch'])
  test.strictSame((await bind.form('pet=x')).messages, ['expected a whole number, got "x"'])
})

tap.test('a converter to a list or a map parses one value, and loses no other', async (test) => {
  class Form {
    @Field([Number]) ids: number[] = []
    @Field(t.record(String)) attrs: Record<string, string> = {}
  }
  const bind = await binderFor(test, Form, {
    converters: [
      { to: [Number], convert: (text: string) => text.split('|').map(Number) },
      {
        to: t.record(String),
        convert: (text: string) => Object.fromEntries([text.split(':')]) as unknown
      }
    ]
  })
  const expected = { ids: [1, 2], attrs: { a: 'b' } }
  for (const form of ['ids=1|2&attrs=a:b', 'ids=1&ids=2&attrs[a]=b']) {
    test.strictSame((await bind.form(form)).own, expected, form)
  }
  for (const json of [{ ids: '1|2', attrs: 'a:b' }, expected]) {
    test.strictSame((await bind.json(json)).own, expected)
  }
})

tap.test('a class with fields and a converter takes either, or both', async (test) => {
  class Owner {
    @Field() name = ''
    @Field() city = ''
  }
  class Form {
    @Field() owner!: Owner
  }
  const bind = await binderFor(test, Form, {
    converters: [{ to: Owner, convert: (name: string) => Object.assign(new Owner(), { name }) }]
  })
  test.strictSame(plain((await bind.form('owner=Ann&owner.city=Ede')).target), {
    owner: { name: 'Ann', city: 'Ede' }
  })
  test.strictSame(plain((await bind.json({ owner: { city: 'Ede' } })).target), {
    owner: { name: '', city: 'Ede' }
  })
})

tap.test('a ConversionService converts on its own', async (test) => {
  const service = new ConversionService([
    toPet,
    { from: Pet, to: String, convert: (pet: Pet) => `pet ${String(pet.id)}` },
    {
      from: t.record(Number),
      to: Number,
      convert: (parts: Record<string, number>) => Object.values(parts).length
    },
    { from: [Boolean], to: Boolean, convert: (flags: boolean[]) => flags.every(Boolean) },
    { from: t.unknown, to: URL, convert: () => Promise.resolve(new URL('https://example.com')) }
  ])
  const conversions: [unknown, ValueType, unknown][] = [
    ['12', Number, 12],
    [12, BigInt, 12n],
    ['1, 2', [t.integer], [1, 2]],
    [new Set(['1', 1]), t.set(Number), new Set([1])],
    ['', Number, undefined],
    [null, Number, undefined],
    [null, t.nullable(Number), null],
    [['', null], [t.nullable(Number)], [null, null]],
    ['7', Pet, new Pet('7')],
    [new Cat(1), Pet, new Cat(1)],
    [new Cat(1), String, 'pet 1'],
    ['a', String, 'a'],
    [{ a: 1 }, Number, 1],
    [[true, false], Boolean, false],
    [{ a: 1 }, t.unknown, { a: 1 }],
    ['5', z.number(), 5],
    [[[1]], z.array(z.array(z.number())), [[1]]]
  ]
  for (const [value, type, expected] of conversions) {
    test.strictSame(service.convert(value, type), expected)
  }
  test.ok((await service.convert(5, URL)) instanceof URL)
  test.throws(() => service.convert('x', Number), TypeMismatchError)
  test.throws(() => service.convert([5], z.number()), TypeMismatchError)
  test.throws(() => service.convert(Array(500).fill('x'), [Number]), { message: /"\[99]": [^;]*$/ })
  test.throws(() => service.convert('x', Entity), {
    code: 'FST_MVC_NO_CONVERTER',
    message: /nothing converts text to Entity/
  })
  test.throws(() => service.convert('x', [t.map(String)]), { code: 'FST_MVC_NO_CONVERTER' })

  const possible: [ValueType, ValueType][] = [
    [String, Date],
    [String, [Cat]],
    [Cat, String],
    [Cat, Entity],
    [[String], t.set(Number)],
    [Number, BigInt],
    [Number, t.integer],
    [Date, t.nullable(Date)],
    [Date, t.unknown]
  ]
  for (const [from, to] of possible) test.ok(service.canConvert(from, to))
  const impossible: [ValueType, ValueType][] = [
    [String, Entity],
    [Entity, Pet],
    [Number, Date],
    [[Date], [Number]],
    [String, t.map(String)]
  ]
  for (const [from, to] of impossible) test.notOk(service.canConvert(from, to))
})
