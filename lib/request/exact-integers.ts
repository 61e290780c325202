import { randomUUID } from 'node:crypto'
import { MAX_BIGINT_DIGITS } from '../limits.js'
import { cached, isObject, isPlainObject, setOwn, type Dictionary } from '../values.js'
import { NOTHING } from './parsing.js'

/** Strings are matched too, so that the digits inside them are passed over. */
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g
const NUMBER = /^(-?\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i

const isRounded = (value: unknown): value is number =>
  typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER

/** At most 309 of them, since a number with an exponent must be finite. */
const powersOfTen = new Map<number, bigint>()
const tenToThe = (exponent: number): bigint => 10n ** BigInt(exponent)

/** Undefined for a fraction, and for more digits than a bigint may have. */
function integerOf(literal: string): bigint | undefined {
  const [, whole, fraction = '', exponent = '0'] = NUMBER.exec(literal) ?? []
  if (whole === undefined) return undefined
  const digits = whole + fraction
  if (digits.replace('-', '').length > MAX_BIGINT_DIGITS) return undefined
  // A few characters must not stand for a number of any size.
  if (exponent !== '0' && !Number.isFinite(Number(literal))) return undefined
  const shift = Number(exponent) - fraction.length
  if (shift >= 0) return BigInt(digits) * cached(powersOfTen, shift, tenToThe)
  return /^0+$/.test(digits.slice(shift)) ? BigInt(digits.slice(0, shift)) : undefined
}

/** The numbers beyond 2^53 in a JSON text, with all their digits. */
class WrittenIntegers {
  /** The text parsed, with a marked string in the place of each such number. */
  readonly tree: unknown
  readonly #mark = randomUUID().slice(0, 8)
  readonly #integers: (bigint | undefined)[] = []
  /** Undefined where different numbers of the text are rounded to the same one. */
  readonly #byRounded = new Map<number, bigint | undefined>()

  constructor(text: string) {
    this.tree = JSON.parse(text.replace(STRING_OR_NUMBER, (token) => this.#marked(token)))
  }

  /** What was written for `rounded`. `place` is what the tree has where it was found. */
  exactOf(rounded: number, place: unknown): bigint | undefined {
    if (typeof place === 'string' && place.startsWith(this.#mark)) {
      const integer = this.#integers[Number(place.slice(this.#mark.length))]
      if (Number(integer) === rounded) return integer
    }
    return this.#byRounded.get(rounded)
  }

  #marked(token: string): string {
    const rounded = token.startsWith('"') ? 0 : Number(token)
    if (!isRounded(rounded)) return token
    const integer = integerOf(token)
    const isAmbiguous = this.#byRounded.has(rounded) && this.#byRounded.get(rounded) !== integer
    this.#byRounded.set(rounded, isAmbiguous ? undefined : integer)
    return `"${this.#mark}${this.#integers.push(integer) - 1}"`
  }
}

/** Only in valid JSON does the pattern tell strings from numbers. A host's parser may take more. */
function isValidJson(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}

/** The numbers of a JSON text, as they are spelt there. */
export function numbersIn(text: string): string[] {
  const tokens = isValidJson(text) ? text.match(STRING_OR_NUMBER) : null
  return tokens?.filter((token) => !token.startsWith('"')) ?? []
}

/** The text parsed, with each number as it is spelt there. Undefined where it is no JSON. */
export function withNumbersAsText(text: string): unknown {
  const quoted = (token: string): string => (token.startsWith('"') ? token : `"${token}"`)
  return isValidJson(text) ? JSON.parse(text.replace(STRING_OR_NUMBER, quoted)) : undefined
}

/**
 * A copy of `parsed` in which each integer beyond 2^53 is a bigint with the digits that `text` has
 * for it. `parsed` may have been edited or unwrapped since it was parsed from the text. A number
 * whose digits cannot be told stays as it is.
 */
export function withExactIntegers(parsed: unknown, text: string): unknown {
  if (!isValidJson(text)) return parsed
  const written = new WrittenIntegers(text)
  const copies = new Map<object, Dictionary>()
  // A list in place of recursion, since JSON may nest deeper than the stack.
  const pending: [copy: Dictionary, original: Dictionary | unknown[], place: unknown][] = []

  const exactOf = (value: unknown, place: unknown): unknown => {
    if (isRounded(value)) return written.exactOf(value, place) ?? value
    if (!Array.isArray(value) && !isPlainObject(value)) return value
    if (!copies.has(value)) {
      const copy = (Array.isArray(value) ? [] : {}) as Dictionary
      copies.set(value, copy)
      pending.push([copy, value, place])
    }
    return copies.get(value)
  }

  const result = exactOf(parsed, written.tree)
  for (const [copy, original, place] of pending) {
    const places = isObject(place) ? place : NOTHING
    if (Array.isArray(original)) {
      original.forEach((item, index) => (copy[index] = exactOf(item, places[index])))
    } else {
      for (const key of Object.keys(original)) {
        setOwn(copy, key, exactOf(original[key], places[key]))
      }
    }
  }
  return result
}
