import { Rejection } from '../../conversion/issue.js'
import { drive } from '../../eventually.js'
import { CLEARED, REJECTED } from '../binding-run.js'
import type { Reader } from '../reader.js'

// Each object type and each list gets its own functions, one that reads and one that checks. So the
// engine sees one shape of object at each access and one callee at each call, however many types
// there are. The source holds nothing but this folder's text and declared names, as JSON strings.
// All else, and all that a request sends, arrives as arguments.

let functionCount = 0

/** One function that is being generated. */
export class Code {
  readonly #constants = new Map<string, unknown>([
    ['REJECTED', REJECTED],
    ['CLEARED', CLEARED],
    ['Rejection', Rejection]
  ])
  suspends = false

  /** The name by which the generated code reaches a value. */
  constant(value: unknown): string {
    const name = `$${this.#constants.size}`
    this.#constants.set(name, value)
    return name
  }

  /** A statement that assigns the call's result, after waiting for it if it is a promise. */
  assign(variable: string, call: string, suspends: boolean): string {
    this.suspends ||= suspends
    const wait = `\nif (${variable} instanceof Promise) ${variable} = yield ${variable}`
    return `${variable} = ${call}${suspends ? wait : ''}`
  }

  /**
   * The start of an if-else that fills the slot from `sent` with no call to `read`, if the reader
   * can.
   */
  shortcut({ isReady, readQuickly }: Reader<never>, slot: string): string {
    if (isReady) return `if (${this.constant(isReady)}(sent)) ${slot} = sent; else`
    if (!readQuickly) return ''
    const isQuick = `sent !== undefined && (value = ${this.constant(readQuickly)}(sent)) !== undefined`
    return `if (${isQuick}) ${slot} = value; else`
  }

  compile<F>(parameters: string, body: string): F {
    // The number keeps the engine from sharing one function between types that look alike.
    const head = `function${this.suspends ? '*' : ''} generated${++functionCount}(${parameters})`
    const source = `'use strict'; return ${head} {\n${body}\n}`
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- see the top of this file
    const factory = new Function(...this.#constants.keys(), source)
    const generated = (factory as (...constants: unknown[]) => (...args: unknown[]) => never)(
      ...this.#constants.values()
    )
    return (this.suspends ? (...args: unknown[]) => drive(generated(...args)) : generated) as F
  }
}

export const literal = JSON.stringify

/** A property's value, but not one that every object inherits, such as `valueOf`. */
export function access(object: string, key: string): string {
  const value = `${object}[${literal(key)}]`
  return key in Object.prototype
    ? `(Object.hasOwn(${object}, ${literal(key)}) ? ${value} : undefined)`
    : value
}
