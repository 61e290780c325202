import type { TypeNode } from '../types/node.js'
import { classOfNode, isScalar } from '../types/traits.js'
import { isObject, isPlainObject } from '../values.js'
import { leafOf } from './leaves.js'

/** Whether the value is already of a converter's `from` type. */
export function isOfType(value: unknown, node: TypeNode): boolean {
  switch (node.kind) {
    case 'scalar':
    case 'literal':
      return leafOf(node).accepts(value)
    case 'list':
      return Array.isArray(value) && value.every((item) => isOfType(item, node.item))
    case 'map': {
      const isRecord = node.isRecord && isObject(value) && !Array.isArray(value)
      return isRecord && Object.values(value).every((item) => isOfType(item, node.value))
    }
    case 'object':
    case 'opaque': {
      const type = classOfNode(node)
      return type !== undefined && value instanceof type
    }
    case 'unknown':
      return true
    // Only a reader can tell.
    case 'tuple':
    case 'union':
    case 'schema':
      return false
  }
}

/**
 * Whether a converter's result is of the wanted type. A database gives plain rows, which TypeScript
 * takes for the class that the converter names, so with `takesRows` they pass.
 */
export function isWanted(result: unknown, node: TypeNode, takesRows: boolean): boolean {
  const isPart = (part: unknown, type: TypeNode | undefined): boolean =>
    type !== undefined && isWanted(part, type, takesRows)
  if (result === null && node.isNullable) return true
  switch (node.kind) {
    case 'scalar':
    case 'literal':
      return leafOf(node).accepts(result) || (isScalar(node, 'number') && Number.isFinite(result))
    case 'list': {
      const isList = node.isSet ? result instanceof Set : Array.isArray(result)
      return isList && [...(result as unknown[])].every((item) => isPart(item, node.item))
    }
    case 'tuple':
      return (
        Array.isArray(result) &&
        result.length >= node.required &&
        result.every((item, index) => isPart(item, node.items[index] ?? node.rest))
      )
    case 'map': {
      const isRecord = isObject(result) && !(Symbol.iterator in result)
      if (!(node.isRecord ? isRecord : result instanceof Map)) return false
      const values = result instanceof Map ? [...result.values()] : Object.values(result as object)
      return values.every((value) => value === undefined || isPart(value, node.value))
    }
    case 'union':
      return node.members.some((member) => isPart(result, member))
    case 'object':
    case 'opaque': {
      const type = classOfNode(node)
      if (!type) return node.kind === 'opaque' || isObject(result)
      return result instanceof type || (takesRows && isPlainObject(result))
    }
    case 'schema':
    case 'unknown':
      return true
  }
}
