import { refine, type TypeNode } from './node.js'

/** A list or a map may contain itself. */
const MAX_DEPTH = 8

/** Undefined where the stated type is of another kind, or judges its input itself. */
function withPartsOf(source: TypeNode, stated: TypeNode, depth: number): TypeNode | undefined {
  switch (stated.kind) {
    case 'list': {
      if (source.kind !== 'list') return undefined
      const item = withConstraintsOf(source.item, stated.item, depth + 1)
      return item === stated.item ? stated : refine(stated, { item })
    }
    case 'map': {
      if (source.kind !== 'map') return undefined
      const value = withConstraintsOf(source.value, stated.value, depth + 1)
      return value === stated.value ? stated : refine(stated, { value })
    }
    case 'scalar':
    case 'literal':
      return source.kind === 'scalar' ? stated : undefined
    case 'tuple':
    case 'object':
    case 'union':
    case 'schema':
    case 'opaque':
    case 'unknown':
      return undefined
  }
}

/** A stated type wins over the source's, but a `Min<1>` beside it must not be skipped. */
export function withConstraintsOf(source: TypeNode, stated: TypeNode, depth = 0): TypeNode {
  const alike = depth < MAX_DEPTH ? withPartsOf(source, stated, depth) : undefined
  if (!alike || !source.constraints) return alike ?? stated
  return refine(alike, { constraints: { ...alike.constraints, ...source.constraints } })
}
