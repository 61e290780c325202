import { StartupError } from '../errors.js'
import { MAX_BIGINT_DIGITS } from '../limits.js'
import { isObject, type Dictionary } from '../values.js'
import { parseHttpDate, parseIso, parseIsoDay, parseIsoMoment } from '../types/dates.js'
import { patternParser } from '../types/date-patterns.js'
import { readDigits } from './digits.js'
import { MultipartFile } from '../types/multipart-file.js'

/** A type with one value in text. */
export interface Scalar {
  /** Completes "expected …". */
  readonly expected: string
  /** What it is in an OpenAPI document. */
  readonly jsonSchema: Dictionary
  /** Gives undefined for text that is not of the type. */
  readonly parse: (text: string) => unknown
  /** Whether the value needs no conversion. */
  readonly accepts: (value: unknown) => boolean
  /** Converts a JSON number that `accepts` refused. */
  readonly fromNumber?: (value: number) => unknown
  /** More help for a value that was refused. */
  readonly hint?: (value: unknown) => string | undefined
}

const WHOLE = /^[+-]?\d+$/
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

function roundingHint(value: unknown): string | undefined {
  const isDigits = typeof value === 'string' && WHOLE.test(value.trim())
  if (isDigits && !Number.isSafeInteger(Number(value))) return 'beyond 2^53 it needs a bigint'
  const isRounded = typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER
  return isRounded
    ? 'a JSON number beyond 2^53 loses digits, so send a string to a bigint'
    : undefined
}

export const STRING: Scalar = {
  expected: 'text',
  jsonSchema: { type: 'string' },
  parse: (text) => text,
  accepts: (value) => typeof value === 'string'
}

export const NUMBER: Scalar = {
  expected: 'a number',
  jsonSchema: { type: 'number' },
  parse(text) {
    const value = readDigits(text) || (DECIMAL.test(text) ? Number(text) : NaN)
    return Math.abs(value) <= Number.MAX_SAFE_INTEGER ||
      (Number.isFinite(value) && !WHOLE.test(text))
      ? value
      : undefined
  },
  accepts: (value) => typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER,
  fromNumber: (value) => (Number.isFinite(value) ? value : undefined),
  hint: roundingHint
}

function wholeNumber(expected: string, jsonSchema: Dictionary, accepts: Scalar['accepts']): Scalar {
  function parse(text: string): number | undefined {
    // Adding zero turns -0 into 0.
    const value = readDigits(text) || (WHOLE.test(text) ? Number(text) + 0 : NaN)
    return accepts(value) ? value : undefined
  }
  return { expected, jsonSchema, parse, accepts, hint: roundingHint }
}

export const INTEGER = wholeNumber('a whole number', { type: 'integer' }, Number.isSafeInteger)

export const INT32 = wholeNumber(
  'a whole number from -2147483648 to 2147483647',
  { type: 'integer', format: 'int32' },
  (value) => typeof value === 'number' && (value | 0) === value
)

function bigInteger(expected: string, format: string, inRange: (value: bigint) => boolean): Scalar {
  return {
    expected,
    jsonSchema: { type: 'string', format, pattern: WHOLE.source },
    parse(text) {
      const digits = text.length - (text[0] === '+' || text[0] === '-' ? 1 : 0)
      const value = digits <= MAX_BIGINT_DIGITS && WHOLE.test(text) ? BigInt(text) : undefined
      return value !== undefined && inRange(value) ? value : undefined
    },
    accepts: (value) => typeof value === 'bigint' && inRange(value),
    fromNumber: (value) => (Number.isSafeInteger(value) ? BigInt(value) : undefined),
    hint: (value) => (typeof value === 'number' ? roundingHint(value) : undefined)
  }
}

export const BIGINT = bigInteger(
  `a whole number of at most ${MAX_BIGINT_DIGITS} digits`,
  'bigint',
  () => true
)
export const INT64 = bigInteger(
  'a whole number that fits 64 bits',
  'int64',
  (value) => BigInt.asIntN(64, value) === value
)

export const BOOLEAN: Scalar = {
  expected: 'true or false (also on/off, yes/no, 1/0 as text)',
  jsonSchema: { type: 'boolean' },
  parse: (text) => text === 'true' || (text !== 'false' && BOOLEANS.get(text.toLowerCase())),
  accepts: (value) => typeof value === 'boolean'
}

const isValidDate = (value: unknown): boolean =>
  value instanceof Date && !Number.isNaN(value.getTime())

/** A query turns an offset's + into a space. */
function offsetHint(value: unknown): string | undefined {
  return typeof value === 'string' && /T[\d:.]{5,20} \d\d/.test(value)
    ? 'in a URL, write + as %2B'
    : undefined
}

export const DATE: Scalar = {
  expected: 'a date such as 2024-01-15 or 2024-01-15T10:30:00Z',
  jsonSchema: { type: 'string', format: 'date-time' },
  parse: (text) => parseIso(text) ?? parseHttpDate(text),
  accepts: isValidDate,
  hint: offsetHint
}

export function day(pattern: string | undefined): Scalar {
  const parsePattern = pattern === undefined ? undefined : patternParser(pattern, false)
  return {
    expected: `a day as ${pattern ?? 'yyyy-MM-dd'}`,
    jsonSchema: { type: 'string', format: 'date' },
    parse: (text) => parsePattern?.(text) ?? parseIsoDay(text),
    accepts: isValidDate
  }
}

export function moment(pattern: string | undefined): Scalar {
  const parsePattern = pattern === undefined ? undefined : patternParser(pattern, true)
  return {
    expected:
      pattern === undefined
        ? 'a date and time with an offset, such as 2024-01-15T10:30:00Z'
        : `a date and time as ${pattern}`,
    jsonSchema: { type: 'string', format: 'date-time' },
    parse: (text) => parsePattern?.(text) ?? parseIsoMoment(text) ?? parseHttpDate(text),
    accepts: isValidDate,
    hint: offsetHint
  }
}

export const UUID_TEXT: Scalar = {
  expected: 'a UUID',
  jsonSchema: { type: 'string', format: 'uuid' },
  parse: (text) => (UUID.test(text) ? text.toLowerCase() : undefined),
  accepts: (value) => typeof value === 'string' && UUID.test(value) && value === value.toLowerCase()
}

export const ABSOLUTE_URL: Scalar = {
  expected: 'an absolute URL',
  jsonSchema: { type: 'string', format: 'uri' },
  parse: (text) => URL.parse(text) ?? undefined,
  accepts: (value) => value instanceof URL
}

/** The longest tag that is parsed; ICU takes more than linear time on longer ones. */
const MAX_LOCALE_LENGTH = 255

export const LOCALE: Scalar = {
  expected: 'a language tag such as en-US',
  jsonSchema: { type: 'string' },
  parse(text) {
    try {
      return text.length > MAX_LOCALE_LENGTH
        ? undefined
        : new Intl.Locale(text.replaceAll('_', '-'))
    } catch {
      return undefined
    }
  },
  accepts: (value) => value instanceof Intl.Locale
}

export const FILE: Scalar = {
  expected: 'an uploaded file',
  jsonSchema: { type: 'string', format: 'binary' },
  parse: () => undefined,
  accepts: (value) => value instanceof MultipartFile
}

/** The values of a list or a TypeScript enum, without the names that a numeric enum maps back to. */
export function enumMembers(values: object): unknown[] {
  if (Array.isArray(values)) return values as unknown[]
  const isReverse = ([key, value]: [string, unknown]): boolean =>
    typeof value === 'string' &&
    typeof (values as Dictionary)[value] === 'number' &&
    String((values as Dictionary)[value]) === key
  return Object.entries(values)
    .filter((entry) => !isReverse(entry))
    .map(([, value]) => value as unknown)
}

export function enumeration(values: object): Scalar {
  const members = isObject(values) ? enumMembers(values) : []
  if (
    members.length === 0 ||
    members.some((member) => typeof member !== 'string' && typeof member !== 'number')
  ) {
    throw new StartupError(
      'FST_MVC_UNKNOWN_TYPE',
      't.enum needs an enum, or a list of strings or numbers, with at least one value'
    )
  }
  const byText = new Map(members.map((member) => [String(member), member]))
  const allowed = new Set(members)
  const kinds = new Set(members.map((member) => typeof member))
  return {
    expected: `one of ${members.join(', ')}`,
    jsonSchema: kinds.size === 1 ? { type: typeof members[0], enum: members } : { enum: members },
    parse: (text) => byText.get(text),
    accepts: (value) => allowed.has(value)
  }
}
