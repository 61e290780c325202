import type { HandlerMethod } from '../annotations/handler-method.js'
import { adopt, type Eventually } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'

/**
 * One step before the handler is called. False means that the request has been answered, or should
 * go no further.
 */
export type Stage = (context: RequestContext) => Eventually<unknown>

/**
 * Runs the stages in order, and stays synchronous for as long as they do. Gives false where one
 * stopped the request.
 */
export function runStages(
  stages: readonly Stage[],
  context: RequestContext,
  start = 0
): Eventually<boolean> {
  for (let index = start; index < stages.length; index++) {
    const outcome = (stages[index] as Stage)(context)
    if (outcome instanceof Promise) {
      return outcome.then(
        (settled) => settled !== false && !context.isOver && runStages(stages, context, index + 1)
      )
    }
    if (outcome === false || context.isOver) return false
  }
  return true
}

export function callMethod({ facts }: HandlerMethod, args: readonly unknown[]): unknown {
  return facts.method.apply(facts.controller, args as unknown[])
}

/** A returned reply is not awaited, although it is a thenable. */
export function adoptResult(result: unknown, context?: RequestContext): unknown {
  return result === context?.response ? result : adopt(result)
}

/** @internal Calls the method. Gives its result, or a native promise of it. */
export function invoke(
  method: HandlerMethod,
  args: readonly unknown[],
  context?: RequestContext
): unknown {
  return adoptResult(callMethod(method, args), context)
}
