import type {
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  HookHandlerDoneFunction,
  onSendHookHandler,
  preHandlerHookHandler
} from 'fastify'
import { then, type Eventually } from '../eventually.js'
import { chooserFor, type Chooser } from '../mapping/chooser.js'
import { isClosed } from '../request/completion.js'
import { RequestContext } from '../request/request-context.js'
import { NOTHING } from '../request/parsing.js'
import { asError } from '../results/sending.js'
import { handleError, reportLate, type Unhandled } from './error-handling.js'
import type { ExceptionHandlers } from './exception-handlers.js'
import type { HandlerPlan } from './handler-plan.js'
import { runStages } from './stages.js'

/** The request's key for its context. It is no decoration, since Fastify sets those in a loop that takes longer. */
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

// A route's closures only call the functions below. In a function that exists once, the engine treats what it imports as constants.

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
interface RouteHandlers {
  readonly first: HandlerPlan
  readonly candidates: readonly HandlerPlan[]
  readonly choose: Chooser<HandlerPlan> | undefined
}

/** Gives whether the chosen handler is to be called. */
function chooseAndRunStages(handlers: RouteHandlers, context: RequestContext): Eventually<boolean> {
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

/** Runs the exception handlers. What they leave goes to `passOn`, as a rejection: a thrown object that is no Error would be sent as a body. */
export function dispatchError(
  error: unknown,
  context: RequestContext,
  owners: readonly ExceptionHandlers[],
  problemDetails: boolean,
  passOn: (error: unknown) => unknown
): Promise<unknown> {
  const { response } = context
  context.enter()
  // Fastify sends an empty answer when the promise ends before the response has, so it ends with the reply, which is a thenable.
  const finish = (unhandled: Unhandled | undefined): unknown =>
    unhandled ? passOn(unhandled.error ?? asError(unhandled.error)) : response
  // If the client has left, completion is due already, and the host's error handler has yet to set the status.
  const leave = (): unknown =>
    isClosed(response) && !response.sent ? setImmediate(() => context.leave()) : context.leave()
  return new Promise<Unhandled | undefined>((resolve) =>
    resolve(handleError(error, context, owners, problemDetails))
  )
    .finally(leave)
    .then(finish)
}

export function rethrow(error: unknown): never {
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
      // An exception handler may ask for path variables, also where the request failed before they were read.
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
