import { readFileSync } from 'node:fs'
import cookie from '@fastify/cookie'
import secureSession from '@fastify/secure-session'
import session, { type SessionStore } from '@fastify/session'
import { Exclude, Expose, Transform, Type } from 'class-transformer'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import {
  Controller,
  Field,
  GetMapping,
  Model,
  ModelAndView,
  ModelAttribute,
  MultipartFile,
  PostMapping,
  RedirectAttributes,
  Req,
  RequestParam,
  ResponseBody,
  ResponseEntity,
  SessionAttribute,
  SessionAttributes,
  SessionStatus,
  t,
  type MvcOptions,
  type View
} from 'fastify-web-mvc'
import tap, { type Test } from 'tap'
import { answer, browser, form } from '../dispatch/harness.js'
import { buildApp, projectPath, startupError } from '../support/app.js'

class Visit {
  @Field(t.date()) day!: Date
}
class Draft {
  @Field({ required: false }) name?: string
  @Field([Visit]) visits: Visit[] = []
  summary() {
    return `${this.name}: ${this.visits.map((visit) => visit instanceof Visit && visit.day.getUTCFullYear()).join()}`
  }
}

interface Session {
  get(key: string): unknown
  set(key: string, value: unknown): void
}
const sessionOf = (request: FastifyRequest) => (request as unknown as { session: Session }).session

const summary: View = { render: ({ draft }) => (draft instanceof Draft ? draft.summary() : 'none') }

@Controller('/wizard')
@SessionAttributes('draft')
class Wizard {
  @PostMapping() step(_draft: Draft) {
    return summary
  }
  @GetMapping() show() {
    return summary
  }
  @PostMapping('/forward') forward(_draft: Draft) {
    return 'forward:/peek'
  }
  @PostMapping('/finish')
  finish(draft: Draft, status: SessionStatus, attributes: RedirectAttributes) {
    status.setComplete()
    attributes.addFlashAttribute('draft', draft)
    return 'redirect:../done?saved'
  }
}

@Controller()
class Others {
  @GetMapping(['/done', '/icon']) done() {
    return summary
  }
  @PostMapping('/peek') @ResponseBody() peek(@SessionAttribute() draft: Draft) {
    return draft.summary()
  }
  @GetMapping('/login') login(@Req() request: FastifyRequest) {
    sessionOf(request).set('user', '7')
    return 'forward:/user'
  }
  @GetMapping('/user') @ResponseBody() user(@SessionAttribute() user: number) {
    return { user }
  }
  @GetMapping('/entity')
  entity(attributes: RedirectAttributes) {
    attributes.addFlashAttribute('draft', Object.assign(new Draft(), { name: 'entity' }))
    return ResponseEntity.status(303).header('location', '/done/')
  }
}

/** Keeps text, and answers later, as a store on another machine does. */
function serialisingStore(texts = new Map<string, string>()): SessionStore {
  return {
    set: (id, value, done) =>
      void setImmediate(() => done(void texts.set(id, JSON.stringify(value)))),
    get: (id, done) =>
      void setImmediate(() => done(null, JSON.parse(texts.get(id) ?? 'null') as never)),
    destroy: (id, done) => done(void texts.delete(id))
  }
}

const storing = (store: SessionStore) => (app: FastifyInstance) =>
  app
    .register(cookie)
    .register(session, {
      secret: 's'.repeat(32),
      store,
      saveUninitialized: false,
      rolling: false,
      cookie: { secure: false }
    })
const sealing = (app: FastifyInstance) =>
  app.register(secureSession, { key: Buffer.alloc(32, 1), cookie: { path: '/' } })

/** Two instances of one app, and a browser whose requests go to each in turn. */
async function balanced(
  test: Test,
  plugin: (app: FastifyInstance) => unknown,
  options: MvcOptions = { controllers: [Wizard, Others] }
) {
  const apps = [
    await buildApp(test, options, { before: plugin }),
    await buildApp(test, options, { after: plugin })
  ]
  const visit = browser()
  let count = 0
  return (url: string, body?: string) =>
    visit(apps[count++ % 2]!, url, body === undefined ? {} : form(body))
}

for (const [name, plugin] of [
  ['@fastify/session', storing(serialisingStore())],
  ['@fastify/secure-session', sealing]
] as const) {
  tap.test(
    `a form grows over requests to two instances, and ends in a flash (${name})`,
    async (test) => {
      const visit = await balanced(test, plugin)
      test.equal((await visit('/peek', '')).statusCode, 400)
      test.equal((await visit('/wizard', 'visits[0].day=2024-02-29')).body, 'undefined: 2024')
      test.equal((await visit('/wizard', 'name=Rex')).body, 'Rex: 2024')
      test.equal((await visit('/peek', '')).body, 'Rex: 2024')
      const unchanged = await visit('/wizard')
      test.same([unchanged.body, unchanged.cookies], ['Rex: 2024', []])
      test.equal((await visit('/wizard/finish', '')).statusCode, 302)
      test.same(
        [(await visit('/icon')).body, (await visit('/wizard')).body],
        ['none', 'none'],
        'another path leaves the flash'
      )
      test.same(
        [(await visit('/done?saved')).body, (await visit('/done')).body],
        ['Rex: 2024', 'none'],
        'it shows once'
      )
      await visit('/entity')
      test.equal((await visit('/done')).body, 'entity: ')
    }
  )

  tap.test(
    `a forward's target has the session, new or changed, and the client keeps it (${name})`,
    async (test) => {
      const visit = await balanced(test, plugin)
      for (const pet of ['Rex', 'Tom']) {
        test.equal((await visit('/wizard/forward', `name=${pet}`)).body, `${pet}: `)
      }
      test.equal((await visit('/login')).body, '{"user":7}')
      test.same(
        [(await visit('/user')).body, (await visit('/wizard')).body],
        ['{"user":7}', 'Tom: ']
      )
    }
  )
}

/** An app that keeps one value in the session, and a way to read it back on another instance. */
async function keeping(test: Test, value: unknown) {
  const texts = new Map<string, string>()
  let revived: unknown
  @Controller()
  @SessionAttributes('value')
  class Keeper {
    @GetMapping('/put')
    put(model: Model, attributes: RedirectAttributes, @RequestParam() to = '/next') {
      model.addAttribute('value', value)
      attributes.addFlashAttribute('note', 'saved')
      return `redirect:${to}`
    }

    @GetMapping(['/get', '/next']) get(_draft: Draft) {
      return new ModelAndView({
        render: (model) => {
          revived = model.value
          return String(model.note)
        }
      })
    }
  }
  const visit = await balanced(test, storing(serialisingStore(texts)), { controllers: [Keeper] })
  const response = await visit('/put')
  const stored = () =>
    (JSON.parse([...texts.values()][0]!) as Record<string, unknown>)['fastify-web-mvc']
  const edit = (from: RegExp | string, to: string) =>
    texts.forEach((text, id) => texts.set(id, text.replace(from, to)))
  return { response, visit, stored, edit, revive: () => visit('/get').then(() => revived) }
}

tap.test('the stored format is plain JSON, and comes back as it was', async (test) => {
  const day = new Date('2024-02-29T00:00:00Z')
  const value = {
    plain: [1, 'a', true, null, { b: 2 }],
    draft: Object.assign(new Draft(), {
      name: 'Rex',
      visits: [Object.assign(new Visit(), { day })]
    }),
    texts: [
      2n ** 64n,
      Infinity,
      new URL('https://example.test/'),
      Buffer.from('ab'),
      new Intl.Locale('de-AT')
    ],
    set: new Set([1]),
    map: new Map([[1, day]]),
    lookalike: { '@type': 'Date' }
  }
  const { stored, revive } = await keeping(test, value)
  const date = { '@type': 'Date', value: '2024-02-29T00:00:00.000Z' }
  const { expires } = (stored() as { flash: [{ expires: number }] }).flash[0]
  test.ok(expires > Date.now() && expires <= Date.now() + 180_000)
  test.strictSame(stored(), {
    version: 1,
    attributes: {
      value: {
        plain: [1, 'a', true, null, { b: 2 }],
        draft: {
          '@type': 'Instance',
          name: 'Draft',
          value: {
            name: 'Rex',
            visits: [{ '@type': 'Instance', name: 'Visit', value: { day: date } }]
          }
        },
        texts: [
          { '@type': 'BigInt', value: '18446744073709551616' },
          { '@type': 'Number', value: 'Infinity' },
          { '@type': 'URL', value: 'https://example.test/' },
          { '@type': 'Buffer', value: 'YWI=' },
          { '@type': 'Locale', value: 'de-AT' }
        ],
        set: { '@type': 'Set', value: [1] },
        map: { '@type': 'Map', value: [[1, date]] },
        lookalike: { '@type': 'Object', value: [['@type', 'Date']] }
      }
    },
    flash: [{ path: '/next', expires, attributes: { note: 'saved' } }]
  })
  const revived = (await revive()) as typeof value
  test.strictSame(revived, value)
  test.same(revived.texts.map(String), value.texts.map(String))
})

tap.test(
  'uploads and functions are left out, and a class that no method names is plain on another instance',
  async (test) => {
    class Strict {
      readonly length: number
      constructor(text: string) {
        this.length = text.length
      }
    }
    const file = MultipartFile.from('a', { filename: 'a' })
    const { revive } = await keeping(test, {
      file,
      files: [file],
      run: () => 1,
      strict: new Strict('ab')
    })
    test.strictSame(await revive(), { files: [], strict: { length: 2 } })
    test.strictSame(
      await revive(),
      { files: [], strict: new Strict('ab') },
      'the first instance revives it, without its constructor'
    )
  }
)

tap.test(
  'classes are learnt through subtypes and results, also where they could not be bound',
  async (test) => {
    class Animal {
      kind = ''
    }
    class Cat extends Animal {
      override kind = 'cat'
    }
    class Home {
      @Type(() => Animal, {
        discriminator: { property: 'kind', subTypes: [{ name: 'cat', value: Cat }] }
      })
      pet: Animal = new Cat()
    }
    class Unbindable {
      @Field() anything?: unknown
    }
    @Controller()
    @SessionAttributes('home', 'other')
    class Homes {
      @ModelAttribute('home') home(): Home {
        return new Home()
      }
      @ModelAttribute('other') other(): Unbindable {
        return new Unbindable()
      }
      @ModelAttribute('list') list(): string[] {
        return []
      }
      @GetMapping() @ResponseBody() show(model: Model) {
        return [
          (model.getAttribute('home') as Home).pet instanceof Cat,
          model.getAttribute('other') instanceof Unbindable
        ]
      }
    }
    const visit = await balanced(test, sealing, { controllers: [Homes] })
    await visit('/')
    test.same((await visit('/')).json(), [true, true])
  }
)

tap.test('what cannot be stored or read is an error that says so', async (test) => {
  const cycle: unknown[] = []
  cycle.push(cycle)
  test.match((await keeping(test, cycle)).response.json(), {
    statusCode: 500,
    code: 'FST_MVC_SESSION',
    message: 'a cycle'
  })
  test.match((await keeping(test, /a/)).response.json(), { message: 'a RegExp cannot be stored' })
  const { edit, visit } = await keeping(test, 1n)
  edit('BigInt', 'Future')
  test.match((await visit('/get')).json(), {
    code: 'FST_MVC_SESSION',
    message: 'unknown kind "Future"'
  })
  edit('"version":1', '"version":2')
  test.match((await visit('/get')).json(), { code: 'FST_MVC_SESSION', message: 'format 2' })
})

tap.test('flashes for two paths are kept apart, and an old one is dropped', async (test) => {
  const { edit, visit } = await keeping(test, 1)
  await visit('/put?to=/get')
  edit(/"expires":\d+/, '"expires":1')
  test.same([(await visit('/next')).body, (await visit('/get')).body], ['undefined', 'saved'])
})

tap.test(
  'without a session plugin, the decorators stop start-up and a flash throws',
  async (test) => {
    @Controller()
    class Flashing {
      @GetMapping() flash(attributes: RedirectAttributes) {
        return attributes.addFlashAttribute('a', 1) && 'redirect:/'
      }
    }
    test.match(await startupError(test, { controllers: [Wizard] }), {
      code: 'FST_MVC_HOST_SETUP',
      message: 'Wizard: @SessionAttributes needs a session'
    })
    test.match(await startupError(test, { controllers: [Others] }), {
      code: 'FST_MVC_HOST_SETUP',
      message: '@SessionAttribute needs a session'
    })
    test.match(
      await answer(await buildApp(test, { controllers: [Flashing] }), '/'),
      /^500 .*FST_MVC_SESSION/
    )
    const elsewhere = await buildApp(
      test,
      { controllers: [Wizard] },
      {
        before: (app) =>
          app
            .register(cookie)
            .register(session, { secret: 's'.repeat(32), cookie: { path: '/other' } })
      }
    )
    test.match(
      await answer(elsewhere, { ...form('name=a'), url: '/wizard' }),
      /^500 .*a cookie path that covers this route/
    )
  }
)

tap.test(
  'flash attributes stay in the model along a chain of forwards, and are then gone',
  async (test) => {
    @Controller()
    class Pages {
      @GetMapping('/save') save(redirect: RedirectAttributes) {
        redirect.addFlashAttribute('notice', 'saved')
        return 'redirect:/'
      }
      @GetMapping('/') home() {
        return 'forward:/latest'
      }
      @GetMapping('/latest') latest() {
        return 'forward:/page'
      }
      @GetMapping('/page') page(): View {
        return { render: ({ notice }) => String(notice) }
      }
    }
    const app = await buildApp(
      test,
      { controllers: [Pages] },
      { before: (host) => host.register(secureSession, { key: Buffer.alloc(32, 1) }) }
    )
    const visit = browser()
    await visit(app, '/save')
    test.same([(await visit(app, '/')).body, (await visit(app, '/')).body], ['saved', 'undefined'])
  }
)

interface Ending {
  destroy?(): Promise<void>
  delete(): void
}

for (const [name, plugin] of [
  ['@fastify/session', storing(serialisingStore())],
  ['@fastify/secure-session', sealing]
] as const) {
  tap.test(`signing out ends the attributes, and can leave a notice (${name})`, async (test) => {
    @Controller()
    @SessionAttributes('draft')
    class Shop {
      @PostMapping('/add') add(_draft: Draft, @Req() request: FastifyRequest) {
        sessionOf(request).set('user', 'ann')
        return summary
      }
      @GetMapping('/out')
      async out(@Req() request: FastifyRequest, to: RedirectAttributes, @RequestParam() say = '') {
        const ending = sessionOf(request) as unknown as Ending
        await (ending.destroy ? ending.destroy() : ending.delete())
        if (say) to.addFlashAttribute('notice', say)
        return 'redirect:/'
      }
      @GetMapping('/') home(@SessionAttribute() user: string = 'nobody'): View {
        return { render: ({ draft, notice }) => [user, Boolean(draft), notice].join() }
      }
    }
    const visit = await balanced(test, plugin, { controllers: [Shop] })
    for (const notice of ['', 'bye']) {
      await visit('/add', 'name=Rex')
      test.equal((await visit('/')).body, 'ann,true,')
      test.equal((await visit(`/out?say=${notice}`)).statusCode, 302)
      test.equal((await visit('/')).body, `nobody,false,${notice}`)
    }
  })
}

tap.test("secure-session's sessionName is followed", async (test) => {
  const named = (sessionName: string) => ({
    key: Buffer.alloc(32, 1),
    sessionName,
    cookie: { path: '/' }
  })
  const visit = await balanced(test, (app) =>
    app.register(secureSession, [named('visit'), named('other')] as never)
  )
  const { cookies } = await visit('/wizard', 'name=Rex')
  test.same(
    cookies.map(({ name }) => name),
    ['visit']
  )
  await visit('/wizard/finish', '')
  test.equal((await visit('/done')).body, 'Rex: ')
})

/** An app whose only session is the one that a test gives it, and that shows it as JSON. */
async function reading(test: Test, stored: unknown, controllers: object[] = []) {
  let seen: unknown
  @Controller()
  class Reader {
    @GetMapping('/show') @ResponseBody() show(@SessionAttribute('value') value: unknown) {
      return (seen = value)
    }
  }
  const before = (app: FastifyInstance) =>
    sealing(app).after(() =>
      app.addHook('preValidation', async (request) => {
        sessionOf(request).set('fastify-web-mvc', structuredClone(stored))
      })
    )
  const app = await buildApp(test, { controllers: [Reader, ...controllers] }, { before })
  return { shown: (await app.inject('/show')).json<unknown>(), seen }
}

tap.test('another process shows no more of a stored object than its class would', async (test) => {
  class Keeper {
    name = 'Kim'
    @Exclude() pin = 'secret'
  }
  class Token {
    text = 'secret'
    toJSON() {
      return 'masked'
    }
  }
  class Wallet {
    login = { user: 'kim', password: 'secret' }
    cards = ['secret']
    labels = ['home']
    toJSON() {
      return { login: { user: this.login.user }, cards: ['****'], labels: [...this.labels] }
    }
  }
  class Account {
    wallet = new Wallet()
    id = 1
    @Exclude() hash = 'secret'
    @Expose({ groups: ['self'] }) mail = 'secret'
    @Transform(() => '****') card = 'secret'
    @Type(() => Keeper) keepers = [{ name: 'Bo', pin: 'secret' }]
    token = new Token()
  }
  const stored = JSON.stringify((await keeping(test, new Account())).stored())
  const open = { id: 1, keepers: [{ name: 'Bo' }], token: 'masked', wallet: { labels: ['home'] } }

  const loaded = await reading(test, JSON.parse(stored))
  test.strictSame(loaded.shown, { ...open, card: '****' }, 'its class is loaded, though unnamed')
  const absent = await reading(test, JSON.parse(stored.replace('"Account"', '"Elsewhere"')))
  test.strictSame(absent.shown, open, 'its class is not loaded')
  test.match({ ...(absent.seen as object) }, { hash: 'secret', keepers: [{ pin: 'secret' }] })
  const again = JSON.stringify((await keeping(test, absent.seen)).stored())
  test.strictSame((await reading(test, JSON.parse(again))).shown, open, 'stored once more')
})

tap.test('a session of the first release opens whole, and hides what it should', async (test) => {
  class Member {
    @Exclude() password = ''
  }
  const sample = readFileSync(projectPath('test/results/session-format-1.json'), 'utf8')
  const { shown, seen } = await reading(test, JSON.parse(sample), [Wizard])
  const { draft, member } = seen as { draft: Draft; member: Member }
  test.equal(draft.summary(), 'Rex: 2024')
  test.strictSame({ ...member }, { name: 'Ann', password: 'secret' })
  test.strictSame(shown, {
    draft: { name: 'Rex', visits: [{ day: '2024-02-29' }] },
    member: { name: 'Ann' },
    others: [['1'], { a: 'https://example.test/' }, { '@type': 'text' }]
  })
})
