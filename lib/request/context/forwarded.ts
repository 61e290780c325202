import type { FastifyRequest } from 'fastify'
import type { FlashAttributes } from './model-state.js'

/** The key under which a forwarded raw request holds its `Forwarded`. */
export const FORWARDED = Symbol.for('fastify-web-mvc.forwarded')

/** What a forward takes along to its target. */
export interface Forwarded {
  /** The request attributes that the target starts with. */
  attributesFor(request: FastifyRequest): Map<string, unknown>
  readonly flash: FlashAttributes | undefined
  /** How many forwards have led here. */
  readonly count: number
}

export function forwardedOf(request: FastifyRequest): Forwarded | undefined {
  return (request.raw as { [FORWARDED]?: Forwarded })[FORWARDED]
}
