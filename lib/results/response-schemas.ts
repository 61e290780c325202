import { isObject, setOwn, type Dictionary } from '../values.js'
import type { Serializer } from './serialisation.js'

/** Stands in for a bigint, to learn whether a schema wants a number in its place. */
class BigintProbe {
  isWantedAsNumber = false

  constructor(readonly bigint: bigint) {}

  valueOf(): number {
    this.isWantedAsNumber = true
    return Number(this.bigint)
  }

  toString(): string {
    return String(this.bigint)
  }

  toJSON(): string {
    return String(this.bigint)
  }
}

/** A copy of written data with each bigint replaced, always in the same order. */
function mapBigints(data: unknown, replace: (bigint: bigint) => unknown): unknown {
  if (typeof data === 'bigint') return replace(data)
  if (Array.isArray(data)) return data.map((item) => mapBigints(item, replace))
  if (!isObject(data) || typeof data.toJSON === 'function') return data
  const copy = Object.create(data) as Dictionary
  for (const [key, value] of Object.entries(data)) {
    Object.defineProperty(copy, key, { value: mapBigints(value, replace), enumerable: true })
  }
  return copy
}

function attempt(serialize: Serializer, data: unknown): string | undefined {
  try {
    return serialize(data)
  } catch {
    return undefined
  }
}

/**
 * A schema writes a bigint with all its digits, but leaves the parts that it does not describe to
 * JSON.stringify, which throws. Only there does a bigint become a string.
 */
export function serializeWithBigints(serialize: Serializer, data: unknown): string {
  const text = attempt(serialize, data)
  if (text !== undefined) return text
  const probes: BigintProbe[] = []
  const probed = mapBigints(data, (bigint) => probes[probes.push(new BigintProbe(bigint)) - 1])
  attempt(serialize, probed)
  let index = 0
  return serialize(
    mapBigints(data, (bigint) => (probes[index++]?.isWantedAsNumber ? bigint : String(bigint)))
  )
}

/** What JSON has kept of the data, with the dates and the digits that its text has lost. */
function restored(kept: unknown, original: unknown): unknown {
  if (kept === null) return null
  if (original instanceof Date) return original
  if (typeof original === 'bigint') return String(original)
  if (!isObject(kept) || !isObject(original)) return kept
  if (Array.isArray(kept)) return kept.map((item, index) => restored(item, original[index]))
  const copy: Dictionary = {}
  for (const [key, value] of Object.entries(kept)) setOwn(copy, key, restored(value, original[key]))
  return copy
}

/** The part of the data that a response schema lets out, for a message converter. */
export function filteredBySchema(serialize: Serializer, data: unknown): unknown {
  return restored(JSON.parse(serializeWithBigints(serialize, data)), data)
}
