import { Readable } from 'node:stream'
import { attempt } from '../eventually.js'
import { whenClosed } from '../request/completion.js'
import { varyByAccept } from '../request/header-text.js'
import { isJson, mediaTypeOf } from '../request/media-types.js'
import type { RequestContext } from '../request/request-context.js'
import { formatEvent, formatJsonLine } from './event-stream.js'
import { asError, chosenType, withCharset } from './sending.js'

const EVENT_STREAM = 'text/event-stream'
const NDJSON = 'application/x-ndjson'

/** How long a client may take over the end of a stream when the app closes. */
const CLOSING_GRACE = 1000

type Format = (item: unknown) => string | Uint8Array

/** Asks for an item only when the client has room for it. */
class ItemStream extends Readable {
  #isOver = false

  constructor(private readonly source: AsyncIterator<unknown>, private readonly format: Format, private readonly context: RequestContext) {
    super()
  }

  /** Ends the response in good order, without waiting for the next item. */
  stop(): void {
    if (this.#release()) this.push(null)
  }

  override _read(): void {
    if (this.#isOver) return
    Promise.resolve().then(() => this.source.next()).then(({ done, value }) => {
      if (this.#isOver) return
      this.#isOver = done === true
      const chunk = done ? null : this.format(value)
      if (chunk?.length === 0) this._read()
      else this.push(chunk)
    }).catch((error: unknown) => {
      if (!this.#isOver) this.destroy(asError(error))
    })
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#release()
    done(error)
  }

  /** Not awaited: a generator that is waiting for something runs its `finally` only after that. */
  #release(): boolean {
    if (this.#isOver) return false
    this.#isOver = true
    void attempt(() => this.source.return?.(), (error) => {
      if ((error as Error | undefined)?.name !== 'AbortError') this.context.request.log.error({ err: error }, 'a stream failed while it was being stopped')
    })
    return true
  }
}

function negotiate(context: RequestContext): [contentType: string, format: Format] {
  let type = chosenType(context)
  if (type === undefined) {
    varyByAccept(context.response)
    type = context.request.headers.accept?.includes(EVENT_STREAM) ? EVENT_STREAM : NDJSON
  }
  const mediaType = mediaTypeOf(type)
  if (mediaType === EVENT_STREAM) return [withCharset(type), formatEvent]
  if (isJson(mediaType)) return [NDJSON, formatJsonLine]
  if (mediaType.includes('json')) return [type, formatJsonLine]
  // A type of the handler's own choice, such as text/csv, takes text as it is.
  return [withCharset(type), (item) => typeof item === 'string' || item instanceof Uint8Array ? item : formatJsonLine(item)]
}

/** The streams of one registration that are open. Fastify would wait for them for ever when the app closes. */
export class Streams {
  readonly #open = new Map<RequestContext, () => void>()
  #isClosing = false

  send(items: AsyncIterable<unknown>, context: RequestContext): void {
    const { request, response } = context
    const [contentType, format] = negotiate(context)
    const stream = new ItemStream(items[Symbol.asyncIterator](), format, context)
    response.header('content-type', contentType)
    if (format === formatEvent && !response.hasHeader('cache-control')) response.header('cache-control', 'no-cache')
    // Fastify drains a stream for HEAD.
    if (request.method === 'HEAD') stream.stop()

    // A client should hear at once that its stream is open. An iterable that fails at once still gets an error's status.
    response.raw.once('pipe', () => setImmediate(() => {
      if (!stream.destroyed && !response.raw.headersSent) response.raw.flushHeaders()
    }))
    this.track(context, () => stream.stop())
    whenClosed(response, () => {
      stream.stop()
      // The iterator of a Node stream that was never started does not release it.
      if (items instanceof Readable) items.destroy()
    })
    response.send(stream)
  }

  /** `stop` ends the response when the app closes. */
  track(context: RequestContext, stop: () => void): void {
    this.#open.set(context, stop)
    whenClosed(context.response, () => this.#open.delete(context))
    if (this.#isClosing) this.#close(context, stop)
  }

  closeAll(): void {
    this.#isClosing = true
    for (const [context, stop] of this.#open) this.#close(context, stop)
  }

  #close({ request, response, knownExtras }: RequestContext, stop: () => void): void {
    const { socket, httpVersionMajor } = request.raw
    stop()
    knownExtras?.abort?.abort()
    const timer = setTimeout(() => response.raw.destroy(), CLOSING_GRACE).unref()
    response.raw.once('close', () => clearTimeout(timer))
    // The server has closed its idle connections by then, and would wait for this one to time out.
    if (httpVersionMajor === 1) response.raw.once('finish', () => socket.destroySoon?.())
  }
}
