import type { MethodParameter } from '../annotations/handler-method.js'
import type { Input } from '../annotations/input.js'
import type { Binders } from '../binding/binders.js'
import type { TypeGraph } from '../types/graph.js'
import type { TypeNode } from '../types/node.js'
import type { ConverterSources } from './type-schemas.js'

export function nodeOf(_parameter: MethodParameter, input: Input): TypeNode {
  return input.node
}

export interface HasConverters {
  readonly binders: Binders
}

export function converterSources({ binders }: HasConverters, _graph: TypeGraph): ConverterSources {
  return (node) => binders.converters.to(node).map(({ from }) => from)
}
