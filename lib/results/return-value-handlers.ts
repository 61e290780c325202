import type { HandlerMethod } from '../annotations/handler-method.js'
import { adopt, then, type Eventually, type MaybePromise } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import type { Unchecked } from '../values.js'
import type { JsonSender } from './json-sender.js'
import { ResponseEntity } from './response-entity.js'
import type { MethodResults, ResultWriter } from './result-writer.js'
import { isOvertaken } from './sending.js'

/** Answers with a kind of result. The first handler that supports a value gets it. */
export interface ReturnValueHandler {
  /** Asked for each result, once any promise has settled. */
  supportsReturnValue(value: unknown, handler: HandlerMethod): boolean
  /**
   * Sends `context.reply`. If it does not, the answer has an empty body. Wherever the value or a
   * part of it is in what is sent, it keeps its declared type.
   */
  handleReturnValue(value: Unchecked, context: RequestContext): MaybePromise<void>
}

/** Gives a result to one of the application's handlers. */
export function answerWith(
  handler: ReturnValueHandler,
  value: unknown,
  context: RequestContext,
  results: MethodResults,
  json: JsonSender
): Eventually<void> {
  const { response, answer } = context
  const entity = value instanceof ResponseEntity ? value : undefined
  let body: unknown = entity ? entity.payload : value
  const note = (settled: unknown): void => void (body = settled)
  // That runs before a handler that waits for the same promise goes on.
  if (body instanceof Promise) body.then(note, () => undefined)
  // The status that the method gave its result, whichever the handler goes on to set.
  const status = entity?.statusCode ?? response.statusCode
  const writerOf = (): ResultWriter => results.bodyWriter(body, status).around(body)
  const filterSent = (payload: unknown): unknown => json.filterSent(payload, writerOf, response)
  answer.filterSent = filterSent

  const { hasFailed } = answer
  const outcome = handler.handleReturnValue(value, context) as unknown
  // `return reply` means that it answers, perhaps later.
  if (outcome === response) return undefined
  return then(adopt(outcome), () => {
    if (!isOvertaken(context, hasFailed)) response.send()
  })
}
