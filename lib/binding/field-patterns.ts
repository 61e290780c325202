import { StartupError } from '../errors.js'
import { parsePath } from './path-syntax.js'
import type { Step } from './paths.js'

// A pattern is a list of character codes and these. A key may hold any character, so none can mark
// where a step starts.
const STEP = -1
const ANY_TEXT = -2
const END = -3

/**
 * How far a path has come in the patterns: the positions still in play, or true once it or one of
 * its parents has matched.
 */
export type Progress = true | readonly number[]

export function keysOfField(field: string): readonly string[] {
  const keys = parsePath(field)?.keys
  if (!keys) {
    throw new StartupError(
      'FST_MVC_INVALID_PATTERN',
      `"${field}" is not a field's path. Write it like pets[0].name`
    )
  }
  return keys
}

/**
 * Matches paths one step at a time, so that a long or deep one is read only once. `*` stands for
 * any text, and an index may be left out.
 */
export class FieldPatterns {
  readonly #codes: number[] = []
  /** The progress of the empty path. */
  readonly start: Progress

  /**
   * Patterns that are `lenient` match in any letter case, and a renamed field under its property's
   * name too.
   */
  constructor(
    patterns: readonly string[],
    private readonly lenient: boolean
  ) {
    this.start = patterns.map((pattern) => {
      const first = this.#codes.length
      for (const key of keysOfField(pattern)) {
        this.#codes.push(
          STEP,
          ...this.#normalize(key || '*')
            .split('')
            .map((character) => (character === '*' ? ANY_TEXT : character.charCodeAt(0)))
        )
      }
      this.#codes.push(END)
      return first
    })
  }

  after(progress: Progress, { key, field, isIndex }: Step): Progress {
    if (progress === true || progress.length === 0) return progress
    const names = this.lenient && field && field.property !== key ? [key, field.property] : [key]
    const reached = names.flatMap((name) => this.#read(progress, this.#normalize(name)))
    return (
      reached.some((position) => this.#codes[position] === END) || [
        ...new Set(isIndex ? [...reached, ...progress] : reached)
      ]
    )
  }

  #normalize(text: string): string {
    return this.lenient ? text.toLowerCase() : text
  }

  #read(start: readonly number[], text: string): readonly number[] {
    let positions = this.#advance(start, STEP)
    for (let index = 0; index < text.length && positions.length > 0; index++) {
      positions = this.#advance(positions, text.charCodeAt(index))
    }
    return positions
  }

  #advance(positions: readonly number[], code: number): number[] {
    const reached: number[] = []
    for (const position of positions) {
      const expected = this.#codes[position]
      if (expected !== code && expected !== ANY_TEXT) continue
      // A `*` may stand for nothing, so what follows it is reached as well.
      for (
        let next = expected === ANY_TEXT ? position : position + 1;
        !reached.includes(next);
        next++
      ) {
        reached.push(next)
        if (this.#codes[next] !== ANY_TEXT) break
      }
    }
    return reached
  }
}
