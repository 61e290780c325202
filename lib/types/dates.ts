/** The digits of a date as they were written. */
export interface Parts {
  yyyy?: string
  MM?: string
  dd?: string
  HH?: string
  mm?: string
  ss?: string
  SSS?: string
  XXX?: string
}

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
const DAY = 86_400_000

/** Counting from 1 March of the year -400 keeps each number positive, and a leap day last. */
export const DAYS_BEFORE_1970 = 865_565

/**
 * The start of a day in UTC, or NaN where there is no such day. `Date.UTC` rolls over, and reads
 * the years 0 to 99 as 19xx.
 */
function startOfDay(year: number, month: number, day: number): number {
  const isLeapMonth = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0)
  if (day < 1 || day > (isLeapMonth ? 29 : (DAYS_IN_MONTH[month - 1] ?? 0))) return NaN
  const years = month > 2 ? year + 400 : year + 399
  const leapDays = (years >> 2) - ((years / 100) | 0) + ((years / 400) | 0)
  // From March on, five months always have 153 days.
  const daysBeforeMonth = ((153 * ((month + 9) % 12) + 2) / 5) | 0
  return (years * 365 + leapDays + daysBeforeMonth + day - 1 - DAYS_BEFORE_1970) * DAY
}

/** In milliseconds, or NaN where there is no such time. */
function timeOfDay(hour: number, minute: number, second: number): number {
  return hour > 23 || minute > 59 || second > 59 ? NaN : ((hour * 60 + minute) * 60 + second) * 1000
}

const isDigit = (code: number): boolean => code >= 48 && code <= 57

const twoDigits = (text: string, start: number): number =>
  text.charCodeAt(start) * 10 + text.charCodeAt(start + 1) - 11 * 48

/**
 * In milliseconds, for the end of the text from `start`: nothing, Z, or a sign with hours and
 * perhaps minutes.
 */
function offsetAt(text: string, start: number): number {
  if (text.length - start <= 1) return 0
  const offset = timeOfDay(
    twoDigits(text, start + 1),
    text.length - start > 3 ? twoDigits(text, text.length - 2) : 0,
    0
  )
  return text[start] === '-' ? -offset : offset
}

const dateAt = (time: number): Date | undefined => (Number.isNaN(time) ? undefined : new Date(time))

/** Unlike `new Date`, this never rolls over and never reads the process's time zone. */
export function toDate({
  yyyy,
  MM = '1',
  dd = '1',
  HH = '0',
  mm = '0',
  ss = '0',
  SSS = '0',
  XXX = ''
}: Parts): Date | undefined {
  return dateAt(
    startOfDay(Number(yyyy), Number(MM), Number(dd)) +
      timeOfDay(Number(HH), Number(mm), Number(ss)) +
      Number(SSS) -
      offsetAt(XXX, 0)
  )
}

const ISO_DAY = '\\d{4}-\\d\\d-\\d\\d'
const ISO_TIME = '[Tt ]\\d\\d:\\d\\d(?::\\d\\d(?:\\.\\d{1,9})?)?'
const ISO_OFFSET = '(?:[Zz]|[+-]\\d\\d(?::?\\d\\d)?)'
const ISO_DAY_ALONE = new RegExp(`^${ISO_DAY}$`)
const ISO_DATE_TIME = new RegExp(`^${ISO_DAY}${ISO_TIME}${ISO_OFFSET}?$`)
const ISO_MOMENT = new RegExp(`^${ISO_DAY}${ISO_TIME}${ISO_OFFSET}$`)
const DAY_LENGTH = 'yyyy-MM-dd'.length

const readDay = (text: string): number =>
  startOfDay(twoDigits(text, 0) * 100 + twoDigits(text, 2), twoDigits(text, 5), twoDigits(text, 8))

/**
 * For text that is known to have an ISO form. It reads the digits in place, since capturing them
 * takes several times as long.
 */
function readDateTime(text: string): Date | undefined {
  const hasSeconds = text.length > 16 && text[16] === ':'
  let time = timeOfDay(
    twoDigits(text, 11),
    twoDigits(text, 14),
    hasSeconds ? twoDigits(text, 17) : 0
  )
  let end = hasSeconds ? 19 : 16
  if (end < text.length && text[end] === '.') {
    // Digits past the third count for nothing.
    for (
      let weight = 100;
      ++end < text.length && isDigit(text.charCodeAt(end));
      weight = (weight / 10) | 0
    ) {
      time += (text.charCodeAt(end) - 48) * weight
    }
  }
  return dateAt(readDay(text) + time - offsetAt(text, end))
}

export function parseIsoDay(text: string): Date | undefined {
  return ISO_DAY_ALONE.test(text) ? dateAt(readDay(text)) : undefined
}

export function parseIso(text: string): Date | undefined {
  if (text.length === DAY_LENGTH) return parseIsoDay(text)
  return ISO_DATE_TIME.test(text) ? readDateTime(text) : undefined
}

export function parseIsoMoment(text: string): Date | undefined {
  return ISO_MOMENT.test(text) ? readDateTime(text) : undefined
}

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
  return String(latest - ((latest - digits) % 100))
}

export function parseHttpDate(text: string): Date | undefined {
  const parts = HTTP_DATES.map((form) => form.exec(text)?.groups).find(Boolean)
  return (
    parts &&
    toDate({
      ...parts,
      yyyy: parts.yyyy ?? fullYear(Number(parts.yy)),
      MM: String(MONTHS.indexOf(parts.month as string) + 1)
    })
  )
}
