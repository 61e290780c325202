import { STATUS_CODES } from 'node:http'
import { ModelAttribute, Res } from '../annotations/arguments.js'
import { ExceptionHandler, RequestMapping, ResponseStatus } from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { ResponseStatusError, StartupError } from '../errors.js'
import { then, type Eventually } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import { ModelAndView } from '../results/model-and-view.js'
import { toPlain } from '../results/plain-data.js'
import { firstHeader, ResponseEntity } from '../results/response-entity.js'
import type { BodyWriter } from '../results/return-value-handlers.js'
import { discard, hold } from '../results/sending.js'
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

/** Answers with an error body. Fastify would turn an error with a status below 400 into a 500, so that body is written here. */
function sendReason(
  statusCode: number,
  message: string,
  unused: unknown,
  { response }: RequestContext
): void {
  discard(unused)
  if (statusCode >= 400) throw new ResponseStatusError(statusCode, message)
  response.code(statusCode).send({ statusCode, error: STATUS_CODES[statusCode], message })
}

/** The usual case: nothing but the value decides the answer. Gives whether it was that. */
function sendIfJson(
  value: unknown,
  { knownExtras, response }: RequestContext,
  bodies: BodyWriter
): boolean {
  if (knownExtras !== undefined || !bodies.isJsonObject(value) || response.sent) return false
  response.send(toPlain(value))
  return true
}

export function responderFor(
  handler: HandlerMethod,
  { bodies, views, sessions }: ResultSettings,
  afterReturn?: AfterReturn
): Responder {
  const stated = handler.annotation(ResponseStatus)
  if (
    stated &&
    !(Number.isInteger(stated.status) && stated.status >= 100 && stated.status <= 599)
  ) {
    throw new StartupError(
      'FST_MVC_INVALID_ANNOTATION',
      `${handler.place}: @ResponseStatus(${stated.status}) is no HTTP status. Use one from 100 to 599`
    )
  }
  const takesReply = handler.parameters.some((parameter) => parameter.hasAnnotation(Res))
  const isAttribute =
    handler.declared(ModelAttribute).length > 0 && handler.declared(RequestMapping).length > 0
  const answersError = handler.declared(ExceptionHandler).length > 0
  const isLate = (context: RequestContext): boolean =>
    answersError ? context.isAnswered : context.isOver
  // Nothing returned is then an empty body, and not the default view.
  const mayBeEmpty = takesReply || stated !== undefined
  const leadsToView = (value: unknown): boolean =>
    value instanceof ModelAndView ||
    (!handler.writesBody &&
      !(value === undefined && mayBeEmpty) &&
      !bodies.isResponse(value, handler))

  function write(
    value: unknown,
    modelAndView: ModelAndView | undefined,
    context: RequestContext
  ): Eventually<void> {
    if (context.knownExtras) {
      if (isLate(context)) return discard(value)
      if (context.knownExtras.isSettled) {
        discard(value)
        return void context.response.send()
      }
      const mayFlash =
        value instanceof ResponseEntity && context.knownExtras.redirectAttributes !== undefined
      const location = mayFlash ? firstHeader(value, 'location') : undefined
      if (location !== undefined) storeFlash(sessions, location, context)
    }
    // A handler that has only Fastify's request can still reach the response.
    if (value === context.response || context.response.sent) return undefined
    if (stated?.reason !== undefined)
      return sendReason(stated.status, stated.reason, value, context)
    return modelAndView
      ? views.render(modelAndView, context)
      : bodies.write(value, context, handler)
  }

  const isDirect = handler.writesBody && !afterReturn && stated?.reason === undefined

  function respond(value: unknown, context: RequestContext): Eventually<void> {
    const isOwnAnswer =
      value === context.response ||
      (context.knownExtras !== undefined && (isLate(context) || context.knownExtras.isSettled))
    const modelAndView =
      !isOwnAnswer && leadsToView(value)
        ? toModelAndView(value, context, handler, isAttribute)
        : undefined
    if (!afterReturn) return write(value, modelAndView, context)
    hold(value, context)
    return then(afterReturn(context, modelAndView), () => write(value, modelAndView, context))
  }

  function respondWhenSettled(returned: unknown, context: RequestContext): Eventually<void> {
    const result = adoptResult(returned, context)
    if (!(result instanceof Promise)) return respond(result, context)
    return result.then((value) =>
      isDirect && sendIfJson(value, context, bodies) ? undefined : respond(value, context)
    )
  }

  return (args, context) => {
    // Before the call, so that a status that the method sets wins.
    if (stated) context.response.code(stated.status)
    const returned = callMethod(handler, args)
    return isDirect && sendIfJson(returned, context, bodies)
      ? undefined
      : respondWhenSettled(returned, context)
  }
}
