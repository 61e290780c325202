// How types and values are written in code, for the line that a hint gives.
import { inspect } from 'node:util'
import type { TypeNode } from './node.js'
import type { ScalarName } from './scalars.js'
import { classOfNode } from './traits.js'

export function codeOf(value: unknown): string {
  if (typeof value === 'function') {
    return /^class\b/.test(String(value)) ? value.name : String(value)
  }
  if (value instanceof Date) return `new Date('${value.toJSON()}')`
  return inspect(value, { breakLength: Infinity, compact: true, maxArrayLength: null, depth: null })
}

const DESCRIPTORS: Partial<Record<ScalarName, string>> = {
  integer: 't.integer',
  int32: 't.int32',
  int64: 't.int64',
  uuid: 't.uuid',
  day: 't.date',
  moment: 't.dateTime'
}

const PRIMITIVES: readonly unknown[] = [String, Number, Boolean, BigInt]

export interface TypeText {
  /** In TypeScript, as in `number[]`. */
  readonly declared: string
  /** In a decorator, as in `[t.integer]`. */
  readonly stated: string
}

/** What has no short form gets a placeholder. */
export function typeText(node: TypeNode | undefined, isItem = false): TypeText {
  if (node?.kind === 'list' && !isItem) {
    const { declared, stated } = typeText(node.item, true)
    if (node.isSet) return { declared: `Set<${declared}>`, stated: `t.set(${stated})` }
    return {
      declared: `${declared.includes(' | ') ? `(${declared})` : declared}[]`,
      stated: `[${stated}]`
    }
  }
  if (node?.kind === 'literal') {
    const values = node.values.map(codeOf)
    return { declared: values.join(' | '), stated: `t.enum([${values.join(', ')}])` }
  }
  const scalar = node?.kind === 'scalar' ? node.scalar : undefined
  const type = scalar?.class ?? (node && classOfNode(node))
  const name = type?.name ?? 'TheType'
  const descriptor = scalar && DESCRIPTORS[scalar.name]
  const call = type === Date ? `(${scalar?.pattern ? codeOf(scalar.pattern) : ''})` : ''
  return {
    declared: PRIMITIVES.includes(type) ? name.toLowerCase() : name,
    stated: descriptor ? descriptor + call : name
  }
}

/** `@Field` with a type, and with those of its options that are set. */
export function fieldText(type: string, options: object): string {
  const entries = Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}: ${codeOf(value)}`)
  return `@Field(${entries.length === 0 ? type : `{ type: ${type}, ${entries.join(', ')} }`})`
}
