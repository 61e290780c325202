import type { FastifyRequest } from 'fastify'
import type { Limits } from '../limits.js'

/** The key in a route's config that holds its RouteTraits. */
export const TRAITS = Symbol('fastify-web-mvc.traits')

/** What code that is shared by all routes needs to know of one. */
export interface RouteTraits {
  readonly limits: Limits
  /** The route's own, as the host's `onRoute` hooks have left it. It beats a parser's. */
  bodyLimit: number | undefined
  /** Whether its handlers have the stage that raises a body's failure. */
  readonly hasBodyStage: boolean
  /** A handler binds the body, and so must know whether there is one. */
  readonly bindsBody: boolean
  /** Whether a body of this type must be kept as bytes, even if its parser takes a stream. */
  readonly needsBytesOf: (mediaType: string) => boolean
  /**
   * The hooks that must come after those that the host's `onRoute` hooks add. The last onSend hook
   * resumes forwards.
   */
  readonly lastHooks: Record<'preParsing' | 'preValidation' | 'preHandler' | 'onSend', unknown>
}

/** Undefined for a route of the host's. */
export function traitsIn(config: object | undefined): RouteTraits | undefined {
  return (config as { [TRAITS]?: RouteTraits } | undefined)?.[TRAITS]
}

export function traitsOf(request: FastifyRequest): RouteTraits | undefined {
  return traitsIn(request.routeOptions.config)
}
