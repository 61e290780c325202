import type { TypeGraph } from '../../types/graph.js'
import { UNKNOWN, type ObjectModel, type TypeNode } from '../../types/node.js'
import type { Writer } from './pass.js'

/**
 * What says that a value has a type.
 * - `instance`: the class of the object that holds it. Its decorators apply, and no more.
 * - `stated`: `@Returns`, which also filters by a class that was read from source.
 * - `source`: TypeScript's source, so nothing leaves that it does not declare.
 */
export type Authority = 'instance' | 'stated' | 'source'

/** One thing that is declared of a value. Where there are several, it must meet them all. */
export interface Expectation {
  readonly node: TypeNode
  readonly by: Authority
  /** Whether it comes from `@Returns`, or from a field of what that states. */
  readonly isReturned?: boolean
}

/** Gives the writers of a value's parts. */
export interface WriterSource {
  readonly graph: TypeGraph
  /** The class-transformer groups that are chosen. */
  readonly groups: readonly string[]
  of(expectations: readonly Expectation[]): Writer
}

/** A list type may contain itself. */
const MAX_UNWRAPPED = 8

/** Whether an object sends only the model's fields. A toJSON that may give anything lifts that. */
export function isClosed(model: ObjectModel, by: Authority): boolean {
  if (by === 'instance') return false
  const { isComplete, json } = model.output()
  return isComplete && (json === undefined || saysSomething({ node: json, by: 'source' }))
}

/** What is expected of a value in a result, where its type has another form there. */
export function asWritten(expectation: Expectation): Expectation {
  const { node, by } = expectation
  return by !== 'instance' && node.writtenAs ? { node: node.writtenAs, by: 'source' } : expectation
}

/** What is expected of a value that has a toJSON, where the type says what that gives. */
export function asJson(expectation: Expectation): Expectation {
  const { node, by } = expectation
  const json = node.kind === 'object' && isClosed(node.model, by) && node.model.output().json
  return json ? { node: json, by: 'source' } : expectation
}

/** The authority of the types of a model's fields. */
export function authorityInside(model: ObjectModel, by: Authority): Authority {
  if (by === 'instance') return by
  return isClosed(model, by) ? 'source' : 'stated'
}

/** Whether the node can change how a value is written, or forbid an object. */
export function saysSomething(expectation: Expectation, depth = 0): boolean {
  if (depth > MAX_UNWRAPPED) return true
  const { node, by } = asWritten(expectation)
  const says = (part: TypeNode): boolean => saysSomething({ node: part, by }, depth + 1)
  switch (node.kind) {
    case 'scalar':
      return by === 'source' || node.scalar.name === 'day'
    case 'literal':
      return by === 'source'
    case 'list':
      return says(node.item)
    case 'map':
      return says(node.value) || (node.key !== undefined && says(node.key))
    case 'union':
      return node.members.some(says)
    case 'tuple':
    case 'object':
      return true
    case 'schema':
    case 'opaque':
    case 'unknown':
      return false
  }
}

/** The type of a list's item. A type that is no list stands for each item, as with `@Type`. */
export function itemType(node: TypeNode, index: number): TypeNode {
  if (node.kind === 'list') return node.item
  return node.kind === 'tuple' ? (node.items[index] ?? node.rest ?? UNKNOWN) : node
}

/** The type of a Map's values. */
export function valueType(node: TypeNode): TypeNode {
  return node.kind === 'map' ? node.value : singleType(node)
}

/** The type of a value that is no list. A list's type stands for its item, as in a stream. */
export function singleType(node: TypeNode): TypeNode {
  let single = node
  for (let depth = 0; single.kind === 'list' && depth < MAX_UNWRAPPED; depth++) single = single.item
  return single
}

/** How many items a list may send, where a tuple says. */
export function mostItems({ node, by }: Expectation): number {
  return node.kind === 'tuple' && by === 'source' && !node.rest ? node.items.length : Infinity
}
