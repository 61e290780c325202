import type {
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  HookHandlerDoneFunction,
  onSendHookHandler,
  preHandlerHookHandler
} from 'fastify'
import type { Eventually } from '../eventually.js'
import { chooserFor } from '../mapping/chooser.js'
import { RequestContext } from '../request/request-context.js'
import { asError } from '../results/sending.js'
import { dispatchError, reportLate } from './error-handling.js'
import type { ExceptionHandlers } from './exception-handlers.js'
import { chooseAndRunStages, type RouteHandlers } from './handler-choice.js'
import type { HandlerPlan } from './handler-plan.js'

/**
 * The request's key for its context. It is no decoration, since Fastify sets those in a loop that
 * takes longer.
 */
const CONTEXT = Symbol('fastify-web-mvc.context')

type WithContext = FastifyRequest & { [CONTEXT]?: RequestContext }

const NO_ARGUMENTS: readonly unknown[] = []

/** What one Fastify route is made of. */
export interface Dispatcher {
  /** Absent where there is nothing to do before the call. */
  readonly preHandler: preHandlerHookHandler | undefined
  readonly handler: (request: FastifyRequest, reply: FastifyReply) => void
  readonly errorHandler: (
    this: FastifyInstance,
    error: unknown,
    request: FastifyRequest,
    reply: FastifyReply
  ) => unknown
}

export interface ErrorSettings {
  readonly problemDetails: boolean
  /** For an error that belongs to no one controller. */
  readonly sharedHandlers: readonly ExceptionHandlers[]
}

function report(error: unknown, context: RequestContext, pass: (error: Error) => unknown): void {
  if (context.isOver) reportLate(error, context)
  else pass(asError(error))
}

// A route's closures only call the functions below. In a function that exists once, the engine
// treats what it imports as constants.

function sendError(error: unknown, context: RequestContext): void {
  report(error, context, (failure) => context.response.send(failure))
}

function leaveAfter(outcome: Promise<unknown>, context: RequestContext): void {
  outcome.then(
    () => context.leave(),
    (error: unknown) => {
      sendError(error, context)
      context.leave()
    }
  )
}

/** Calls the method, and writes its result. */
function respond(request: WithContext, reply: FastifyReply, first: HandlerPlan): void {
  const context = (request[CONTEXT] ??= new RequestContext(request, reply, first))
  let outcome: unknown
  context.enter()
  try {
    outcome = (context.mapping as HandlerPlan).respond(context.arguments ?? NO_ARGUMENTS, context)
  } catch (error) {
    sendError(error, context)
  }
  if (outcome instanceof Promise) leaveAfter(outcome, context)
  else context.leave()
}

function goOnAfter(
  isReady: Promise<boolean>,
  context: RequestContext,
  done: HookHandlerDoneFunction
): void {
  void isReady
    .then(
      (goesOn) => (goesOn ? done() : undefined),
      (error: unknown) => report(error, context, done)
    )
    .finally(() => context.leave())
}

/**
 * All that comes before the call. Without `done`, Fastify goes no further. That holds even while
 * the answer is still in an async onSend hook.
 */
function prepare(
  request: WithContext,
  reply: FastifyReply,
  done: HookHandlerDoneFunction,
  handlers: RouteHandlers
): void {
  const context = (request[CONTEXT] = new RequestContext(request, reply, handlers.first))
  let isReady: Eventually<boolean> = false
  context.enter()
  try {
    isReady = chooseAndRunStages(handlers, context)
  } catch (error) {
    report(error, context, done)
  }
  if (typeof isReady !== 'boolean') return goOnAfter(isReady, context, done)
  if (isReady) done()
  context.leave()
}

function preHandlerFor(plans: readonly HandlerPlan[]): preHandlerHookHandler | undefined {
  const [first] = plans as [HandlerPlan]
  const candidates = [...plans, ...first.neighbours]
  const handlers = { first, candidates, choose: chooserFor(candidates) }
  if (!handlers.choose && first.stages.length === 0) return undefined
  return (request, reply, done) => prepare(request, reply, done, handlers)
}

function rethrow(error: unknown): never {
  throw typeof error === 'object' ? (error as Error) : asError(error)
}

/** The last onSend hook of a route that may forward: see `forward`. */
export const resumeForward: onSendHookHandler = (request: WithContext, _reply, payload, done) => {
  const answer = request[CONTEXT]?.knownAnswer
  const resume = answer?.resumeForward
  if (!resume) return done(null, payload)
  answer.resumeForward = undefined
  resume()
}

export function dispatcherFor(
  plans: readonly HandlerPlan[],
  { problemDetails, sharedHandlers }: ErrorSettings
): Dispatcher {
  const [first] = plans as [HandlerPlan]
  const hasOneController = plans.every(
    ({ handler }) => handler.controller === first.handler.controller
  )
  const handlersBeforeChoice = hasOneController ? first.exceptionHandlers : sharedHandlers
  const ownErrorHandler = first.endpoint.options.errorHandler
  return {
    preHandler: preHandlerFor(plans),
    handler: (request, reply) => respond(request, reply, first),
    errorHandler(error, request: WithContext, reply) {
      const context = (request[CONTEXT] ??= new RequestContext(request, reply, first))
      // An exception handler may ask for path variables, also where the request failed before they
      // were read.
      if (!context.isChosen) plans.some(({ matchPath }) => matchPath?.(context) ?? true)
      const owners = context.isChosen
        ? (context.mapping as HandlerPlan).exceptionHandlers
        : handlersBeforeChoice
      const passOn = ownErrorHandler
        ? (unhandled: unknown) =>
            (ownErrorHandler.call(this, unhandled as never, request, reply) as unknown) ?? reply
        : rethrow
      return dispatchError(error, context, owners, problemDetails && !ownErrorHandler, passOn)
    }
  }
}
