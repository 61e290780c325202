import type { MethodParameter } from '../annotations/handler-method.js'
import type { Input } from '../annotations/input.js'
import type { ValueType } from '../types/value-type.js'
import type { TypeGraph } from '../types/graph.js'
import type { TypeNode } from '../types/node.js'
import { classOfNode } from '../types/traits.js'
import type { ConverterSources } from './type-schemas.js'

export function nodeOf(parameter: MethodParameter, input: Input): TypeNode {
  const node = input.type === parameter.type ? parameter.node : undefined
  return node ?? parameter.handler.facts.graph.of(input.type)
}

export interface HasConverters {
  readonly conversion: { convertersTo(type: ValueType): readonly { from?: ValueType }[] }
}

export function converterSources(
  { conversion }: HasConverters,
  graph: TypeGraph
): ConverterSources {
  return (node) => {
    const type = classOfNode(node)
    return type ? conversion.convertersTo(type).map(({ from }) => from && graph.of(from)) : []
  }
}
