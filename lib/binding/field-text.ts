import { MultipartFile } from '../types/multipart-file.js'
import type { TypeNode } from '../types/node.js'
import { DATE } from '../types/scalars.js'
import { alternativesOf, itemOf } from '../types/traits.js'
import { isObject } from '../values.js'

/**
 * A value as a form's input shows it, so that binding reads it back. A list's items are joined by
 * commas.
 */
export function fieldText(value: unknown, type: TypeNode | undefined): string {
  if (value === undefined || value === null || value instanceof MultipartFile) return ''
  if (Array.isArray(value) || value instanceof Set) {
    const item = type && itemOf(type)
    return [...(value as Iterable<unknown>)].map((each) => fieldText(each, item)).join(',')
  }
  const scalars = (type ? alternativesOf(type) : []).flatMap((member) =>
    member.kind === 'scalar' ? [member.scalar] : []
  )
  const scalar = [...scalars, DATE].find(({ accepts }) => accepts(value))
  if (scalar) return scalar.write(value)
  // An object has no text unless its class gives it one.
  const hasNoText =
    isObject(value) &&
    (value instanceof Date ||
      typeof value.toString !== 'function' ||
      value.toString === Object.prototype.toString)
  return hasNoText ? '' : (value as { toString(): string }).toString()
}
