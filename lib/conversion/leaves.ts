import type { Literal, LiteralNode, ScalarNode, TypeNode } from '../types/node.js'
import { BOOLEAN, type Scalar } from '../types/scalars.js'
import { cached } from '../values.js'
import { mismatch } from './issue.js'

/** A type whose value is one piece of text, or one simple JSON value. */
export type LeafNode = ScalarNode | LiteralNode

export const isLeaf = (node: TypeNode): node is LeafNode =>
  node.kind === 'scalar' || node.kind === 'literal'

type Leaf = Pick<Scalar, 'parse' | 'accepts' | 'fromNumber'>

function literalLeaf({ values }: LiteralNode): Leaf {
  const allowed = new Set<unknown>(values)
  const byText = new Map<string, Literal>(values.map((value) => [String(value), value]))
  const only = (value: unknown): unknown => (allowed.has(value) ? value : undefined)
  return {
    parse: (text) => byText.get(text) ?? only(BOOLEAN.parse(text)),
    accepts: (value) => allowed.has(value),
    fromNumber: (value) => (Number.isSafeInteger(value) ? only(BigInt(value)) : undefined)
  }
}

const literalLeaves = new WeakMap<LiteralNode, Leaf>()

export function leafOf(node: LeafNode): Leaf {
  return node.kind === 'scalar' ? node.scalar : cached(literalLeaves, node, literalLeaf)
}

/** Gives the value, undefined for no value, or a Rejection. */
export function convertLeaf(node: LeafNode, value: unknown): unknown {
  const leaf = leafOf(node)
  if (value === undefined || leaf.accepts(value)) return value
  if (typeof value === 'string') {
    const text = value.trim()
    return text === '' ? undefined : (leaf.parse(text) ?? mismatch(value, node))
  }
  return (typeof value === 'number' ? leaf.fromNumber?.(value) : undefined) ?? mismatch(value, node)
}
