import { isDeepStrictEqual } from 'node:util'
import fc from 'fast-check'
import {
  CookieValue,
  Field,
  MatrixVariable,
  ModelAttribute,
  PathVariable,
  RequestBody,
  RequestHeader,
  RequestParam,
  RequestPart,
  route,
  t,
  type ValueType
} from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import { documented, json, version, type Json } from './documents.js'
import { call } from './swagger-client.js'

// Handlers are generated, values are drawn from their document alone, and swagger-client sends them.

tap.setTimeout(180_000)

const SEED = Number(process.env.SEED ?? 19)
const HANDLERS_OF_EACH_KIND = 12
const CALLS = 4
const FORM = 'application/x-www-form-urlencoded'
const MULTIPART = 'multipart/form-data'

/** One type in both ways of declaring it. */
interface Declared {
  readonly stated: ValueType
  readonly zod: z.ZodType
}

const scalars = fc.constantFrom<Declared>(
  { stated: String, zod: z.string() },
  { stated: Number, zod: z.number() },
  { stated: t.integer, zod: z.int() },
  { stated: Boolean, zod: z.boolean() },
  { stated: BigInt, zod: z.literal([1, 2]) },
  { stated: Date, zod: z.iso.datetime() },
  { stated: t.date(), zod: z.iso.date() },
  { stated: t.enum(['up', 'down']), zod: z.enum(['up', 'down']) }
)

const listOf = ({ stated, zod }: Declared): Declared => ({ stated: [stated], zod: z.array(zod) })

function objectOf(fields: readonly (readonly [Declared, boolean])[]): Declared {
  class Generated {}
  const shape: Record<string, z.ZodType> = {}
  for (const [index, [{ stated, zod }, required]] of fields.entries()) {
    Field({ type: stated, required })(Generated.prototype, `f${index}`)
    shape[`f${index}`] = required ? zod : zod.optional()
  }
  return { stated: Generated, zod: z.object(shape) }
}

const objects = (field: fc.Arbitrary<Declared>) =>
  fc.array(fc.tuple(field, fc.boolean()), { minLength: 1, maxLength: 3 }).map(objectOf)

function types(depth: number): fc.Arbitrary<Declared> {
  if (depth === 0) return scalars
  const inner = types(depth - 1)
  return fc.oneof(
    scalars,
    inner.map(listOf),
    objects(inner),
    inner.map(({ stated, zod }) => ({ stated: t.map(stated), zod: z.record(z.string(), zod) })),
    inner.map(({ stated, zod }) => ({ stated: t.nullable(stated), zod: zod.nullable() }))
  )
}

const inEitherWay = (declared: fc.Arbitrary<Declared>): fc.Arbitrary<ValueType> =>
  fc.tuple(declared, fc.boolean()).map(([{ stated, zod }, isZod]) => (isZod ? zod : stated))

const WHOLE = inEitherWay(objects(types(2)))
const NAMED = inEitherWay(types(3))
const SIMPLE = inEitherWay(fc.oneof(scalars, scalars.map(listOf)))

interface Kind {
  readonly types: fc.Arbitrary<ValueType>
  readonly argument: (type: ValueType) => Json
  readonly method?: 'post'
  readonly path?: string
  readonly consumes?: string[]
  /** Whether the argument is the value named `v`, and not the object of all values. */
  readonly isNamed?: boolean
}

const named = (annotation: Json, more: Partial<Kind> = {}): Kind => ({
  types: SIMPLE,
  argument: (type) => annotation('v', type),
  isNamed: true,
  ...more
})
const formObject: Kind = { types: WHOLE, argument: (type) => ModelAttribute({ type }) }
const body: Kind = { types: WHOLE, argument: (type) => RequestBody(type), method: 'post' }
const consumes = ['application/json', FORM, MULTIPART]

const KINDS: Record<string, Kind> = {
  'a whole query': { types: WHOLE, argument: (type) => RequestParam(type) },
  'a form object in a query': formObject,
  'a form object in a body': { ...formObject, method: 'post' },
  'a form object from JSON or a form': { ...formObject, method: 'post', consumes },
  'a form object from JSON alone': {
    ...formObject,
    method: 'post',
    consumes: ['application/json']
  },
  'a body': body,
  'a body from JSON or a form': { ...body, consumes },
  'a key of the body': named(RequestBody, { types: NAMED, method: 'post' }),
  'a query parameter': named(RequestParam, { types: NAMED }),
  'a part': named(RequestPart, { types: NAMED, method: 'post' }),
  'a path variable': named(PathVariable, { path: '/{v}' }),
  'a matrix variable': named(MatrixVariable, { path: '/{id}' }),
  'a header': named(RequestHeader),
  'a cookie': named(CookieValue)
}

const FORMATS: Record<string, string[]> = {
  // swagger-client parses each field of a form as JSON, and so would round a larger one.
  bigint: ['-7', '9007199254740991'],
  date: ['2024-02-29', '1999-12-31'],
  'date-time': ['2024-02-29T10:30:00.000Z']
}
const TEXTS = ['a', 'two words', 'a&b=c', '50%+', 'null', '7', 'x;y', 'é']
/** A header is ASCII, and in a cookie swagger-client does not escape a percent sign. */
const UNSENDABLE: Record<string, RegExp> = { header: /é/, cookie: /%/ }

/** Inside a list, and as a field of JSON, swagger-client sends such a list as its item. */
const isListOfOne = (value: unknown): boolean => Array.isArray(value) && value.length === 1

/** The values that a schema allows. OpenAPI's styles send an empty list or map as no value. */
function valuesOf(
  schema: Json,
  schemas: Json,
  isJson: boolean,
  texts: string[]
): fc.Arbitrary<Json> {
  const of = (inner: Json) => valuesOf(inner, schemas, isJson, texts)
  if (schema.$ref) return of(schemas[schema.$ref.split('/').at(-1)])
  if (schema.enum) return fc.constantFrom(...schema.enum)
  if (schema.allOf) return of(schema.allOf[0])
  if (schema.anyOf) return fc.oneof(...schema.anyOf.map(of))
  if (schema.nullable) return fc.oneof(fc.constant(null), of({ ...schema, nullable: false }))
  if (Array.isArray(schema.type)) {
    return fc.oneof(...schema.type.map((type: string) => of({ ...schema, type })))
  }
  const least = isJson ? 0 : 1
  const bySimpleType: Record<string, unknown[]> = {
    null: [null],
    boolean: [true, false],
    integer: [0, -3, 42],
    number: [0, -1.5, 42],
    string: FORMATS[schema.format] ?? texts
  }
  const simple = bySimpleType[schema.type]
  if (simple) return fc.constantFrom(...simple)
  if (schema.type === 'array') {
    const item = of(schema.items).filter((value) => !isListOfOne(value))
    return fc.array(item, { minLength: least, maxLength: 3 })
  }
  if (!schema.properties) {
    const keys = fc.constantFrom('k', 'a.b', 'two words', '0')
    return fc.dictionary(keys, of(schema.additionalProperties), { minKeys: least, maxKeys: 2 })
  }
  return recordOf(schema, (_name, inner) => of(inner)).filter(
    (value) => Object.keys(value).length >= least
  )
}

function recordOf(schema: Json, of: (name: string, inner: Json) => fc.Arbitrary<Json>) {
  const entries = Object.entries(schema.properties).map(([name, inner]) => [name, of(name, inner)])
  return fc.record(Object.fromEntries(entries), { requiredKeys: schema.required ?? [] })
}

/** What a client may pass to the operation. */
function callsTo({ parameters = [], requestBody }: Json, schemas: Json): fc.Arbitrary<Json> {
  const properties = Object.fromEntries(parameters.map((each: Json) => [each.name, each]))
  const required = parameters.filter((each: Json) => each.required).map(({ name }: Json) => name)
  const values = recordOf({ properties, required }, (_name, each) => {
    const texts = TEXTS.filter((text) => !UNSENDABLE[each.in]?.test(text))
    return valuesOf(each.content ? json(each) : each.schema, schemas, 'content' in each, texts)
  })
  if (!requestBody) return fc.record({ parameters: values })
  const bodies = Object.entries<Json>(requestBody.content).map(([type, { schema, encoding }]) => {
    const fieldValues = (name: string, inner: Json) =>
      valuesOf(inner, schemas, !encoding?.[name]?.style, TEXTS).filter(
        (value) => !(encoding?.[name]?.contentType && isListOfOne(value))
      )
    const isForm = type === FORM || type === MULTIPART
    return fc.record({
      parameters: values,
      requestContentType: fc.constant(type),
      requestBody: isForm ? recordOf(schema, fieldValues) : valuesOf(schema, schemas, true, TEXTS)
    })
  })
  return fc.oneof(...bodies)
}

/** The object that names such as `f0.f1` spell. */
function nested(flat: Json): Json {
  const root: Json = {}
  for (const [name, value] of Object.entries(flat)) {
    const keys = name.split('.')
    const holder = keys.slice(0, -1).reduce((parent, key) => (parent[key] ??= {}), root)
    holder[keys.at(-1)!] = value
  }
  return root
}

/** As plain JSON, with each day as its midnight. */
function comparable(value: unknown): unknown {
  const text = JSON.stringify([value], (_key, each) => {
    if (each instanceof Map) return Object.fromEntries(each)
    if (typeof each === 'string' && FORMATS.date!.includes(each)) return new Date(each).toJSON()
    return typeof each === 'bigint' ? String(each) : each
  })
  return JSON.parse(text)[0]
}

for (const [index, [title, kind]] of Object.entries(KINDS).entries()) {
  tap.test(`what a client builds for ${title} binds to what it meant`, async (test) => {
    const seed = SEED + index
    let bound: unknown
    const routes = fc
      .sample(kind.types, { seed, numRuns: HANDLERS_OF_EACH_KIND })
      .map((type, number) => {
        const mapping = { path: `/h${number}${kind.path ?? ''}`, consumes: kind.consumes }
        return route[kind.method ?? 'get'](mapping, [kind.argument(type)], (value: unknown) => {
          bound = value
        })
      })
    const openapi = version(seed % 2 === 0 ? '3.0.3' : '3.1.0')
    const { app, document, paths, schemas } = await documented(test, { routes }, openapi)
    const operations = Object.values<Json>(paths).flatMap((item) => Object.values<Json>(item))
    test.equal(operations.length, HANDLERS_OF_EACH_KIND)

    const misread: string[] = []
    for (const operation of operations) {
      for (const values of fc.sample(callsTo(operation, schemas), { seed, numRuns: CALLS })) {
        bound = undefined
        const answer = await call(app, document, operation.operationId, values)
        const all = nested({ ...values.parameters, ...values.requestBody })
        const meant = comparable(kind.isNamed ? all.v : all)
        if (answer.statusCode === 200 && isDeepStrictEqual(comparable(bound), meant)) continue
        const got = answer.body || JSON.stringify(comparable(bound))
        misread.push(`${JSON.stringify(meant)} as ${answer.sent} gave ${got}`)
      }
    }
    test.strictSame(misread, [])
  })
}
