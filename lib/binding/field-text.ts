import { MultipartFile } from '../types/multipart-file.js'
import type { TypeNode } from '../types/node.js'
import { DATE } from '../types/scalars.js'
import { alternativesOf, itemOf } from '../types/traits.js'
import { isObject } from '../values.js'

const isList = (value: unknown): value is Iterable<unknown> =>
  Array.isArray(value) || value instanceof Set

function itemTexts(list: Iterable<unknown>, type: TypeNode | undefined): unknown[] {
  const item = type && itemOf(type)
  return [...list].map((each) => (isList(each) ? itemTexts(each, item) : fieldText(each, item)))
}

/** Whether it comes back as it is from text that is cut at its commas, and trimmed. */
const survivesSplit = (item: unknown): boolean =>
  typeof item === 'string' && !/^\s|^\[|,|\s$/.test(item)

/**
 * A value as a form's input shows it, so that binding reads it back. A list's items are joined by
 * commas, or are JSON where commas would not tell them apart.
 */
export function fieldText(value: unknown, type: TypeNode | undefined): string {
  if (value === undefined || value === null || value instanceof MultipartFile) return ''
  if (isList(value)) {
    const items = itemTexts(value, type)
    const isSplit = type?.kind !== 'list' || type.splits || items.length < 2
    return isSplit && items.every(survivesSplit) ? items.join(',') : JSON.stringify(items)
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
