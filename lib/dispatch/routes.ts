import type { FastifyInstance, preParsingHookHandler, RegisterOptions, RouteOptions } from 'fastify'
import { messageOf, StartupError } from '../errors.js'
import type { Limits } from '../limits.js'
import type { MappingSettings } from '../mapping/endpoints.js'
import { isHook } from '../mapping/route-options.js'
import type { RouteGroup } from '../mapping/route-table.js'
import {
  addBodyParsers,
  isParsedEarly,
  keepBytes,
  keepStream,
  TEXT,
  type ParserScope
} from '../request/body-parsers.js'
import { FORM } from '../request/media-types.js'
import { converterFor, type MessageConverter } from '../request/message-converter.js'
import { BODYLESS } from '../request/payload.js'
import { TRAITS, traitsIn, type RouteTraits } from '../request/route-traits.js'
import { dictionary, listOf, type OneOrMany } from '../values.js'
import { dispatcherFor, resumeForward, type ErrorSettings } from './dispatcher.js'
import type { HandlerPlan } from './handler-plan.js'
import { NeighbourGuards } from './neighbour-guards.js'
import { watchPluginOrder, withLateErrorHandler } from './plugin-order.js'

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

function scopeOf({ group, plans }: PlannedRoute): ParserScope {
  if (BODYLESS.includes(group.method)) return 'multipart'
  if (plans.every(({ needs }) => needs.stream && !needs.body)) return 'stream'
  return plans.some(({ needs }) => needs.parts || needs.body || needs.stream)
    ? 'multipart'
    : 'shared'
}

/** Which bodies must be kept as bytes, because a parser of the host would leave too little of them. */
function keptTypes(
  { group, plans }: PlannedRoute,
  hostParsers: ReadonlySet<string>,
  converters: readonly MessageConverter[]
): ((mediaType: string) => boolean) | undefined {
  if (BODYLESS.includes(group.method)) return undefined
  if (plans.some(takesRawBody)) return () => true
  if (hostParsers.size + converters.length === 0) return undefined
  const bindsBody = plans.some(({ needs }) => needs.body)
  const readers = bindsBody ? converters.filter((converter) => converter.read !== undefined) : []
  const mayForward = plans.some(({ hasViews }) => hasViews)
  const types = new Set(
    [...hostParsers].filter(
      (type) => type === FORM || (bindsBody && type === TEXT) || (mayForward && isParsedEarly(type))
    )
  )
  return readers.length + types.size === 0
    ? undefined
    : (mediaType) => types.has(mediaType) || converterFor(readers, mediaType) !== undefined
}

function toRouteOptions(
  route: PlannedRoute,
  scope: FastifyInstance,
  preParsing: preParsingHookHandler | undefined,
  settings: RouteSettings,
  guards: NeighbourGuards
): RouteOptions {
  const { group, plans } = route
  const { options } = (plans[0] as HandlerPlan).endpoint
  const { preHandler, handler, errorHandler } = dispatcherFor(guards.guard(plans), settings)
  // With cookies there are onSend hooks anyway, and a ModelAndView may forward from any handler.
  const resumes = plans.some(({ hasViews }) => hasViews) || scope.hasReplyDecorator('setCookie')
  const traits: RouteTraits = {
    takesRawBody: plans.some(takesRawBody),
    bindsBody: plans.some(({ needs }) => needs.body),
    lastHooks: { preParsing, preHandler, onSend: resumes ? resumeForward : undefined }
  }
  const config = Object.assign({ [TRAITS]: traits }, options.config, settings.configOf(route))
  // Fastify spreads the options, then adds to the copy. From anything but a dictionary, V8 makes new hidden classes for each route.
  const all: RouteOptions = Object.assign(dictionary(), options, {
    method: group.method,
    url: group.url,
    handler,
    config,
    prefixTrailingSlash: 'slash' as const,
    errorHandler: withLateErrorHandler(scope, errorHandler)
  })
  // Fresh lists, since some plugins push into them.
  for (const name of Object.keys(options))
    if (isHook(name)) Reflect.set(all, name, [...listOf<unknown>(options[name])])
  return all
}

function withLast<Hook>(hooks: OneOrMany<Hook> | undefined, last: unknown): Hook[] {
  return [...listOf(hooks).filter((other) => other !== last), last as Hook]
}

function appendLastHooks(route: RouteOptions): void {
  const { preParsing, preHandler, onSend } = traitsIn(route.config)?.lastHooks ?? {}
  if (preParsing) route.preParsing = withLast(route.preParsing, preParsing)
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
  const hostParsers = addBodyParsers(scope, kind, settings.limits)
  let record: ((options: RouteOptions) => void) | undefined
  scope.addHook('onRoute', (options) => {
    appendLastHooks(options)
    // A hook of the host may add routes of its own.
    if (traitsIn(options.config)) record?.(options)
  })
  for (const route of routes) {
    const kept = keptTypes(route, hostParsers, settings.messageConverters)
    const options = toRouteOptions(
      route,
      scope,
      kind === 'stream' ? keepStream : kept && keepBytes(kept),
      settings,
      guards
    )
    record = guards.recorderFor(route.group, options)
    addRoute(scope, route, options)
  }
}

/** Adds the routes in child scopes, so that the body parsers that they need never reach the host's routes. */
export async function addRoutes(
  app: FastifyInstance,
  routes: readonly PlannedRoute[],
  settings: RouteSettings
): Promise<void> {
  watchPluginOrder(
    app,
    routes.flatMap(({ plans }) => plans)
  )
  const guards = new NeighbourGuards(
    routes.map(({ group }) => group),
    settings.mapping
  )
  for (const kind of ['multipart', 'shared', 'stream'] as const) {
    const own = routes.filter((route) => scopeOf(route) === kind)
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
