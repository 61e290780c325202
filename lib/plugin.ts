import type { FastifyInstance, FastifyPluginAsync, RegisterOptions } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { findTransformerCopies } from './binding/class-transformer.js'
import { addRoutes } from './dispatch/routes.js'
import { wrongMethodHook } from './dispatch/wrong-method.js'
import { loadControllers } from './mapping/load-controllers.js'
import { checkPluginOptions, type MvcOptions } from './options.js'
import { planRegistration } from './registration.js'

async function webMvc(app: FastifyInstance, options: MvcOptions & RegisterOptions): Promise<void> {
  checkPluginOptions(options)
  const classes = await loadControllers(options, app)
  findTransformerCopies()
  const { routes, mapping, errors, limits, sessions, streams } = await planRegistration(app, options, classes)

  const { logLevel, logSerializers, messageConverters = [] } = options
  await addRoutes(app, routes, { ...errors, limits, messageConverters, logging: { logLevel, logSerializers }, configOf: () => undefined })
  app.addHook('preParsing', wrongMethodHook(app, routes.flatMap(({ plans }) => plans), mapping, errors))
  app.addHook('onReady', () => new Promise<void>((resolve) => resolve(sessions.checkPlugin(app))))
  app.addHook('preClose', (done) => {
    streams.closeAll()
    done()
  })
}

/**
 * Turns controller classes into routes.
 * @example await app.register(mvc, { prefix: '/api', controllers: [OwnerController] })
 */
export const fastifyWebMvc: FastifyPluginAsync<MvcOptions> = fastifyPlugin(webMvc, { name: 'fastify-web-mvc', fastify: '5.x' })
