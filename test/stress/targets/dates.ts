import assert from 'node:assert/strict'
import fc from 'fast-check'
import { ConversionService, t, TypeMismatchError, type ValueType } from 'fastify-web-mvc'
import type { Target } from '../target.js'

const conversion = new ConversionService()
const PATTERN = t.dateTime("dd/MM/yyyy 'at' HH.mm.ss.SSS XXX")

function timeOf(text: string, type: ValueType): number | undefined {
  try {
    return (conversion.convert(text, type) as Date | undefined)?.getTime()
  } catch (error) {
    if (error instanceof TypeMismatchError) return undefined
    throw error
  }
}

const digits = (width: number, max: number) =>
  fc.nat(max).map((number) => String(number).padStart(width, '0'))
// Each part runs a little past its range.
const parts = fc.record({
  yyyy: fc.oneof(digits(4, 9999), fc.constantFrom('0000', '0099', '1900', '2000', '2023', '2024')),
  MM: digits(2, 13),
  dd: fc.oneof(digits(2, 32), fc.constantFrom('29', '30', '31')),
  HH: digits(2, 24),
  mm: digits(2, 60),
  ss: digits(2, 60),
  SSS: digits(3, 999),
  zone: fc.oneof(
    fc.constant('Z'),
    fc
      .tuple(fc.constantFrom('+', '-'), digits(2, 24), digits(2, 60))
      .map(([sign, hours, minutes]) => `${sign}${hours}:${minutes}`)
  )
})

/** The engine's own reading, where it did not have to roll a part over. */
function oracle(local: string, zone = 'Z'): number | undefined {
  const [plain, zoned] = [new Date(`${local}Z`), new Date(local + zone)]
  return !Number.isNaN(zoned.getTime()) && plain.toISOString().startsWith(local)
    ? zoned.getTime()
    : undefined
}

export const dates: Target = async (parameters) =>
  fc.assert(
    fc.property(
      parts,
      fc.nat(30),
      fc.constantFrom('', '-', ':', 'x', '٣', '\0'),
      ({ yyyy, MM, dd, HH, mm, ss, SSS, zone }, at, stray) => {
        const day = `${yyyy}-${MM}-${dd}`
        const local = `${day}T${HH}:${mm}:${ss}.${SSS}`
        const expected = oracle(local, zone)
        for (const type of [Date, t.date()]) assert.equal(timeOf(day, type), oracle(`${day}T00:00`))
        for (const type of [Date, t.dateTime()]) assert.equal(timeOf(local + zone, type), expected)
        assert.equal(timeOf(`${day} ${HH}:${mm}`, Date), oracle(`${day}T${HH}:${mm}`))
        assert.equal(timeOf(local, t.dateTime()), undefined)
        assert.equal(
          timeOf(`${dd}/${MM}/${yyyy} at ${HH}.${mm}.${ss}.${SSS} ${zone}`, PATTERN),
          expected
        )

        const seconds = oracle(`${day}T${HH}:${mm}:${ss}`)
        if (seconds !== undefined) {
          assert.equal(timeOf(new Date(seconds).toUTCString(), Date), seconds)
        }
        // Every digit up to the seconds has its place.
        if (at < 19 && stray !== local[at]) {
          assert.equal(timeOf(local.slice(0, at) + stray + local.slice(at + 1), Date), undefined)
        }
      }
    ),
    parameters
  )
