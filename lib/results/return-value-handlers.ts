import type { Readable } from 'node:stream'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { requestError } from '../errors.js'
import { adopt, then, type Eventually, type MaybePromise } from '../eventually.js'
import { varyByAccept } from '../request/header-text.js'
import { OCTET_STREAM } from '../request/media-types.js'
import type { MessageConverter } from '../request/message-converter.js'
import type { RequestContext } from '../request/request-context.js'
import { classOf, isObject, listOf, type Unchecked } from '../values.js'
import { forgetFreshness, isAboutFreshness, preconditionStatus } from './conditional.js'
import { chosenType, verbatimType, withCharset } from './content-type.js'
import { dataWriter } from './data-writer.js'
import { ProblemDetail, sendProblemMembers } from './problem-detail.js'
import { ResponseEntity } from './response-entity.js'
import {
  isAsyncIterable,
  isBlob,
  isBytes,
  isIterator,
  isObservable,
  isStream,
  isStreamableFile,
  isWebType,
  type StreamableFile
} from './result-kinds.js'
import { discard, isOvertaken, RESET_CONTENT, sendWithout, setHeaders } from './sending.js'
import type { Streams } from './streaming.js'

/** Answers with a kind of result. The first handler that supports a value gets it. */
export interface ReturnValueHandler {
  /** Asked for each result, once any promise has settled. */
  supportsReturnValue(value: unknown, handler: HandlerMethod): boolean
  /** Sends `context.reply`. If it does not, the answer has an empty body. */
  handleReturnValue(value: Unchecked, context: RequestContext): MaybePromise<void>
}

function sendText(text: string, context: RequestContext): void {
  const type = verbatimType(context)
  if (type !== undefined) context.response.header('content-type', withCharset(type))
  context.response.send(text)
}

function sendBytes(bytes: Uint8Array | ArrayBuffer, context: RequestContext): void {
  context.response
    .header('content-type', verbatimType(context) ?? OCTET_STREAM)
    .send(bytes instanceof Uint8Array ? bytes : Buffer.from(bytes))
}

function sendBlob(blob: Blob, context: RequestContext, streams: Streams): void {
  context.response
    .header('content-type', verbatimType(context) ?? (blob.type || OCTET_STREAM))
    .header('content-length', blob.size)
  streams.sendStream(blob.stream(), context)
}

/** As in NestJS, the file's headers give way to those that the handler has set. */
function sendFile(file: StreamableFile, context: RequestContext, streams: Streams): void {
  const { type = OCTET_STREAM, disposition, length } = file.getHeaders()
  const lines: [string, string][] = [['content-type', verbatimType(context) ?? type]]
  if (length !== undefined) lines.push(['content-length', String(length)])
  for (const text of listOf(disposition)) lines.push(['content-disposition', text])
  setHeaders(
    context,
    lines.filter(([name]) => !context.response.hasHeader(name))
  )
  streams.sendStream(file.getStream(), context)
}

function refuseObservable(): never {
  throw requestError(
    'FST_MVC_UNWRITABLE_RESULT',
    'the result is an Observable. Return lastValueFrom(it), or an async iterable of its items'
  )
}

const hasOwnStatus = (value: unknown): boolean =>
  value instanceof ResponseEntity || value instanceof Error || isWebType(value, 'Response')

function answerWith(
  handler: ReturnValueHandler,
  value: unknown,
  context: RequestContext
): Eventually<void> {
  const { hasFailed } = context.answer
  const result = handler.handleReturnValue(value, context) as unknown
  // `return reply` means that it answers, perhaps later.
  if (result === context.response) return undefined
  return then(adopt(result), () => {
    if (!isOvertaken(context, hasFailed)) context.response.send()
  })
}

/** Asks the application's return value handlers, then the built-in ones. What is left is data. */
export class BodyWriter {
  readonly #own: readonly ReturnValueHandler[]
  readonly #builtIn: readonly ReturnValueHandler[]
  readonly #writeData: (value: unknown, context: RequestContext) => Eventually<void>
  readonly #negotiatesData: boolean
  /** The classes whose instances have turned out to be data, unless the application has a say. */
  readonly #dataClasses: WeakSet<object> | undefined

  constructor(
    own: readonly ReturnValueHandler[],
    converters: readonly MessageConverter[],
    streams: Streams
  ) {
    this.#own = own
    this.#writeData = dataWriter(converters)
    this.#negotiatesData = converters.some((converter) => converter.write !== undefined)
    if (own.length === 0 && !this.#negotiatesData) this.#dataClasses = new WeakSet()
    this.#builtIn = [
      {
        supportsReturnValue: (value) => value instanceof ProblemDetail,
        handleReturnValue: (problem: ProblemDetail, { response }) =>
          sendProblemMembers(problem.toJSON(), response)
      },
      { supportsReturnValue: isBytes, handleReturnValue: sendBytes },
      {
        supportsReturnValue: isBlob,
        handleReturnValue: (blob: Blob, context) => sendBlob(blob, context, streams)
      },
      {
        supportsReturnValue: isStream,
        handleReturnValue: (stream: Readable, context) => streams.sendStream(stream, context)
      },
      {
        supportsReturnValue: (value) => isWebType(value, 'Response'),
        handleReturnValue: (web: Response, context) => streams.sendResponse(web, context)
      },
      {
        supportsReturnValue: isAsyncIterable,
        handleReturnValue: (items: AsyncIterable<unknown>, context) =>
          streams.sendItems(items, context)
      },
      {
        supportsReturnValue: isStreamableFile,
        handleReturnValue: (file: StreamableFile, context) => sendFile(file, context, streams)
      },
      { supportsReturnValue: isObservable, handleReturnValue: refuseObservable },
      {
        supportsReturnValue: (value) => isWebType(value, 'Headers'),
        handleReturnValue(headers: Headers, context) {
          setHeaders(context, headers)
          context.response.send()
        }
      }
    ]
  }

  /** Whether the value is a response even where a result usually names a view. */
  isResponse(value: unknown, handler: HandlerMethod): boolean {
    const supports = (candidate: ReturnValueHandler): boolean =>
      candidate.supportsReturnValue(value, handler)
    return (
      this.#own.some(supports) ||
      (isObject(value) && (value instanceof ResponseEntity || this.#builtIn.some(supports)))
    )
  }

  /** Whether the value is an object that is sure to be written as JSON, unless the request has a say. */
  isJsonObject(value: unknown): boolean {
    if (
      this.#dataClasses === undefined ||
      !isObject(value) ||
      value.then !== undefined ||
      value.toJSON !== undefined ||
      isIterator(value)
    )
      return false
    return (
      Array.isArray(value) ||
      ((value.constructor === Object || this.#dataClasses.has(value.constructor)) &&
        !(Symbol.asyncIterator in value))
    )
  }

  /** `method` is the one that gave the value: the handler, or an exception handler. */
  write(value: unknown, context: RequestContext, method: HandlerMethod): Eventually<void> {
    if (context.response.statusCode === RESET_CONTENT && !hasOwnStatus(value)) {
      return sendWithout(value, context)
    }
    for (const handler of this.#own)
      if (handler.supportsReturnValue(value, method)) return answerWith(handler, value, context)
    if (value === undefined) return void context.response.send()
    if (typeof value === 'string') return sendText(value, context)
    if (isIterator(value)) return this.#writeData([...value], context)
    // Most results are plain data, which no other handler takes.
    const isData =
      !isObject(value) ||
      Array.isArray(value) ||
      (value.constructor === Object && !(Symbol.asyncIterator in value))
    if (isData) return this.#writeData(value, context)
    if (value instanceof ResponseEntity) return this.#writeEntity(value, context, method)
    const handler = this.#builtIn.find((candidate) => candidate.supportsReturnValue(value, method))
    if (handler) return adopt(handler.handleReturnValue(value, context))
    const type = classOf(value)
    if (type && !(value instanceof Error || value instanceof Intl.Locale))
      this.#dataClasses?.add(type)
    return this.#writeData(value, context)
  }

  /** Ends a request that `checkNotModified` has settled. Its 200 is taken to have been data. */
  writeSettled(unused: unknown, context: RequestContext, method: HandlerMethod): void {
    const isText = method.facts.emittedResult === String || typeof unused === 'string'
    const isNegotiated = this.#negotiatesData && method.writesBody && !isText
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
    method: HandlerMethod
  ): Eventually<void> {
    const { payload, lines } = entity
    if (payload instanceof Promise) {
      const { hasFailed } = context.answer
      return payload.then((body: unknown) =>
        isOvertaken(context, hasFailed)
          ? discard(body)
          : this.#writeEntity(entity.body(body), context, method)
      )
    }
    const status = payload instanceof Error ? undefined : preconditionStatus(entity, context)
    context.response.code(status ?? entity.statusCode)
    if (status === 412) forgetFreshness(context.response)
    setHeaders(context, status === 412 ? lines.filter(([name]) => !isAboutFreshness(name)) : lines)
    if (status === undefined) return this.write(payload, context, method)
    if (this.#isNegotiated(payload, context, method)) varyByAccept(context.response)
    sendWithout(payload, context)
  }
}
