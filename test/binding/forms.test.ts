import { Field, GetMapping, RestController, t, type ValueType } from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'
import { binderFor, plain } from './binder.js'

class Pet {
  @Field() name = ''
  @Field() age = 0
}

class Owner {
  @Field({ required: false }) pet?: Pet
  @Field([Pet]) pets: Pet[] = []
  @Field([Number]) scores = [7]
  @Field([[Number]]) grid: number[][] = []
  @Field(t.record(String)) attrs: Record<string, string> = {}
  @Field(t.map([Number])) series = new Map<string, number[]>()
}

const rex = () => Object.assign(new Pet(), { name: 'Rex', age: 3 })

tap.test('every spelling of a path binds alike', async (test) => {
  const bind = await binderFor(test, Owner)
  for (const name of ['pet.name', 'pet[name]', "pet['name']", '[pet]["name"]']) {
    test.equal((await bind.form(`${name}=a`)).target.pet?.name, 'a', name)
  }
  for (const name of ['pets[0].name', 'pets.0.name', 'pets[0][name]', 'pets[00].name']) {
    test.equal((await bind.form(`${name}=a`)).target.pets[0]?.name, 'a', name)
  }
  const { target } = await bind.form(
    'attrs[\'a.b\']=1&attrs[c.d]=2&attrs.e=3&attrs["f]"]=4&attrs[constructor]=5&attrs[120]=6&series[a]=1,2&series[b][]=3&grid[0]=1,2&grid[1][0]=3'
  )
  test.strictSame(target.attrs, {
    'a.b': '1',
    'c.d': '2',
    e: '3',
    'f]': '4',
    constructor: '5',
    120: '6'
  })
  test.strictSame(
    [target.series, target.grid],
    [
      new Map([
        ['a', [1, 2]],
        ['b', [3]]
      ]),
      [[1, 2], [3]]
    ]
  )
  test.strictSame(
    (await bind.form("pet.=a&pet[name=a&pet[name]x=a&pet['name=a&=a")).target.pet,
    undefined,
    'a malformed name is no field'
  )
})

tap.test(
  'a list of simple values is replaced whole, without its gaps, or not at all',
  async (test) => {
    const bind = await binderFor(test, Owner)
    for (const form of [
      'scores=1&scores=2',
      'scores=1, 2',
      'scores[]=1&scores[]=2',
      'scores[9]=2&scores[4]=1',
      'scores=1&scores[1]=2',
      'scores=1&scores[]=2'
    ]) {
      test.strictSame((await bind.form(form)).target.scores, [1, 2], form)
    }
    test.strictSame((await bind.form('scores=')).target.scores, [])
    const bad = await bind.form('scores[0]=1&scores[3]=x&scores[5]=')
    test.strictSame(
      [bad.errors, bad.target.scores],
      [['scores[3]:typeMismatch', 'scores[5]:typeMismatch'], [7]]
    )
    test.strictSame((await bind.form('scores=1,,2')).errors, ['scores[1]:typeMismatch'])
  }
)

tap.test('an index edits the object that is there, and gaps get empty objects', async (test) => {
  const bind = await binderFor(test, Owner, {
    stored: () =>
      Object.assign(new Owner(), { pet: rex(), pets: [rex(), rex()], attrs: { a: '1' } })
  })
  const { target } = await bind.form('pets[1].age=4&pets[3].name=Tom&pet.age=5&attrs.b=2')
  test.strictSame(plain(target.pets), [
    { name: 'Rex', age: 3 },
    { name: 'Rex', age: 4 },
    { name: '', age: 0 },
    { name: 'Tom', age: 0 }
  ])
  test.strictSame(
    [plain(target.pet), target.attrs],
    [
      { name: 'Rex', age: 5 },
      { a: '1', b: '2' }
    ]
  )
})

tap.test('text where a structure belongs is an error', async (test) => {
  const bind = await binderFor(test, Owner)
  test.strictSame((await bind.form('pet=rex&pets[first].name=a&scores[x]=1&attrs=a')).errors, [
    'pet:typeMismatch',
    'pets:typeMismatch',
    'scores:typeMismatch',
    'attrs:typeMismatch'
  ])
  test.strictSame((await bind.form('attrs[__proto__]=a')).errors, ['attrs:typeMismatch'])
  const empty = await bind.form('pet=&attrs=')
  test.strictSame([empty.errors, empty.target.pet], [[], undefined])
})

tap.test(
  'gaps are limited over the whole object, and a dense list may come in any order',
  async (test) => {
    const bind = await binderFor(test, Owner, { limits: { listGaps: 3 } })
    test.equal(
      (await bind.form([5, 4, 3, 2, 1, 0].map((index) => `pets[${index}].age=1`).join('&'))).target
        .pets.length,
      6
    )
    await test.rejects(bind.form('pets[2].age=1&scores[2]=1'), /400.*limits\.listGaps/)
    await test.rejects(bind.form(`pets[${'9'.repeat(400)}].age=1`), /400.*limits\.listGaps/)
  }
)

tap.test('empty text gives null under t.nullable, but a String keeps it', async (test) => {
  class Maybe {
    @Field(t.nullable(String)) text: string | null = 'a'
    @Field(t.nullable(Date)) date: Date | null = new Date(0)
    @Field(t.nullable([String])) list: string[] | null = ['a']
    @Field(t.nullable(Pet)) pet: Pet | null = rex()
  }
  const bind = await binderFor(test, Maybe)
  test.strictSame((await bind.form('text=&date=&list=&pet=')).own, {
    text: '',
    date: null,
    list: null,
    pet: null
  })
  test.strictSame((await bind.form('list=b,c')).target.list, ['b', 'c'])
})

tap.test('a form never edits an initial value that instances share', async (test) => {
  class Tag {
    constructor(@Field() readonly label: string) {}
  }
  const SHARED = Object.assign(new Owner(), { pet: rex(), pets: [rex()] })
  const PACK = new Set([rex()])
  const BY_NAME = new Map([['rex', rex()]])
  const TAG = new Tag('old')
  class Visit {
    @Field() owner = SHARED
    @Field(t.set(Pet)) pack = PACK
    @Field(t.map(Pet)) byName = BY_NAME
    @Field() tag = TAG
  }
  const before = plain(new Visit())
  const { target } = await (
    await binderFor(test, Visit)
  ).form('owner.pet.age=9&owner.pets[0].age=9&pack[0].age=9&byName[rex].age=9&tag.label=new')
  const older = { name: 'Rex', age: 9 }
  test.strictSame(
    plain([target.owner.pet, target.owner.pets, target.pack, target.byName.get('rex'), target.tag]),
    [older, [older], new Set([older]), older, { label: 'new' }]
  )
  test.ok(target.owner.pet instanceof Pet && target.tag instanceof Tag)
  test.strictSame(plain(new Visit()), before)
})

tap.test('nor one that lies inside a new initial value', async (test) => {
  const REX = Object.freeze(rex())
  class Visit {
    @Field([Pet]) pets: Pet[] = [REX]
    @Field([[Pet]]) rows: Pet[][] = [[REX]]
    @Field(t.record(Pet)) byName: Record<string, Pet> = { rex: REX }
    @Field() owner: Owner = Object.assign(new Owner(), { pet: REX })
  }
  const bind = await binderFor(test, Visit)
  const { target } = await bind.form(
    'pets[0].age=6&rows[0][0].age=7&byName[rex].age=8&owner.pet.age=9'
  )
  test.strictSame(
    plain([target.pets[0], target.rows[0][0], target.byName.rex, target.owner.pet]),
    [6, 7, 8, 9].map((age) => ({ name: 'Rex', age }))
  )
  test.strictSame(plain((await bind.form('')).target), plain(new Visit()))
})

tap.test('indexes too large for a number to tell apart lose no item', async (test) => {
  class Notes {
    @Field(t.unknown) any: unknown
  }
  const { target } = await (
    await binderFor(test, Notes)
  ).form('any[9007199254740992]=x&any[9007199254740993]=y&any[3]=w')
  test.strictSame(target.any, ['w', 'x', 'y'])
})

tap.test("an enum's member keeps its own spaces", async (test) => {
  class Table {
    @Field(t.enum(['a', ' a', '\t'])) mark!: string
  }
  const bind = await binderFor(test, Table)
  for (const [sent, mark] of [
    ['a', 'a'],
    ['%20a', ' a'],
    ['%09', '\t'],
    ['a%20', 'a']
  ]) {
    test.equal((await bind.form(`mark=${sent}`)).target.mark, mark, sent)
  }
})

tap.test('_field resets a field that was not sent, and !field gives it a default', async (test) => {
  class Prefs {
    @Field() news = true
    @Field(t.set(String)) topics = new Set(['a'])
    @Field(t.record(String)) attrs: Record<string, string> = { a: '1' }
    @Field(t.nullable(Number)) size: number | null = 1
    @Field() theme = 'light'
    @Field({ required: false }) nick?: string
    @(Field({ required: false }) as (target: object, key: string, descriptor?: unknown) => void)
    accessor motto!: string
    @Field([Pet]) pets = [rex()]
    @Field() _token = ''
    constructor(@Field({ required: false }) public city?: string) {}
  }
  const bind = await binderFor(test, Prefs, {
    stored: () => Object.assign(new Prefs('Ede'), { theme: 'dark', nick: 'ann', motto: 'hi' })
  })
  const { own, target, errors } = await bind.form(
    '_news=on&_topics=1&_attrs=1&_size=1&_theme=1&_nick=1&_motto=1&_city=1&_pets=1&_token=abc&_csrf=x'
  )
  test.strictSame([errors, target.motto], [[], undefined])
  test.strictSame(own, {
    news: false,
    topics: new Set(),
    attrs: {},
    size: null,
    theme: 'light',
    pets: [],
    _token: 'abc',
    city: undefined
  })
  test.match((await bind.form('_news=on&news=on&!theme=blue&!nick=x&nick=bo&!pets[0].age=8')).own, {
    news: true,
    theme: 'blue',
    nick: 'bo',
    pets: [{ name: 'Rex', age: 8 }]
  })
})

tap.test('a form object takes path variables before parameters', async (test) => {
  @RestController()
  class Pets {
    @GetMapping('/{name}/{other}') find(pet: Pet) {
      return pet
    }
  }
  const app = await buildApp(test, { controllers: [Pets] })
  test.strictSame((await app.inject('/Rex/x?name=Tom&age=2&age=3')).json(), { name: 'Rex', age: 2 })
})

tap.test("a list's text binds back to the same list", async (test) => {
  const cases: [type: ValueType, value: unknown[], text: string][] = [
    [[String], ['a', 'b'], 'a,b'],
    [[String], ['a,b', 'c'], '["a,b","c"]'],
    [[String], ['[1]', ' a'], '["[1]"," a"]'],
    [t.list(String, { split: false }), ['a', 'b'], '["a","b"]'],
    [[[Number]], [[1, 2], [3]], '[["1","2"],["3"]]'],
    [[t.date('dd,MM,yyyy')], [new Date(0)], '["01,01,1970"]']
  ]
  for (const [type, value, text] of cases) {
    class Holder {
      @Field(type) list: unknown
    }
    const binder = await binderFor(test, Holder, {
      stored: () => Object.assign(new Holder(), { list: value })
    })
    test.equal((await binder.form('')).result.getFieldText('list'), text)
    const again = await (await binderFor(test, Holder)).form(`list=${encodeURIComponent(text)}`)
    test.strictSame(again.own, { list: value }, text)
  }
})
