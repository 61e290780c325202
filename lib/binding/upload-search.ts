import type { Converters } from '../conversion/converters.js'
import type { InputField, TypeNode } from '../types/node.js'
import { InputSearch, isScalar } from '../types/traits.js'

const admitsFile = (node: TypeNode): boolean => node.kind === 'unknown' || isScalar(node, 'file')

/** A `@Transform` gets whatever was sent. */
const mayTransformFile = ({ transforms, type }: InputField): boolean =>
  transforms.length > 0 && (type.kind === 'object' || type.kind === 'opaque')

/** Finds the types in whose values an upload could end up, or of which it could be made a part. */
export function uploadSearch(converters: Converters): InputSearch {
  function takesUpload(node: TypeNode): boolean {
    if (node.kind === 'schema') return search.finds(node.outline)
    if (admitsFile(node)) return true
    if (converters.to(node).some(({ from }) => from && admitsFile(from))) return true
    if (node.kind !== 'object' || !converters.readsFields(node)) return false
    return [...node.model.input().fields.values()].some(mayTransformFile)
  }
  const search: InputSearch = new InputSearch(takesUpload, (node) => converters.readsFields(node))
  return search
}
