import { then, type Eventually } from '../eventually.js'
import type { Chooser } from '../mapping/chooser.js'
import { NOTHING } from '../request/parsing.js'
import type { RequestContext } from '../request/request-context.js'
import type { HandlerPlan } from './handler-plan.js'
import { runStages } from './stages.js'

/**
 * No handler takes the request as it is. A caller whom the path's guards refuse must not learn why,
 * nor reach an exception handler. Where several handlers have the path, the most open one decides.
 */
function failAfterGuards(
  error: unknown,
  candidates: readonly HandlerPlan[],
  context: RequestContext
): Eventually<boolean> {
  const onPath = candidates.filter(({ matchPath }) => matchPath?.(context) ?? true)
  const [mostOpen] = onPath.sort((one, other) => one.guards.length - other.guards.length)
  if (!mostOpen?.guards.length) throw error
  context.mapping = mostOpen
  context.variables = NOTHING
  mostOpen.matchPath?.(context)
  return then(runStages(mostOpen.guards, context), (isAdmitted) => {
    if (isAdmitted) throw error
    return false
  })
}

/** The handlers that one Fastify route may lead to. */
export interface RouteHandlers {
  readonly first: HandlerPlan
  readonly candidates: readonly HandlerPlan[]
  readonly choose: Chooser<HandlerPlan> | undefined
}

/** Gives whether the chosen handler is to be called. */
export function chooseAndRunStages(
  handlers: RouteHandlers,
  context: RequestContext
): Eventually<boolean> {
  let plan: HandlerPlan | undefined = handlers.first
  try {
    if (handlers.choose) plan = handlers.choose(context)
  } catch (error) {
    return failAfterGuards(error, handlers.candidates, context)
  }
  if (!plan) {
    context.response.callNotFound()
    return false
  }
  context.mapping = plan
  context.isChosen = true
  return runStages(plan.stages, context)
}
