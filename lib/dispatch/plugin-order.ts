import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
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

/** Stops start-up where a plugin comes too late for a handler that relies on it. Leaving the controllers out may also be meant, so that is a warning. */
export function watchPluginOrder(app: FastifyInstance, plans: readonly HandlerPlan[]): void {
  const absent = EARLY_PLUGINS.filter(({ name }) => !app.hasPlugin(name))
  app.addHook('onReady', (done) => {
    for (const plugin of absent.filter(({ name }) => app.hasPlugin(name))) {
      const mend = `Register ${plugin.name} before fastify-web-mvc`
      const user = plans.find((plan) => plugin.isUsedBy(plan))
      if (user) {
        return done(
          new StartupError(
            'FST_MVC_HOST_SETUP',
            `${user.handler.place} ${plugin.use}, but ${plugin.name} was registered too late to reach it. ${mend}`
          )
        )
      }
      if (plugin.loss)
        app.log.warn(
          `the controllers' routes get no ${plugin.loss}, since ${plugin.name} was registered after them. ${mend}`
        )
    }
    done()
  })
}

type ErrorHandler = (
  this: FastifyInstance,
  error: unknown,
  request: FastifyRequest,
  reply: FastifyReply
) => unknown

/** Fastify fixes a route's error handlers when the route is added. This lets the host set its own after the plugin too. */
export function withLateErrorHandler(scope: FastifyInstance, own: ErrorHandler): ErrorHandler {
  const known: unknown = scope.errorHandler
  return function (error, request, reply) {
    if (scope.errorHandler === known) return own.call(this, error, request, reply)
    return new Promise((resolve) => resolve(own.call(this, error, request, reply))).catch(
      (unhandled: unknown) => (scope.errorHandler(unhandled, request, reply) as unknown) ?? reply
    )
  }
}
