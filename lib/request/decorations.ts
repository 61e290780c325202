import type { FastifyRequest } from 'fastify'

/** These are no decorations, though they have names as likely as `id` and `query`. */
const FASTIFY_PROPERTIES = new Set(
  `body query params headers id ip ips host hostname port protocol url originalUrl method
  mediaType raw server socket signal log routeOptions is404`.split(/\s+/)
)

/** What the application or a plugin has put on the request under the name. */
export function decorationOf(request: FastifyRequest, name: string): unknown {
  if (FASTIFY_PROPERTIES.has(name) || name in Object.prototype) return undefined
  return Reflect.get(request, name)
}

/** Whether the name is kept for a decoration, as by `decorateRequest('user')`, set or not. */
export function isDecorated(request: FastifyRequest, name: string): boolean {
  return name in request && !FASTIFY_PROPERTIES.has(name) && !(name in Object.prototype)
}
