import type { Readable } from 'node:stream'
import type { FastifyRequest } from 'fastify'
import type { Limits } from '../limits.js'
import type { HostParsers, ParserDone } from './host-parsers.js'
import { mediaTypeOf } from './media-types.js'
import { Payload, PAYLOAD, type WithPayload } from './payload.js'
import { traitsIn, type RouteTraits } from './route-traits.js'

/** What the body parsers of one scope share. */
export interface ParserSettings {
  readonly limits: Limits
  readonly hostParsers: HostParsers
  /** Whether a query starts at a semicolon too. */
  readonly cutsAtSemicolon: boolean
}

/** As on a plain route: the route's own, else that of the host's parser, else the server's. */
function bodyLimitOf(request: FastifyRequest, hostParsers: HostParsers): number {
  const { config, bodyLimit } = request.routeOptions
  const traits = traitsIn(config)
  if (!traits || traits.bodyLimit !== undefined) return bodyLimit
  return hostParsers.bodyLimitFor(mediaTypeOf(request.headers['content-type'])) ?? bodyLimit
}

export function openPayload(
  request: WithPayload,
  stream: Readable,
  { hostParsers }: ParserSettings
): Payload {
  return (request[PAYLOAD] ??= new Payload(request, stream, bodyLimitOf(request, hostParsers)))
}

/**
 * Lets the request go on without a body, so that the host's hooks and the interceptors have their
 * say first. The body stage then raises the error.
 */
export function postponeFailure(
  error: Error,
  payload: Payload,
  traits: RouteTraits | undefined,
  done: ParserDone
): void {
  payload.failure = error
  done(traits?.hasBodyStage ? null : error)
}
