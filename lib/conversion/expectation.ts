import type { Literal, TypeNode } from '../types/node.js'
import type { ScalarName } from '../types/scalars.js'
import { cached } from '../values.js'

/** What was expected in the place of a value, as data. It is an input error's `params`. */
export type Expectation = {
  readonly expected:
    | ScalarName
    | 'literal'
    | 'list'
    | 'tuple'
    | 'object'
    | 'union'
    | 'bytes'
    | 'value'
    | FormExpectation
  /** For a day or a moment that has one. */
  readonly pattern?: string
  /** For a literal. */
  readonly values?: readonly Literal[]
  /** For an object that has one. */
  readonly name?: string
  /** A list's item, a tuple's items, or a union's members. */
  readonly of?: readonly Expectation[]
}

/** These are about how input is laid out, and not about its type. */
type FormExpectation = 'index' | 'key' | 'entries' | 'fields' | 'json'

export const ANY_OBJECT: Expectation = { expected: 'object' }

/** A list may contain itself, and nobody reads further than this. */
const MAX_DEPTH = 4

function describe(node: TypeNode, depth: number): Expectation {
  if (depth > MAX_DEPTH) return { expected: 'value' }
  const inner = (parts: readonly TypeNode[]): Expectation[] =>
    parts.map((part) => describe(part, depth + 1))
  switch (node.kind) {
    case 'scalar': {
      const { name, pattern } = node.scalar
      return pattern === undefined ? { expected: name } : { expected: name, pattern }
    }
    case 'literal':
      return { expected: 'literal', values: node.values }
    case 'list':
      return { expected: 'list', of: inner([node.item]) }
    case 'tuple':
      return { expected: 'tuple', of: inner(node.items) }
    case 'union':
      return node.members.every(({ kind }) => kind === 'object')
        ? ANY_OBJECT
        : { expected: 'union', of: inner(node.members) }
    case 'object':
      return node.model.class ? { expected: 'object', name: node.model.name } : ANY_OBJECT
    case 'map':
      return ANY_OBJECT
    case 'opaque':
      return node.class === Buffer ? { expected: 'bytes' } : { expected: 'object', name: node.name }
    case 'schema':
    case 'unknown':
      return { expected: 'value' }
  }
}

const expectations = new WeakMap<TypeNode, Expectation>()

/** Frozen, since all errors about the type share it. */
export function expectationOf(node: TypeNode): Expectation {
  return cached(expectations, node, () => Object.freeze(describe(node, 0)))
}
