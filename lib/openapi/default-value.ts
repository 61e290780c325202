import type { TypeNode } from '../types/node.js'
import { alternativesOf, isScalar, itemOf } from '../types/traits.js'
import { isObject } from '../values.js'
import type { Schema } from './model.js'

/** Undefined where JSON cannot hold the value. */
function toJson(value: unknown, node: TypeNode): unknown {
  if (Array.isArray(value) || value instanceof Set) {
    const items = [...(value as Iterable<unknown>)].map((item) =>
      toJson(item, itemOf(node) ?? node)
    )
    return items.includes(undefined) ? undefined : items
  }
  if (value instanceof Date) {
    const isDay = node.kind === 'scalar' && isScalar(node, 'day') && node.scalar.accepts(value)
    return isDay ? node.scalar.write(value) : (value.toJSON() ?? undefined)
  }
  if (typeof value === 'bigint' || value instanceof URL || value instanceof Intl.Locale) {
    return String(value)
  }
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined
  return isObject(value) || typeof value === 'function' ? undefined : (value ?? undefined)
}

function parsedAs(node: TypeNode, text: string): unknown {
  if (node.kind === 'literal') return node.values.find((value) => String(value) === text.trim())
  if (node.kind === 'scalar') {
    return node.scalar.parse(isScalar(node, 'string') ? text : text.trim())
  }
  if (node.kind !== 'list') return undefined
  if (text === '') return []
  const items = node.splits ? text.split(',').map((item) => item.trim()) : [text]
  return items.map((item) => fromText(item, node.item))
}

/** The application's converters and schemas are not run for a document, so their text stays. */
function fromText(text: string, node: TypeNode): unknown {
  const values = alternativesOf(node).map((member) => parsedAs(member, text))
  return values.find((value) => value !== undefined) ?? text
}

/** The keyword `default`, where JSON can hold the value. Text shows as what it is converted to. */
export function defaultOf(value: unknown, node: TypeNode): Schema {
  const json = toJson(typeof value === 'string' ? fromText(value, node) : value, node)
  return json === undefined ? {} : { default: json }
}
