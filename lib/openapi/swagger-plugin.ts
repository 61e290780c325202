import type { FastifyInstance } from 'fastify'
import { StartupError } from '../errors.js'

const SWAGGER = '@fastify/swagger'

export function hasSwagger(app: FastifyInstance): boolean {
  return app.hasPlugin(SWAGGER)
}

/** A scope does not list the plugins that its parents got after it was made. */
function hasSwaggerInAnyParent(scope: Partial<FastifyInstance> | null): boolean {
  return (
    scope?.hasPlugin !== undefined &&
    (scope.hasPlugin(SWAGGER) ||
      hasSwaggerInAnyParent(Object.getPrototypeOf(scope) as FastifyInstance | null))
  )
}

/** For `onReady`, where swagger was absent at first. It documents only routes that follow it. */
export function refuseLateSwagger(app: FastifyInstance): void {
  // Only in static mode, which looks at no routes, does its function have a name.
  const isStatic = (app as { swagger?: () => unknown }).swagger?.name === 'swagger'
  if (hasSwaggerInAnyParent(app) && !isStatic) {
    throw new StartupError(
      'FST_MVC_HOST_SETUP',
      `${SWAGGER} is registered after fastify-web-mvc, so it has not seen the controllers' ` +
        `routes. Register ${SWAGGER} first, before fastify-web-mvc`
    )
  }
}
