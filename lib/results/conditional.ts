import type { FastifyReply } from 'fastify'
import { evaluatePreconditions, isSafe } from '../request/preconditions.js'
import type { RequestContext } from '../request/request-context.js'
import { parseHttpDate } from '../types/dates.js'
import { firstHeader, type ResponseEntity } from './response-entity.js'

/** These say how long the 200 may be kept. */
const FRESHNESS = ['cache-control', 'cdn-cache-control', 'surrogate-control', 'expires']

export const isAboutFreshness = (header: string): boolean => FRESHNESS.includes(header)

/** The status that the request's preconditions call for in the place of the entity's. */
export function preconditionStatus(
  entity: ResponseEntity<unknown>,
  { request }: RequestContext
): 304 | 412 | undefined {
  if (entity.statusCode !== 200 || !isSafe(request.method)) return undefined
  const etag = firstHeader(entity, 'etag')
  const lastModified = parseHttpDate(firstHeader(entity, 'last-modified') ?? '')
  if (etag === undefined && lastModified === undefined) return undefined
  return evaluatePreconditions(request, { etag, lastModified })
}

/** A cache that kept a 412 would give it to requests without preconditions. `no-store` may stay. */
export function forgetFreshness(reply: FastifyReply): void {
  for (const name of FRESHNESS) {
    if (!/no-store/i.test(String(reply.getHeader(name)))) reply.removeHeader(name)
  }
}
