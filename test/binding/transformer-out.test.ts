import { cpSync, mkdtempSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import * as transformer from 'class-transformer'
import { GetMapping, RestController, Returns, route } from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { buildApp, projectPath, startupError } from '../support/app.js'
import { binderFor } from './binder.js'

const { Exclude, Expose, Transform, Type } = transformer

async function written(test: Test, value: unknown): Promise<unknown> {
  const app = await buildApp(test, { routes: [route.get('/', [], () => value)] })
  return (await app.inject('/')).json()
}

class User {
  name = 'Ann'
  @Exclude() password = 'secret'
}

tap.test(
  'an object is written as its real class, whatever its constructor property says',
  async (test) => {
    const withBoundMethods = (value: object) =>
      new Proxy(value, {
        get(target, key) {
          const member: unknown = Reflect.get(target, key)
          return typeof member === 'function' ? (member.bind(target) as unknown) : member
        }
      })
    const rebound = Object.defineProperty(new User(), 'constructor', { value: User.bind(null) })
    const result = [
      withBoundMethods(new User()),
      rebound,
      withBoundMethods(new Map([['a', 1]])),
      withBoundMethods(new Set([1]))
    ]
    test.strictSame(await written(test, result), [{ name: 'Ann' }, { name: 'Ann' }, { a: 1 }, [1]])
  }
)

tap.test('@Exclude holds wherever the instance is', async (test) => {
  class Admin extends User {
    level = 1
  }
  class Team {
    lead = new Admin()
  }
  const ann = { name: 'Ann' }
  const result = {
    one: new User(),
    list: [[new User()]],
    map: new Map([['a', new User()]]),
    set: new Set([new User()]),
    team: new Team(),
    byId: { 120: new User() }
  }
  test.strictSame(await written(test, result), {
    one: ann,
    list: [[ann]],
    map: { a: ann },
    set: [ann],
    team: { lead: { ...ann, level: 1 } },
    byId: { 120: ann }
  })
  test.equal(result.one.password, 'secret', 'the result itself is not changed')
  test.strictSame(
    await written(test, Object.assign(Object.create(null), { constructor: 'x', user: new User() })),
    { constructor: 'x', user: ann }
  )
})

tap.test('names, getters, methods, transforms and directions', async (test) => {
  class Pet {
    @Expose({ name: 'pet_name' }) name = 'Rex'
    @Expose({ name: 'incoming', toClassOnly: true }) age = 3
    @Exclude({ toClassOnly: true }) id = 1
    @Exclude({ toPlainOnly: true }) pin = 2
    @Transform(({ value, obj }) => `${(obj as Pet).name}'s ${value as string}`) toy = 'ball'
    @Transform(() => 'never', { toClassOnly: true }) food = 'meat'
    @Transform(() => new User()) owner = 5
    @Expose({ groups: ['admin'] }) audit = 'hidden'
    callback = () => 'not called'
    @Expose() get loud() {
      return this.name.toUpperCase()
    }
    get unlisted() {
      return 'no'
    }
    @Expose({ name: 'sound' }) bark() {
      return `${this.name}!`
    }
  }
  test.strictSame(await written(test, [new Pet()]), [
    {
      pet_name: 'Rex',
      age: 3,
      id: 1,
      toy: "Rex's ball",
      food: 'meat',
      owner: { name: 'Ann' },
      loud: 'REX',
      sound: 'Rex!'
    }
  ])

  @Exclude()
  class Closed {
    @Expose() shown = 1
    hidden = 2
  }
  test.strictSame(await written(test, new Closed()), { shown: 1 })
})

tap.test('@Type has rows and entities written as its class', async (test) => {
  class Entity {
    name = 'Bo'
    password = 'secret'
    @Exclude() salt = 'secret'
  }
  class Admin extends User {
    @Exclude() token = 'secret'
  }
  class Page {
    @Type((_type) => User) users: unknown[] = [
      { name: 'Cy', password: 'secret' },
      new Entity(),
      new Admin(),
      null,
      5n
    ]
    @Type(() => User) byId = new Map([['a', { name: 'Di', password: 'secret' }]])
    @Type(() => Number) total: unknown = '12'
    @Type(() => Date) at: unknown = '2024-01-15'
    @Type(() => Map) free = new Map([['a', { b: 1 }]])
  }
  test.strictSame(await written(test, new Page()), {
    users: [{ name: 'Cy' }, { name: 'Bo' }, { name: 'Ann' }, null, '5'],
    byId: { a: { name: 'Di' } },
    total: 12,
    at: '2024-01-15T00:00:00.000Z',
    free: { a: { b: 1 } }
  })
})

tap.test('a discriminator is written, and the instance is left as it was', async (test) => {
  class Guest {
    visits = 1
  }
  class Party {
    @Type(() => Object, {
      discriminator: {
        property: 'kind',
        subTypes: [
          { name: 'user', value: User },
          { name: 'guest', value: Guest }
        ]
      }
    })
    people: object[] = [
      new Guest(),
      new User(),
      { kind: 'user', password: 'secret' },
      { kind: 'other' }
    ]
  }
  const party = new Party()
  test.strictSame(await written(test, party), {
    people: [
      { visits: 1, kind: 'guest' },
      { name: 'Ann', kind: 'user' },
      { kind: 'user' },
      { kind: 'other' }
    ]
  })
  test.notOk('kind' in (party.people[0] as object))
})

tap.test('toJSON decides, but cannot bring back what is excluded', async (test) => {
  class Spread extends User {
    toJSON() {
      return { ...this, extra: 1n }
    }
  }
  class Text extends User {
    toJSON() {
      return this.name
    }
  }
  class Delegating {
    @Exclude() id = 'row 1'
    @Expose({ name: 'id' }) uuid = 'abc'
    toJSON() {
      return transformer.instanceToPlain(this)
    }
  }
  @Exclude()
  class Closed {
    @Expose() shown = 1
    hidden = 2
    toJSON() {
      return this
    }
  }
  class Itself {
    count = 1n
    toJSON() {
      return this
    }
  }
  class Wrapper {
    toJSON() {
      return [new User()]
    }
  }
  test.strictSame(
    await written(test, [
      new Spread(),
      new Text(),
      new Delegating(),
      new Closed(),
      new Itself(),
      new Wrapper()
    ]),
    [
      { name: 'Ann', extra: '1' },
      'Ann',
      { id: 'abc' },
      { shown: 1 },
      { count: '1' },
      [{ name: 'Ann' }]
    ]
  )
})

tap.test('built-in values are written as JSON would, and a cycle is an error', async (test) => {
  test.strictSame(
    await written(test, [
      new Date(0),
      new URL('https://example.com'),
      new Intl.Locale('en-US'),
      Buffer.from([1]),
      2n ** 64n
    ]),
    [
      '1970-01-01T00:00:00.000Z',
      'https://example.com/',
      'en-US',
      { type: 'Buffer', data: [1] },
      '18446744073709551616'
    ]
  )
  class Loop extends User {
    @Type(() => Loop) next: Loop[] = [this]
  }
  test.match(await written(test, new Loop()), {
    statusCode: 500,
    code: 'FST_MVC_UNWRITABLE_RESULT'
  })
})

tap.test('an option that is not honoured stops start-up, also in a nested class', async (test) => {
  class Secret {
    @Expose({ since: 2 }) value = 1
  }
  class Outer {
    @Type(() => Outer) parent?: Outer
    @Type(() => Secret) secrets: Secret[] = []
  }
  @RestController()
  class Secrets {
    @GetMapping('/') @Returns([Outer]) list() {
      return []
    }
  }
  test.match(await startupError(test, { controllers: [Secrets] }), {
    code: 'FST_MVC_UNSUPPORTED_CLASS',
    message: /Outer\.secrets: Secret\.value: the option "since" of @Expose/
  })
})

tap.test('a second copy of class-transformer counts, however late it loads', async (test) => {
  const folder = mkdtempSync(join(tmpdir(), 'second-copy-'))
  test.teardown(() => rmSync(folder, { recursive: true }))
  cpSync(projectPath('node_modules/class-transformer/cjs'), join(folder, 'class-transformer/cjs'), {
    recursive: true
  })
  const holder: { value?: unknown } = {}
  const app = await buildApp(test, { routes: [route.get('/', [], () => holder.value)] })

  const second = createRequire(import.meta.url)(
    join(folder, 'class-transformer/cjs/index.js')
  ) as typeof transformer
  test.not(second.Exclude, Exclude)
  class Account extends User {
    @second.Exclude() token = 'secret'
    @second.Expose({ name: 'account_id' }) id = 1
  }
  holder.value = new Account()
  test.strictSame((await app.inject('/')).json(), { name: 'Ann', account_id: 1 })
  test.equal((await (await binderFor(test, Account)).json({ account_id: '2' })).target.id, 2)
})
