import { ModelAttribute } from '../annotations/arguments.js'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import type { ConversionService } from '../binding/conversion-service.js'
import type { Limits } from '../limits.js'
import type { Candidate } from '../mapping/chooser.js'
import type { Endpoint, MappingSettings } from '../mapping/endpoints.js'
import { pathMatcher } from '../mapping/path-match.js'
import type { RouteGroup } from '../mapping/route-table.js'
import { Model } from '../request/model.js'
import type { ParameterUse } from '../request/context/bound-parameter.js'
import type { MappingFacts } from '../request/context/mapping-facts.js'
import { RequestContext } from '../request/request-context.js'
import { principalCheckFor } from '../resolvers/principal.js'
import type { ArgumentsSupplier } from '../resolvers/arguments.js'
import type { ResolverRegistry } from '../resolvers/registry.js'
import { checkDeclaredResults } from '../results/declared-results.js'
import { cached } from '../values.js'
import { bodyNeedsOf, type BodyNeeds } from './body-needs.js'
import { bodyStageFor, inputSettingsFor } from './body-stage.js'
import type { Components } from './components.js'
import type { ExceptionHandlers } from './exception-handlers.js'
import { askAgainStage, chainFor } from './interceptor-chain.js'
import type { MappedInterceptor } from './interceptors.js'
import { flashStage, sessionAttributeStages } from './session-stages.js'
import { responderFor, type AfterReturn, type Responder } from './result-stage.js'
import type { ResultSettings } from '../results/settings.js'
import type { Stage } from './stages.js'

/** All that a request to one endpoint runs. Stages that the handler does not use are left out. */
export interface HandlerPlan extends Candidate, MappingFacts<RequestContext> {
  /** These run in the preHandler hook, and leave the arguments in the context. */
  readonly stages: readonly Stage[]
  /** The first of the stages: those that decide whether the caller may come in. */
  readonly guards: readonly Stage[]
  readonly respond: Responder
  readonly exceptionHandlers: readonly ExceptionHandlers[]
  readonly needs: BodyNeeds
  /** Whether it, or one of its exception handlers, is known to lead to views. */
  readonly hasViews: boolean
  /** On a route's first plan: the plans of other routes that its requests may belong to. */
  readonly neighbours: readonly HandlerPlan[]
}

export interface PlanSettings {
  readonly registry: ResolverRegistry
  readonly components: Components
  readonly results: ResultSettings
  readonly interceptors: readonly MappedInterceptor[]
  readonly mapping: MappingSettings
  readonly conversion: ConversionService
  readonly limits: Limits
}

function argumentsStage(resolve: ArgumentsSupplier): Stage {
  return (context) => {
    const args = resolve(context)
    // Quicker than `instanceof Promise`, which walks a list's prototypes.
    if (!Array.isArray(args)) return args.then((settled) => (context.arguments = settled))
    context.arguments = args
    return true
  }
}

function takesFromModel(parameter: MethodParameter): boolean {
  const { input, type } = parameter
  if (input?.source === 'form' || parameter.hasAnnotation(ModelAttribute)) return true
  return input === undefined && (type === Model || type === Map || type === RequestContext)
}

function readsModel(method: HandlerMethod): boolean {
  return !method.writesBody || method.parameters.some(takesFromModel)
}

function parameterUseOf(methods: readonly HandlerMethod[]): ParameterUse {
  const inputs = methods.flatMap(({ parameters }) => parameters.map(({ input }) => input))
  return {
    bindsFormObject: inputs.some((input) => input?.source === 'form'),
    takesAsSent: (name) =>
      inputs.some((input) => input?.source === 'query' && (input.name ?? name) === name),
    takesByName: (name) => inputs.some((input) => input?.source === 'query' && input.name === name)
  }
}

/** Makes plans. A handler's arguments are planned once, however many endpoints it has. */
export class Planner {
  readonly #arguments = new Map<HandlerMethod, Stage>()

  constructor(private readonly settings: PlanSettings) {}

  /** Also finds the mistakes of a handler that more specific ones hide. */
  argumentsOf(handler: HandlerMethod): Stage {
    return cached(this.#arguments, handler, () => {
      checkDeclaredResults(handler)
      return argumentsStage(this.settings.registry.plan(handler))
    })
  }

  plan(endpoint: Endpoint, group: RouteGroup): HandlerPlan {
    const { registry, components, results, interceptors, mapping, conversion, limits } =
      this.settings
    const { handler } = endpoint
    const resolveArguments = this.argumentsOf(handler)
    const around = components.around(handler.controller)
    const methods = components.methodsOf(handler)
    const needs = bodyNeedsOf(methods, registry)
    const chain = chainFor(interceptors, endpoint, group, mapping)
    const session =
      around.sessionAttributes.length > 0
        ? sessionAttributeStages(around.sessionAttributes, results.sessions)
        : undefined
    if (session) results.sessions.require(`${handler.facts.owner?.name}: @SessionAttributes`)

    const afterReturn: AfterReturn | undefined = !session
      ? chain?.postHandle
      : (context, modelAndView) => {
          session.store(context)
          return chain?.postHandle?.(context, modelAndView)
        }
    const alwaysRun = [handler, ...components.alwaysRunWith(handler)]
    const principalCheck = principalCheckFor(alwaysRun, registry.settings)
    const guards = [chain?.preHandle, principalCheck].filter((guard) => guard !== undefined)
    const bodyStage = bodyStageFor(endpoint, needs, mapping)
    const stages = [
      ...guards,
      bodyStage,
      chain && bodyStage && askAgainStage,
      methods.some(readsModel) && flashStage(results.sessions),
      session?.load,
      ...around.modelStages,
      handler.parameters.length > 0 && resolveArguments
    ]
    // The route's body parsers are chosen for its own handlers.
    const neighbours = (endpoint === group.endpoints[0] ? group.neighbours : [])
      .map((other) => this.plan(other, group))
      .filter((other) => other.needs.stream === needs.stream && (needs.raw || !other.needs.raw))
    return {
      endpoint,
      handler,
      conversion,
      limits,
      needs,
      neighbours,
      pattern: endpoint.path,
      produces: endpoint.conditions.produces,
      inputSettings: inputSettingsFor(endpoint, limits, mapping),
      parameterUse: parameterUseOf(methods),
      matchPath: pathMatcher(endpoint, group, mapping),
      filterSent: results.filterSent,
      guards,
      stages: stages.filter((stage) => typeof stage === 'function'),
      respond: responderFor(handler, results, afterReturn),
      exceptionHandlers: around.exceptionHandlers,
      hasViews:
        !handler.writesBody ||
        around.exceptionHandlers.some((owner) =>
          owner.methods.some(({ writesBody }) => !writesBody)
        )
    }
  }
}
