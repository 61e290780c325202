import type { Dictionary } from '../values.js'
import { parsePattern, variablesIn, type Token } from './pattern-syntax.js'
import type { RouterSettings } from './router-settings.js'
import { routerSource, SegmentMatcher } from './segment-regex.js'

/** A `?` or an expression fixes less than a character does, and more than an open variable. */
function fixedLengthOf(token: Token): number {
  if (token.is === 'text') return token.text.length
  return token.is === 'one' || token.regex ? 0.5 : 0
}

function literalOf([first, second]: readonly Token[]): string | undefined {
  if (first === undefined) return ''
  return first.is === 'text' && second === undefined ? first.text : undefined
}

const NO_VARIABLES: readonly string[] = []

/** One segment of a pattern. */
export class Segment {
  /** The text, where the segment has nothing else. */
  readonly literal: string | undefined
  readonly variables: readonly string[]
  /** The same for segments that match the same text, whatever their variables' names. */
  readonly key: string
  /** What the router should ask of the segment; undefined where that is a literal, or anything. */
  readonly routerRegex: string | undefined
  /** The name of the variable that is the whole segment, if one is. */
  readonly wholeVariable: string | undefined
  /** How many characters are fixed. */
  readonly fixedLength: number
  readonly #matcher: SegmentMatcher | undefined

  constructor(
    tokens: readonly Token[],
    private readonly ignoresCase: boolean
  ) {
    const [first] = tokens
    const isLone = tokens.length === 1 && first?.is === 'free'
    this.literal = literalOf(tokens)
    this.variables = this.literal === undefined ? variablesIn(tokens) : NO_VARIABLES
    this.wholeVariable = isLone ? first.name : undefined
    this.fixedLength =
      this.literal?.length ?? tokens.reduce((length, token) => length + fixedLengthOf(token), 0)
    const isOpen = isLone && first.regex === undefined
    if (this.literal === undefined && !isOpen) {
      this.routerRegex = routerSource(tokens, ignoresCase)
      this.#matcher = new SegmentMatcher(tokens, ignoresCase)
    }
    this.key =
      this.literal === undefined ? `{${this.#matcher?.key ?? ''}}` : this.#fold(this.literal)
  }

  /** Whether any text that is not empty matches. */
  get isOpen(): boolean {
    return this.literal === undefined && this.#matcher === undefined
  }

  /** Whether the decoded text matches. Its variables go into `variables`. */
  match(text: string, variables?: Dictionary<string>): boolean {
    if (this.literal !== undefined) return this.#fold(text) === this.key
    if (this.#matcher === undefined) {
      if (variables && this.wholeVariable !== undefined) variables[this.wholeVariable] = text
      return text !== ''
    }
    const found = text === '' ? undefined : this.#matcher.match(text)
    if (found && variables) for (const [name, value] of found) variables[name] = value
    return found !== undefined
  }

  #fold(text: string): string {
    return this.ignoresCase ? text.toLowerCase() : text
  }
}

/** Joins paths with one slash between them. The result is empty, or starts with a slash. */
export function joinPaths(outer: string, inner = ''): string {
  const start = outer === '' || outer.startsWith('/') ? outer : `/${outer}`
  if (inner === '') return start
  return `${start.replace(/\/$/, '')}/${inner.replace(/^\//, '')}`
}

/** A compiled path pattern. */
export class PathPattern {
  readonly segments: readonly Segment[]
  readonly rest: { readonly name?: string } | undefined
  readonly variables: readonly string[]

  constructor(
    readonly text: string,
    ignoresCase: boolean
  ) {
    const { segments, rest, variables } = parsePattern(text)
    this.segments = segments.map((tokens) => new Segment(tokens, ignoresCase))
    this.rest = rest
    this.variables = variables
  }

  /**
   * Whether the router would refuse a variable as too long. That limit keeps an application's
   * regular expression from seeing long text.
   */
  isTooLong(path: readonly string[], { maxParamLength }: RouterSettings): boolean {
    return this.segments.some(
      ({ literal }, index) => literal === undefined && (path[index]?.length ?? 0) > maxParamLength
    )
  }

  /** Whether a path's decoded segments match. Their variables go into `variables`. */
  matches(path: readonly string[], variables?: Dictionary<string>): boolean {
    const fits = this.rest
      ? path.length >= this.segments.length
      : path.length === this.segments.length
    return (
      fits &&
      this.segments.every((segment, index) => segment.match(path[index] as string, variables))
    )
  }
}
