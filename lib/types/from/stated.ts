import type { StandardSchemaV1 } from '@standard-schema/spec'
import { StartupError } from '../../errors.js'
import { describeValue, isObject, type Class } from '../../values.js'
import { listNode, mapNode, scalarNode, type ObjectModel, type TypeNode } from '../node.js'
import { SCALAR_OF_CLASS, STRING } from '../scalars.js'
import type { TypeDescriptor, ValueType } from '../value-type.js'
import { schemaNode } from './json-schema.js'
import { explainErasure } from './metadata.js'

/** What a translator needs of the graph that it is adding to. */
export interface NodeSource {
  of(type: ValueType): TypeNode
  modelOf(type: Class): ObjectModel
}

export function unknownType(message: string): StartupError {
  return new StartupError('FST_MVC_UNKNOWN_TYPE', message)
}

function classNode(type: Class, graph: NodeSource): TypeNode {
  const scalar = SCALAR_OF_CLASS.get(type)
  if (scalar) return scalarNode(scalar)
  if (type === Map) return mapNode(scalarNode(STRING), false)
  if (type === Buffer) return { kind: 'opaque', name: 'Buffer', class: Buffer }
  if (type === Array || type === Set) {
    const example = type === Set ? 't.set(String)' : '[String]'
    throw unknownType(`${explainErasure(type, true)}. State it: ${example}`)
  }
  if (type === Object || type === Function) {
    throw unknownType(
      'Object and Function say nothing about a value. State a class, or t.unknown for any JSON'
    )
  }
  if (type.prototype === undefined) {
    throw unknownType(
      'a function is not a type. Call it, as in t.date(), or wrap it: t.lazy(() => TheClass)'
    )
  }
  return { kind: 'object', model: graph.modelOf(type) }
}

/** Translates a class, `[Item]`, a `t.*` type or a schema. Anything else is a start-up error. */
export function statedNode(type: unknown, graph: NodeSource): TypeNode {
  if (typeof type !== 'function' && !isObject(type)) {
    throw unknownType(
      `${describeValue(type)} is not a type. For a class that a circular import has not defined yet, write t.lazy(() => TheClass)`
    )
  }
  if ('~standard' in type) return schemaNode(type as unknown as StandardSchemaV1)
  if (typeof type === 'function') return classNode(type as Class, graph)
  if (Array.isArray(type)) {
    if (type.length !== 1) {
      throw unknownType('a list type has exactly one item type, as in [String]')
    }
    return listNode(graph.of(type[0] as ValueType))
  }
  if (!('resolve' in type)) {
    throw unknownType('this object is not a type. For an enum, write t.enum(TheEnum)')
  }
  return (type as unknown as TypeDescriptor).resolve((inner) => graph.of(inner))
}
