import { isDeepStrictEqual } from 'node:util'
import { Expose, Type } from 'class-transformer'
import fc from 'fast-check'
import {
  Field,
  GetMapping,
  PostMapping,
  RequestBody,
  RestController,
  Returns,
  t,
  type ValueType
} from 'fastify-web-mvc'
import tap from 'tap'
import { documented, fits, json } from '../openapi/documents.js'
import { EFFORT, SEED } from './kinds.js'

/** A type, and values of it. */
interface Kind {
  type: ValueType
  values: fc.Arbitrary<unknown>
}
type Instance = Record<string, unknown>
interface ClassKind extends Kind {
  type: new () => Instance
}

const DAY = 86_400_000
const moments = fc.date({
  min: new Date('1000-01-01'),
  max: new Date('9999-12-31'),
  noInvalidDate: true
})
const days = moments.map((date) => new Date(Math.floor(date.getTime() / DAY) * DAY))
const keys = fc.stringMatching(/^[a-z]{1,4}$/)

const LEAVES: Kind[] = [
  { type: String, values: fc.string({ unit: 'grapheme', maxLength: 5 }) },
  { type: Number, values: fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0) },
  { type: Boolean, values: fc.boolean() },
  { type: t.integer, values: fc.maxSafeInteger() },
  { type: t.int64, values: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n) },
  { type: BigInt, values: fc.bigInt() },
  { type: t.uuid, values: fc.uuid() },
  { type: t.enum(['a', 'b']), values: fc.constantFrom('a', 'b') },
  { type: URL, values: keys.map((path) => new URL(`https://example.test/${path}`)) },
  { type: Date, values: moments },
  { type: t.dateTime(), values: moments },
  { type: t.dateTime('dd.MM.yyyy HH:mm'), values: moments },
  { type: t.date(), values: days },
  { type: t.date('dd/MM/yyyy'), values: days }
]

const few = { maxLength: 3 }
const entries = (values: fc.Arbitrary<unknown>) => fc.array(fc.tuple(keys, values), few)

const WRAPPERS: ((inner: Kind) => Kind)[] = [
  (inner) => inner,
  ({ type, values }) => ({ type: t.nullable(type), values: fc.option(values) }),
  ({ type, values }) => ({ type: [type], values: fc.array(values, few) }),
  ({ type, values }) => ({ type: t.set(type), values: values.map((item) => new Set([item])) }),
  ({ type, values }) => ({ type: t.map(type), values: entries(values).map((all) => new Map(all)) }),
  ({ type, values }) => ({ type: t.record(type), values: entries(values).map(Object.fromEntries) })
]

let classCount = 0

function classOf(fields: [kind: Kind, isRenamed: boolean, isOptional: boolean][]): ClassKind {
  const type = Object.defineProperty(class {}, 'name', { value: `Made${classCount++}` })
  const members: Record<string, fc.Arbitrary<unknown>> = {}
  const requiredKeys: string[] = []
  for (const [index, [kind, isRenamed, isOptional]] of fields.entries()) {
    const property = `field${index}`
    Field({ type: kind.type, required: !isOptional })(type.prototype, property)
    if (isRenamed) Expose({ name: `wire_${index}` })(type.prototype, property)
    if (!isOptional) requiredKeys.push(property)
    members[property] = kind.values
  }
  const values = fc.record(members, { requiredKeys }).map((own) => Object.assign(new type(), own))
  return { type: type as new () => Instance, values }
}

/** A class whose one field holds either of two classes, which only a discriminator tells apart. */
function choiceOf(one: ClassKind, other: ClassKind): ClassKind {
  const type = Object.defineProperty(class {}, 'name', { value: `Made${classCount++}` })
  const subTypes = [one, other].map(({ type: value }) => ({ name: value.name, value }))
  Type(() => Object, { discriminator: { property: 'kind', subTypes } })(type.prototype, 'chosen')
  const values = fc
    .oneof(one.values, other.values)
    .map((chosen) => Object.assign(new type(), { chosen }))
  return { type: type as new () => Instance, values }
}

function classes(depth: number): fc.Arbitrary<ClassKind> {
  const leaves = fc.constantFrom(...LEAVES)
  const inner =
    depth === 0 ? leaves : fc.oneof({ arbitrary: leaves, weight: 2 }, classes(depth - 1))
  const wrapper = fc.constantFrom(...WRAPPERS)
  const kinds = fc
    .tuple(inner, wrapper, wrapper)
    .map(([kind, first, second]) => second(first(kind)))
  const fields = fc.array(fc.tuple(kinds, fc.boolean(), fc.boolean()), {
    minLength: 1,
    maxLength: 4
  })
  const plain = fields.map(classOf)
  const choices = fc.tuple(plain, plain).map(([one, other]) => choiceOf(one, other))
  return fc.oneof({ arbitrary: plain, weight: 4 }, choices)
}

tap.test('what is written binds back to an equal value, and fits the document', async (test) => {
  const kinds = fc.sample(classes(1), { seed: SEED, numRuns: 40 * EFFORT })
  let given: unknown
  let bound: unknown
  const controllers = kinds.map(({ type }, index) => {
    @RestController(`/${index}`)
    class Echo {
      @GetMapping() @Returns(type) write() {
        return given
      }
      @PostMapping() read(@RequestBody(type) body: unknown) {
        bound = body
      }
    }
    return Object.defineProperty(Echo, 'name', { value: `Echo${index}` })
  })
  const { app, document, paths } = await documented(test, { controllers })

  const failures: unknown[] = []
  for (const [index, { values }] of kinds.entries()) {
    const url = `/${index}`
    const schema = json(paths[url].get.responses[200])
    for (const value of fc.sample(values, { seed: SEED + index, numRuns: 6 })) {
      // A plain row must be written as its instance is.
      for (given of [value, { ...(value as object) }]) {
        const written = (await app.inject(url)).json<object>()
        bound = undefined
        const { body } = await app.inject({ method: 'POST', url, payload: written })
        if (!isDeepStrictEqual(bound, value)) failures.push({ value, written, bound, body })
        if (!fits(document, schema, written)) failures.push({ written, schema })
      }
    }
  }
  test.strictSame(failures.slice(0, 2), [])
})
