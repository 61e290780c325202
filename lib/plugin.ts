import type { FastifyInstance, FastifyPluginAsync, RegisterOptions } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { flagNestDecorators } from './dispatch/nest-decorators.js'
import { addRoutes } from './dispatch/routes.js'
import { flagUnmatchedIncludes } from './dispatch/unmatched-includes.js'
import { wrongMethodHook } from './dispatch/wrong-method.js'
import { Doubts } from './doubts.js'
import { loadControllers } from './mapping/load-controllers.js'
import type { Documenter } from './openapi/documenter.js'
import { hasSwagger, refuseLateSwagger } from './openapi/swagger-plugin.js'
import { checkPluginOptions, withCheckedExtensions, type MvcOptions } from './options.js'
import { planRegistration, type Registration } from './registration.js'

/** The code that describes routes is loaded only where there is a document to put them in. */
async function documenterFor(
  app: FastifyInstance,
  registration: Registration
): Promise<Documenter | undefined> {
  if (!hasSwagger(app)) return undefined
  const { Documenter } = await import('./openapi/documenter.js')
  return new Documenter(app, registration)
}

async function webMvc(app: FastifyInstance, options: MvcOptions & RegisterOptions): Promise<void> {
  checkPluginOptions(options)
  const doubts = new Doubts(options.strict === true)
  const classes = await loadControllers(options, app, doubts)
  const registration = await planRegistration(
    app,
    withCheckedExtensions(options, doubts),
    classes,
    doubts
  )
  const { routes, mapping, errors, limits, messageConverters, sessions, streams } = registration
  const plans = routes.flatMap((route) => route.plans)
  const endpoints = plans.map(({ endpoint }) => endpoint)
  flagUnmatchedIncludes(options.interceptors ?? [], endpoints, mapping)
  flagNestDecorators(new Set(plans.map(({ handler }) => handler)), doubts)
  const documenter = await documenterFor(app, registration)

  const { logLevel, logSerializers } = options
  await addRoutes(app, routes, {
    ...errors,
    mapping,
    limits,
    messageConverters,
    logging: { logLevel, logSerializers },
    configOf: (route) => documenter?.configOf(route)
  })
  await documenter?.addClosingRoute()
  app.addHook('preParsing', wrongMethodHook(app, plans, mapping, errors))
  app.addHook('onReady', () => new Promise<void>((resolve) => resolve(sessions.checkPlugin(app))))
  if (!documenter) {
    app.addHook('onReady', () => new Promise<void>((resolve) => resolve(refuseLateSwagger(app))))
  }
  app.addHook('preClose', (done) => {
    streams.closeAll()
    done()
  })
}

/**
 * Turns controller classes into routes.
 * @example await app.register(mvc, { prefix: '/api', controllers: [OwnerController] })
 */
export const fastifyWebMvc: FastifyPluginAsync<MvcOptions> = fastifyPlugin(webMvc, {
  name: 'fastify-web-mvc',
  fastify: '5.x'
})
