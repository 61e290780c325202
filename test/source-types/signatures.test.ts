import swagger from '@fastify/swagger'
import type { MethodParameter } from 'fastify-web-mvc'
import { t } from 'fastify-web-mvc'
import tap from 'tap'
import { buildApp } from '../support/app.js'
import { Fixture } from './fixture.js'
import { shopSources } from './shop.js'

tap.setTimeout(180_000)

const fixture = await new Fixture(tap, shopSources()).generate()
const shop = await fixture.load()
const { types, received } = shop
const controllers = [
  shop.Inputs,
  shop.Lines,
  shop.Categories,
  shop.Supplied,
  shop.Results,
  shop.Pages
]
const options = { ...shop.options, types, controllers, strict: true }
const app = await buildApp(tap, options, {
  before: (host) => host.register(swagger, { openapi: { openapi: '3.1.0' } })
})

const send = (url: string, payload?: unknown) =>
  app.inject(payload === undefined ? url : { url, method: 'POST', payload: payload as object })

/** The arguments that the handler gets, or the answer's status and message. */
async function call(url: string, payload?: unknown): Promise<unknown[] | string> {
  const response = await send(url, payload)
  if (response.statusCode === 200) return [...received]
  return `${response.statusCode} ${response.json().message}`
}

async function bound(url: string, payload: unknown): Promise<unknown> {
  const outcome = await call(url, payload)
  return typeof outcome === 'string' ? outcome : outcome[0]
}

const line = { sku: 'AB', count: 2 }
const order = {
  mail: 'ada@example.com',
  lines: [line],
  payment: { kind: 'card', number: '4' },
  note: null
}

tap.test('names, defaults and optionality come from the signature', async (test) => {
  test.strictSame(await call('/named?needed=1.5'), [1.5, undefined, 1, undefined])
  test.strictSame(await call('/named?needed=1&maybe=2&page=3'), [1, 2, 3, undefined])
  test.match(await call('/named'), /^400 .*"needed"/)
  test.match(await call('/named?needed=1&page=0'), /^400 .*"page"/)
})

tap.test('a bare parameter is required too, unless it has a question mark', async (test) => {
  test.strictSame(await call('/bare?needed=small'), ['small', undefined])
  test.strictSame(await call('/bare?needed=large&days=2024-02-29'), [
    'large',
    [new Date('2024-02-29')]
  ])
  test.match(await call('/bare'), /^400 .*"needed"/)
  test.match(await call('/bare?needed=huge'), /^400 .*"needed"/)
})

tap.test("a decorator's wrapper hides no parameter", async (test) => {
  test.strictSame(await call('/wrapped?page=2'), [2, 5])
})

tap.test('a stated name and type still win', async (test) => {
  test.strictSame(await call('/stated?n=2'), [2])
  test.match(await call('/stated?n=2.5'), /^400 .*whole number/)
})

tap.test('an interface binds, and other keys are dropped at every depth', async (test) => {
  const sent = { ...order, isPaid: true, lines: [{ ...line, price: 0 }] }
  test.strictSame(await call('/shops/7/orders?speed=fast', sent), [7, order, 'fast'])
  test.match(await call('/shops/7.5/orders', order), /^400 .*"id"/)
  test.match(await call('/shops/7/orders?speed=warp', order), /^400 .*"speed"/)
})

tap.test('each constraint holds on fields and items', async (test) => {
  const changes: [string, object][] = [
    ['mail', { mail: 'ada' }],
    ['mail', { mail: null }],
    ['note', { note: undefined }],
    ['due', { due: '2024-02-29T10:00:00Z' }],
    ['lines', { lines: [] }],
    ['lines', { lines: [line, line, line] }],
    ...[0, 10, 1.5].map((count): [string, object] => [
      'lines[0].count',
      { lines: [{ ...line, count }] }
    ]),
    ...['A', 'ABCDE', 'ab'].map((sku): [string, object] => [
      'lines[0].sku',
      { lines: [{ ...line, sku }] }
    ]),
    ['payment.code', { payment: { kind: 'voucher', number: '4' } }]
  ]
  for (const [field, change] of changes) {
    const outcome = String(await call('/shops/7/orders', { ...order, ...change }))
    test.ok(
      outcome.startsWith('400') && outcome.includes(field),
      `${JSON.stringify(change)}: ${outcome}`
    )
  }
})

tap.test('without a discriminator, the narrowest member that fits wins', async (test) => {
  test.strictSame(await call('/limit?limit=all&key=12'), ['all', 12])
  test.strictSame(await call('/limit?limit=5&key=a'), [5, 'a'])
  test.match(await call('/limit?limit=some'), /^400 /)
  test.strictSame(await bound('/shapes', { x: 1, y: 2 }), { x: 1, y: 2 })
  test.strictSame(await bound('/shapes', { x: 1 }), { x: 1 })
})

tap.test('a bare interface or object type is a form object', async (test) => {
  test.strictSame(await call('/form?sku=AB&count=2&price=0'), [line])
  test.match(await call('/form?sku=AB'), /^400 .*count/)
  test.strictSame(await call('/destructured?from=1'), [1, undefined])
})

tap.test(
  'built-in types, enums, tuples, sets, maps, records, templates and brands',
  async (test) => {
    const plain = {
      size: 'small',
      level: 1,
      pair: ['a'],
      row: [true, 1, 2],
      stock: { small: 1, large: 2 },
      extras: { gift: true },
      code: 'large-12',
      id: 'x'
    }
    const sent = {
      ...plain,
      big: '9007199254740993',
      when: '2024-01-01T00:00:00Z',
      link: 'https://example.com/',
      tags: ['a'],
      prices: { a: 1 }
    }
    test.strictSame(await bound('/everything', sent), {
      ...plain,
      big: 9007199254740993n,
      when: new Date(sent.when),
      link: new URL(sent.link),
      tags: new Set(['a']),
      prices: new Map([['a', 1]])
    })
    const wrong = {
      big: 0,
      size: 'Small',
      level: 2,
      pair: [],
      row: [true, 1.5],
      stock: { small: 1 },
      extras: { a: [] },
      code: 'large-x'
    }
    for (const [field, value] of Object.entries(wrong)) {
      test.match(
        await bound('/everything', { ...sent, [field]: value }),
        new RegExp(`^400 .*${field}`)
      )
    }
  }
)

tap.test('recursive, generic, mapped and inferred types', async (test) => {
  const tree = { name: 'a', children: [{ name: 'b', children: [] }] }
  test.strictSame(await bound('/category', tree), tree)
  test.match(
    await bound('/category', { name: 'a', children: [{ children: [] }] }),
    'children[0].name'
  )
  const json = { value: { a: [1, '2', null, { b: false }] } }
  test.strictSame(await bound('/json', json), json)
  test.strictSame(await bound('/page', { total: 1, items: [{ ...line, gift: true }] }), {
    total: 1,
    items: [{ count: 2, gift: true }]
  })
  test.match(await bound('/page', { total: 1, items: [{ count: 10, gift: true }] }), /^400 .*count/)
  test.strictSame(await bound('/pet', { name: 'Rex', kind: 'dog', x: 1 }), {
    name: 'Rex',
    kind: 'dog'
  })
  test.match(await bound('/pet', { name: 'Rex', kind: 'eel' }), /^400 .*kind/)
})

tap.test('each subclass of a generic controller has types of its own', async (test) => {
  test.strictSame(await call('/lines/3', line), [3, line])
  test.match(await call('/lines/three', line), /^400 .*"key"/)
  const category = { name: 'a', children: [], rank: 1 }
  test.strictSame(await call('/categories/three', category), ['three', category], 'an override')
})

tap.test(
  'a class without decorators gives an instance, of which public data binds',
  async (test) => {
    const search = (await bound('/search', { text: 'a', secret: 'x', shout: 'x' })) as {
      limit: number
      shout: string
      reveal(): string
    }
    test.type(search, shop.Search)
    test.strictSame([search.limit, search.shout, search.reveal()], [10, 'A', 'kept'])
    test.match(await bound('/search', {}), /^400 .*text/)
  }
)

tap.test(
  'no field of a class with decorators is opened, nor of a type made from it',
  async (test) => {
    const sent = { id: 9, name: 'ada', mail: 'ada@example.com', isAdmin: true, password: 'x' }
    test.has(await bound('/account', sent), {
      id: 0,
      name: 'ada',
      isAdmin: false,
      password: 'hidden'
    })
    test.strictSame(await bound('/account/patch', sent), { name: 'ada', mail: sent.mail })
    test.strictSame(await bound('/account/patch', {}), {})
    test.match(await bound('/account/patch', { mail: 'ada' }), /^400 .*mail/, 'its rules hold')
    const omitted = (await bound('/account/omit', sent)) as typeof sent
    test.strictSame(
      [omitted.name, omitted.mail, omitted.isAdmin === true, omitted.id === 9],
      ['ada', undefined, false, false]
    )
  }
)

tap.test('two classes of one name stay apart, also in a minified bundle', async (test) => {
  const minified = await fixture.load({ minify: true })
  const other = await buildApp(test, { types: minified.types, controllers: [minified.Inputs] })
  const payload = { billing: { iban: 'a' }, shipping: { street: 'b' } }
  await other.inject({ url: '/addresses', method: 'POST', payload })
  test.type(minified.received[0].billing, minified.BillingDto)
  test.type(minified.received[0].shipping, minified.ShippingDto)
  await other.inject('/named?needed=1&page=2')
  test.strictSame(minified.received, [1, undefined, 2, undefined])
})

tap.test(
  "our own and Fastify's types need no decorator, however they are imported",
  async (test) => {
    const response = await app.inject({
      url: '/supplied/framework?shop=3',
      headers: { 'x-a': 'b', 'accept-language': 'de' }
    })
    test.equal(response.statusCode, 202)
    test.strictSame(response.json(), ['GET', 3, false, 'b', 'de', 3])
    test.strictSame((await send('/supplied/result?sku=AB&count=x')).json(), {
      line: {},
      errors: ['count']
    })
    const raw = {
      method: 'POST',
      payload: 'abc',
      headers: { 'content-type': 'application/octet-stream' }
    } as const
    test.equal((await app.inject({ url: '/supplied/stream', ...raw })).body, 'abc')
    test.equal((await app.inject({ url: '/supplied/bytes', ...raw })).body, '3')
    const form = new FormData()
    form.set('photo', new Blob(['abcd']), 'a.png')
    test.equal((await send('/supplied/file', form)).body, '4')
  }
)

tap.test('what no request supplies may have any type', async (test) => {
  test.strictSame((await send('/supplied/server')).json(), ['acme', true, true, true, 7, 80])
  test.strictSame((await send('/supplied/converted?price=1', { tips: ['2'] })).json(), [100, 200])
  test.strictSame((await send('/supplied/fail')).json(), {
    reason: 'none left',
    url: '/supplied/fail'
  })
})

tap.test('a resolver sees the type as it would be stated', async (test) => {
  const seen = new Map<string, unknown>()
  const spy = {
    supportsParameter({ handler, name, type }: MethodParameter) {
      seen.set(`${handler.name}.${name}`, type)
      return false
    },
    resolveArgument: () => undefined
  }
  await buildApp(test, { types, controllers: [shop.Inputs], resolvers: (all) => [spy, ...all] })
  test.equal(seen.get('named.needed'), Number)
  test.equal(seen.get('place.id'), t.integer)
  test.equal(seen.get('search.body'), shop.Search)
})

tap.test('the return type is read through promises, entities and streams', async (test) => {
  const card = { kind: 'card', number: '4' }
  test.strictSame((await send('/results/entity')).json(), { items: [card], total: 1 })
  test.equal((await send('/results/entity?missing=true')).statusCode, 404)
  test.strictSame((await send('/results/inferred')).json(), { card })
  test.strictSame((await send('/results/inferred?failed=true')).json(), { error: 'no' })
  test.strictSame((await send('/results/copy')).json(), { id: 0, name: 'ada', isAdmin: false })
  test.equal((await send('/results/events')).body, `data: ${JSON.stringify(card)}\n\n`)
})

tap.test('views, streams, replies and any pass as they are', async (test) => {
  test.has((await send('/results/any')).json(), { pin: '0000' })
  test.equal((await send('/results/stream')).body, 'ab')
  test.equal((await send('/results/reply')).body, 'sent')
  test.equal((await send('/pages')).headers.location, '/results/any')
  test.equal((await send('/pages?away=false')).headers.location, '/results/reply')
})

tap.test('comments, constraints and names reach OpenAPI', async (test) => {
  const { paths, components } = JSON.parse(JSON.stringify(app.swagger()))
  test.has(paths['/shops/{id}/orders'].post, {
    summary: 'Places an order.',
    description: 'It is shipped when Payment has arrived.'
  })
  const parameters: { name: string; description: string }[] =
    paths['/shops/{id}/orders'].post.parameters
  test.has(Object.fromEntries(parameters.map((one) => [one.name, one])), {
    id: { description: 'The shop.' },
    speed: { description: 'How soon.', schema: { enum: ['slow', 'fast'] } }
  })
  test.equal(paths['/named'].get.deprecated, true)
  test.has(components.schemas.Order, {
    description: 'What a customer asks for.',
    properties: {
      mail: { format: 'email', description: 'Where the receipt goes.' },
      lines: { minItems: 1, maxItems: 2 },
      due: { deprecated: true }
    }
  })
  const names = Object.keys(components.schemas)
  test.equal(names.filter((name) => name.includes('Dto')).length, 2)
  for (const name of ['PageOfCard', 'AccountPatch', 'Pet']) test.ok(names.includes(name), name)
})
