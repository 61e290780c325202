import { escapeRegExp } from '../conversion/dates.js'
import { compileRegex, type Token } from './pattern-syntax.js'

const ANY = '[\\s\\S]'
const BACK_REFERENCE = /\\[1-9k]/

function literal(text: string, ignoresCase: boolean): string {
  return ignoresCase ? [...text].map((character) => {
    const [lower, upper] = [character.toLowerCase(), character.toUpperCase()]
    return lower !== upper && lower.length === 1 && upper.length === 1 ? `[${lower}${upper}]` : escapeRegExp(character)
  }).join('') : escapeRegExp(text)
}

/**
 * A segment's tokens as a regular expression, without anchors. `wrap` gets each variable's own expression and its position.
 * As in Spring, an earlier variable takes as much as it can. So a later one never holds the text that comes before it,
 * and saying so leaves the expression one way to match: it does not backtrack, however many variables there are.
 */
function segmentSource(tokens: readonly Token[], ignoresCase: boolean, wrap: (source: string, index: number, isOwn: boolean) => string): string {
  let separator: string | undefined
  return tokens.map((token, index) => {
    if (token.is !== 'free') {
      const source = token.is === 'one' ? ANY : literal(token.text, ignoresCase)
      if (separator !== undefined) separator += source
      return source
    }
    const isVariable = token.name !== undefined
    const loose = !separator ? `${ANY}${isVariable ? '+' : '*'}`
      : isVariable ? `(?:(?!${separator}${ANY})${ANY})*${ANY}` : `(?:(?!${separator})${ANY})*`
    if (token.regex === undefined) separator = ''
    else if (separator !== undefined) separator = BACK_REFERENCE.test(token.regex) ? undefined : `${separator}(?:${withoutCaptures(token.regex)})`
    return wrap(token.regex ?? loose, index, token.regex !== undefined)
  }).join('')
}

/** The whole segment, with each variable in the group `token<position>`. */
export function capturingSource(tokens: readonly Token[], ignoresCase: boolean): string {
  let groups = 0
  return `^${segmentSource(tokens, ignoresCase, (source, index) => {
    const before = ++groups
    groups += (compileRegex(`${source}|`).exec('') as RegExpExecArray).length - 1
    // A back-reference counts only the groups of its own expression.
    return `(?<token${index}>${source.replace(/\\(?:([1-9]\d*)|.)/g, (escape, number?: string) => number ? `\\${Number(number) + before}` : escape)})`
  })}$`
}

const SEPARATOR = String.raw`(\\\W|[^\\()[\].|^$])`
const REPEAT = String.raw`(?:[+*]|\{\d+(?:,\d*)?\})`
const RUN = String.raw`(\[(?:\\.|[^\\\]])*]|\\[dw])${REPEAT}`

/** A repeated group such as `(?:-[a-z]+)*` or `(?:\d+\.){3}`. The router takes it for unsafe, but a separator that the run cannot match keeps it linear. */
const SEPARATED_REPEAT = new RegExp(String.raw`\(\?:(?:${SEPARATOR}${RUN}|${RUN}${SEPARATOR})\)${REPEAT}\??`, 'g')

function withoutSeparatedRepeats(source: string): string {
  return source.replace(SEPARATED_REPEAT, (group, leading?: string, runAfter?: string, runBefore?: string, trailing?: string) =>
    new RegExp(runAfter ?? runBefore ?? '').test((leading ?? trailing ?? '').slice(-1)) ? group : `${ANY}*`)
}

/** The router counts parentheses, a capturing group would shift its parameters, and it takes an optional group for a repeat. */
function plainPiece(piece: string): string {
  if (piece.startsWith('[')) return piece.replace(/\\.|[()]/g, (inner) => inner.length === 1 ? `\\${inner}` : inner)
  return piece.startsWith('(') ? '(?:' : piece.startsWith(')') ? '|)' : piece
}

function forRouter(source: string): string {
  // It cannot read Unicode properties, look-behinds or back-references.
  if (/\\p\{|\(\?<[=!]/.test(source) || BACK_REFERENCE.test(source)) return `${ANY}+`
  return withoutSeparatedRepeats(withoutCaptures(source))
}

function withoutCaptures(source: string): string {
  return source.replace(/\\.|\[(?:\\.|[^\\\]])*]|\((?:\?<[^=!>]+>|(?!\?))|\)\?\??/g, plainPiece)
}

/** The segment as the router can take it. It may match more; the handler's own match decides. */
export function routerSource(tokens: readonly Token[], ignoresCase: boolean): string {
  const loose = tokens.flatMap((token, index) => token.is === 'free' && token.regex === undefined ? [index] : [])
  // An expression between two open variables is repeated in a look-ahead, which the router would take for unsafe.
  if (tokens.slice(loose[0], loose.at(-1) ?? 0).some((token) => token.is === 'free' && token.regex !== undefined)) return `${ANY}+`
  // The router would cut a final `\$` in two.
  return segmentSource(tokens, ignoresCase, (source, _, isOwn) => isOwn ? `(?:${forRouter(source)})` : source).replace(/\\\$$/, '[$]')
}
