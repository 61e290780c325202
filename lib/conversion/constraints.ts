import { messageOf, StartupError } from '../errors.js'
import type { Constraints } from '../types/node.js'
import { UUID_TEXT } from '../types/scalars.js'
import type { Dictionary } from '../values.js'
import { Rejection, type Issue } from './issue.js'

interface Test<Value> {
  readonly code: string
  readonly params: Dictionary
  holds(value: Value): boolean
}

/** The longest address that mail can carry. */
const MAX_EMAIL_LENGTH = 254
const ATOM = "[\\w!#$%&'*+/=?^`{|}~-]+"
const LABEL = '[a-z\\d](?:[a-z\\d-]{0,61}[a-z\\d])?'
const EMAIL = new RegExp(`^${ATOM}(?:\\.${ATOM})*@(?:${LABEL}\\.)+${LABEL}$`, 'i')

const FORMATS: Dictionary<(text: string) => boolean> = {
  email: (text) => text.length <= MAX_EMAIL_LENGTH && EMAIL.test(text),
  uuid: (text) => UUID_TEXT.parse(text) !== undefined,
  // The URL parser would pass over blanks and control characters.
  uri: (text) => !/[^!-~\u00a1-\uffff]/.test(text) && URL.canParse(text)
}

export function formatTest(format: string | undefined): ((text: string) => boolean) | undefined {
  return format === undefined ? undefined : FORMATS[format]
}

/** In code points, as JSON Schema counts. */
export function lengthOf(text: string): number {
  return text.length - (text.match(/[\uD800-\uDBFF][\uDC00-\uDFFF]/g)?.length ?? 0)
}

export function compilePattern(pattern: string): RegExp {
  try {
    return new RegExp(pattern, 'u')
  } catch {
    // Unicode mode refuses needless escapes, such as `\\-`.
  }
  try {
    return new RegExp(pattern)
  } catch (cause) {
    throw new StartupError(
      'FST_MVC_INVALID_PATTERN',
      `Pattern<'${pattern}'> is malformed: ${messageOf(cause)}`
    )
  }
}

function bounds<Value>(
  [lowCode, min]: readonly [string, number | bigint | undefined],
  [highCode, max]: readonly [string, number | bigint | undefined],
  measure: (value: Value) => number | bigint
): Test<Value>[] {
  const tests: Test<Value>[] = []
  if (min !== undefined) {
    tests.push({ code: lowCode, params: { min }, holds: (value) => measure(value) >= min })
  }
  if (max !== undefined) {
    tests.push({ code: highCode, params: { max }, holds: (value) => measure(value) <= max })
  }
  return tests
}

function textTests({ minLength, maxLength, format, pattern }: Constraints): Test<string>[] {
  const tests = bounds(['minLength', minLength], ['maxLength', maxLength], lengthOf)
  const isFormatted = formatTest(format)
  if (isFormatted) tests.push({ code: 'format', params: { format }, holds: isFormatted })
  if (pattern === undefined) return tests
  const expression = compilePattern(pattern)
  return [
    ...tests,
    { code: 'pattern', params: { pattern }, holds: (text) => expression.test(text) }
  ]
}

/** The first failure alone, so that a pattern never sees text that is too long. */
function firstFailure<Value>(
  tests: readonly Test<Value>[],
  measured: Value,
  value: unknown
): Rejection | undefined {
  for (const test of tests) {
    if (test.holds(measured)) continue
    const issue: Issue = { path: '', code: test.code, params: { ...test.params }, value }
    return new Rejection([issue])
  }
  return undefined
}

/** Checks a number or a string. Undefined where the constraints are about neither. */
export function valueCheck(
  constraints: Constraints = {}
): ((value: unknown) => Rejection | undefined) | undefined {
  const ofNumbers = bounds<number | bigint>(
    ['min', constraints.min],
    ['max', constraints.max],
    (number) => number
  )
  const ofText = textTests(constraints)
  if (ofNumbers.length + ofText.length === 0) return undefined
  return (value) => {
    if (typeof value === 'string') return firstFailure(ofText, value, value)
    return typeof value === 'number' || typeof value === 'bigint'
      ? firstFailure(ofNumbers, value, value)
      : undefined
  }
}

/** Checks the number of items. Undefined where the constraints do not bound it. */
export function sizeCheck({ minItems, maxItems }: Constraints = {}):
  ((size: number, value: unknown) => Rejection | undefined) | undefined {
  const tests = bounds<number>(['minItems', minItems], ['maxItems', maxItems], (size) => size)
  return tests.length === 0 ? undefined : (size, value) => firstFailure(tests, size, value)
}

/** Whether blank text fails the form that a string must have. No format takes it. */
export function refusesBlank({ format, pattern }: Constraints = {}, blank: string): boolean {
  return pattern === undefined
    ? format !== undefined
    : !compilePattern(pattern).test(blank) || (format !== undefined && format in FORMATS)
}
