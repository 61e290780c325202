import { setImmediate } from 'node:timers/promises'
import { Min } from 'class-validator'
import { BindingResult, Field, t, type WebDataBinder } from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { binderFor, plain } from './binder.js'

class Pet {
  @Field() id = 0
  @Field() name = ''
}

class Owner {
  @Field() id = 0
  @Field() name = ''
  @Field({ name: 'is_admin' }) isAdmin = false
  @Field() pet = new Pet()
  @Field([Pet]) pets: Pet[] = []
  @Field([Number]) scores: number[] = []
  @Field(t.record(String)) attrs: Record<string, string> = {}
  @Field() @Min(0) age = 0
}

const JSON_INPUT = {
  id: 1,
  name: 'a',
  is_admin: true,
  pet: { id: 1, name: 'a' },
  pets: [
    { id: 1, name: 'a' },
    { id: 2, name: 'b' }
  ],
  attrs: { role: 'x', 'role.x': 'y' }
}
const FORM_INPUT =
  'id=1&name=a&is_admin=on&pet[id]=1&pet.name=a&pets.0.id=1&pets[0][name]=a&pets[01].id=2&pets[1].name=b&attrs["role"]=x&attrs[role.x]=y'
const EVERYTHING = {
  ...new Owner(),
  id: 1,
  name: 'a',
  isAdmin: true,
  pet: JSON_INPUT.pet,
  pets: JSON_INPUT.pets,
  attrs: JSON_INPUT.attrs
}
const NOTHING = plain(new Owner()) as object

async function assertBinds(
  test: Test,
  init: (binder: WebDataBinder) => void,
  expected: object
): Promise<void> {
  const bind = await binderFor(test, Owner, { init })
  test.strictSame(plain((await bind.json(JSON_INPUT)).target), expected, 'from JSON')
  test.strictSame(plain((await bind.form(FORM_INPUT)).target), expected, 'from a form')
}

const withoutIds = [
  { id: 0, name: 'a' },
  { id: 0, name: 'b' }
]
const disallowed: [string[], object][] = [
  [['ID'], { id: 0 }],
  [['pet'], { pet: { id: 0, name: '' } }],
  [['*id'], { id: 0, pet: withoutIds[0], pets: withoutIds }],
  [['*.id'], { pet: withoutIds[0], pets: withoutIds }],
  [['pets.id'], { pets: withoutIds }],
  [['pets[*].id'], { pets: withoutIds }],
  [['pets[].id'], { pets: withoutIds }],
  [
    ['pets[0]'],
    {
      pets: [
        { id: 0, name: '' },
        { id: 2, name: 'b' }
      ]
    }
  ],
  [['attrs.role'], { attrs: { 'role.x': 'y' } }],
  [["attrs['role.x']"], { attrs: { role: 'x' } }],
  [['is_admin'], { isAdmin: false }],
  [['isAdmin'], { isAdmin: false }],
  [['n*m*e', 'nam'], { name: '' }]
]
for (const [patterns, changes] of disallowed) {
  tap.test(`disallowing ${patterns.join(' ')}`, (test) =>
    assertBinds(test, (binder) => binder.setDisallowedFields(...patterns), {
      ...EVERYTHING,
      ...changes
    })
  )
}

const allowed: [string[], object][] = [
  [['name', 'ID'], { name: 'a' }],
  [['pet'], { pet: JSON_INPUT.pet }],
  [['pet*'], { pet: JSON_INPUT.pet, pets: JSON_INPUT.pets }],
  [['pets.name'], { pets: withoutIds }],
  [
    ['pets[1].name'],
    {
      pets: [
        { id: 0, name: '' },
        { id: 0, name: 'b' }
      ]
    }
  ],
  [['attrs[role]'], { attrs: { role: 'x' } }]
]
for (const [patterns, changes] of allowed) {
  tap.test(`allowing ${patterns.join(' ')}`, (test) =>
    assertBinds(test, (binder) => binder.setAllowedFields(...patterns), { ...NOTHING, ...changes })
  )
}

tap.test('disallowed wins over allowed, and holds for markers', async (test) => {
  function init(binder: WebDataBinder) {
    binder.setAllowedFields('pet', 'is_admin')
    binder.setDisallowedFields('pet.id', 'is_admin')
  }
  await assertBinds(test, init, { ...NOTHING, pet: withoutIds[0] })
  test.equal(
    (await (await binderFor(test, Owner, { init })).form('!is_admin=true')).target.isAdmin,
    false
  )
})

tap.test('required fields must be sent, and not blank', async (test) => {
  const bind = await binderFor(test, Owner, {
    init: (binder) => binder.setRequiredFields('name', 'pets.0[name]', 'scores', 'age')
  })
  const errors = ['name:required', 'pets[0].name:required', 'scores:required', 'age:required']
  test.strictSame((await bind.form('name=%20&scores=&age=')).errors, errors)
  test.strictSame(
    (await bind.json({ name: ' ', pets: [{}], scores: [], age: null })).errors,
    errors
  )
  test.strictSame((await bind.form('name=a&pets[0].name=b&scores=1&age=0')).errors, [])
  test.strictSame(
    (await bind.json({ name: 'a', pets: [{ name: 'b' }], scores: [1], age: 0 })).errors,
    []
  )
})

tap.test('unknown fields can be errors', async (test) => {
  const bind = await binderFor(test, Owner, {
    init: (binder) => binder.setIgnoreUnknownFields(false)
  })
  const errors = ['isAdmin:unknownField', 'pets[0].color:unknownField']
  test.strictSame(
    (await bind.json({ isAdmin: true, pets: [{ color: 'red' }], attrs: { any: 'x' } })).errors,
    errors
  )
  test.strictSame(
    (await bind.form('isAdmin=true&pets[0].color=red&attrs[any]=x&_csrf=1')).errors,
    errors
  )
  test.strictSame((await bind.json({ pet: [1], pets: { a: 1 } })).errors, [
    'pet:typeMismatch',
    'pets:typeMismatch'
  ])
})

tap.test(
  'validators run in order after the rules, and not when validation is off',
  async (test) => {
    function init(binder: WebDataBinder) {
      binder.addValidator(async (owner: Owner, errors) => {
        await setImmediate()
        if (owner.name === 'root') errors.rejectValue('name', 'reserved', 'is reserved')
      })
      binder.addValidator((_owner, errors) => {
        if (errors.hasErrors()) errors.reject('again')
      })
    }
    const bind = await binderFor(test, Owner, { init })
    test.strictSame((await bind.json({ name: 'root', age: -1 })).errors, [
      ':again',
      'age:min',
      'name:reserved'
    ])
    test.match((await bind.post('form', 'name=root')).json(), {
      statusCode: 400,
      code: 'FST_MVC_BIND',
      message: /again.*"name": is reserved/
    })
    test.strictSame(
      (await (await binderFor(test, Owner, { init, validate: false })).form('name=root')).errors,
      []
    )
  }
)

tap.test('a BindingResult finds errors and values in any spelling', async (test) => {
  const bind = await binderFor(test, Owner)
  const { result } = await bind.form(
    'pets[0].id=x&pets[0].name=Rex&scores=1&scores=y&is_admin=on&age=-1&attrs[a.b]=c'
  )
  test.strictSame(result.getFieldError('pets.0[id]'), {
    field: 'pets[0].id',
    code: 'typeMismatch',
    message: 'expected a number, got "x"',
    params: { expected: 'number' },
    rejectedValue: 'x'
  })
  test.equal(result.getFieldError('name'), undefined)
  const shown = [
    'pets.0.id',
    'pets[0][name]',
    'scores',
    'scores[0]',
    'is_admin',
    'age',
    'attrs["a.b"]',
    'pets[4].name',
    'toString',
    'a['
  ].map((field) => result.getFieldValue(field))
  test.strictSame(shown, [
    'x',
    'Rex',
    ['1', 'y'],
    '1',
    true,
    -1,
    'c',
    undefined,
    undefined,
    undefined
  ])
  result.rejectValue('pets.0.name', 'taken')
  result.rejectValue('', 'whole')
  test.strictSame(result.fieldErrors.at(-1), {
    field: 'pets[0].name',
    code: 'taken',
    message: 'taken',
    params: {},
    rejectedValue: 'Rex'
  })
  test.strictSame(result.globalErrors, [{ code: 'whole', message: 'whole' }])
})

tap.test('a BindingResult can be made by hand', async (test) => {
  const result = new BindingResult()
  test.notOk(result.hasErrors())
  result.rejectValue('name', 'empty', 'say something')
  test.strictSame(
    [result.hasErrors(), result.getFieldError('name')?.message],
    [true, 'say something']
  )
})

tap.test('without a BindingResult, all errors become one 400', async (test) => {
  const bind = await binderFor(test, Owner)
  test.match((await bind.post('json', '{"id":"x","age":-1}')).json(), {
    statusCode: 400,
    code: 'FST_MVC_BIND',
    message:
      'body field "id": expected a number, got "x"; body field "age": age must not be less than 0'
  })
})

tap.test('errors are limited in number and in size', async (test) => {
  const bind = await binderFor(test, Owner)
  const some = await bind.json({ pets: Array(150).fill({ id: 'x' }) })
  test.strictSame([some.errors.length, some.target.pets.length], [100, 150])
  some.result.reject('more')
  test.strictSame(some.result.globalErrors, [])
  const hopeless = await bind.json({ pets: Array(5000).fill({ id: 'x' }) })
  test.strictSame([hopeless.errors.length, hopeless.target.pets], [100, []])
  test.ok(
    ((await bind.json({ attrs: { ['k'.repeat(5000)]: 1 } })).errors[0] as string).length < 200
  )
  await test.rejects(
    bind.jsonText(`{"name":${'['.repeat(100)}${']'.repeat(100)}}`),
    /400.*limits\.depth/
  )
})
