import type { TypeNode } from '../types/node.js'
import { shorten, type Dictionary } from '../values.js'
import { expectationOf, type Expectation } from './expectation.js'

/** One thing wrong with a value. It is put into words last: see `wording.ts`. */
export interface Issue {
  /** From the value to the part that is wrong, such as `[0].name`; empty for the value itself. */
  path: string
  readonly code: string
  readonly params: Dictionary
  readonly value: unknown
  /** The words of the rule or schema that found it, where it is not one of ours. */
  readonly words?: string
  /** What the application's code threw. Anything can be thrown, so it is boxed. */
  readonly thrown?: { readonly error: unknown; readonly isServerFault: boolean }
}

/**
 * What a reader returns in place of a value. Bad input is ordinary, and a stack trace is costly.
 */
export class Rejection {
  constructor(readonly issues: readonly Issue[]) {}
}

export function reject(code: string, params: Dictionary, value: unknown): Rejection {
  return new Rejection([{ path: '', code, params, value }])
}

export function mismatch(value: unknown, expected: TypeNode | Expectation): Rejection {
  return reject('typeMismatch', 'kind' in expected ? expectationOf(expected) : expected, value)
}

export function missing(path: string, expected: TypeNode): Issue {
  return { path, code: 'required', params: expectationOf(expected), value: undefined }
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
