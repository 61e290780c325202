import type { FastifyRequest } from 'fastify'
import { ResponseStatusError } from '../../errors.js'

/** The request's own URL, as Fastify's trustProxy sees it. */
export function ownUrlOf({ protocol, host, originalUrl }: FastifyRequest): URL {
  const origin = URL.parse(`${protocol}://${host}`)?.origin
  const pathAndQuery = originalUrl.replace(/^https?:\/\/[^/?]*/i, '')
  // Joined as text, because a path that starts with two slashes would otherwise name another host.
  const url = origin === undefined ? null : URL.parse(origin + pathAndQuery)
  if (!url) throw new ResponseStatusError(400, "the request's host is not valid")
  return url
}
