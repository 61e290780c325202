import { MAX_BIGINT_DIGITS } from '../limits.js'
import type { Class } from '../values.js'
import { formatDate, patternParser } from './date-patterns.js'
import { parseHttpDate, parseIso, parseIsoDay, parseIsoMoment } from './dates.js'
import { MultipartFile } from './multipart-file.js'

export type ScalarName =
  | 'string'
  | 'number'
  | 'integer'
  | 'int32'
  | 'int64'
  | 'bigint'
  | 'boolean'
  | 'date'
  | 'day'
  | 'moment'
  | 'uuid'
  | 'url'
  | 'locale'
  | 'file'

/** A type with one value in text. Two are the same type if their names and patterns are. */
export interface Scalar {
  readonly name: ScalarName
  /** For a day or a moment: how it is written in text, if not as ISO has it. */
  readonly pattern?: string
  /** The class of its values, or what wraps them. */
  readonly class: Class | BigIntConstructor
  /** Gives undefined for text that is not of the type. */
  readonly parse: (text: string) => unknown
  /** Text that `parse` reads back, for a value that it accepts. */
  readonly write: (value: unknown) => string
  /** Whether the value needs no conversion. */
  readonly accepts: (value: unknown) => boolean
  /** Converts a JSON number that `accepts` refused. */
  readonly fromNumber?: (value: number) => unknown
}

/** A whole number as text. */
export const WHOLE = /^[+-]?\d+$/
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i

const BOOLEANS = new Map([
  ['true', true],
  ['on', true],
  ['yes', true],
  ['1', true],
  ['false', false],
  ['off', false],
  ['no', false],
  ['0', false]
])

export const STRING: Scalar = {
  name: 'string',
  class: String,
  parse: (text) => text,
  write: String,
  accepts: (value) => typeof value === 'string'
}

export const NUMBER: Scalar = {
  name: 'number',
  class: Number,
  parse(text) {
    const value = DECIMAL.test(text) ? Number(text) : NaN
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value
    // Plain digits beyond that would be rounded.
    return Number.isFinite(value) && !WHOLE.test(text) ? value : undefined
  },
  write: String,
  accepts: (value) => typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER,
  fromNumber: (value) => (Number.isFinite(value) ? value : undefined)
}

/** NaN for text that is not `WHOLE`. Beyond the safe range it is not exact. */
function readWhole(text: string): number {
  const start = text[0] === '-' || text[0] === '+' ? 1 : 0
  let value = text.length > start ? 0 : NaN
  for (let index = start; index < text.length; index++) {
    const digit = text.charCodeAt(index) - 48
    if (digit < 0 || digit > 9) return NaN
    value = value * 10 + digit
  }
  // Unlike negating, this never gives -0.
  return text[0] === '-' ? 0 - value : value
}

function wholeNumber(name: ScalarName, accepts: Scalar['accepts']): Scalar {
  function parse(text: string): number | undefined {
    const value = readWhole(text)
    return accepts(value) ? value : undefined
  }
  return { name, class: Number, parse, write: String, accepts }
}

export const INTEGER = wholeNumber('integer', Number.isSafeInteger)
export const INT32 = wholeNumber(
  'int32',
  (value) => typeof value === 'number' && (value | 0) === value
)

function bigInteger(name: ScalarName, isInRange: (value: bigint) => boolean): Scalar {
  return {
    name,
    class: BigInt,
    parse(text) {
      const digits = text.length - (text[0] === '+' || text[0] === '-' ? 1 : 0)
      const value = digits <= MAX_BIGINT_DIGITS && WHOLE.test(text) ? BigInt(text) : undefined
      return value !== undefined && isInRange(value) ? value : undefined
    },
    write: String,
    accepts: (value) => typeof value === 'bigint' && isInRange(value),
    fromNumber: (value) => (Number.isSafeInteger(value) ? BigInt(value) : undefined)
  }
}

export const BIGINT = bigInteger('bigint', () => true)
export const INT64 = bigInteger('int64', (value) => BigInt.asIntN(64, value) === value)

export const BOOLEAN: Scalar = {
  name: 'boolean',
  class: Boolean,
  parse: (text) => text === 'true' || (text !== 'false' && BOOLEANS.get(text.toLowerCase())),
  write: String,
  accepts: (value) => typeof value === 'boolean'
}

const isValidDate = (value: unknown): boolean =>
  value instanceof Date && !Number.isNaN(value.getTime())

export const DATE: Scalar = {
  name: 'date',
  class: Date,
  parse: (text) => parseIso(text) ?? parseHttpDate(text),
  write: (date) => (date as Date).toISOString(),
  accepts: isValidDate
}

const MILLISECONDS_IN_DAY = 86_400_000

/** What JavaScript clients and redirects make of a day. */
function parseMidnight(text: string): Date | undefined {
  const date = /(?:z|[+-]00(?::?00)?)$/i.test(text) ? parseIsoMoment(text) : undefined
  return date && date.getTime() % MILLISECONDS_IN_DAY === 0 ? date : undefined
}

export function day(pattern?: string): Scalar {
  const parsePattern = pattern === undefined ? undefined : patternParser(pattern, false)
  return {
    ...DATE,
    name: 'day',
    pattern,
    parse: (text) => parsePattern?.(text) ?? parseIsoDay(text) ?? parseMidnight(text),
    write: (date) => formatDate(date as Date, pattern ?? 'yyyy-MM-dd')
  }
}

export function moment(pattern?: string): Scalar {
  const parsePattern = pattern === undefined ? undefined : patternParser(pattern, true)
  return {
    ...DATE,
    name: 'moment',
    pattern,
    parse: (text) => parsePattern?.(text) ?? parseIsoMoment(text) ?? parseHttpDate(text),
    write: pattern === undefined ? DATE.write : (date) => formatDate(date as Date, pattern)
  }
}

export const UUID_TEXT: Scalar = {
  name: 'uuid',
  class: String,
  parse: (text) => (UUID.test(text) ? text.toLowerCase() : undefined),
  write: String,
  accepts: (value) => typeof value === 'string' && UUID.test(value) && value === value.toLowerCase()
}

export const ABSOLUTE_URL: Scalar = {
  name: 'url',
  class: URL,
  parse: (text) => URL.parse(text) ?? undefined,
  write: String,
  accepts: (value) => value instanceof URL
}

/** The longest tag that is parsed; ICU takes more than linear time on longer ones. */
const MAX_LOCALE_LENGTH = 255

export const LOCALE: Scalar = {
  name: 'locale',
  class: Intl.Locale,
  parse(text) {
    try {
      return text.length > MAX_LOCALE_LENGTH
        ? undefined
        : new Intl.Locale(text.replaceAll('_', '-'))
    } catch {
      return undefined
    }
  },
  write: String,
  accepts: (value) => value instanceof Intl.Locale
}

export const FILE: Scalar = {
  name: 'file',
  class: MultipartFile,
  parse: () => undefined,
  write: () => '',
  accepts: (value) => value instanceof MultipartFile
}

/** The scalar that a class stands for where it is stated or emitted. */
export const SCALAR_OF_CLASS: ReadonlyMap<unknown, Scalar> = new Map(
  [STRING, NUMBER, BOOLEAN, BIGINT, DATE, ABSOLUTE_URL, LOCALE, FILE].map((scalar) => [
    scalar.class,
    scalar
  ])
)
