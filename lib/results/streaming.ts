import type { Http2ServerResponse } from 'node:http2'
import { Readable } from 'node:stream'
import { requestError } from '../errors.js'
import { whenClosed } from '../request/completion.js'
import { varyByAccept } from '../request/header-text.js'
import { isJson, mediaTypeOf, negotiation, OCTET_STREAM } from '../request/media-types.js'
import type { RequestContext } from '../request/request-context.js'
import { verbatimType, withCharset } from './content-type.js'
import { formatEvent, formatJsonLine, type ToJson } from './event-stream.js'
import { ItemStream, iteratorOf, type Format } from './item-stream.js'
import { isNodeStream } from './result-kinds.js'
import type { MethodResults } from './result-writer.js'
import { cutOff, discard, isBodyless, releaseIfUnsent, setHeaders } from './sending.js'

const EVENT_STREAM = 'text/event-stream'
const NDJSON = 'application/x-ndjson'

/** How long a stream may go on when the app closes. */
const CLOSING_GRACE = 1000

const acceptable = negotiation([NDJSON, EVENT_STREAM])

const isEventStream = (type: string | null | undefined): boolean =>
  mediaTypeOf(type ?? undefined) === EVENT_STREAM

const isContent = (item: unknown): item is string | Uint8Array =>
  typeof item === 'string' || item instanceof Uint8Array

function negotiate(context: RequestContext): string {
  varyByAccept(context.response)
  return acceptable(context.request.headers.accept)[0] ?? NDJSON
}

/** Items are events, or else lines of JSON. Another type, such as text/csv, takes text as it is. */
function formatFor(type: string, toJson: ToJson): [contentType: string, format: Format] {
  const mediaType = mediaTypeOf(type)
  const asLine: Format = (item) => formatJsonLine(item, toJson)
  if (mediaType === EVENT_STREAM) return [withCharset(type), (item) => formatEvent(item, toJson)]
  if (mediaType.includes('json')) return [isJson(mediaType) ? NDJSON : type, asLine]
  return [withCharset(type), (item) => (isContent(item) ? item : asLine(item))]
}

/** The status is read for each item, since a generator may set it when it starts. */
function itemsToJson(results: MethodResults, { response }: RequestContext): ToJson {
  return (data, isBare) =>
    results.writerOf(isBare ? 'bareItems' : 'items', response.statusCode).jsonOf(data)
}

/**
 * A stream's text and bytes are sent as they are. Only its first chunk tells whether it holds other
 * items, and so what its type is.
 */
function chunkFormat(type: string | undefined, toJson: ToJson, context: RequestContext): Format {
  const { response } = context
  let format: Format | undefined
  return (chunk) => {
    if (isContent(chunk)) return chunk
    if (!format) {
      const [contentType, itemFormat] = formatFor(
        type ?? acceptable(context.request.headers.accept)[0] ?? NDJSON,
        toJson
      )
      format = itemFormat
      if (!response.raw.headersSent) {
        response.header('content-type', contentType).raw.setHeader('content-type', contentType)
      }
    }
    return format(chunk)
  }
}

/**
 * A client should hear at once that its stream is open. A source that fails at once still gets an
 * error's status.
 */
function openAtOnce(stream: Readable, { response }: RequestContext): void {
  response.raw.once('pipe', () =>
    setImmediate(() => {
      if (!stream.destroyed && !response.raw.headersSent) response.raw.flushHeaders()
    })
  )
}

/** Ends a response in mid-stream. One that is still in the onSend hooks is cut off later. */
const endOf =
  ({ response }: RequestContext) =>
  (): void => {
    if (response.raw.headersSent) response.raw.end()
  }

/**
 * Sends streams, and knows those of one registration that are open. Fastify would wait for them for
 * ever when the app closes.
 */
export class Streams {
  readonly #open = new Map<RequestContext, (() => void) | undefined>()
  #isClosing = false

  /** An async iterable. */
  sendItems(items: AsyncIterable<unknown>, context: RequestContext, results: MethodResults): void {
    const { response } = context
    const type = verbatimType(context) ?? negotiate(context)
    const [contentType, format] = formatFor(type, itemsToJson(results, context))
    const stream = new ItemStream(items[Symbol.asyncIterator](), format, context)
    response.header('content-type', contentType)
    if (isEventStream(type) && !response.hasHeader('cache-control')) {
      response.header('cache-control', 'no-cache')
    }
    if (isBodyless(context)) stream.stop()
    else openAtOnce(stream, context)
    // Text of the handler's own format has no end that a client could tell from a cut.
    const canEnd = isEventStream(type) || mediaTypeOf(type).includes('json')
    this.#track(context, canEnd ? () => stream.stop() : undefined)
    releaseIfUnsent(stream, context)
    response.send(stream)
  }

  /** A Node or web stream. */
  sendStream(
    source: Readable | ReadableStream<unknown>,
    context: RequestContext,
    results: MethodResults
  ): void {
    const { response } = context
    const type = verbatimType(context)
    response.header('content-type', type ?? OCTET_STREAM)
    releaseIfUnsent(source, context)
    if (isBodyless(context)) return this.#sendNothing(source, context)

    const isBytes = isNodeStream(source) && !source.readableObjectMode
    const stream = isBytes
      ? source
      : new ItemStream(
          iteratorOf(source),
          chunkFormat(type, itemsToJson(results, context), context),
          context
        )
    if (!isBytes) releaseIfUnsent(stream, context)
    if (isEventStream(type)) openAtOnce(stream, context)
    // A download of known length has an end, and is waited for.
    if (!response.hasHeader('content-length') && !('path' in source)) {
      this.#track(context, isEventStream(type) ? endOf(context) : undefined)
    }
    response.send(stream)
  }

  /** A web Response, whose status and headers Fastify takes over. */
  sendResponse(web: Response, context: RequestContext): void {
    const { response } = context
    if (web.bodyUsed || web.body?.locked) {
      throw requestError(
        'FST_MVC_UNWRITABLE_RESULT',
        'the body of the Response has been read already. Return a clone'
      )
    }
    if (context.request.method === 'HEAD') {
      response.code(web.status)
      setHeaders(context, web.headers)
      return this.#sendNothing(web, context)
    }
    releaseIfUnsent(web, context)
    if (!web.headers.has('content-length')) {
      this.#track(
        context,
        isEventStream(web.headers.get('content-type')) ? endOf(context) : undefined
      )
    }
    response.send(web)
  }

  closeAll(): void {
    this.#isClosing = true
    for (const [context, stop] of this.#open) this.#close(context, stop)
  }

  #sendNothing(unused: unknown, context: RequestContext): void {
    discard(unused)
    context.abort()
    // Not undefined, which would claim a length of 0.
    context.response.send(Readable.from([]))
  }

  /** When the app closes, `stop` ends the response in good order. Else it is soon cut off. */
  #track(context: RequestContext, stop: (() => void) | undefined): void {
    this.#open.set(context, stop)
    whenClosed(context.response, () => this.#open.delete(context))
    if (this.#isClosing) setImmediate(() => this.#close(context, stop))
  }

  #close(context: RequestContext, stop: (() => void) | undefined): void {
    const { request, response } = context
    const { socket, httpVersionMajor } = request.raw
    const session = (response.raw as unknown as Partial<Http2ServerResponse>).stream?.session
    const timer = setTimeout(() => {
      cutOff(context)
      // An answer that has ended may still wait for a client that does not read.
      response.raw.destroy()
    }, CLOSING_GRACE).unref()
    whenClosed(response, () => {
      clearTimeout(timer)
      context.abort()
      // The server has closed its idle connections by then, and would wait for this one to time
      // out.
      if (httpVersionMajor === 1) socket.destroySoon?.()
      else session?.close()
    })
    stop?.()
  }
}
