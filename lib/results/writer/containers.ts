import { objectOf, setOwn, type Dictionary } from '../../values.js'
import type { Pass, Writer } from './pass.js'

/** Whether JSON.stringify needs no help with the value. */
export const isLeaf = (value: unknown): boolean =>
  typeof value !== 'object' && typeof value !== 'bigint'

export const isOwnKey = (object: object, key: string): boolean =>
  Object.prototype.propertyIsEnumerable.call(object, key)

export type WithToJson = Dictionary & { toJSON(): unknown }

export const hasToJson = (value: object): value is WithToJson =>
  typeof (value as Dictionary).toJSON === 'function'

export const hasNoValues = (object: Dictionary): boolean =>
  Object.values(object).every((value) => value === undefined)

/** Such lists are common in rows, and this is much quicker than a step of the recursion. */
export function isListOfLeaves(value: unknown): boolean {
  if (!Array.isArray(value)) return false
  for (let index = 0; index < value.length; index++) if (!isLeaf(value[index])) return false
  return true
}

/** Copies only where an item has to change. */
export function writeList(
  list: readonly unknown[],
  items: Writer,
  pass: Pass,
  depth: number
): readonly unknown[] {
  let copy: unknown[] | undefined
  for (let index = 0; index < list.length; index++) {
    const item = list[index]
    if (isLeaf(item)) continue
    const written = items.write(item, pass, depth)
    if (written !== item) (copy ??= [...list])[index] = written
  }
  return copy ?? list
}

const startsWithDigit = (key: string): boolean => key.charCodeAt(0) <= 57

/** Numbers come first among the keys, and a spread would make room for all those below them. */
function copyOf(object: Dictionary): Dictionary {
  for (const key in object) {
    if (startsWithDigit(key)) return objectOf(Object.entries(object))
    break
  }
  return { ...object }
}

/** A copy of the object, or the same copy again, with one value replaced. */
export function withEntry(
  object: Dictionary,
  copy: Dictionary | undefined,
  key: string,
  value: unknown
): Dictionary {
  const changed = copy ?? copyOf(object)
  if (startsWithDigit(key)) setOwn(changed, key, value)
  // The copy has the key as its own, even `__proto__`.
  else changed[key] = value
  return changed
}

/** Copies only where something inside has to change, so that plain data costs no memory. */
export function writeEntries(
  object: Dictionary,
  values: Writer,
  pass: Pass,
  depth: number
): Dictionary {
  let copy: Dictionary | undefined
  for (const key in object) {
    const value = object[key]
    if (isLeaf(value) || (isListOfLeaves(value) && values.trimsLists !== true)) continue
    if (!Object.prototype.hasOwnProperty.call(object, key)) continue
    const written = values.write(value, pass, depth)
    if (written !== value) copy = withEntry(object, copy, key, written)
  }
  return copy ?? object
}
