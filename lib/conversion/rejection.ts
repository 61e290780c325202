import { messageOf, ownStatusOf } from '../errors.js'
import { MAX_ERRORS } from '../limits.js'
import { describeValue, isObject, shorten } from '../values.js'
import type { Scalar } from './scalars.js'

/** One thing wrong with a value. */
export interface Issue {
  /** From the value to the part that is wrong, such as `[0].name`; empty for the value itself. */
  path: string
  readonly code: string
  readonly message: string
  readonly value: unknown
}

/** What a conversion returns in place of a value. A bad request is ordinary, and an Error's stack trace is costly. */
export class Rejection {
  constructor(
    readonly issues: readonly Issue[],
    readonly cause?: unknown
  ) {}
}

export function reject(value: unknown, message: string, cause?: unknown): Rejection {
  return new Rejection([{ path: '', code: 'typeMismatch', message, value }], cause)
}

export function mismatch(value: unknown, expected: string): Rejection {
  return reject(value, `expected ${expected}, got ${describeValue(value)}`)
}

export function scalarMismatch(value: unknown, scalar: Scalar): Rejection {
  const hint = scalar.hint?.(value)
  return reject(
    value,
    `expected ${scalar.expected}, got ${describeValue(value)}${hint ? ` (${hint})` : ''}`
  )
}

/** An application's throw rejects the value, unless the error has a status of its own. */
export function rejectThrown(value: unknown, error: unknown): Rejection {
  if (isObject(error) && 'statusCode' in error && ownStatusOf(error) !== undefined)
    throw error as unknown as Error
  return reject(value, `${shorten(messageOf(error), 200)}, got ${describeValue(value)}`, error)
}

/** The issues of all the rejected results, each under its own step, or undefined if there are none. */
export function gatherRejections(
  results: readonly unknown[],
  stepOf: (index: number) => string
): Rejection | undefined {
  let issues: Issue[] | undefined
  for (let index = 0; index < results.length && (issues?.length ?? 0) < MAX_ERRORS; index++) {
    const result = results[index]
    if (result instanceof Rejection)
      (issues ??= []).push(
        ...result.issues.map((issue) => ({ ...issue, path: stepOf(index) + issue.path }))
      )
  }
  return issues && new Rejection(issues.slice(0, MAX_ERRORS))
}

export function indexStep(index: number): string {
  return `[${index}]`
}

/** Each error repeats its path, so a key that a client chose is cut short. */
const MAX_KEY_LENGTH = 100

export function keyStep(key: string): string {
  const shown = shorten(key, MAX_KEY_LENGTH)
  return /^$|^['"]|]/.test(shown) ? `['${shown}']` : `[${shown}]`
}

export function nameStep(name: string): string {
  return `.${shorten(name, MAX_KEY_LENGTH)}`
}
