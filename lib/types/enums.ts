import { StartupError } from '../errors.js'
import { isObject, type Dictionary } from '../values.js'
import type { Literal, LiteralNode } from './node.js'

/**
 * The values of a list or a TypeScript enum, without the names that a numeric enum maps back to.
 */
export function enumMembers(values: object): unknown[] {
  if (Array.isArray(values)) return values as unknown[]
  const isReverse = ([key, value]: [string, unknown]): boolean => {
    const number = typeof value === 'string' ? (values as Dictionary)[value] : undefined
    return typeof number === 'number' && String(number) === key
  }
  return Object.entries(values)
    .filter((entry) => !isReverse(entry))
    .map(([, value]) => value as unknown)
}

export function enumNode(values: object): LiteralNode {
  const members = isObject(values) ? enumMembers(values) : []
  const isMember = (value: unknown): boolean =>
    typeof value === 'string' || typeof value === 'number'
  if (members.length === 0 || !members.every(isMember)) {
    throw new StartupError(
      'FST_MVC_UNKNOWN_TYPE',
      't.enum needs an enum, or a list of strings or numbers, with at least one value'
    )
  }
  return { kind: 'literal', values: members as Literal[] }
}
