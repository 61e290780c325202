import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'

export type RouteErrorHandler = (
  this: FastifyInstance,
  error: unknown,
  request: FastifyRequest,
  reply: FastifyReply
) => unknown

/**
 * Fastify fixes a route's error handlers when the route is added. This lets the host set its own
 * after the plugin too.
 */
export function withLateErrorHandler(
  scope: FastifyInstance,
  own: RouteErrorHandler
): RouteErrorHandler {
  const known: unknown = scope.errorHandler
  return function (error, request, reply) {
    if (scope.errorHandler === known) return own.call(this, error, request, reply)
    return new Promise((resolve) => resolve(own.call(this, error, request, reply))).catch(
      (unhandled: unknown) => (scope.errorHandler(unhandled, request, reply) as unknown) ?? reply
    )
  }
}
