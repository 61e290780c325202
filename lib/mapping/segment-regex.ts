import { escapeRegExp } from '../values.js'
import { compileRegex, type Token } from './pattern-syntax.js'

const ANY = '[\\s\\S]'

function literal(text: string, ignoresCase: boolean): string {
  return ignoresCase
    ? [...text]
        .map((character) => {
          const [lower, upper] = [character.toLowerCase(), character.toUpperCase()]
          return lower !== upper && lower.length === 1 && upper.length === 1
            ? `[${lower}${upper}]`
            : escapeRegExp(character)
        })
        .join('')
    : escapeRegExp(text)
}

/** What lies between two open tokens. An open token is `*`, or a variable without an expression. */
interface Run {
  /** The open token before it. The first run has none. */
  readonly after: { readonly name?: string } | undefined
  readonly tokens: Token[]
}

function runsOf(tokens: readonly Token[]): Run[] {
  const runs: Run[] = [{ after: undefined, tokens: [] }]
  for (const token of tokens) {
    if (token.is === 'free' && token.regex === undefined) runs.push({ after: token, tokens: [] })
    else runs.at(-1)?.tokens.push(token)
  }
  return runs
}

/** `own` writes a variable's own expression. */
function sourceOf(
  { tokens }: Run,
  ignoresCase: boolean,
  own: (regex: string, index: number) => string
): string {
  return tokens
    .map((token, index) => {
      if (token.is === 'free') return own(token.regex as string, index)
      return token.is === 'one' ? ANY : literal(token.text, ignoresCase)
    })
    .join('')
}

/** The run in the group `run`, with each variable in the group `token<position>`. */
function capturingSource(run: Run, ignoresCase: boolean): string {
  let groups = 1
  const source = sourceOf(run, ignoresCase, (regex, index) => {
    const before = ++groups
    groups += (compileRegex(`${regex}|`).exec('') as RegExpExecArray).length - 1
    // A back-reference counts only the groups of its own expression.
    const renumbered = regex.replace(/\\(?:([1-9]\d*)|.)/g, (escape, number?: string) =>
      number ? `\\${Number(number) + before}` : escape
    )
    return `(?<token${index}>${renumbered})`
  })
  return `(?<run>${source})`
}

/** Matches a segment that is more than a literal or one open token. */
export class SegmentMatcher {
  /** The same for tokens that match the same text. */
  readonly key: string
  /** The last first. */
  readonly #runs: readonly (Run & { readonly regex: RegExp })[]

  constructor(tokens: readonly Token[], ignoresCase: boolean) {
    this.#runs = runsOf(tokens)
      .reverse()
      .map((run, index) => {
        const [start, end] = [run.after ? `^${ANY}*` : '^', index === 0 ? '$' : '']
        return { ...run, regex: compileRegex(start + capturingSource(run, ignoresCase) + end) }
      })
    this.key = this.#runs
      .map(({ regex, after }) => `${regex.source}${after?.name === undefined ? '*' : '+'}`)
      .join()
  }

  /**
   * The variables, or undefined where the text does not match. As in Spring, an earlier variable
   * takes as much as it can. Placing each run as late as possible, the last first, gives that
   * without backtracking, however many variables there are.
   */
  match(text: string): [name: string, value: string][] | undefined {
    const found: [string, string][] = []
    let next: Run | undefined
    let nextStart = text.length
    for (const run of this.#runs) {
      const name = next?.after?.name
      const bound = nextStart - Number(name !== undefined)
      const match = bound < 0 ? null : run.regex.exec(text.slice(0, bound))
      if (!match?.groups) return undefined
      const {
        groups,
        0: { length: end }
      } = match
      if (name !== undefined) found.unshift([name, text.slice(end, nextStart)])
      found.unshift(
        ...run.tokens.flatMap((token, index): [string, string][] =>
          token.is === 'free' ? [[token.name as string, groups[`token${index}`] as string]] : []
        )
      )
      next = run
      nextStart = end - (groups.run as string).length
    }
    return found
  }
}

const SEPARATOR = String.raw`(\\\W|[^\\()[\].|^$])`
const REPEAT = String.raw`(?:[+*]|\{\d+(?:,\d*)?\})`
const RUN = String.raw`(\[(?:\\.|[^\\\]])*]|\\[dw])${REPEAT}`

/**
 * A repeated group such as `(?:-[a-z]+)*` or `(?:\d+\.){3}`. The router takes it for unsafe, but a
 * separator that the run cannot match keeps it linear.
 */
const SEPARATED_REPEAT = new RegExp(
  String.raw`\(\?:(?:${SEPARATOR}${RUN}|${RUN}${SEPARATOR})\)${REPEAT}\??`,
  'g'
)

function withoutSeparatedRepeats(source: string): string {
  return source.replace(
    SEPARATED_REPEAT,
    (group, leading?: string, runAfter?: string, runBefore?: string, trailing?: string) =>
      new RegExp(runAfter ?? runBefore ?? '').test((leading ?? trailing ?? '').slice(-1))
        ? group
        : `${ANY}*`
  )
}

/**
 * The router counts parentheses, a capturing group would shift its parameters, and it takes an
 * optional group for a repeat.
 */
function plainPiece(piece: string): string {
  if (piece.startsWith('[')) {
    return piece.replace(/\\.|[()]/g, (inner) => (inner.length === 1 ? `\\${inner}` : inner))
  }
  if (piece.startsWith('(')) return '(?:'
  return piece.startsWith(')') ? '|)' : piece
}

function forRouter(source: string): string {
  // It cannot read Unicode properties, look-behinds or back-references.
  if (/\\p\{|\(\?<[=!]|\\[1-9k]/.test(source)) return `${ANY}+`
  return withoutSeparatedRepeats(withoutCaptures(source))
}

function withoutCaptures(source: string): string {
  return source.replace(/\\.|\[(?:\\.|[^\\\]])*]|\((?:\?<[^=!>]+>|(?!\?))|\)\?\??/g, plainPiece)
}

/** The segment as the router can take it. It may match more; the handler's own match decides. */
export function routerSource(tokens: readonly Token[], ignoresCase: boolean): string {
  const runs = runsOf(tokens)
  // An expression between two open tokens would be repeated in a look-ahead, which the router takes
  // for unsafe.
  if (runs.slice(1, -1).some((run) => run.tokens.some(({ is }) => is === 'free'))) return `${ANY}+`
  return runs
    .map((run, index) => {
      const source = sourceOf(run, ignoresCase, (regex) => `(?:${forRouter(regex)})`)
      if (!run.after) return source
      // An open token ends where its run first fits, which leaves one way to match.
      return `${run.after.name === undefined ? '' : ANY}${index === runs.length - 1 ? ANY : `(?:(?!${source})${ANY})`}*${source}`
    })
    .join('')
    .replace(/\\\$$/, '[$]') // The router would cut a final `\$` in two.
}
