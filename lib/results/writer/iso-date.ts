import { DAYS_BEFORE_1970 } from '../../types/dates.js'
import type { Pass } from './pass.js'

const DAY = 86_400_000
/** The first and last instants whose years have four digits. */
const FIRST = -62_167_219_200_000
const LAST = 253_402_300_799_999
const DAYS_IN_400_YEARS = 146_097

const [DASH, COLON, DOT, T, Z, ZERO] = [45, 58, 46, 84, 90, 48]

// eslint-disable-next-line @typescript-eslint/unbound-method -- only compared
const { toJSON, toISOString } = Date.prototype
const areNative = [toJSON, toISOString].every((method) => String(method).includes('[native code]'))

/** False where the application has given dates, or this one, another way to be written. */
function isWrittenAsIso(date: Date): boolean {
  return areNative && date.toJSON === toJSON && date.toISOString === toISOString
}

const tens = (number: number): number => ZERO + ((number / 10) | 0)
const units = (number: number): number => ZERO + (number % 10)

/** What `date.toJSON()` gives, which takes the engine several times as long as a whole row. */
function isoText(date: Date): string | null {
  const time = date.getTime()
  if (!(time >= FIRST && time <= LAST)) return date.toJSON()
  const daysSince1970 = Math.floor(time / DAY)
  const ofDay = (time - daysSince1970 * DAY) | 0

  // Howard Hinnant's civil_from_days.
  const days = (daysSince1970 + DAYS_BEFORE_1970) | 0
  const era = (days / DAYS_IN_400_YEARS) | 0
  const dayOfEra = days - era * DAYS_IN_400_YEARS
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0)
  const yearOfEra = ((dayOfEra - leapDays) / 365) | 0
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0))
  const monthsSinceMarch = ((5 * dayOfYear + 2) / 153) | 0
  const day = dayOfYear - (((153 * monthsSinceMarch + 2) / 5) | 0) + 1
  const month = monthsSinceMarch + (monthsSinceMarch < 10 ? 3 : -9)
  const year = yearOfEra + (era - 1) * 400 + (month <= 2 ? 1 : 0)

  const century = (year / 100) | 0
  const hours = (ofDay / 3_600_000) | 0
  const minutes = ((ofDay / 60_000) | 0) % 60
  const seconds = ((ofDay / 1000) | 0) % 60
  const millis = ofDay % 1000
  // One flat string. Joined pieces would have to be flattened again by JSON.stringify.
  // prettier-ignore
  return String.fromCharCode(
    tens(century), units(century), tens(year % 100), units(year), DASH,
    tens(month), units(month), DASH, tens(day), units(day), T,
    tens(hours), units(hours), COLON, tens(minutes), units(minutes), COLON,
    tens(seconds), units(seconds), DOT,
    ZERO + ((millis / 100) | 0), tens(millis % 100), units(millis), Z
  )
}

export function writeDate(date: Date, pass: Pass): unknown {
  return pass.reader === 'stringify' && isWrittenAsIso(date) ? isoText(date) : date
}
