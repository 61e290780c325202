import type { Endpoint } from './endpoints.js'

/**
 * Higher is more specific: no `/**`, then more literal segments, then more fixed text, then more
 * conditions. Endpoints of equal rank are told apart by the request's media types.
 */
export function rankOf({ pattern: { segments, rest }, conditions }: Endpoint): number[] {
  const literals = rest ? -1 : segments.filter(({ literal }) => literal).length
  return [
    literals,
    segments.reduce(
      (length, { fixedLength, literal }) => length + fixedLength + Number(literal !== ''),
      0
    ),
    ...conditions.rank
  ]
}

/** Sorts the most specific first. */
export function compareRanks(one: readonly number[], other: readonly number[]): number {
  const index = one.findIndex((value, position) => value !== other[position])
  return index === -1 ? 0 : (other[index] as number) - (one[index] as number)
}
