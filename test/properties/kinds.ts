import { Type } from 'class-transformer'
import { type } from 'arktype'
import fc from 'fast-check'
import { Field, MultipartFile, t, type ValueType } from 'fastify-web-mvc'
import * as v from 'valibot'
import { z } from 'zod'

/** A value as a handler should get it, and as JSON sends it. */
export interface Sample {
  value: unknown
  json: unknown
}

/** A type, with values of it and a test of membership that owes nothing to the plugin. */
export interface Kind {
  name: string
  type: ValueType
  samples: fc.Arbitrary<Sample>
  holds(value: unknown): boolean
  /** Declares a field of the kind, where @Field cannot. */
  declare?: PropertyDecorator
}

type Bag = Record<string, unknown>

export const SEED = Number(process.env.SEED ?? 20_240_229)
/** Multiplies the number of runs, for a longer search. */
export const EFFORT = Number(process.env.EFFORT ?? 1)

function leaf<T>(
  name: string,
  type: ValueType,
  values: fc.Arbitrary<T>,
  holds: Kind['holds'],
  toJson: (value: T) => unknown = (value) => value
): Kind {
  return { name, type, holds, samples: values.map((value) => ({ value, json: toJson(value) })) }
}

const isPlain = (value: unknown): value is Bag =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype
const isDate = (value: unknown) => value instanceof Date && !Number.isNaN(value.getTime())
const isString = (value: unknown) => typeof value === 'string'
const texts = fc.oneof(
  fc.string({ unit: 'grapheme', maxLength: 6 }),
  fc.constantFrom('', ' a ', 'a,b', 'null', '1', 'a+b&c=%41', 'a\r\nb', '--B')
)
const numbers = fc
  .oneof(
    fc.double({ min: -1e15, max: 1e15, noNaN: true }),
    fc.double({ min: 1e21, noNaN: true, noDefaultInfinity: true })
  )
  .map((number) => number + 0)
const moments = fc.date({
  min: new Date('0000-01-01T00:00:00Z'),
  max: new Date('9999-12-31T23:59:59Z'),
  noInvalidDate: true
})
const days = moments.map((moment) => new Date(moment.toISOString().slice(0, 10)))

const STRING = leaf('String', String, texts, isString)
const INTEGER = leaf('integer', t.integer, fc.maxSafeInteger(), Number.isSafeInteger)
const DATE = leaf('Date', Date, moments, isDate, (date) => date.toISOString())

/** The scalars for which empty text is no value. */
const STRICT = [
  INTEGER,
  DATE,
  leaf('Number', Number, numbers, Number.isFinite),
  leaf(
    'int32',
    t.int32,
    fc.integer(),
    (value) =>
      Number.isInteger(value) && (value as number) >= -(2 ** 31) && (value as number) < 2 ** 31
  ),
  leaf(
    'int64',
    t.int64,
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    (value) => typeof value === 'bigint' && value >= -(2n ** 63n) && value < 2n ** 63n,
    String
  ),
  leaf('BigInt', BigInt, fc.bigInt(), (value) => typeof value === 'bigint', String),
  leaf('Boolean', Boolean, fc.boolean(), (value) => typeof value === 'boolean'),
  leaf(
    'day',
    t.date('dd.MM.yyyy'),
    days,
    (value) => isDate(value) && Number(value) % 86_400_000 === 0,
    (day) => day.toISOString().slice(0, 10).split('-').reverse().join('.')
  ),
  leaf('dateTime', t.dateTime(), moments, isDate, (date) => date.toISOString()),
  leaf(
    'uuid',
    t.uuid,
    fc.uuid(),
    (value) => isString(value) && /^[\da-f-]{36}$/.test(value),
    (uuid) => uuid.toUpperCase()
  ),
  leaf(
    'enum',
    t.enum(['red', 'Green']),
    fc.constantFrom('red', 'Green'),
    (value) => value === 'red' || value === 'Green'
  ),
  leaf(
    'numeric enum',
    t.enum([0, 7]),
    fc.constantFrom(0, 7),
    (value) => value === 0 || value === 7
  ),
  leaf(
    'URL',
    URL,
    fc.webUrl().map((url) => new URL(url)),
    (value) => value instanceof URL,
    String
  ),
  leaf(
    'Locale',
    Intl.Locale,
    fc.constantFrom('en-US', 'de', 'zh-Hant-TW').map((tag) => new Intl.Locale(tag)),
    (value) => value instanceof Intl.Locale,
    String
  )
]

export const SCALARS = [
  STRING,
  ...STRICT,
  leaf('zod integer', z.int(), fc.integer(), Number.isSafeInteger)
]

const points = fc.record(
  { x: fc.integer(), on: fc.boolean(), labels: fc.array(texts, { maxLength: 3 }) },
  { noNullPrototype: true }
)
const isPoint = (value: unknown) =>
  isPlain(value) &&
  typeof value.x === 'number' &&
  !Number.isNaN(value.x) &&
  typeof value.on === 'boolean' &&
  Array.isArray(value.labels) &&
  value.labels.every(isString) &&
  Object.keys(value).length === 3

export const SCHEMAS = [
  leaf(
    'zod',
    z.object({ x: z.number(), on: z.boolean(), labels: z.array(z.string()) }),
    points,
    isPoint
  ),
  leaf(
    'valibot',
    v.object({ x: v.number(), on: v.boolean(), labels: v.array(v.string()) }),
    points,
    isPoint
  ),
  leaf(
    'arktype',
    type({ '+': 'delete', x: 'number', on: 'boolean', labels: 'string[]' }),
    points,
    isPoint
  )
]

/** JSON has no form for it, so a sample stands for a file that a multipart body sends. */
export const FILE = leaf(
  'file',
  MultipartFile,
  texts.map((text) => MultipartFile.from(text, { filename: 'a.txt' })),
  (value) => value instanceof MultipartFile
)

export function nullable(inner: Kind): Kind {
  return {
    name: `${inner.name}?`,
    type: t.nullable(inner.type),
    samples: fc.oneof(inner.samples, fc.constant({ value: null, json: null })),
    holds: (value) => value === null || inner.holds(value)
  }
}

export function list(item: Kind): Kind {
  return {
    name: `[${item.name}]`,
    type: [item.type],
    samples: fc
      .array(item.samples, { maxLength: 3 })
      .map((items) => ({
        value: items.map(({ value }) => value),
        json: items.map(({ json }) => json)
      })),
    // Spreading shows holes as undefined.
    holds: (value) => Array.isArray(value) && [...value].every(item.holds)
  }
}

export function set(item: Kind): Kind {
  return {
    name: `Set<${item.name}>`,
    type: t.set(item.type),
    samples: list(item).samples.map(({ value, json }) => ({
      value: new Set(value as unknown[]),
      json
    })),
    holds: (value) => value instanceof Set && [...value].every(item.holds)
  }
}

// No spelling has a way to write `']` in a quoted key, and multipart has none that all clients share for a quote or a backslash.
const keys = fc
  .oneof(
    fc.string({ unit: 'grapheme', maxLength: 4 }),
    fc.constantFrom('a', '0', '007', 'a.b', 'a[0]', '[]', '_a', 'constructor', 'toString')
  )
  .filter((key) => !/']|["\\]|%(?:22|0[ad])/i.test(key))

export function map(item: Kind, asRecord: boolean): Kind {
  return {
    name: `${asRecord ? 'Record' : 'Map'}<${item.name}>`,
    type: asRecord ? t.record(item.type) : t.map(item.type),
    samples: fc
      .uniqueArray(fc.tuple(keys, item.samples), { maxLength: 3, selector: ([key]) => key })
      .map((entries) => {
        const values = entries.map(([key, { value }]) => [key, value] as const)
        return {
          value: asRecord ? Object.fromEntries(values) : new Map(values),
          json: Object.fromEntries(entries.map(([key, { json }]) => [key, json]))
        }
      }),
    holds: (value) =>
      asRecord
        ? isPlain(value) && Object.values(value).every(item.holds)
        : value instanceof Map &&
          [...value].every(([key, entry]) => isString(key) && item.holds(entry))
  }
}

/** A class with the fields `f0`, `f1` and so on. The first is required, and so is every second one after it. */
export function object(fields: Kind[]): Kind {
  class Bound {}
  const names = fields.map((_, index) => `f${index}`)
  const isRequired = (index: number) => index % 2 === 0 && !fields[index].declare
  fields.forEach(({ type, declare }, index) =>
    (declare ?? Field({ type, required: isRequired(index) }))(Bound.prototype, names[index])
  )
  const pick = (samples: (Sample | undefined)[], side: keyof Sample) =>
    Object.fromEntries(
      samples.flatMap((sample, index) => (sample ? [[names[index], sample[side]]] : []))
    )
  return {
    name: `{${fields.map(({ name }) => name).join(', ')}}`,
    type: Bound,
    samples: fc
      .tuple(
        ...fields.map(({ samples }, index) =>
          index % 2 === 0 ? samples : fc.option(samples, { nil: undefined })
        )
      )
      .map((samples) => ({
        value: Object.assign(new Bound(), pick(samples, 'value')),
        json: pick(samples, 'json')
      })),
    holds: (value) =>
      value instanceof Bound &&
      Object.getPrototypeOf(value) === Bound.prototype &&
      Reflect.ownKeys(value).every((key) => names.includes(key as string)) &&
      fields.every(({ holds }, index) =>
        Object.hasOwn(value, names[index])
          ? holds((value as Bag)[names[index]])
          : !isRequired(index)
      )
  }
}

/** A field that holds one of several classes, told apart by `kind`. */
function union(variants: Kind[]): Kind {
  const subTypes = variants.map(({ type }, index) => ({
    name: `v${index}`,
    value: type as new () => object
  }))
  return {
    name: variants.map(({ name }) => name).join(' | '),
    type: t.unknown,
    declare: Type(() => Object, { discriminator: { property: 'kind', subTypes } }),
    samples: fc.oneof(
      ...variants.map(({ samples }, index) =>
        samples.map(({ value, json }) => ({ value, json: { kind: `v${index}`, ...(json as Bag) } }))
      )
    ),
    holds: (value) => variants.some(({ holds }) => holds(value))
  }
}

/** Classes whose fields nest these leaves in lists, sets, maps, further classes and unions. */
export function generateClasses(count: number, leaves: Kind[] = [...SCALARS, ...SCHEMAS]): Kind[] {
  const simple = fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom(...leaves) },
    { weight: 1, arbitrary: fc.constantFrom(...STRICT).map(nullable) }
  )
  const kinds = (depth: number): fc.Arbitrary<Kind> => {
    if (depth === 0) return simple
    const inner = kinds(depth - 1)
    return fc.oneof(
      simple,
      inner.map(list),
      inner.map(set),
      fc.tuple(inner, fc.boolean()).map((pair) => map(...pair)),
      classes(depth - 1),
      classes(depth - 1).map(nullable)
    )
  }
  const classes = (depth: number): fc.Arbitrary<Kind> => {
    const field =
      depth === 0
        ? simple
        : fc.oneof(
            { weight: 5, arbitrary: kinds(depth) },
            { weight: 1, arbitrary: fc.tuple(classes(0), classes(0)).map(union) }
          )
    return fc.array(field, { minLength: 1, maxLength: 4 }).map(object)
  }
  return fc.sample(classes(3), { seed: SEED, numRuns: count })
}
