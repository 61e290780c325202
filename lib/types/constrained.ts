import { refine, type TypeNode } from './node.js'

/** A list or a map may contain itself. */
const MAX_DEPTH = 8

function withPartsOf(source: TypeNode, stated: TypeNode, depth: number): TypeNode | undefined {
  if (source.kind === 'list' && stated.kind === 'list') {
    const item = withConstraintsOf(source.item, stated.item, depth + 1)
    return item === stated.item ? stated : refine(stated, { item })
  }
  if (source.kind === 'map' && stated.kind === 'map') {
    const value = withConstraintsOf(source.value, stated.value, depth + 1)
    return value === stated.value ? stated : refine(stated, { value })
  }
  const areScalars = source.kind === 'scalar' && stated.kind === 'scalar'
  return areScalars && source.scalar.class === stated.scalar.class ? stated : undefined
}

/** A stated type wins over the source's, but a `Min<1>` beside it must not be skipped. */
export function withConstraintsOf(source: TypeNode, stated: TypeNode, depth = 0): TypeNode {
  const alike = depth < MAX_DEPTH ? withPartsOf(source, stated, depth) : undefined
  if (!alike || !source.constraints) return alike ?? stated
  return refine(alike, { constraints: { ...alike.constraints, ...source.constraints } })
}
