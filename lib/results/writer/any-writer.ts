import type { Dictionary } from '../../values.js'
import { isLeaf, isListOfLeaves, withEntry } from './containers.js'
import { writeDate } from './iso-date.js'
import { deeper, writeBigint, type Pass, type Writer } from './pass.js'
import { mayHideContent } from './special-values.js'

const isLiteral = (value: object): boolean =>
  value.constructor === Object && (value as Dictionary).toJSON === undefined

/**
 * Writes a value of which nothing is declared. It walks lists and plain objects itself, in half the
 * time, since most results are nothing else. It copies only what has to change.
 */
export class AnyWriter implements Writer {
  /** `general` writes any value, and gives its parts back to this one. */
  constructor(private readonly general: Writer) {}

  write(value: unknown, pass: Pass, depth: number): unknown {
    if (typeof value !== 'object') {
      return typeof value === 'bigint' ? writeBigint(value, pass) : value
    }
    if (value === null) return null
    if (pass.declared !== undefined) {
      return (pass.declared.get(value) ?? this.general).write(value, pass, depth)
    }
    if (Array.isArray(value)) return this.#writeList(value, pass, deeper(depth))
    if (isLiteral(value)) return this.#writeObject(value as Dictionary, pass, deeper(depth))
    if (value instanceof Date && value.constructor === Date) return writeDate(value, pass)
    return this.general.write(value, pass, depth)
  }

  #writeList(list: readonly unknown[], pass: Pass, depth: number): readonly unknown[] {
    let copy: unknown[] | undefined
    for (let index = 0; index < list.length; index++) {
      const item = list[index]
      if (isLeaf(item) || item === null) continue
      const written = isLiteral(item as object)
        ? this.#writeObject(item as Dictionary, pass, deeper(depth))
        : this.write(item, pass, depth)
      if (written !== item) (copy ??= [...list])[index] = written
    }
    return copy ?? list
  }

  #writeObject(object: Dictionary, pass: Pass, depth: number): unknown {
    let copy: Dictionary | undefined
    let isEmpty = true
    for (const key in object) {
      const value = object[key]
      isEmpty = false
      if (typeof value === 'string' || typeof value === 'number' || isListOfLeaves(value)) continue
      if (typeof value === 'function' && mayHideContent(object)) {
        return this.general.write(object, pass, depth)
      }
      if (isLeaf(value) || value === null) continue
      if (!Object.prototype.hasOwnProperty.call(object, key)) continue
      const written = this.write(value, pass, depth)
      if (written !== value) copy = withEntry(object, copy, key, written)
    }
    if (isEmpty && mayHideContent(object)) return this.general.write(object, pass, depth)
    return copy ?? object
  }
}
