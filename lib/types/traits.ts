import { at } from '../errors.js'
import type { Class } from '../values.js'
import type { ObjectNode, TypeNode } from './node.js'
import type { ScalarName } from './scalars.js'

// Questions about a node that several of its consumers ask.

export function isScalar(node: TypeNode, name: ScalarName): boolean {
  return node.kind === 'scalar' && node.scalar.name === name
}

/** The class of an object or an opaque type. */
export function classOfNode(node: TypeNode): Class | undefined {
  if (node.kind === 'object') return node.model.class
  return node.kind === 'opaque' ? node.class : undefined
}

/** Whether it is an object with fields that a client may set. */
export function isBindable(node: TypeNode): node is ObjectNode {
  return node.kind === 'object' && node.model.bindsBy !== 'nothing'
}

/** The members of a union, or the node itself. */
export function alternativesOf(node: TypeNode): readonly TypeNode[] {
  return node.kind === 'union' ? node.members : [node]
}

/** The type of a list's items, or of a map's values. */
export function itemOf(node: TypeNode): TypeNode | undefined {
  if (node.kind === 'list') return node.item
  return node.kind === 'map' ? node.value : undefined
}

/** The nodes directly inside one, without an object's fields. */
export function partsOf(node: TypeNode): readonly TypeNode[] {
  switch (node.kind) {
    case 'list':
      return [node.item]
    case 'tuple':
      return node.rest ? [...node.items, node.rest] : node.items
    case 'map':
      return node.key ? [node.key, node.value] : [node.value]
    case 'union':
      return node.members
    case 'object':
      return node.model.rest ? [node.model.rest] : []
    case 'scalar':
    case 'literal':
    case 'schema':
    case 'opaque':
    case 'unknown':
      return []
  }
}

/** Tells whether binding a type leads to a node that passes a test, and remembers the answers. */
export class InputSearch {
  readonly #answers = new WeakMap<object, boolean>()

  /** `readsFields` tells the objects whose fields are bound. */
  constructor(
    private readonly test: (node: TypeNode) => boolean,
    private readonly readsFields: (node: TypeNode) => boolean = isBindable
  ) {}

  finds(root: TypeNode): boolean {
    const visited = new Set<TypeNode>()
    const isFound = this.#visit(root, visited)
    // After a find, the nodes that were left early are not known to be clear.
    if (isFound) this.#answers.set(root, true)
    else for (const node of visited) this.#answers.set(node, false)
    return isFound
  }

  #visit(node: TypeNode, visited: Set<TypeNode>): boolean {
    const known = this.#answers.get(node)
    if (known !== undefined || visited.has(node)) return known === true
    visited.add(node)
    if (this.test(node) || partsOf(node).some((part) => this.#visit(part, visited))) return true
    if (node.kind !== 'object' || !this.readsFields(node)) return false
    const { model } = node
    return [...model.input().fields.values()].some(({ property, type }) =>
      at(`${model.name}.${property}`, () => this.#visit(type, visited))
    )
  }
}

/** Whether the type is a file, or a list or map of files. */
export function holdsFiles(node: TypeNode, depth = 0): boolean {
  if (node.kind === 'schema') return holdsFiles(node.outline, depth)
  // A list or a map may contain itself.
  const parts = node.kind === 'object' || depth > 8 ? [] : partsOf(node)
  return isScalar(node, 'file') || parts.some((part) => holdsFiles(part, depth + 1))
}

const haveSameValues = (one: readonly unknown[], other: readonly unknown[]): boolean =>
  one.every((value) => other.includes(value)) && other.every((value) => one.includes(value))

/** Deeper than this, two types that contain themselves count as different. */
const MAX_COMPARED_DEPTH = 16

function haveSameParts(one: TypeNode, other: TypeNode, depth: number): boolean {
  const parts = partsOf(one)
  const others = partsOf(other)
  if (parts.length !== others.length || depth > MAX_COMPARED_DEPTH) return false
  return parts.every((part, index) => {
    const twin = others[index] as TypeNode
    return (
      Boolean(part.isNullable) === Boolean(twin.isNullable) && isSameType(part, twin, depth + 1)
    )
  })
}

/** Whether two nodes are one type, leaving aside their own null and their constraints. */
export function isSameType(one: TypeNode, other: TypeNode, depth = 0): boolean {
  if (one === other) return true
  switch (one.kind) {
    case 'scalar':
      return (
        other.kind === 'scalar' &&
        one.scalar.name === other.scalar.name &&
        one.scalar.pattern === other.scalar.pattern
      )
    case 'literal':
      return other.kind === 'literal' && haveSameValues(one.values, other.values)
    case 'list':
      return other.kind === 'list' && one.isSet === other.isSet && haveSameParts(one, other, depth)
    case 'tuple':
      return (
        other.kind === 'tuple' &&
        one.required === other.required &&
        haveSameParts(one, other, depth)
      )
    case 'map':
      return (
        other.kind === 'map' && one.isRecord === other.isRecord && haveSameParts(one, other, depth)
      )
    case 'union':
      return other.kind === 'union' && haveSameParts(one, other, depth)
    case 'object':
      return other.kind === 'object' && one.model === other.model
    case 'schema':
      return other.kind === 'schema' && one.schema === other.schema
    case 'opaque':
      return one.class !== undefined && one.class === classOfNode(other)
    case 'unknown':
      return other.kind === 'unknown'
  }
}
