import type { HandlerMethod } from '../annotations/handler-method.js'
import type { Eventually } from '../eventually.js'
import { varyByAccept } from '../request/header-text.js'
import type { MessageConverter } from '../request/message-converter.js'
import type { RequestContext } from '../request/request-context.js'
import { alternativesOf, isScalar } from '../types/traits.js'
import { classOf, isObject } from '../values.js'
import { builtInResults, type BuiltInResult } from './built-in-results.js'
import { forgetFreshness, isAboutFreshness, preconditionStatus } from './conditional.js'
import { chosenType, verbatimType, withCharset } from './content-type.js'
import { dataWriter, type DataWriter } from './data-writer.js'
import type { JsonSender } from './json-sender.js'
import { ResponseEntity } from './response-entity.js'
import { isAsyncIterable, isStream, isWebType } from './result-kinds.js'
import type { MethodResults } from './result-writer.js'
import { answerWith, type ReturnValueHandler } from './return-value-handlers.js'
import { discard, isOvertaken, RESET_CONTENT, sendWithout, setHeaders } from './sending.js'
import type { Streams } from './streaming.js'

function sendText(text: string, context: RequestContext): void {
  const type = verbatimType(context)
  if (type !== undefined) context.response.header('content-type', withCharset(type))
  context.response.send(text)
}

const hasOwnStatus = (value: unknown): boolean =>
  value instanceof ResponseEntity || value instanceof Error || isWebType(value, 'Response')

/** Most results are such data, which no built-in handler takes. */
const isLiteralData = (value: object): boolean =>
  Array.isArray(value) || (value.constructor === Object && !(Symbol.asyncIterator in value))

function mayGiveData({ writesBody, facts: { result, emittedResult } }: HandlerMethod): boolean {
  if (!writesBody) return false
  if (!result) return emittedResult !== String && emittedResult !== Buffer
  const types = result.body ? alternativesOf(result.body) : []
  return types
    .map((type) => type.writtenAs ?? type)
    .some((type) => type.kind !== 'opaque' && !isScalar(type, 'string'))
}

/** Asks the application's return value handlers, then the built-in ones. What is left is data. */
export class BodyWriter {
  readonly #own: readonly ReturnValueHandler[]
  readonly #builtIn: readonly BuiltInResult[]
  readonly #json: JsonSender
  readonly #writeData: DataWriter
  readonly #negotiatesData: boolean
  /** The classes whose instances have turned out to be data, unless the application has a say. */
  readonly #dataClasses: WeakSet<object> | undefined

  constructor(
    own: readonly ReturnValueHandler[],
    converters: readonly MessageConverter[],
    streams: Streams,
    json: JsonSender
  ) {
    this.#own = own
    this.#builtIn = builtInResults(streams)
    this.#json = json
    this.#writeData = dataWriter(converters, json)
    this.#negotiatesData = converters.some((converter) => converter.write !== undefined)
    if (own.length === 0 && !this.#negotiatesData) this.#dataClasses = new WeakSet()
  }

  /** Whether the value is a response even where a result usually names a view. */
  isResponse(value: unknown, method: HandlerMethod): boolean {
    if (this.#own.some((handler) => handler.supportsReturnValue(value, method))) return true
    if (!isObject(value)) return false
    return value instanceof ResponseEntity || this.#builtIn.some(({ is }) => is(value))
  }

  /**
   * Whether the value is an object that is sure to be written as JSON, unless the request has a
   * say.
   */
  isJsonObject(value: unknown): boolean {
    if (this.#dataClasses === undefined || !isObject(value) || value.then !== undefined) {
      return false
    }
    return (
      isLiteralData(value) ||
      (this.#dataClasses.has(value.constructor) && !(Symbol.asyncIterator in value))
    )
  }

  /**
   * `results` are those of the method that gave the value: the handler, or an exception handler.
   */
  write(value: unknown, context: RequestContext, results: MethodResults): Eventually<void> {
    const { response } = context
    if (response.statusCode === RESET_CONTENT && !hasOwnStatus(value)) {
      return sendWithout(value, context)
    }
    for (const handler of this.#own) {
      if (!handler.supportsReturnValue(value, results.method)) continue
      return answerWith(handler, value, context, results, this.#json)
    }
    if (value === undefined) return void response.send()
    if (typeof value === 'string') return sendText(value, context)
    if (isObject(value) && !isLiteralData(value)) {
      if (value instanceof ResponseEntity) return this.#writeEntity(value, context, results)
      const builtIn = this.#builtIn.find(({ is }) => is(value))
      if (builtIn) return builtIn.send(value as never, context, results)
      const type = classOf(value)
      if (type && !(value instanceof Error)) this.#dataClasses?.add(type)
    }
    return this.#writeData(value, results.bodyWriter(value, response.statusCode), context)
  }

  /**
   * Ends a request that `checkNotModified` has settled. Only the method's type tells of its 200.
   */
  writeSettled(unused: unknown, context: RequestContext, method: HandlerMethod): void {
    const isNegotiated = this.#negotiatesData && mayGiveData(method)
    if (isNegotiated && chosenType(context) === undefined) varyByAccept(context.response)
    if (context.response.statusCode === 412) forgetFreshness(context.response)
    sendWithout(unused, context)
  }

  /** Whether Accept would have a say in how the value is written. */
  #isNegotiated(value: unknown, context: RequestContext, method: HandlerMethod): boolean {
    if (value === undefined || typeof value === 'string' || chosenType(context)) return false
    if (isAsyncIterable(value) && !isStream(value)) return true
    return this.#negotiatesData && !this.isResponse(value, method)
  }

  #writeEntity(
    entity: ResponseEntity<unknown>,
    context: RequestContext,
    results: MethodResults
  ): Eventually<void> {
    const { payload, lines } = entity
    if (payload instanceof Promise) {
      const { hasFailed } = context.answer
      return payload.then((body: unknown) =>
        isOvertaken(context, hasFailed)
          ? discard(body)
          : this.#writeEntity(entity.body(body), context, results)
      )
    }
    const status = payload instanceof Error ? undefined : preconditionStatus(entity, context)
    context.response.code(status ?? entity.statusCode)
    if (status === 412) forgetFreshness(context.response)
    setHeaders(context, status === 412 ? lines.filter(([name]) => !isAboutFreshness(name)) : lines)
    if (status === undefined) return this.write(payload, context, results)
    if (this.#isNegotiated(payload, context, results.method)) varyByAccept(context.response)
    sendWithout(payload, context)
  }
}
