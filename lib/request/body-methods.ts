import type { FastifyInstance, RouteOptions } from 'fastify'

/**
 * Fastify tells only by refusing a body schema. The second method is none, so the route is refused
 * either way, before any hook sees it.
 */
function hasBody(app: FastifyInstance, method: string): boolean {
  const probe = { method: [method, '?'], url: '/', schema: { body: {} }, handler: () => undefined }
  let code: unknown
  try {
    app.route(probe as RouteOptions)
  } catch (error) {
    code = (error as { code?: string }).code
  }
  return code !== 'FST_ERR_ROUTE_BODY_VALIDATION_SCHEMA_NOT_SUPPORTED'
}

/** Tells whether Fastify reads the body of a method, which `addHttpMethod` can change. */
export function methodHasBodyIn(app: FastifyInstance): (method: string) => boolean {
  const known = new Map<string, boolean>()
  return (method) => {
    if (!known.has(method)) known.set(method, hasBody(app, method))
    return known.get(method) === true
  }
}
