import type { FastifyInstance, FastifyRequest } from 'fastify'
import { RequestMapping, Returns, type Mapping } from './annotations/controllers.js'
import { usable } from './annotations/declared-type.js'
import { HandlerMethod } from './annotations/handler-method.js'
import { resolveText } from './annotations/placeholders.js'
import { Binders } from './binding/object-binder.js'
import { ConversionService } from './conversion/conversion-service.js'
import type { ValueType } from './types/value-type.js'
import { Components } from './dispatch/components.js'
import type { ErrorSettings } from './dispatch/dispatcher.js'
import { Planner } from './dispatch/handler-plan.js'
import { MappedInterceptor } from './dispatch/interceptors.js'
import type { PlannedRoute } from './dispatch/routes.js'
import { at, StartupError } from './errors.js'
import type { Limits } from './limits.js'
import type { ControllerClass } from './mapping/controller-class.js'
import { endpointsOf, type MappingSettings } from './mapping/endpoints.js'
import { readFunctionalRoute } from './mapping/functional-route.js'
import type { LoadedControllers } from './mapping/load-controllers.js'
import type { TypeGraph } from './types/graph.js'
import { joinPaths } from './mapping/path-pattern.js'
import { routerSettingsOf } from './mapping/router-settings.js'
import { routeOptionsReader } from './mapping/route-options.js'
import { toRouteGroups } from './mapping/route-table.js'
import type { MvcOptions } from './options.js'
import { limitsOf } from './stated-limits.js'
import type { Doubts } from './doubts.js'
import { jsonOptionsOf } from './request/body-parsers.js'
import type { MessageConverter } from './request/message-converter.js'
import type { Sessions } from './request/sessions.js'
import { ResolverRegistry } from './resolvers/registry.js'
import { resultSettingsOf } from './results/settings.js'
import type { Streams } from './results/streaming.js'

/** One registration of the plugin, fully planned. It shares nothing with any other. */
export interface Registration {
  readonly routes: readonly PlannedRoute[]
  readonly mapping: MappingSettings
  readonly errors: ErrorSettings
  readonly limits: Limits
  readonly sessions: Sessions
  readonly streams: Streams
  readonly conversion: ConversionService
  readonly messageConverters: readonly MessageConverter[]
  /** The handler, and the model and binder methods that run with it. */
  readonly methodsOf: (handler: HandlerMethod) => readonly HandlerMethod[]
}

/** Each mapped method or function, with its class's part of the mapping. */
function handlersOf(
  classes: readonly ControllerClass[],
  options: MvcOptions,
  graph: TypeGraph
): [HandlerMethod, Mapping][] {
  const mapped = classes.flatMap(({ role, methods, mapping }) =>
    methods
      .filter((method) => method.declared(RequestMapping).length > 0)
      .map((method): [HandlerMethod, Mapping] => {
        if (role === 'advice')
          throw new StartupError(
            'FST_MVC_INVALID_ANNOTATION',
            `${method.place}: advice has no mappings. Move the method to a controller`
          )
        return [method, mapping]
      })
  )
  return [
    ...mapped,
    ...(options.routes ?? []).map((route): [HandlerMethod, Mapping] => [
      new HandlerMethod({ ...readFunctionalRoute(route).facts, graph }),
      {}
    ])
  ]
}

/** Any class that a method takes or gives may come back from a session. */
function typesOf(method: HandlerMethod): ValueType[] {
  const types = [
    ...method.parameters.map(({ type }) => type),
    usable(method.facts.emittedResult),
    ...method.declared(Returns).map(({ type }) => type)
  ]
  return types.filter((type) => type !== undefined)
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
  { classes, graph }: LoadedControllers,
  doubts: Doubts
): Promise<Registration> {
  const { messageConverters = [], properties = {} } = options
  const limits = limitsOf(options.limits)
  const mapping = mappingSettingsOf(app, options, doubts)
  const conversion = new ConversionService(options.converters)
  const results = resultSettingsOf(app, options, doubts)
  const { sessions, streams } = results
  const pendingChecks: Promise<unknown>[] = []
  const interceptors = (options.interceptors ?? []).map(
    (interceptor, index) => new MappedInterceptor(interceptor, index, mapping)
  )

  const registry: ResolverRegistry = new ResolverRegistry(options.resolvers ?? [], {
    limits,
    properties,
    messageConverters,
    sessions,
    pendingChecks,
    binders: new Binders(conversion, limits),
    jsonOptions: jsonOptionsOf(app),
    principal:
      options.principal ?? ((request: FastifyRequest & { user?: unknown }) => request.user),
    binderMethodsFor: (handler) => components.binderMethodsFor(handler),
    isUnbound: (handler, name) => components.isUnbound(handler, name),
    // A flash attribute may be in any model, once there are cookies.
    hasModelSources: (handler) =>
      interceptors.length > 0 ||
      components.hasModelSources(handler) ||
      app.hasReplyDecorator('setCookie')
  })
  const components = new Components(classes, registry, results)
  const planner = new Planner({
    registry,
    components,
    results,
    interceptors,
    mapping,
    conversion,
    limits
  })

  const handlers = handlersOf(classes, options, graph)
  const endpoints = handlers.flatMap(([handler, ofClass]) =>
    at(handler.place, () => endpointsOf(handler, ofClass, mapping))
  )
  for (const [handler] of handlers) planner.argumentsOf(handler)
  components.checkAll()
  const routes = toRouteGroups(endpoints).map((group) => ({
    group,
    plans: group.endpoints.map((endpoint) => planner.plan(endpoint, group))
  }))
  sessions.expect(() =>
    [...classes.flatMap(({ methods }) => methods), ...handlers.map(([handler]) => handler)].flatMap(
      typesOf
    )
  )
  await Promise.all(Object.freeze(pendingChecks))

  const errors = {
    problemDetails: options.problemDetails === true,
    sharedHandlers: components.around(undefined).exceptionHandlers
  }
  const methodsOf = (handler: HandlerMethod): HandlerMethod[] => components.methodsOf(handler)
  return {
    routes,
    mapping,
    errors,
    limits,
    sessions,
    streams,
    conversion,
    messageConverters,
    methodsOf
  }
}
