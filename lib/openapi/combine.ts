import { isDeepStrictEqual } from 'node:util'
import { listOf } from '../values.js'
import type { Schema } from './model.js'

// Ways to make one schema from others.

const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties']
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties']
const NULL: Schema = { type: 'null' }

/** One value that says what two values of a keyword say, if there is one. */
function stricterOf(keyword: string, one: unknown, other: unknown): unknown {
  if (one === undefined || isDeepStrictEqual(one, other)) return other
  if (LOWER_BOUNDS.includes(keyword)) return Math.max(one as number, other as number)
  if (UPPER_BOUNDS.includes(keyword)) return Math.min(one as number, other as number)
  if (keyword === 'allOf') return [...listOf(one), ...listOf(other)]
  if (keyword !== 'enum') return undefined
  const shared = listOf(one).filter((value) => listOf(other).includes(value))
  return shared.length > 0 ? shared : undefined
}

/** The schema with more keywords, none of which replaces one that it has. */
export function narrowed(schema: Schema, keywords: Schema): Schema {
  const result = { ...schema }
  for (const [keyword, value] of Object.entries(keywords)) {
    if (value === undefined) continue
    const stricter = stricterOf(keyword, result[keyword], value)
    if (stricter === undefined) result.allOf = [...listOf(result.allOf), { [keyword]: value }]
    else result[keyword] = stricter
  }
  return result
}

/** A schema for what any of these takes. */
export function anyOf(schemas: readonly Schema[]): Schema {
  const distinct = schemas.filter(
    (schema, index) => schemas.findIndex((other) => isDeepStrictEqual(schema, other)) === index
  )
  const [first] = distinct as [Schema]
  if (distinct.length === 1) return first
  const differsInEnumOnly = (schema: Schema): boolean =>
    isDeepStrictEqual({ ...schema, enum: undefined }, { ...first, enum: undefined })
  if (!distinct.every(differsInEnumOnly)) return { anyOf: distinct }
  const open = distinct.find((schema) => schema.enum === undefined)
  return open ?? { ...first, enum: [...new Set(distinct.flatMap((schema) => schema.enum))] }
}

const isNull = (schema: Schema): boolean => schema.type === 'null'

export function orNull(schema: Schema): Schema {
  const types = listOf(schema.type)
  const branches = listOf(schema.anyOf as Schema[] | undefined)
  if (types.includes('null') || branches.some(isNull)) return schema
  if (types.length > 0 && schema.allOf === undefined) {
    const values = schema.enum && { enum: [...listOf(schema.enum), null] }
    return { ...schema, type: [...types, 'null'], ...(values as Schema | undefined) }
  }
  if (branches.length > 0 && schema.enum === undefined) {
    return { ...schema, anyOf: [...branches, NULL] }
  }
  const refusesNull = ['$ref', 'oneOf', 'allOf', 'enum', 'not'].some((key) => key in schema)
  return refusesNull ? { anyOf: [schema, NULL] } : schema
}

export function withoutNull(schema: Schema): Schema {
  const { anyOf: branches, ...result } = schema
  if (Array.isArray(result.enum)) result.enum = result.enum.filter((value) => value !== null)
  if (Array.isArray(result.type)) {
    const types = result.type.filter((type) => type !== 'null')
    result.type = types.length === 1 ? types[0] : types
  }
  if (branches === undefined) return result
  const others = (branches as Schema[]).filter((branch) => !isNull(branch)).map(withoutNull)
  return others.length === 1 ? { ...others[0], ...result } : { ...result, anyOf: others }
}
