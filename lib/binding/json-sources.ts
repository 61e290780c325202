import { isObject } from '../values.js'

/** How JSON is read, as the host would have it. */
export interface JsonTools {
  /** Throws for text that is not JSON. */
  parse(text: string): unknown
  /** A copy of what was parsed from the text, in which each integer beyond 2^53 is a bigint. */
  withExactIntegers(parsed: unknown, text: string): unknown
  /** The numbers of the text, as they are spelt there. */
  numbersIn(text: string): string[]
  /** The text parsed, with each number as it is spelt there. Undefined where it is no JSON. */
  withNumbersAsText(text: string): unknown
}

const PLAIN_LONG_NUMBER = /(?<![\d.eE"+-])-?\d{16,}(?![\d.eE])/g

type Source = readonly [parsed: unknown, readText: () => string]

/** For each object and list that was parsed, its counterpart in another reading of the text. */
class Twins {
  readonly #twins = new Map<unknown, unknown>()
  #pairedSources = 0

  constructor(
    private readonly sources: readonly Source[],
    private readonly readAgain: (parsed: unknown, text: string) => unknown
  ) {}

  /** What that reading has under the key, or with no parent as the whole text. */
  at(parent: object | undefined, key: string | number | undefined): unknown {
    for (const [parsed, readText] of this.sources.slice(this.#pairedSources)) {
      this.#pair(parsed, this.readAgain(parsed, readText()))
    }
    this.#pairedSources = this.sources.length
    const twin = this.#twins.get(parent)
    return key !== undefined && isObject(twin) ? twin[key] : twin
  }

  #pair(parsed: unknown, other: unknown): void {
    if (!isObject(parsed)) this.#twins.set(undefined, other)
    const pending = [[parsed, other]]
    for (const [original, twin] of pending) {
      if (!isObject(original) || !isObject(twin) || this.#twins.has(original)) continue
      this.#twins.set(original, twin)
      for (const key of Object.keys(original)) {
        if (isObject(original[key])) pending.push([original[key], twin[key]])
      }
    }
  }
}

/**
 * The texts that one run's JSON was parsed from. They are read again only for a number beyond 2^53,
 * or one that a rule about text judges.
 */
export class JsonSources {
  readonly #sources: Source[] = []
  readonly #unscanned: (() => string)[] = []
  readonly #plainNumbers = new Set<number>()
  readonly #exact: Twins
  readonly #spelt: Twins
  /** Undefined where a number is spelt in several ways. */
  readonly #spellings = new Map<number, string | undefined>()
  #spelledSources = 0

  constructor(private readonly tools: JsonTools) {
    this.#exact = new Twins(this.#sources, (parsed, text) => tools.withExactIntegers(parsed, text))
    this.#spelt = new Twins(this.#sources, (_parsed, text) => tools.withNumbersAsText(text))
  }

  add(parsed: unknown, readText: () => string): void {
    this.#unscanned.push(readText)
    this.#sources.push([parsed, readText])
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
    const exact = this.#exact.at(parent, key)
    return typeof exact === 'bigint' ? exact : undefined
  }

  /** How the number under the key was written, such as `5.10`, as far as that can be told. */
  spellingOf(value: number, parent: object, key: string | number): string | undefined {
    const spelling = this.#spelt.at(parent, key)
    if (typeof spelling === 'string' && Number(spelling) === value) return spelling
    return this.#onlySpellingOf(value)
  }

  /** For a number that a hook has moved. */
  #onlySpellingOf(value: number): string | undefined {
    const spellings = this.#spellings
    for (const [, readText] of this.#sources.slice(this.#spelledSources)) {
      for (const spelling of this.tools.numbersIn(readText())) {
        const number = Number(spelling)
        const hasRival = spellings.has(number) && spellings.get(number) !== spelling
        spellings.set(number, hasRival ? undefined : spelling)
      }
    }
    this.#spelledSources = this.#sources.length
    return spellings.get(value)
  }
}
