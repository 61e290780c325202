import { isObject, type Dictionary } from '../values.js'
import type { Schema } from './model.js'

const HOLD_SCHEMAS = [
  'items',
  'prefixItems',
  'contains',
  'additionalProperties',
  'unevaluatedProperties',
  'unevaluatedItems',
  'propertyNames',
  'allOf',
  'anyOf',
  'oneOf',
  'not',
  'if',
  'then',
  'else',
  'contentSchema'
]
const HOLD_NAMED_SCHEMAS = ['properties', 'patternProperties', 'dependentSchemas']

export function mapValues<T, U>(
  values: Dictionary<T>,
  change: (value: T, key: string) => U
): Dictionary<U> {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, change(value, key)]))
}

/** A copy with each schema changed, from the innermost out. Data, as in `default`, is kept. */
export function mapSchema(schema: Schema, change: (schema: Schema) => Schema): Schema {
  const mapInner = (inner: unknown): unknown =>
    Array.isArray(inner) ? inner.map(mapInner) : isObject(inner) ? mapSchema(inner, change) : inner
  return change(
    mapValues(schema, (value, keyword) => {
      if (HOLD_SCHEMAS.includes(keyword)) return mapInner(value)
      return HOLD_NAMED_SCHEMAS.includes(keyword) ? mapValues(value as Dictionary, mapInner) : value
    })
  )
}
