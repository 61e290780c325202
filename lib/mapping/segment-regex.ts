import { escapeRegExp } from '../conversion/dates.js'
import type { Token } from './pattern-syntax.js'

const ANY = '[\\s\\S]'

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
export function segmentSource(tokens: readonly Token[], ignoresCase: boolean, wrap: (source: string, index: number, isOwn: boolean) => string): string {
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
    separator = token.regex === undefined ? '' : undefined
    return wrap(token.regex ?? loose, index, token.regex !== undefined)
  }).join('')
}

/** A repeated group such as `(?:-[a-z]+)*`. The router takes it for unsafe, but a first character that the rest cannot match keeps it linear. */
const SEPARATED_REPEAT = /\(\?:(\\\W|[^\\()[\].|^$])(\[(?:\\.|[^\\\]])*]|\\[dw])(?:[+*]|\{\d+(?:,\d*)?\})\)(?:[*+]|\{\d+(?:,\d*)?\})/g

/** An application's expression as the router can take it. It may match more; the handler's own match decides. */
export function forRouter(source: string): string {
  if (source.includes('\\p{') || /\\[1-9k]/.test(source)) return `${ANY}+`
  // The router counts parentheses, and a capturing group would shift its parameters.
  const plain = source.replace(/\\.|\[(?:\\.|[^\\\]])*]|\((?:\?<[^=!>]+>|(?!\?))/g, (piece) =>
    piece.startsWith('(') ? '(?:' : piece.startsWith('[') ? piece.replace(/\\.|[()]/g, (inner) => inner.length === 1 ? `\\${inner}` : inner) : piece)
  return `(?:${plain.replace(SEPARATED_REPEAT, (group, first: string, others: string) => new RegExp(others).test(first.slice(-1)) ? group : `${ANY}*`)})`
}
