import { find } from '../reflection/annotation.js'
import { ResponseStatus, type StatedStatus } from '../annotations/controllers.js'
import { recordOf } from '../reflection/records.js'
import { ownStatusOf, ResponseStatusError } from '../errors.js'
import { attempt, then, type Eventually } from '../eventually.js'
import { isClosed } from '../request/completion.js'
import { isHandlerTimeout } from '../request/context/cancellation.js'
import { logFailure } from '../request/logging.js'
import type { RequestContext } from '../request/request-context.js'
import { ProblemDetail } from '../results/problem-detail.js'
import { asError, cutOff } from '../results/sending.js'
import { classOf, isObject, lineage } from '../values.js'
import { causesOf, type ExceptionHandlers } from './exception-handlers.js'
import { sendProblem } from './problem-details.js'

/** An error that is left to the host. Anything can be thrown, so it is boxed. */
interface Unhandled {
  readonly error: unknown
}

const BODY_HEADERS = ['content-type', 'content-length', 'content-disposition']

function statedStatusOf(error: object): StatedStatus | undefined {
  const type = classOf(error)
  const records = type ? lineage(type).map(recordOf) : []
  return records.map((record) => find(record?.annotations ?? [], ResponseStatus)).find(Boolean)
}

/**
 * The error as it was thrown, where it had to be wrapped on its way through Fastify. A mere string
 * or number stays wrapped.
 */
function unwrap(error: unknown): unknown {
  const isWrapper = error instanceof ResponseStatusError && error.code === 'FST_MVC_NOT_AN_ERROR'
  return isWrapper && isObject(error.cause) ? error.cause : error
}

/** Forgets what the failed handler had prepared, so that none of it is written. */
function forgetAnswer(context: RequestContext): void {
  const { response, answer, knownModelState } = context
  for (const name of [...BODY_HEADERS, ...(answer.resultHeaders ?? [])]) response.removeHeader(name)
  answer.fail()
  context.knownModel = undefined
  if (knownModelState) {
    knownModelState.bindingResults = undefined
    knownModelState.redirectAttributes = undefined
  }
  const statedStatus = context.handler.annotation(ResponseStatus)?.status
  if (response.statusCode < 400 || response.statusCode === statedStatus) {
    response.raw.statusCode = 200
  }
}

function statusFor(errors: readonly unknown[], { response }: RequestContext): number {
  const own = errors
    .map(
      (error) => (isObject(error) ? statedStatusOf(error)?.status : undefined) ?? ownStatusOf(error)
    )
    .find(Boolean)
  return own ?? (response.statusCode >= 400 ? response.statusCode : 500)
}

/**
 * Gives an error the status of a `@ResponseStatus` class among its causes, unless it has one of its
 * own.
 */
function applyStatedStatus(error: unknown): void {
  const [outermost, ...causes] = causesOf(error)
  if (!outermost || outermost instanceof ProblemDetail) return
  const stated =
    statedStatusOf(outermost) ??
    (ownStatusOf(error) === undefined ? causes.map(statedStatusOf).find(Boolean) : undefined)
  if (stated) Reflect.set(outermost, 'statusCode', stated.status)
  if (stated?.reason !== undefined) Reflect.set(outermost, 'message', stated.reason)
}

/**
 * After an answer, an error can only be logged. An answer that was being written by hand is cut
 * off, since nothing will end it.
 */
export function reportLate(error: unknown, context: RequestContext): void {
  const { request, response, answer } = context
  // A handler that gives up when its time is over has done as it was asked.
  if (!causesOf(error).some(isHandlerTimeout)) {
    logFailure(request.log, error, 'the request failed after it had been answered')
  }
  if (!answer.isSentByApplication && !answer.hasFailed && response.raw.headersSent) cutOff(context)
}

/**
 * Offers an error to the exception handlers, then to problem details. Gives it back if it is left
 * to the host.
 */
function handleError(
  thrown: unknown,
  context: RequestContext,
  owners: readonly ExceptionHandlers[],
  problemDetails: boolean
): Eventually<Unhandled | undefined> {
  function leaveUnhandled(error: unknown): Unhandled | undefined {
    applyStatedStatus(error)
    context.answer.unhandledError = error
    if (!problemDetails && !(error instanceof ProblemDetail)) return { error }
    sendProblem(error, statusFor([error], context), context.response)
    return undefined
  }

  const error = unwrap(thrown)
  forgetAnswer(context)
  // Fastify's own error handler would set them, but the host's may not.
  if (error instanceof ResponseStatusError && 'headers' in error) {
    context.response.headers(error.headers as Record<string, string>)
  }
  // What is no Error still goes to a handler for any Error, in its wrapper.
  const causes = causesOf(asError(thrown))
  const found = owners.map((owner) => owner.find(causes)).find(Boolean)
  if (!found) return leaveUnhandled(error)

  const before = context.response.statusCode
  context.response.code(statusFor([unwrap(found.error), error], context))
  context.answer.handledError = found.error
  const answered = attempt(
    () => then(found.plan.resolve(context), (args) => found.plan.respond(args, context)),
    (failure): Unhandled => ({ error: failure })
  )
  return then(answered, (outcome) => {
    if (!outcome) return undefined
    if (context.isAnswered) return void reportLate(outcome.error, context)
    forgetAnswer(context)
    context.response.raw.statusCode = before
    // A handler that rethrows declines the error.
    return leaveUnhandled(outcome.error === found.error ? error : outcome.error)
  })
}

/**
 * Runs the exception handlers. What they leave goes to `passOn`, as a rejection: a thrown object
 * that is no Error would be sent as a body.
 */
export function dispatchError(
  error: unknown,
  context: RequestContext,
  owners: readonly ExceptionHandlers[],
  problemDetails: boolean,
  passOn: (error: unknown) => unknown
): Promise<unknown> {
  const { response } = context
  context.enter()
  // Fastify sends an empty answer when the promise ends before the response has, so it ends with
  // the reply, which is a thenable.
  const finish = (unhandled: Unhandled | undefined): unknown =>
    unhandled ? passOn(unhandled.error ?? asError(unhandled.error)) : response
  // If the client has left, completion is due already, and the host's error handler has yet to set
  // the status.
  const leave = (): unknown =>
    isClosed(response) && !response.sent ? setImmediate(() => context.leave()) : context.leave()
  return new Promise<Unhandled | undefined>((resolve) =>
    resolve(handleError(error, context, owners, problemDetails))
  )
    .finally(leave)
    .then(finish)
}
