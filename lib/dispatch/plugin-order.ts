import type { FastifyInstance } from 'fastify'
import type { Doubts } from '../doubts.js'
import { StartupError } from '../errors.js'
import { isObject } from '../values.js'
import type { HandlerPlan } from './handler-plan.js'

/** A plugin that reaches only the routes that are added after it. */
interface EarlyPlugin {
  readonly name: string
  /** What a handler does that cannot work without the plugin. */
  readonly use: string
  isUsedBy(plan: HandlerPlan): boolean
  /** What the other handlers go without. */
  readonly loss?: string
}

const EARLY_PLUGINS: readonly EarlyPlugin[] = [
  {
    name: '@fastify/multipart',
    use: "reads its upload from Fastify's request",
    isUsedBy: ({ needs }) => needs.hostParts
  },
  {
    name: '@fastify/rate-limit',
    use: 'has a rateLimit in its @RouteOptions',
    isUsedBy: ({ endpoint }) => isObject(Reflect.get(endpoint.options.config ?? {}, 'rateLimit')),
    loss: 'rate limit'
  },
  {
    name: '@fastify/compress',
    use: 'has compress or decompress in its @RouteOptions',
    isUsedBy: ({ endpoint }) =>
      ['compress', 'decompress'].some((option) => isObject(Reflect.get(endpoint.options, option))),
    loss: 'compression'
  }
]

/**
 * A handler that relies on the plugin stops start-up. Leaving the controllers out may also be
 * meant, so that is only a doubt.
 */
function reportLatePlugin(
  app: FastifyInstance,
  plugin: EarlyPlugin,
  plans: readonly HandlerPlan[],
  doubts: Doubts
): void {
  const { name, use, loss } = plugin
  const mend = `Register ${name} before fastify-web-mvc`
  const dependant = plans.find((plan) => plugin.isUsedBy(plan))
  if (dependant) {
    throw new StartupError(
      'FST_MVC_HOST_SETUP',
      `${dependant.handler.place} ${use}, but ${name} was registered too late to reach it. ${mend}`
    )
  }
  if (loss === undefined) return
  const message = `the controllers' routes get no ${loss}, since ${name} was registered after them. ${mend}`
  app.log.warn(message)
  doubts.flag({ code: 'FST_MVC_DOUBTFUL_HOST_SETUP', place: name, message })
}

/** Reports, once the app is ready, the plugins that came too late for the controllers' routes. */
export function watchPluginOrder(
  app: FastifyInstance,
  plans: readonly HandlerPlan[],
  doubts: Doubts
): void {
  const absent = EARLY_PLUGINS.filter(({ name }) => !app.hasPlugin(name))
  app.addHook('onReady', (done) => {
    try {
      for (const plugin of absent) {
        if (app.hasPlugin(plugin.name)) reportLatePlugin(app, plugin, plans, doubts)
      }
    } catch (error) {
      return done(error as Error)
    }
    done()
  })
}
