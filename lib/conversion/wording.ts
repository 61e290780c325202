import { messageOf } from '../errors.js'
import { MAX_BIGINT_DIGITS } from '../limits.js'
import { WHOLE } from '../types/scalars.js'
import { describeValue, shorten, type Dictionary } from '../values.js'
import type { Expectation } from './expectation.js'
import type { Issue } from './issue.js'
import { withoutValue } from './secrets.js'
import { InvalidValueError } from './thrown.js'

// The one catalogue of what is said about input.

const each = (of: readonly Expectation[] = []): string[] => of.map(wordExpectation)

/** Each completes "expected …". */
const EXPECTED: Record<Expectation['expected'], (expectation: Expectation) => string> = {
  string: () => 'text',
  number: () => 'a number',
  integer: () => 'a whole number',
  int32: () => 'a whole number from -2147483648 to 2147483647',
  int64: () => 'a whole number that fits 64 bits',
  bigint: () => `a whole number of at most ${MAX_BIGINT_DIGITS} digits`,
  boolean: () => 'true or false (also on/off, yes/no, 1/0 as text)',
  date: () => 'a date such as 2024-01-15 or 2024-01-15T10:30:00Z',
  day: ({ pattern = 'yyyy-MM-dd' }) => `a day as ${pattern}`,
  moment: ({ pattern }) =>
    pattern === undefined
      ? 'a date and time with an offset, such as 2024-01-15T10:30:00Z'
      : `a date and time as ${pattern}`,
  uuid: () => 'a UUID',
  url: () => 'an absolute URL',
  locale: () => 'a language tag such as en-US',
  file: () => 'an uploaded file',
  literal: ({ values = [] }) => (values.length === 0 ? 'null' : `one of ${values.join(', ')}`),
  list: ({ of }) => `a list, each item ${each(of).join()}`,
  tuple: ({ of }) => `a list of the form [${each(of).join('; ')}]`,
  object: ({ name }) => (name === undefined ? 'an object' : `an object (${name})`),
  union: ({ of }) => [...new Set(each(of))].join(', or '),
  bytes: () => 'bytes',
  value: () => 'a value',
  index: () => 'an index such as [0]',
  key: () => 'any key but "__proto__"',
  entries: () => 'entries, each under its key in brackets',
  fields: () => 'the fields of an object',
  json: () => 'valid JSON'
}

export function wordExpectation(expectation: Expectation): string {
  return EXPECTED[expectation.expected](expectation)
}

const NUMBERS: readonly string[] = ['number', 'integer', 'int32']
const BIGINTS: readonly string[] = ['int64', 'bigint']

/** More help for a value that was refused. */
function hintFor({ expected }: Expectation, value: unknown): string | undefined {
  if (typeof value === 'number') {
    const isRounded =
      Math.abs(value) > Number.MAX_SAFE_INTEGER && [...NUMBERS, ...BIGINTS].includes(expected)
    return isRounded
      ? 'a JSON number beyond 2^53 loses digits, so send a string to a bigint'
      : undefined
  }
  if (typeof value !== 'string') return undefined
  if (
    NUMBERS.includes(expected) &&
    WHOLE.test(value.trim()) &&
    !Number.isSafeInteger(Number(value))
  ) {
    return 'beyond 2^53 it needs a bigint'
  }
  // A query turns an offset's + into a space.
  const lostPlus =
    (expected === 'date' || expected === 'moment') && /T[\d:.]{5,20} \d\d/.test(value)
  return lostPlus ? 'in a URL, write + as %2B' : undefined
}

function wordMismatch(expectation: Expectation, got: string, value: unknown): string {
  const hint = hintFor(expectation, value)
  const shown = expectation.expected === 'key' ? '' : got
  return `expected ${wordExpectation(expectation)}${shown}${hint ? ` (${hint})` : ''}`
}

const FORMATS: Dictionary<string> = {
  email: 'an email address',
  uuid: 'a UUID',
  uri: 'an absolute URI'
}

const count = (number: unknown, thing: string): string =>
  `${String(number)} ${thing}${number === 1 ? '' : 's'}`

/** By code. `got` is such as `, got "abc"`, and empty for a credential. */
const WORDS: Dictionary<(params: Dictionary, got: string, value: unknown) => string> = {
  required: (params) =>
    `is required but missing${params.expected ? `; expected ${wordExpectation(params as Expectation)}` : ''}`,
  typeMismatch: (params, got, value) => wordMismatch(params as Expectation, got, value),
  unknownField: () => 'is not a known field',
  min: ({ min }, got) => `must be at least ${String(min)}${got}`,
  max: ({ max }, got) => `must be at most ${String(max)}${got}`,
  minLength: ({ min }) => `must have at least ${count(min, 'character')}`,
  maxLength: ({ max }) => `must have at most ${count(max, 'character')}`,
  pattern: ({ pattern }, got) => `must match ${String(pattern)}${got}`,
  format: ({ format }, got) => `must be ${FORMATS[String(format)]}${got}`,
  minItems: ({ min }) => `must have at least ${count(min, 'item')}`,
  maxItems: ({ max }) => `must have at most ${count(max, 'item')}`
}

/** The issue in English. With `isSecret`, nothing of its value shows. `field` is its whole path. */
export function wordIssue(
  { code, params, value, words, thrown }: Issue,
  field: string,
  isSecret: boolean
): string {
  const got = isSecret ? '' : `, got ${describeValue(value)}`
  if (thrown) {
    // Only a message that was written for the client can be trusted to quote the value whole.
    if (isSecret && !(thrown.error instanceof InvalidValueError)) return 'is not valid'
    const message = messageOf(thrown.error)
    return `${shorten(isSecret ? withoutValue(message, value, field) : message, 200)}${got}`
  }
  if (words !== undefined) return isSecret ? withoutValue(words, value, field) : words
  return WORDS[code]?.(params, got, value) ?? code
}
