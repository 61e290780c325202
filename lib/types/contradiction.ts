import { isSubclass, type Class } from '../values.js'
import type { TypeNode } from './node.js'

const isOfClass = (value: unknown, type: unknown): boolean =>
  (Object(value) as object).constructor === type

/** Whether the node's values may be of the class that the compiler emitted. */
function fitsEmitted(node: TypeNode, emitted: Class): boolean {
  switch (node.kind) {
    case 'scalar':
      return isSubclass(node.scalar.class, emitted)
    case 'literal':
      return node.values.every((value) => isOfClass(value, emitted))
    case 'list':
      return emitted === (node.isSet ? Set : Array)
    case 'tuple':
      return emitted === Array
    case 'map':
      return emitted === Map && !node.isRecord
    case 'union':
      return node.members.every((member) => fitsEmitted(member, emitted))
    case 'object':
      return isSubclass(node.model.class, emitted)
    case 'opaque':
      return node.class === undefined || isSubclass(node.class, emitted)
    case 'schema':
    case 'unknown':
      return true
  }
}

/** Whether a stated type gives values that the declaration beside it rules out. */
export function contradicts(stated: TypeNode, emitted: unknown): boolean {
  const isTelling = typeof emitted === 'function' && emitted !== Object && emitted !== Function
  return isTelling && !fitsEmitted(stated, emitted as Class)
}

const COLLECTIONS = new Map<unknown, string>([
  [Array, '[TheItem]'],
  [Set, 't.set(TheItem)'],
  [Map, 't.map(TheValue)']
])

/** How a type of the emitted class is stated, for a hint. */
export function statedFormOf(emitted: unknown): string {
  const isNamed = typeof emitted === 'function' && emitted !== Object && emitted !== Function
  return COLLECTIONS.get(emitted) ?? (isNamed ? emitted.name : 'TheType')
}

export function describeContradiction(emitted: unknown, line: string): string {
  return `it is declared as ${(emitted as Class).name}, but the stated type gives other values. Change the declaration, or write ${line}`
}
