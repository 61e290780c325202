import type { FastifyInstance, preParsingHookHandler, RegisterOptions, RouteOptions } from 'fastify'
import { messageOf, StartupError } from '../errors.js'
import type { Limits } from '../limits.js'
import type { MappingSettings } from '../mapping/endpoints.js'
import { isHook } from '../mapping/route-options.js'
import type { RouteGroup } from '../mapping/route-table.js'
import {
  addBodyParsers,
  TEXT,
  unannouncedBodyHook,
  type ParserScope
} from '../request/body-parsers.js'
import { HostParsers } from '../request/host-parsers.js'
import { FORM, isJson } from '../request/media-types.js'
import { converterFor, type MessageConverter } from '../request/message-converter.js'
import { TRAITS, traitsIn, type RouteTraits } from '../request/route-traits.js'
import { keepUnvalidated } from '../request/validated-input.js'
import { dictionary, listOf, type OneOrMany } from '../values.js'
import { bodyFailureBehind } from './body-stage.js'
import { dispatcherFor, resumeForward, type ErrorSettings } from './dispatcher.js'
import type { HandlerPlan } from './handler-plan.js'
import { withLateErrorHandler } from './late-error-handler.js'
import { NeighbourGuards } from './neighbour-guards.js'
import { watchPluginOrder } from './plugin-order.js'

/** One Fastify route with the plans of its handlers. */
export interface PlannedRoute {
  readonly group: RouteGroup
  readonly plans: readonly HandlerPlan[]
}

export interface RouteSettings extends ErrorSettings {
  readonly mapping: MappingSettings
  readonly limits: Limits
  readonly messageConverters: readonly MessageConverter[]
  readonly logging: Pick<RegisterOptions, 'logLevel' | 'logSerializers'>
  /** More for the route's config, such as its OpenAPI description. */
  configOf(route: PlannedRoute): object | undefined
}

const takesRawBody = ({ needs }: HandlerPlan): boolean => needs.raw || needs.stream

function scopeOf({ group, plans }: PlannedRoute, mapping: MappingSettings): ParserScope {
  if (!mapping.router.hasBody(group.method)) return 'multipart'
  if (plans.every(({ needs }) => needs.stream && !needs.body)) return 'stream'
  const readsBody = plans.some(({ needs }) => needs.parts || needs.body || needs.stream)
  return readsBody ? 'multipart' : 'shared'
}

/** Which bodies must be kept as bytes, because a parser would leave too little of them. */
function bytesNeededBy(
  plans: readonly HandlerPlan[],
  kind: ParserScope,
  converters: readonly MessageConverter[]
): RouteTraits['needsBytesOf'] {
  if (plans.some(takesRawBody)) return () => kind !== 'stream'
  const bindsBody = plans.some(({ needs }) => needs.body)
  const readers = bindsBody ? converters.filter((converter) => converter.read !== undefined) : []
  const mayForward = plans.some(({ hasViews }) => hasViews)
  return (mediaType) =>
    mediaType === FORM ||
    (mediaType === TEXT && (bindsBody || mayForward)) ||
    (isJson(mediaType) && mayForward) ||
    converterFor(readers, mediaType) !== undefined
}

/** A child scope of the plugin's own, while its routes are added. */
interface RouteScope {
  readonly instance: FastifyInstance
  readonly kind: ParserScope
  /** The hook for the routes that take the raw body. */
  readonly keepUnannounced: preParsingHookHandler
}

function toRouteOptions(
  route: PlannedRoute,
  { instance: scope, kind, keepUnannounced }: RouteScope,
  settings: RouteSettings,
  guards: NeighbourGuards
): RouteOptions {
  const { group, plans } = route
  const { endpoint, inputSettings } = plans[0] as HandlerPlan
  const { options } = endpoint
  const { preHandler, handler, errorHandler } = dispatcherFor(guards.guard(plans), settings)
  // With cookies there are onSend hooks anyway, and a ModelAndView may forward from any handler.
  const resumes = plans.some(({ hasViews }) => hasViews) || scope.hasReplyDecorator('setCookie')
  const traits: RouteTraits = {
    limits: inputSettings.limits,
    bodyLimit: undefined,
    hasBodyStage: settings.mapping.router.hasBody(group.method),
    bindsBody: plans.some(({ needs }) => needs.body),
    needsBytesOf: bytesNeededBy(plans, kind, settings.messageConverters),
    lastHooks: {
      preParsing: plans.some(takesRawBody) ? keepUnannounced : undefined,
      preValidation: keepUnvalidated,
      preHandler,
      onSend: resumes ? resumeForward : undefined
    }
  }
  const config = Object.assign({ [TRAITS]: traits }, options.config, settings.configOf(route))
  // Fastify spreads the options, then adds to the copy. From anything but a dictionary, V8 makes
  // new hidden classes for each route.
  const all: RouteOptions = Object.assign(dictionary(), options, {
    method: group.method,
    url: group.url,
    handler,
    config,
    prefixTrailingSlash: 'slash' as const,
    errorHandler: withLateErrorHandler(scope, function (error, request, reply) {
      return errorHandler.call(this, bodyFailureBehind(error, request, reply), request, reply)
    })
  })
  // Fresh lists, since some plugins push into them.
  for (const name of Object.keys(options)) {
    if (isHook(name)) Reflect.set(all, name, [...listOf<unknown>(options[name])])
  }
  return all
}

function withLast<Hook>(hooks: OneOrMany<Hook> | undefined, last: unknown): Hook[] {
  return [...listOf(hooks).filter((other) => other !== last), last as Hook]
}

function validatesParameters({ schema = {} }: RouteOptions): boolean {
  return ['querystring', 'query', 'body'].some((part) => part in schema)
}

function appendLastHooks(route: RouteOptions, { lastHooks }: RouteTraits): void {
  const { preParsing, preValidation, preHandler, onSend } = lastHooks
  if (preParsing) route.preParsing = withLast(route.preParsing, preParsing)
  if (validatesParameters(route)) route.preValidation = withLast(route.preValidation, preValidation)
  if (preHandler) route.preHandler = withLast(route.preHandler, preHandler)
  if (onSend) route.onSend = withLast(route.onSend, onSend)
}

function addRoute(scope: FastifyInstance, route: PlannedRoute, options: RouteOptions): void {
  const { endpoint } = route.plans[0] as HandlerPlan
  try {
    scope.route(options)
  } catch (cause) {
    const place = `${endpoint.handler.place}: ${endpoint.method} ${endpoint.pattern.text}`
    if ((cause as { code?: string }).code === 'FST_ERR_DUPLICATED_ROUTE') {
      // A path that was only implied is left to its owner.
      if (route.plans.every((plan) => plan.endpoint.implied > 0)) return
      throw new StartupError(
        'FST_MVC_AMBIGUOUS_MAPPING',
        `${place} is already a route of the app. Change a path, or use a prefix`,
        { cause }
      )
    }
    if (!messageOf(cause).includes('is not safe')) throw cause
    throw new StartupError(
      'FST_MVC_INVALID_PATTERN',
      `${place} has a regular expression that may backtrack without end. Avoid a repeat inside a repeat`,
      { cause }
    )
  }
}

function fillScope(
  scope: FastifyInstance,
  kind: ParserScope,
  routes: readonly PlannedRoute[],
  settings: RouteSettings,
  guards: NeighbourGuards
): void {
  const parserSettings = {
    limits: settings.limits,
    hostParsers: new HostParsers(scope),
    cutsAtSemicolon: settings.mapping.router.cutsAtSemicolon
  }
  addBodyParsers(scope, kind, parserSettings)
  const keepUnannounced = unannouncedBodyHook(kind, parserSettings)
  let record: ((options: RouteOptions) => void) | undefined
  scope.addHook('onRoute', (options) => {
    const traits = traitsIn(options.config)
    // A hook of the host may add routes of its own.
    if (!traits) return
    traits.bodyLimit = options.bodyLimit
    appendLastHooks(options, traits)
    record?.(options)
  })
  for (const route of routes) {
    const options = toRouteOptions(
      route,
      { instance: scope, kind, keepUnannounced },
      settings,
      guards
    )
    record = guards.recorderFor(route.group, options)
    addRoute(scope, route, options)
  }
}

/** Adds the routes in child scopes, so that their body parsers never reach the host's routes. */
export async function addRoutes(
  app: FastifyInstance,
  routes: readonly PlannedRoute[],
  settings: RouteSettings
): Promise<void> {
  watchPluginOrder(
    app,
    routes.flatMap(({ plans }) => plans),
    settings.mapping.doubts
  )
  const guards = new NeighbourGuards(
    routes.map(({ group }) => group),
    settings.mapping
  )
  for (const kind of ['multipart', 'shared', 'stream'] as const) {
    const own = routes.filter((route) => scopeOf(route, settings.mapping) === kind)
    if (own.length === 0) continue
    await app.register(function webMvcRoutes(scope, _options, done) {
      try {
        fillScope(scope, kind, own, settings, guards)
      } catch (error) {
        return done(error as Error)
      }
      done()
    }, settings.logging)
  }
  guards.settle()
}
