import type { FastifyRequest } from 'fastify'

/** The key in a route's config that holds its RouteTraits. */
export const TRAITS = Symbol('fastify-web-mvc.traits')

/** What code that is shared by all routes needs to know of one. */
export interface RouteTraits {
  /** A handler takes the raw body, which then need not parse. */
  readonly takesRawBody: boolean
  /** A handler binds the body, and so must know whether there is one. */
  readonly bindsBody: boolean
  /** The hooks that must come after those that the host's `onRoute` hooks add. The last onSend hook resumes forwards. */
  readonly lastHooks: Record<'preParsing' | 'preHandler' | 'onSend', unknown>
}

/** Undefined for a route of the host's. */
export function traitsIn(config: object | undefined): RouteTraits | undefined {
  return (config as { [TRAITS]?: RouteTraits } | undefined)?.[TRAITS]
}

export function traitsOf(request: FastifyRequest): RouteTraits | undefined {
  return traitsIn(request.routeOptions.config)
}
