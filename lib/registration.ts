import type { FastifyInstance } from 'fastify'
import { RequestMapping, type Mapping } from './annotations/controllers.js'
import type { HandlerMethod } from './annotations/handler-method.js'
import { resolveText } from './annotations/placeholders.js'
import type { Binders } from './binding/binders.js'
import type { ConversionService } from './binding/conversion-service.js'
import { Components } from './dispatch/components.js'
import type { ErrorSettings } from './dispatch/dispatcher.js'
import { Planner } from './dispatch/handler-plan.js'
import { MappedInterceptor } from './dispatch/interceptors.js'
import { expectedNameOf } from './dispatch/model-methods.js'
import type { PlannedRoute } from './dispatch/routes.js'
import type { Doubts } from './doubts.js'
import { at, StartupError } from './errors.js'
import type { Limits } from './limits.js'
import { endpointsOf, type MappingSettings } from './mapping/endpoints.js'
import { readFunctionalRoute } from './mapping/functional-route.js'
import type { LoadedControllers } from './mapping/load-controllers.js'
import { joinPaths } from './mapping/path-pattern.js'
import { routeOptionsReader } from './mapping/route-options.js'
import { toRouteGroups } from './mapping/route-table.js'
import { routerSettingsOf } from './mapping/router-settings.js'
import type { MvcOptions } from './options.js'
import type { MessageConverter } from './request/message-converter.js'
import type { Sessions } from './request/sessions.js'
import { flagSharedNames } from './resolvers/attribute-names.js'
import { hostSettingsOf } from './resolvers/host-settings.js'
import { ResolverRegistry } from './resolvers/registry.js'
import { resultTypesOf } from './results/declared-results.js'
import { resultSettingsOf } from './results/settings.js'
import type { Streams } from './results/streaming.js'
import { limitsOf } from './stated-limits.js'
import type { TypeNode } from './types/node.js'

/** One registration of the plugin, fully planned. It shares nothing with any other. */
export interface Registration {
  readonly routes: readonly PlannedRoute[]
  readonly mapping: MappingSettings
  readonly errors: ErrorSettings
  readonly limits: Limits
  readonly sessions: Sessions
  readonly streams: Streams
  readonly binders: Binders
  readonly conversion: ConversionService
  readonly messageConverters: readonly MessageConverter[]
  /** The handler, and the model and binder methods that run with it. */
  readonly methodsOf: (handler: HandlerMethod) => readonly HandlerMethod[]
}

/** A mapped method or function, with its class's part of the mapping. */
type MappedHandler = readonly [handler: HandlerMethod, ofClass: Mapping]

function handlersOf(
  { classes, graph }: LoadedControllers,
  { routes = [] }: MvcOptions
): MappedHandler[] {
  const handlers: MappedHandler[] = []
  for (const { role, methods, mapping } of classes) {
    for (const method of methods.filter((each) => each.declared(RequestMapping).length > 0)) {
      if (role === 'advice') {
        throw new StartupError(
          'FST_MVC_INVALID_ANNOTATION',
          `${method.place}: advice has no mappings. Move the method to a controller`
        )
      }
      handlers.push([method, mapping])
    }
  }
  return [
    ...handlers,
    ...routes.map((route): MappedHandler => [readFunctionalRoute(route, graph), {}])
  ]
}

/** Any class that a method takes or gives may come back from a session. */
function typesOf(method: HandlerMethod): TypeNode[] {
  return [...method.parameters.flatMap(({ node }) => node ?? []), ...resultTypesOf(method)]
}

function mappingSettingsOf(
  app: FastifyInstance,
  { prefix = '', properties = {}, wwwAuthenticate }: MvcOptions,
  doubts: Doubts
): MappingSettings {
  return {
    properties,
    doubts,
    prefix: joinPaths(at('the prefix', () => resolveText(prefix, properties))).replace(/\/$/, ''),
    hostPrefix: app.prefix.replace(/\/$/, ''),
    router: routerSettingsOf(app),
    supportedMethods: app.supportedMethods,
    routeOptionsOf: routeOptionsReader(app, wwwAuthenticate)
  }
}

/** Reads the controllers, and decides everything that does not depend on a request. */
export async function planRegistration(
  app: FastifyInstance,
  options: MvcOptions,
  loaded: LoadedControllers,
  doubts: Doubts
): Promise<Registration> {
  const { classes, graph } = loaded
  const limits = limitsOf(options.limits)
  const mapping = mappingSettingsOf(app, options, doubts)
  const results = resultSettingsOf(options)
  const { sessions, streams } = results
  const interceptors = (options.interceptors ?? []).map(
    (interceptor, index) => new MappedInterceptor(interceptor, index, mapping)
  )
  const host = hostSettingsOf(app, options, { graph, limits, doubts })
  const { binders, conversion, properties, messageConverters, pendingChecks } = host

  const registry: ResolverRegistry = new ResolverRegistry(options.resolvers ?? [], {
    ...host,
    sessions,
    hasBody: (method) => mapping.router.hasBody(method),
    binderMethodsFor: (handler) => components.binderMethodsFor(handler),
    isUnbound: (handler, name) => components.isUnbound(handler, name),
    mayReadBody: (handler) => methodsOf(handler).some((method) => registry.mayReadBody(method)),
    // A flash attribute may be in any model, once there are cookies.
    hasModelSources: (handler) =>
      interceptors.length > 0 ||
      components.hasModelSources(handler) ||
      app.hasReplyDecorator('setCookie')
  })
  const components = new Components(classes, registry, results)
  const methodsOf = (handler: HandlerMethod): HandlerMethod[] => components.methodsOf(handler)
  const planner = new Planner({
    registry,
    components,
    results,
    interceptors,
    mapping,
    conversion,
    limits
  })

  const mapped = handlersOf(loaded, options)
  const handlers = mapped.map(([handler]) => handler)
  const endpoints = mapped.flatMap(([handler, ofClass]) =>
    at(handler.place, () => endpointsOf(handler, ofClass, mapping))
  )
  for (const handler of handlers) planner.argumentsOf(handler)
  components.checkAll()
  for (const handler of handlers) {
    const givers = methodsOf(handler)
      .slice(1)
      .map((method) => [expectedNameOf(method, properties), method] as const)
    if (givers.length > 0) flagSharedNames(handler, new Map(givers), properties, doubts)
  }
  const routes = toRouteGroups(endpoints).map((group) => ({
    group,
    plans: group.endpoints.map((endpoint) => planner.plan(endpoint, group))
  }))
  sessions.expectTypes(graph, () =>
    [...classes.flatMap(({ methods }) => methods), ...handlers].flatMap(typesOf)
  )
  await Promise.all(Object.freeze(pendingChecks))

  const errors = {
    problemDetails: options.problemDetails === true,
    sharedHandlers: components.around(undefined).exceptionHandlers
  }
  return {
    routes,
    mapping,
    errors,
    limits,
    sessions,
    streams,
    binders,
    conversion,
    messageConverters,
    methodsOf
  }
}
