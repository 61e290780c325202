import { StartupError } from '../errors.js'
import { escapeRegExp } from '../values.js'
import { readDigits } from './digits.js'

export type DateParser = (text: string) => Date | undefined

/** The digits of a date as they were written. */
interface Parts { yyyy?: string, MM?: string, dd?: string, HH?: string, mm?: string, ss?: string, SSS?: string, XXX?: string }

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]

/** Days since 1970. `Date.UTC` is slower, and reads the years 0 to 99 as 19xx. */
function epochDay(year: number, month: number, day: number): number {
  // Counted from March, a year has its leap day at the end, and five months always have 153 days.
  const years = month > 2 ? year : year - 1
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400)
  return years * 365 + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 719_469
}

function offsetMinutes(offset: string | undefined): number {
  if (offset === undefined || offset.length === 1) return 0
  const hours = Number(offset.slice(1, 3))
  const minutes = offset.length > 3 ? Number(offset.slice(-2)) : 0
  return hours > 23 || minutes > 59 ? NaN : (offset.startsWith('-') ? -1 : 1) * (hours * 60 + minutes)
}

/** Unlike `new Date`, this never rolls over and never reads the process's time zone. */
function toDate({ yyyy = '', MM = '1', dd = '1', HH = '0', mm = '0', ss = '0', SSS, XXX }: Parts): Date | undefined {
  const year = readDigits(yyyy), month = readDigits(MM), day = readDigits(dd), hour = readDigits(HH), minute = readDigits(mm), second = readDigits(ss)
  const isLeapMonth = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0)
  const days = isLeapMonth ? 29 : DAYS_IN_MONTH[month - 1] ?? 0
  const offset = offsetMinutes(XXX)
  if (day < 1 || day > days || hour > 23 || minute > 59 || second > 59 || Number.isNaN(offset)) return undefined
  const milliseconds = SSS === undefined ? 0 : Number(SSS.padEnd(3, '0').slice(0, 3))
  return new Date(((epochDay(year, month, day) * 24 + hour) * 60 + minute - offset) * 60_000 + second * 1000 + milliseconds)
}

const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?([Zz]|[+-]\d\d(?::?\d\d)?)?)?$/

function isoParser(fits: (parts: Parts) => boolean): DateParser {
  return (text) => {
    const match = ISO.exec(text)
    if (!match) return undefined
    const parts = { yyyy: match[1], MM: match[2], dd: match[3], HH: match[4], mm: match[5], ss: match[6], SSS: match[7], XXX: match[8] }
    return fits(parts) ? toDate(parts) : undefined
  }
}

export const parseIso = isoParser(() => true)
export const parseIsoDay = isoParser(({ HH }) => HH === undefined)
export const parseIsoMoment = isoParser(({ XXX }) => XXX !== undefined)

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec']
const WEEKDAY = '(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)'
const TIME = '(?<HH>\\d\\d):(?<mm>\\d\\d):(?<ss>\\d\\d)'

/** The present form, and the two older ones that HTTP still has a recipient accept. */
const HTTP_DATES = [
  `${WEEKDAY}, (?<dd>\\d\\d) (?<month>\\w{3}) (?<yyyy>\\d{4}) ${TIME} GMT`,
  `(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day, (?<dd>\\d\\d)-(?<month>\\w{3})-(?<yy>\\d\\d) ${TIME} GMT`,
  `${WEEKDAY} (?<month>\\w{3}) (?<dd>[ \\d]\\d) ${TIME} (?<yyyy>\\d{4})`
].map((source) => new RegExp(`^${source}$`))

/** The latest year with these last digits that is at most 50 years ahead. */
function fullYear(digits: number): string {
  const latest = new Date().getUTCFullYear() + 50
  return String(latest - (latest - digits) % 100)
}

export function parseHttpDate(text: string): Date | undefined {
  const parts = HTTP_DATES.map((form) => form.exec(text)?.groups).find(Boolean)
  return parts && toDate({ ...parts, dd: parts.dd?.trim(), yyyy: parts.yyyy ?? fullYear(Number(parts.yy)), MM: String(MONTHS.indexOf(parts.month as string) + 1) })
}

const DAY_LETTERS = { yyyy: '\\d{4}', MM: '\\d\\d', dd: '\\d\\d' }
const MOMENT_LETTERS = { ...DAY_LETTERS, HH: '\\d\\d', mm: '\\d\\d', ss: '\\d\\d', SSS: '\\d{3}', XXX: 'Z|[+-]\\d\\d:\\d\\d' }

/** A strict parser for a pattern such as `dd/MM/yyyy`. Text in single quotes, and `T`, stand for themselves. */
export function patternParser(pattern: string, hasTime: boolean): DateParser {
  const letters: Partial<Record<string, string>> = hasTime ? MOMENT_LETTERS : DAY_LETTERS
  const used = new Set<string>()
  const invalid = (problem: string): Error => new StartupError('FST_MVC_INVALID_PATTERN',
    `the date pattern "${pattern}" ${problem}. Use each of ${Object.keys(letters).join(' ')} at most once, and put other letters in single quotes`)

  const source = pattern.replace(/'([^']*)'|([A-SU-Za-z])\2*|[^]/g, (token: string, quoted?: string, letter?: string) => {
    if (letter === undefined) return escapeRegExp(quoted === '' ? '\'' : quoted ?? token)
    if (letters[token] === undefined || used.has(token)) throw invalid(`cannot have "${token}" there`)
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
