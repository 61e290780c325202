import { isDeepStrictEqual } from 'node:util'
import { isObject, listOf } from '../values.js'
import type { Schema } from './model.js'

// OpenAPI 3.1 takes JSON Schema as it is. These turn one schema, whose inner ones are already
// turned, into the older dialects.

const COMMON_KEYWORDS = `
  $ref title description default example type format enum multipleOf minimum maximum
  exclusiveMinimum exclusiveMaximum minLength maxLength pattern items minItems maxItems uniqueItems
  properties additionalProperties required minProperties maxProperties allOf readOnly
`
  .trim()
  .split(/\s+/)
const OPENAPI_30_KEYWORDS = [
  ...COMMON_KEYWORDS,
  'anyOf',
  'oneOf',
  'discriminator',
  'not',
  'nullable',
  'writeOnly',
  'deprecated'
]

/** OpenAPI 3.0 has no type for null, and `nullable` counts only beside a type. */
const ONLY_NULL: Schema = { type: 'object', nullable: true, enum: [null] }
const isNull = (schema: Schema): boolean => isDeepStrictEqual(schema, ONLY_NULL)

function keep(schema: Schema, keywords: readonly string[]): Schema {
  const kept = Object.entries(schema).filter(
    ([keyword, value]) =>
      value !== undefined && (keywords.includes(keyword) || keyword.startsWith('x-'))
  )
  const { $ref, ...siblings } = Object.fromEntries(kept)
  if ($ref === undefined) return siblings
  // The siblings of a $ref would be ignored.
  return kept.length === 1
    ? { $ref }
    : { ...siblings, allOf: [{ $ref }, ...listOf(siblings.allOf)] }
}

function withBound(
  schema: Schema,
  exclusive: string,
  inclusive: string,
  isTighter: (one: number, other: number) => boolean
): Schema {
  const bound = schema[exclusive],
    other = schema[inclusive]
  if (typeof bound !== 'number') return schema
  return typeof other === 'number' && isTighter(other, bound)
    ? { ...schema, [exclusive]: undefined }
    : { ...schema, [inclusive]: bound, [exclusive]: true }
}

function withOlderKeywords(schema: Schema): Schema {
  const bounded = withBound(
    withBound(schema, 'exclusiveMinimum', 'minimum', (one, other) => one > other),
    'exclusiveMaximum',
    'maximum',
    (one, other) => one < other
  )
  const items = [...listOf(schema.prefixItems), schema.items].filter(isObject)
  return {
    ...bounded,
    ...('const' in schema && { enum: [schema.const] }),
    ...(Array.isArray(schema.examples) && { example: schema.examples[0] as unknown }),
    ...(isDeepStrictEqual(schema.required, []) && { required: undefined }),
    ...(listOf(schema.type).includes('array') && {
      items: items.length > 1 ? { anyOf: items } : (items[0] ?? {})
    })
  }
}

function withNullable(schema: Schema): Schema {
  const { type, anyOf, ...rest } = schema
  const branches = listOf(anyOf as Schema[] | undefined)
  const [only, ...others] = branches.filter((branch) => !isNull(branch))
  if (branches.length === 2 && others.length === 0 && only?.type !== undefined) {
    return {
      ...only,
      ...rest,
      nullable: true,
      ...(Array.isArray(only.enum) && { enum: [...(only.enum as unknown[]), null] })
    }
  }
  const types = listOf(type).filter((name) => name !== 'null')
  const allowsNull = types.length < listOf(type).length
  if (types.length === 0) return allowsNull ? { ...rest, ...ONLY_NULL } : schema
  if (types.length === 1) {
    return { ...schema, type: types[0], ...(allowsNull && { nullable: true }) }
  }
  return {
    ...rest,
    anyOf: [
      ...types.map((name) => ({ type: name, ...(name === 'array' && { items: rest.items }) })),
      ...(allowsNull ? [ONLY_NULL] : [])
    ]
  }
}

export function toOpenApi30(schema: Schema): Schema {
  return keep(withNullable(withOlderKeywords(schema)), OPENAPI_30_KEYWORDS)
}

/** Swagger 2 has no alternatives, so a choice between several types is left open. */
export function toSwagger2Schema(schema: Schema): Schema {
  const { nullable, anyOf, items, ...rest } = toOpenApi30(schema)
  const branches = listOf(anyOf as Schema[] | undefined)
  const [only, ...others] = branches.filter(
    (branch) => !(branch['x-nullable'] && isDeepStrictEqual(branch.enum, [null]))
  )
  const isOrNull = branches.length === 2 && others.length === 0
  return keep(
    {
      ...(isOrNull && only),
      ...rest,
      ...(isObject(items) && { items: 'anyOf' in items ? {} : items }),
      ...((nullable === true || isOrNull) && { 'x-nullable': true })
    },
    COMMON_KEYWORDS
  )
}
