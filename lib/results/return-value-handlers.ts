import type { Readable } from 'node:stream'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { parseHttpDate } from '../types/dates.js'
import { adopt, then, type Eventually, type MaybePromise } from '../eventually.js'
import { OCTET_STREAM } from '../request/media-types.js'
import type { MessageConverter } from '../request/message-converter.js'
import { evaluatePreconditions, isSafe } from '../request/preconditions.js'
import type { RequestContext } from '../request/request-context.js'
import { classOf, isObject, type Unchecked } from '../values.js'
import { dataWriter } from './data-writer.js'
import { firstHeader, ResponseEntity } from './response-entity.js'
import {
  chosenType,
  discard,
  isNodeStream,
  isOvertaken,
  isWebType,
  setHeaders,
  withCharset
} from './sending.js'
import type { Streams } from './streaming.js'

/** Answers with a kind of result. The first handler that supports a value gets it. */
export interface ReturnValueHandler {
  /** Asked for each result, once any promise has settled. */
  supportsReturnValue(value: unknown, handler: HandlerMethod): boolean
  /** Sends `context.reply`. If it does not, the answer has an empty body. */
  handleReturnValue(value: Unchecked, context: RequestContext): MaybePromise<void>
}

const isBytes = (value: unknown): boolean =>
  value instanceof Uint8Array || value instanceof ArrayBuffer

const isBlob = (value: unknown): boolean => isWebType(value, 'Blob') || isWebType(value, 'File')

const isStream = (value: unknown): boolean =>
  isNodeStream(value) || isWebType(value, 'ReadableStream')

const isWebResponse = (value: unknown): boolean => isWebType(value, 'Response')

/** Such as `map.values()` or a generator, which JSON would write as an empty object. */
const isIterator = (value: unknown): value is Iterable<unknown> =>
  isObject(value) && typeof value.next === 'function' && Symbol.iterator in value

const isAsyncIterable = (value: unknown): boolean =>
  isObject(value) && Symbol.asyncIterator in value

function sendText(text: string, context: RequestContext): void {
  const type = chosenType(context)
  if (type !== undefined) context.response.header('content-type', withCharset(type))
  context.response.send(text)
}

function sendBytes(bytes: Uint8Array | ArrayBuffer, context: RequestContext): void {
  context.response
    .header('content-type', chosenType(context) ?? OCTET_STREAM)
    .send(bytes instanceof Uint8Array ? bytes : Buffer.from(bytes))
}

function sendBlob(blob: Blob, context: RequestContext, streams: Streams): void {
  context.response
    .header('content-type', chosenType(context) ?? (blob.type || OCTET_STREAM))
    .header('content-length', blob.size)
  streams.sendStream(blob.stream(), context)
}

/** Sets the status and headers. Gives false where the request's preconditions have settled the answer. */
function applyEntity(entity: ResponseEntity<unknown>, context: RequestContext): boolean {
  const { request, response } = context
  response.code(entity.statusCode)
  setHeaders(context, entity.lines)

  const validators = {
    etag: firstHeader(entity, 'etag'),
    lastModified: parseHttpDate(firstHeader(entity, 'last-modified') ?? '')
  }
  const isConditional =
    entity.statusCode === 200 &&
    isSafe(request.method) &&
    (validators.etag ?? validators.lastModified) !== undefined
  const status = isConditional ? evaluatePreconditions(request, validators) : undefined
  if (status === undefined) return true
  discard(entity.payload)
  response.code(status).removeHeader('content-type').removeHeader('content-disposition').send()
  return false
}

function answerWith(
  handler: ReturnValueHandler,
  value: unknown,
  context: RequestContext
): Eventually<void> {
  const { hasFailed } = context.extras
  const result = handler.handleReturnValue(value, context) as unknown
  // `return reply` means that it answers, perhaps later.
  if (result === context.response) return undefined
  return then(adopt(result), () => {
    if (!isOvertaken(context, hasFailed)) context.response.send()
  })
}

/** The registry of return value handlers: the application's, then the built-in ones, then data for all that is left. */
export class BodyWriter {
  readonly #own: readonly ReturnValueHandler[]
  readonly #builtIn: readonly ReturnValueHandler[]
  readonly #writeData: (value: unknown, context: RequestContext) => Eventually<void>
  /** The classes whose instances have turned out to be data; none where the application has its own ways to write. */
  readonly #dataClasses: WeakSet<object> | undefined

  constructor(
    own: readonly ReturnValueHandler[],
    converters: readonly MessageConverter[],
    streams: Streams
  ) {
    this.#own = own
    this.#writeData = dataWriter(converters)
    if (own.length === 0 && converters.every((converter) => converter.write === undefined))
      this.#dataClasses = new WeakSet()
    this.#builtIn = [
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
        supportsReturnValue: isWebResponse,
        handleReturnValue: (web: Response, context) => streams.sendResponse(web, context)
      },
      {
        supportsReturnValue: isAsyncIterable,
        handleReturnValue: (items: AsyncIterable<unknown>, context) =>
          streams.sendItems(items, context)
      },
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

  #writeEntity(
    entity: ResponseEntity<unknown>,
    context: RequestContext,
    method: HandlerMethod
  ): Eventually<void> {
    const { payload } = entity
    if (!(payload instanceof Promise))
      return applyEntity(entity, context) ? this.write(payload, context, method) : undefined
    const { hasFailed } = context.extras
    return payload.then((body: unknown) =>
      isOvertaken(context, hasFailed)
        ? discard(body)
        : this.#writeEntity(entity.body(body), context, method)
    )
  }
}
