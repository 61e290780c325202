import { limitError } from '../errors.js'
import type { Limits } from '../limits.js'
import type { Dictionary } from '../values.js'

/** Parameters by name. A repeated name has a list. */
export type Parameters = Dictionary<string | string[]>

/** No values. Unlike `Object.create(null)`, it is no hash table, so a loop over it is free. */
export const NOTHING = Object.freeze(Object.setPrototypeOf({}, null)) as Dictionary<never>

export function countPairs(text: string): number {
  let count = 0
  for (let start = 0; start < text.length;) {
    const end = text.indexOf('&', start)
    if (end !== start) count++
    if (end === -1) break
    start = end + 1
  }
  return count
}

export function checkPairs(text: string, limits: Limits): void {
  // Each pair takes at least one character.
  if (text.length > limits.parameters && countPairs(text) > limits.parameters) {
    throw limitError('parameters', limits)
  }
}

/** Urlencoded text with only those of its names that have no equals sign. */
export function onlyBareNames(text: string): string {
  return text
    .split('&')
    .filter((pair) => !pair.includes('='))
    .join('&')
}

export function addValue<T>(values: Dictionary<T | T[]>, name: string, value: T): void {
  const present = values[name]
  if (present === undefined) values[name] = value
  else if (Array.isArray(present)) present.push(value)
  else values[name] = [present, value]
}
