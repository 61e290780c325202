import { STATUS_CODES } from 'node:http'
import { ModelAttribute, Res } from '../annotations/arguments.js'
import {
  ExceptionHandler,
  RequestMapping,
  ResponseStatus,
  type StatedStatus
} from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { at, ownStatusOf, ResponseStatusError, StartupError } from '../errors.js'
import { then, type Eventually } from '../eventually.js'
import { RequestContext } from '../request/request-context.js'
import type { JsonSender } from '../results/json-sender.js'
import { ModelAndView } from '../results/model-and-view.js'
import { firstHeader, ResponseEntity } from '../results/response-entity.js'
import type { MethodResults } from '../results/result-writer.js'
import { discard, releaseIfUnsent, RESET_CONTENT } from '../results/sending.js'
import { storeFlash, type ResultSettings } from '../results/settings.js'
import { toModelAndView } from '../results/views.js'
import { adoptResult, callMethod } from './stages.js'

/** Runs between the method's return and the writing of its result. */
export type AfterReturn = (
  context: RequestContext,
  modelAndView: ModelAndView | undefined
) => Eventually<unknown>

/** Calls a method with its arguments, and answers with what it returns. */
export type Responder = (args: readonly unknown[], context: RequestContext) => Eventually<void>

/**
 * Answers with an error body. Fastify would turn an error with a status below 400 into a 500, so
 * that body is written here.
 */
function sendReason(
  statusCode: number,
  message: string,
  unused: unknown,
  { response }: RequestContext
): void {
  discard(unused)
  if (statusCode >= 400) throw new ResponseStatusError(statusCode, message)
  const body = { statusCode, error: STATUS_CODES[statusCode], message }
  response.code(statusCode).send(statusCode === RESET_CONTENT ? undefined : body)
}

/** What is declared of its results also governs what the method gives to `reply.send`. */
function applyTypesToSend(
  { answer, response }: RequestContext,
  results: MethodResults,
  json: JsonSender
): void {
  const filterSent = (payload: unknown): unknown =>
    json.filterSent(payload, () => results.sentWriter(payload, response.statusCode), response)
  answer.filterSent = filterSent
}

/** A method that is declared `void` may still return something, such as a query's outcome. */
function withoutBody(value: unknown): unknown {
  if (value instanceof Error) return value
  discard(value)
  return value instanceof ResponseEntity ? value.body(undefined) : undefined
}

function statedStatusOf(handler: HandlerMethod): StatedStatus | undefined {
  const stated = handler.annotation(ResponseStatus)
  if (!stated) return undefined
  const { status } = stated
  if (Number.isInteger(status) && status >= 100 && status <= 599) return stated
  throw new StartupError(
    'FST_MVC_INVALID_ANNOTATION',
    `${handler.place}: @ResponseStatus(${status}) is no HTTP status. Use one from 100 to 599`
  )
}

export function responderFor(
  handler: HandlerMethod,
  { bodies, json, writers, views, sessions }: ResultSettings,
  afterReturn?: AfterReturn
): Responder {
  const stated = statedStatusOf(handler)
  const results = at(handler.place, () => writers.of(handler))
  const takesContext = handler.parameters.some(({ type }) => type === RequestContext)
  const takesReply = handler.parameters.some((parameter) => parameter.hasAnnotation(Res))
  const isAttribute =
    handler.declared(ModelAttribute).length > 0 && handler.declared(RequestMapping).length > 0
  const answersError = handler.declared(ExceptionHandler).length > 0
  const isLate = (context: RequestContext): boolean =>
    answersError ? context.isAnswered : context.isOver
  // Nothing returned is then an empty body, and not the default view.
  const mayBeEmpty = takesReply || stated !== undefined
  const { isDeclared, hasNoBody } = results
  const isDirect = handler.writesBody && !afterReturn && stated?.reason === undefined && !hasNoBody

  /** The usual case: nothing but the value decides the answer. Gives whether it was that. */
  function sendIfJson(value: unknown, context: RequestContext): boolean {
    if (!isDirect || context.knownAnswer !== undefined || !bodies.isJsonObject(value)) return false
    const { response } = context
    const status = response.raw.statusCode
    if (response.sent || status === RESET_CONTENT) return false
    json.send(value, results.bodyWriter(value, status), context)
    return true
  }

  function leadsToView(value: unknown, context: RequestContext): boolean {
    if (value === context.response || isLate(context)) return false
    if (context.knownAnswer?.isSettledByPreconditions) return false
    if (value instanceof ModelAndView) return true
    if (handler.writesBody || (value === undefined && mayBeEmpty)) return false
    // An error that has a status is an answer, and no attribute for the model.
    if (value instanceof Error && !isAttribute && ownStatusOf(value) !== undefined) return false
    return !bodies.isResponse(value, handler)
  }

  function write(
    value: unknown,
    modelAndView: ModelAndView | undefined,
    context: RequestContext
  ): Eventually<void> {
    if (isLate(context)) return discard(value)
    if (context.knownAnswer?.isSettledByPreconditions) {
      return bodies.writeSettled(value, context, handler)
    }
    if (context.knownModelState && value instanceof ResponseEntity) {
      const location = firstHeader(value, 'location')
      if (location !== undefined) storeFlash(sessions, location, context)
    }
    // A handler that has only Fastify's request can still reach the response.
    if (value === context.response || context.response.sent) return undefined
    if (stated?.reason !== undefined) {
      return sendReason(stated.status, stated.reason, value, context)
    }
    if (modelAndView) return views.render(modelAndView, context)
    return bodies.write(hasNoBody ? withoutBody(value) : value, context, results)
  }

  function respond(value: unknown, context: RequestContext): Eventually<void> {
    const modelAndView = leadsToView(value, context)
      ? toModelAndView(value, context, handler, isAttribute)
      : undefined
    if (!afterReturn) return write(value, modelAndView, context)
    releaseIfUnsent(value, context)
    return then(afterReturn(context, modelAndView), () => write(value, modelAndView, context))
  }

  function respondWhenSettled(returned: unknown, context: RequestContext): Eventually<void> {
    const result = adoptResult(returned, context)
    if (!(result instanceof Promise)) return respond(result, context)
    return result.then((value) =>
      sendIfJson(value, context) ? undefined : respond(value, context)
    )
  }

  return (args, context) => {
    // Before the call, so that a status that the method sets wins.
    if (stated) context.response.code(stated.status)
    context.knownModel?.endPreparation()
    if (isDeclared && (takesContext || context.knownAnswer)) {
      applyTypesToSend(context, results, json)
    }
    const returned = callMethod(handler, args)
    if (sendIfJson(returned, context)) return undefined
    return respondWhenSettled(returned, context)
  }
}
