import { isSubclass, type Class } from '../values.js'
import { isTelling } from './from/metadata.js'
import type { TypeNode } from './node.js'
import { typeText } from './type-text.js'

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

/** What the compiler has emitted, or else would emit for a simple value or a list in the source. */
export function declaredClassOf(emitted: unknown, source: TypeNode | undefined): unknown {
  if (isTelling(emitted)) return emitted
  if (source?.kind === 'list') return source.isSet ? Set : Array
  return source?.kind === 'scalar' ? source.scalar.class : undefined
}

/** Whether a stated type gives values that the declaration beside it rules out. */
export function contradicts(stated: TypeNode, emitted: unknown): boolean {
  return isTelling(emitted) && !fitsEmitted(stated, emitted)
}

const COLLECTIONS = new Map<unknown, string>([
  [Array, '[TheItem]'],
  [Set, 't.set(TheItem)'],
  [Map, 't.map(TheValue)']
])

/** How a type of the emitted class is stated, for a hint. */
export function statedFormOf(emitted: unknown): string {
  return COLLECTIONS.get(emitted) ?? (isTelling(emitted) ? emitted.name : 'TheType')
}

/** `line` states the type that is declared. */
export function describeContradiction(
  declared: unknown,
  name: string,
  stated: TypeNode,
  line: string
): string {
  return `it is declared as ${(declared as Class).name}, but the stated type gives other values. Declare ${name}: ${typeText(stated).declared}, or write ${line}`
}
