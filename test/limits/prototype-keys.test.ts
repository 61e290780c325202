import type { InjectOptions } from 'fastify'
import {
  BindingResult,
  CookieValue,
  Field,
  GetMapping,
  InitBinder,
  MatrixVariable,
  ModelAttribute,
  PostMapping,
  RequestBody,
  RequestHeader,
  RequestParam,
  RestController,
  t,
  WebDataBinder
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import { asForm, asMultipart, type Pair } from '../properties/encodings.js'
import { buildApp } from '../support/app.js'

class Inner {
  @Field() name: string = ''
}

class Outer {
  @Field() inner: Inner = new Inner()
  @Field([Inner]) list: Inner[] = []
  @Field(t.map(Inner)) map = new Map<string, Inner>()
  @Field(t.record(t.record(t.unknown))) record = {}
  @Field(t.unknown) any: unknown = {}
  @Field(z.record(z.string(), z.unknown()).default({})) schema: unknown
}

let received: unknown[] = []
const keep = (...values: unknown[]) => ({ count: (received = values).length, values })

@RestController()
class Keys {
  @InitBinder()
  binder(binder: WebDataBinder, @RequestParam({ name: 'rules', required: false }) rules?: boolean) {
    if (rules) binder.setDisallowedFields('*.secret')
  }

  @PostMapping('/form') form(@ModelAttribute() outer: Outer, result: BindingResult) {
    return keep(outer)
  }
  @PostMapping('/json') json(@RequestBody() outer: Outer, result: BindingResult) {
    return keep(outer)
  }
  @PostMapping('/schema') schema(@ModelAttribute(z.looseObject({})) form: unknown) {
    return keep(form)
  }

  @GetMapping('/whole/{id}')
  whole(
    @RequestParam() map: Map<string, string>,
    @RequestParam(t.record([String])) query: object,
    @RequestHeader(t.record([String])) headers: object,
    @CookieValue(t.record(String)) cookies: object,
    @MatrixVariable(t.record([String])) matrix: object
  ) {
    return keep(map, query, headers, cookies, matrix)
  }
}

const TYPES = [Object, Array, Map, Function, String, Inner, Outer]
const snapshot = () =>
  TYPES.flatMap((type) => [type, type.prototype]).map((target) =>
    Reflect.ownKeys(target).map((key) => [key, Object.getOwnPropertyDescriptor(target, key)?.value])
  )
const isUnchanged = (before: ReturnType<typeof snapshot>) => {
  const now = snapshot().flat(2)
  return (
    before.flat(2).length === now.length &&
    before.flat(2).every((entry, index) => Object.is(entry, now[index]))
  )
}

/** Whether everything in the value has a prototype that a type gave it. */
function hasOwnPrototypes(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return true
  const prototype = Object.getPrototypeOf(value)
  return (
    TYPES.some((type) => type.prototype === prototype) &&
    (value instanceof Map ? [...value.values()] : Object.values(value)).every(hasOwnPrototypes)
  )
}

const STEPS = [
  ['__proto__'],
  ['__proto__', '__proto__'],
  ['constructor'],
  ['constructor', 'prototype'],
  ['prototype'],
  ['toString']
]
const PLACES = [
  [],
  ['inner'],
  ['list'],
  ['list', '0'],
  ['map'],
  ['map', 'a'],
  ['record'],
  ['record', 'a'],
  ['any'],
  ['any', 'a'],
  ['schema']
]
const PATHS = PLACES.flatMap((place) =>
  STEPS.flatMap((steps) =>
    [[], ['name'], ['polluted']].map((last) => [...place, ...steps, ...last])
  )
)

// Fastify's own refusal of such JSON is off, so that only the plugin stands in the way.
const app = await buildApp(
  tap,
  { controllers: [Keys] },
  { server: { onProtoPoisoning: 'ignore', onConstructorPoisoning: 'ignore' } }
)
const before = snapshot()

/** The requests that got a 5xx, or gave a handler an object with a foreign prototype. */
async function harmful(requests: InjectOptions[]) {
  const found = []
  for (const request of requests) {
    received = []
    const { statusCode } = await app.inject({ method: 'POST', ...request })
    if (statusCode >= 500 || statusCode === 404 || !hasOwnPrototypes(received)) {
      found.push({ statusCode, url: request.url, body: String(request.body) })
    }
  }
  return found
}

tap.test('as steps of a path, in each spelling and after each marker', async (test) => {
  const spell = ([first, ...rest]: string[]) =>
    [(key: string) => `.${key}`, (key: string) => `[${key}]`, (key: string) => `['${key}']`].map(
      (step) => first + rest.map(step).join('')
    )
  const forms = PATHS.map((path) =>
    spell(path).flatMap((name): Pair[] => [
      [name, 'yes'],
      [`_${name}`, 'on'],
      [`!${name}`, 'yes']
    ])
  )
  const requests = await Promise.all(
    forms.map(async (pairs) => [
      { url: '/form', ...asForm(pairs) },
      { url: '/schema', ...asForm(pairs) },
      { url: '/form?rules=on', ...(await asMultipart(pairs)) }
    ])
  )
  test.strictSame(await harmful(requests.flat()), [])
  test.ok(isUnchanged(before))
})

tap.test('as keys in JSON', async (test) => {
  const bodies = PATHS.map((path) =>
    path.reduceRight((inner, key) => (key === '0' ? `[${inner}]` : `{"${key}":${inner}}`), '"yes"')
  )
  test.strictSame(
    await harmful(
      bodies.flatMap((body) =>
        ['/json', '/json?rules=on'].map((url) => ({
          url,
          body,
          headers: { 'content-type': 'application/json' }
        }))
      )
    ),
    []
  )
  test.ok(isUnchanged(before))
})

tap.test('as names in a whole source', async (test) => {
  for (const name of ['__proto__', 'constructor', 'prototype']) {
    const url = `/whole/1;${name}=a;${name}=b?${name}=a&${name}=b`
    test.strictSame(
      await harmful([{ method: 'GET', url, headers: { cookie: `${name}=a`, [name]: 'a' } }]),
      []
    )
    test.strictSame(received[0], new Map([[name, 'a']]), 'a Map keeps the name as a key')
  }
  test.ok(isUnchanged(before))
})

tap.test(
  'a map key of such a name starts a new entry, and not the inherited value',
  async (test) => {
    await app.inject({
      method: 'POST',
      url: '/form',
      ...asForm([
        ['map[__proto__].name', 'a'],
        ['record[constructor][prototype]', 'b']
      ])
    })
    const [{ map, record }] = received as [Outer]
    test.equal(map.get('__proto__')?.name, 'a')
    test.equal(JSON.stringify(record), '{"constructor":{"prototype":"b"}}')
  }
)
