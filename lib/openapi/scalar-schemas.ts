import type { Constraints, Literal, TypeNode } from '../types/node.js'
import { WHOLE, type Scalar } from '../types/scalars.js'
import { escapeRegExp } from '../values.js'
import type { Schema } from './model.js'
import { BINARY, TEXT } from './schema-parts.js'

const SAMPLE_DAY = new Date('2024-01-31')

/** No format says which number is the month, so the description and the example do. */
function patternedDay({ pattern, write }: Scalar): Schema {
  const sample = write(SAMPLE_DAY)
  return {
    ...TEXT,
    pattern: `^${escapeRegExp(sample).replace(/\d+/g, (digits) => `\\d{${digits.length}}`)}$`,
    description: `A day as ${pattern}`,
    examples: [sample]
  }
}

export function scalarSchema(scalar: Scalar): Schema {
  switch (scalar.name) {
    case 'string':
    case 'locale':
      return TEXT
    case 'number':
    case 'integer':
    case 'boolean':
      return { type: scalar.name }
    case 'int32':
      return { type: 'integer', format: 'int32' }
    case 'int64':
    case 'bigint':
      return { ...TEXT, format: scalar.name, pattern: WHOLE.source }
    case 'day':
      return (scalar.pattern ?? 'yyyy-MM-dd') === 'yyyy-MM-dd'
        ? { ...TEXT, format: 'date' }
        : patternedDay(scalar)
    case 'date':
    case 'moment':
      return { ...TEXT, format: 'date-time' }
    case 'uuid':
      return { ...TEXT, format: 'uuid' }
    case 'url':
      return { ...TEXT, format: 'uri' }
    case 'file':
      return BINARY
  }
}

/** JSON has a bigint as text. */
export function literalSchema(literals: readonly Literal[]): Schema {
  if (literals.length === 0) return { not: {} }
  const values = literals.map((value) => (typeof value === 'bigint' ? String(value) : value))
  const types = new Set(values.map((value) => typeof value))
  return types.size === 1 ? { type: [...types][0], enum: values } : { enum: values }
}

const toBound = (bound: number | bigint | undefined): number | undefined =>
  bound === undefined ? undefined : Number(bound)

/** The keywords for a node's constraints. Those that it lacks are undefined. */
export function constraintKeywords({ kind, constraints }: TypeNode): Schema {
  const { min, max, minItems, maxItems, ...ofText }: Constraints = constraints ?? {}
  const size =
    kind === 'map' ? { minProperties: minItems, maxProperties: maxItems } : { minItems, maxItems }
  return { minimum: toBound(min), maximum: toBound(max), ...ofText, ...size }
}
