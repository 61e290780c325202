import { Readable } from 'node:stream'
import { isDeepStrictEqual } from 'node:util'
import type { RouteOptions } from 'fastify'
import type { Endpoint, MappingSettings } from '../mapping/endpoints.js'
import { paramsOnOwnRoute } from '../mapping/path-match.js'
import { HOOKS } from '../mapping/route-options.js'
import type { RouteGroup } from '../mapping/route-table.js'
import { traitsIn } from '../request/route-traits.js'
import { listOf, type Dictionary } from '../values.js'
import type { HandlerPlan } from './handler-plan.js'
import { runStages, type Stage } from './stages.js'

/** A Fastify route as the host's `onRoute` hooks have left it. */
interface FinalRoute {
  readonly group: RouteGroup
  readonly options: RouteOptions
  /** The options that the plugin gave. */
  readonly given: RouteOptions
}

type Hook = (...args: unknown[]) => unknown

/** The hooks that can keep a request from its handler. */
const GUARDS = ['onRequest', 'preParsing', 'preValidation', 'preHandler'] as const

/** These differ between any two routes. */
const NOT_COMPARED = new Set<string>([
  ...HOOKS,
  'url',
  'path',
  'routePath',
  'handler',
  'errorHandler',
  'config'
])

/** What the host has changed, other than hooks. Its own hooks may decide by any of it. */
function changesTo({ options, given }: FinalRoute): unknown[] {
  const changed = (now: object = {}, before: object = {}): [string, unknown][] =>
    Object.entries(now).filter(([name, value]) => value !== Reflect.get(before, name))
  return [
    changed(options, given).filter(([name]) => !NOT_COMPARED.has(name)),
    changed(options.config, given.config)
  ]
}

function missedHooks(name: (typeof GUARDS)[number], own: FinalRoute, taken: FinalRoute): Hook[] {
  const accounted = [
    ...listOf<unknown>(taken.options[name]),
    ...Object.values(traitsIn(own.given.config)?.lastHooks ?? {})
  ]
  return listOf<unknown>(own.options[name]).filter((hook) => !accounted.includes(hook)) as Hook[]
}

/** A hook may have edited what the choice of the handler has read already. */
const rereadStage: Stage = (context) => context.rereadInput()

/** Calls a hook as Fastify does, whether it takes a callback or gives a promise. */
function asStage(hook: Hook, takesPayload: boolean): Stage {
  return ({ request, reply }) =>
    new Promise((resolve, reject) => {
      const done = (error?: Error | null): void => (error ? reject(error) : resolve(true))
      const result = hook.call(
        request.server,
        request,
        reply,
        ...(takesPayload ? [Readable.from([])] : []),
        done
      )
      void (result as Partial<PromiseLike<unknown>> | undefined)?.then?.(
        () => resolve(true),
        reject
      )
    })
}

/**
 * What a request that came by the route `taken` has missed of the route `own`. Undefined where that
 * cannot be made up for.
 */
function missedStages(
  own: FinalRoute,
  taken: FinalRoute,
  { router }: MappingSettings
): Stage[] | undefined {
  const isWrapped = own.options.handler !== own.given.handler
  const missesBodyHook =
    router.hasBody(own.group.method) && missedHooks('preParsing', own, taken).length > 0
  if (isWrapped || missesBodyHook || !isDeepStrictEqual(changesTo(own), changesTo(taken))) {
    return undefined
  }
  return GUARDS.flatMap((name) =>
    missedHooks(name, own, taken).map((hook) => asStage(hook, name === 'preParsing'))
  )
}

/**
 * A neighbour is reached by another route than its own, so it would miss what the host's `onRoute`
 * hooks have given its own. Those hooks are run once it is chosen. Where that is not enough, it is
 * left to its own route.
 */
export class NeighbourGuards {
  /**
   * The routes of the endpoints that are, or have, neighbours. A GET endpoint has one for HEAD too.
   */
  readonly #routes = new Map<Endpoint, FinalRoute[]>()
  readonly #pending: (() => void)[] = []

  constructor(
    groups: readonly RouteGroup[],
    private readonly mapping: MappingSettings
  ) {
    for (const { endpoints, neighbours } of groups) {
      for (const { original } of neighbours) {
        this.#routes.set(original as Endpoint, []).set(endpoints[0] as Endpoint, [])
      }
    }
  }

  /**
   * Takes what the `onRoute` hooks make of a route's options. Undefined where no neighbour depends
   * on that.
   */
  recorderFor(
    group: RouteGroup,
    options: RouteOptions
  ): ((final: RouteOptions) => void) | undefined {
    if (!group.endpoints.some((endpoint) => this.#routes.has(endpoint))) return undefined
    // A copy, since a hook may change the config in place.
    const given = { ...options, config: { ...options.config } }
    return (final) => {
      for (const endpoint of group.endpoints) {
        this.#routes.get(endpoint)?.push({ group, given, options: final })
      }
    }
  }

  /** A route's plans, with their neighbours guarded. */
  guard(plans: readonly HandlerPlan[]): readonly HandlerPlan[] {
    const [first, ...others] = plans as [HandlerPlan, ...HandlerPlan[]]
    if (first.neighbours.length === 0) return plans
    return [
      { ...first, neighbours: first.neighbours.map((plan) => this.#guarded(plan, first.endpoint)) },
      ...others
    ]
  }

  /** To be called when all routes have been added. */
  settle(): void {
    for (const decide of this.#pending.splice(0)) decide()
    this.#routes.clear()
  }

  #routesOf(endpoint: Endpoint): FinalRoute[] {
    return this.#routes.get(endpoint) ?? []
  }

  #guarded(plan: HandlerPlan, beside: Endpoint): HandlerPlan {
    const { endpoint, matchPath } = plan
    const byMethod: Dictionary<readonly Stage[] | undefined> = {}
    this.#pending.push(() => {
      for (const own of this.#routesOf(endpoint.original as Endpoint)) {
        const {
          group,
          options: { method }
        } = own
        const taken = this.#routesOf(beside).find(({ options }) => options.method === method)
        const missed = taken && missedStages(own, taken, this.mapping)
        const setParams: Stage = (context) =>
          (context.request.params = paramsOnOwnRoute(endpoint, group, context, this.mapping))
        byMethod[String(method)] = missed?.length ? [setParams, ...missed, rereadStage] : missed
      }
    })
    const runMissed: Stage = (context) =>
      runStages(byMethod[context.request.method] as Stage[], context)
    return {
      ...plan,
      matchPath: (context) =>
        matchPath?.(context) === true && byMethod[context.request.method] !== undefined,
      guards: [runMissed, ...plan.guards],
      stages: [runMissed, ...plan.stages]
    }
  }
}
