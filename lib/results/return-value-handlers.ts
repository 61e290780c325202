import { Readable } from 'node:stream'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { parseHttpDate } from '../conversion/dates.js'
import { adopt, then, type Eventually, type MaybePromise } from '../eventually.js'
import { mediaTypeOf, OCTET_STREAM } from '../request/media-types.js'
import type { MessageConverter } from '../request/message-converter.js'
import { evaluatePreconditions, isSafe } from '../request/preconditions.js'
import type { RequestContext } from '../request/request-context.js'
import { isObject, type Unchecked } from '../values.js'
import { dataWriter } from './data-writer.js'
import { ResponseEntity } from './response-entity.js'
import { chosenType, isWebType, setHeaders, withCharset } from './sending.js'
import type { Streams } from './streaming.js'

/** Answers with a kind of result. The first handler that supports a value gets it. */
export interface ReturnValueHandler {
  /** Asked for each result, once any promise has settled. */
  supportsReturnValue(value: unknown, handler: HandlerMethod): boolean
  /** Sends `context.reply`. If it does not, the answer has an empty body. */
  handleReturnValue(value: Unchecked, context: RequestContext): MaybePromise<void>
}

const isByteStream = (value: unknown): value is Readable =>
  isObject(value) && typeof value.pipe === 'function' && value.readableObjectMode !== true

const isAsyncIterable = (value: unknown): value is AsyncIterable<unknown> => isObject(value) && Symbol.asyncIterator in value

const isBytes = (value: unknown): boolean =>
  value instanceof Uint8Array || isByteStream(value) || isWebType(value, 'ReadableStream') || isWebType(value, 'Response')

/** Releases a body that will not be sent. */
export function discard(body: unknown): void {
  const ignore = (): void => undefined
  if (body instanceof Readable) body.on('error', ignore).destroy()
  else if (isWebType(body, 'ReadableStream')) (body as ReadableStream).cancel().catch(ignore)
  else if (isWebType(body, 'Response')) discard((body as Response).body)
}

function sendText(text: string, context: RequestContext): void {
  const type = chosenType(context)
  if (type !== undefined) context.response.header('content-type', withCharset(type))
  context.response.send(text)
}

function sendBytes(bytes: unknown, context: RequestContext, streams: Streams): void {
  const { request, response } = context
  const web = isWebType(bytes, 'Response') ? bytes as Response : undefined
  const type = web?.headers.get('content-type') ?? chosenType(context)
  if (!web) response.header('content-type', type ?? OCTET_STREAM)
  if (request.method === 'HEAD' && !(bytes instanceof Uint8Array)) {
    // Fastify would drain the stream, which may have no end.
    if (web) setHeaders(context, web.headers)
    if (web) response.code(web.status)
    discard(bytes)
    response.send(Readable.from([]))
    return
  }
  const isEndless = mediaTypeOf(type) === 'text/event-stream'
  if (isEndless && !(bytes instanceof Uint8Array)) streams.track(context, () => response.raw.end())
  response.send(bytes)
}

function sendEntity(entity: ResponseEntity<unknown>, context: RequestContext, writeBody: BodyWriter['write']): Eventually<void> {
  const { request, response } = context
  const header = (name: string): string | undefined => entity.lines.find(([other]) => other === name)?.[1]
  response.code(entity.statusCode)
  setHeaders(context, entity.lines)

  const validators = { etag: header('etag'), lastModified: parseHttpDate(header('last-modified') ?? '') }
  const isConditional = entity.statusCode === 200 && isSafe(request.method) && (validators.etag ?? validators.lastModified) !== undefined
  const status = isConditional ? evaluatePreconditions(request, validators) : undefined
  if (status === undefined) return writeBody(entity.payload, context)
  discard(entity.payload)
  response.code(status).removeHeader('content-type').send()
}

/** The registry of return value handlers: the application's, then the built-in ones, then data for all that is left. */
export class BodyWriter {
  readonly #own: readonly ReturnValueHandler[]
  readonly #builtIn: readonly ReturnValueHandler[]
  readonly #writeData: (value: unknown, context: RequestContext) => Eventually<void>

  constructor(own: readonly ReturnValueHandler[], converters: readonly MessageConverter[], streams: Streams) {
    this.#own = own
    this.#writeData = dataWriter(converters)
    this.#builtIn = [
      { supportsReturnValue: (value) => value instanceof ResponseEntity, handleReturnValue: (entity: ResponseEntity, context) => sendEntity(entity, context, this.write) },
      { supportsReturnValue: isBytes, handleReturnValue: (bytes, context) => sendBytes(bytes, context, streams) },
      { supportsReturnValue: isAsyncIterable, handleReturnValue: (items: AsyncIterable<unknown>, context) => streams.send(items, context) },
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
    return [...this.#own, ...this.#builtIn].some((candidate) => candidate.supportsReturnValue(value, handler))
  }

  readonly write = (value: unknown, context: RequestContext): Eventually<void> => {
    for (const handler of this.#own) {
      if (!handler.supportsReturnValue(value, context.handler)) continue
      return then(adopt(handler.handleReturnValue(value, context)), () => {
        if (!context.isAnswered) context.response.send()
      })
    }
    if (value === undefined) return void context.response.send()
    if (typeof value === 'string') return sendText(value, context)
    // Most results are plain data, which no other handler takes.
    const isData = !isObject(value) || Array.isArray(value) || (value.constructor === Object && !(Symbol.asyncIterator in value))
    const handler = isData ? undefined : this.#builtIn.find((candidate) => candidate.supportsReturnValue(value, context.handler))
    return handler ? adopt(handler.handleReturnValue(value, context)) : this.#writeData(value, context)
  }
}
