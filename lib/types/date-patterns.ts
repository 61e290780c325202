import { StartupError } from '../errors.js'
import { escapeRegExp } from '../values.js'
import { toDate } from './dates.js'

type DateParser = (text: string) => Date | undefined

/** Quoted text, a run of one letter, or any other character. */
const TOKEN = /'([^']*)'|([A-SU-Za-z])\2*|[^]/g

const DAY_LETTERS = { yyyy: '\\d{4}', MM: '\\d\\d', dd: '\\d\\d' }
const MOMENT_LETTERS = {
  ...DAY_LETTERS,
  HH: '\\d\\d',
  mm: '\\d\\d',
  ss: '\\d\\d',
  SSS: '\\d{3}',
  XXX: 'Z|[+-]\\d\\d:\\d\\d'
}

/**
 * A strict parser for a pattern such as `dd/MM/yyyy`. Text in single quotes, and `T`, stand for
 * themselves.
 */
export function patternParser(pattern: string, hasTime: boolean): DateParser {
  const letters: Partial<Record<string, string>> = hasTime ? MOMENT_LETTERS : DAY_LETTERS
  const used = new Set<string>()
  const invalid = (problem: string): Error =>
    new StartupError(
      'FST_MVC_INVALID_PATTERN',
      `the date pattern "${pattern}" ${problem}. Use each of ${Object.keys(letters).join(' ')} at most once, and put other letters in single quotes`
    )

  const source = pattern.replace(TOKEN, (token: string, quoted?: string, letter?: string) => {
    if (letter === undefined) return escapeRegExp(quoted === '' ? "'" : (quoted ?? token))
    if (letters[token] === undefined || used.has(token)) {
      throw invalid(`cannot have "${token}" there`)
    }
    used.add(token)
    return `(?<${token}>${letters[token]})`
  })
  if (!used.has('yyyy')) throw invalid('has no year')

  const expression = new RegExp(`^${source}$`)
  return (text) => {
    const parts = expression.exec(text)?.groups
    return parts && toDate(parts)
  }
}

/**
 * Where each token's text is in an ISO instant, counted from the end, since years may be longer.
 */
const ISO_PLACES: Partial<Record<string, [start: number, end: number]>> = {
  yyyy: [0, -20],
  MM: [-19, -17],
  dd: [-16, -14],
  HH: [-13, -11],
  mm: [-10, -8],
  ss: [-7, -5],
  SSS: [-4, -1],
  XXX: [-1, Infinity]
}

/** Writes a valid date in UTC, in a pattern that `patternParser` has taken. */
export function formatDate(date: Date, pattern: string): string {
  const iso = date.toISOString()
  return pattern.replace(TOKEN, (token: string, quoted?: string) => {
    if (quoted !== undefined) return quoted || "'"
    const place = ISO_PLACES[token]
    return place ? iso.slice(...place) : token
  })
}
