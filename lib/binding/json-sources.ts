import { isObject } from '../values.js'

/** How JSON is read, as the host would have it. */
export interface JsonTools {
  /** Throws for text that is not JSON. */
  parse(text: string): unknown
  /** A copy of what was parsed from the text, in which each integer beyond 2^53 is a bigint. */
  withExactIntegers(parsed: unknown, text: string): unknown
}

const PLAIN_LONG_NUMBER = /(?<![\d.eE"+-])-?\d{16,}(?![\d.eE])/g

/**
 * The texts that one run's JSON was parsed from. They are read again only for a number beyond 2^53.
 */
export class JsonSources {
  readonly #unscanned: (() => string)[] = []
  readonly #unwalked: [parsed: unknown, readText: () => string][] = []
  readonly #plainNumbers = new Set<number>()
  /** For each object and list that was parsed, its twin with exact integers. */
  readonly #twins = new Map<unknown, unknown>()

  constructor(private readonly tools: JsonTools) {}

  add(parsed: unknown, readText: () => string): void {
    this.#unscanned.push(readText)
    this.#unwalked.push([parsed, readText])
  }

  /** Whether the number was written in plain digits, some of which parsing has lost. */
  wasRounded(value: number): boolean {
    for (const readText of this.#unscanned.splice(0)) {
      for (const digits of readText().match(PLAIN_LONG_NUMBER) ?? []) {
        this.#plainNumbers.add(Number(digits))
      }
    }
    return this.#plainNumbers.has(value)
  }

  /** The integer that was written under the key, or with no parent as the whole text. */
  exactAt(parent: object | undefined, key: string | number | undefined): bigint | undefined {
    for (const [parsed, readText] of this.#unwalked.splice(0)) {
      this.#pair(parsed, this.tools.withExactIntegers(parsed, readText()))
    }
    const twin = this.#twins.get(parent)
    const exact = key !== undefined && isObject(twin) ? twin[key] : twin
    return typeof exact === 'bigint' ? exact : undefined
  }

  #pair(parsed: unknown, exact: unknown): void {
    if (!isObject(parsed)) this.#twins.set(undefined, exact)
    const pending = [[parsed, exact]]
    for (const [original, twin] of pending) {
      if (!isObject(original) || !isObject(twin) || this.#twins.has(original)) continue
      this.#twins.set(original, twin)
      for (const key of Object.keys(original)) {
        if (isObject(original[key])) pending.push([original[key], twin[key]])
      }
    }
  }
}
