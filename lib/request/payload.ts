import { finished, PassThrough, Readable } from 'node:stream'
import type { FastifyRequest } from 'fastify'
import { charsetOf, decodeText } from '../charset.js'
import { bodyLimitError, ownStatusOf, requestError } from '../errors.js'
import type { Eventually } from '../eventually.js'
import { quote } from '../values.js'
import { ByteList } from './byte-list.js'
import { lingerOnClose } from './linger.js'

/** The request's key for its Payload. */
export const PAYLOAD = Symbol('fastify-web-mvc.payload')

export type WithPayload = FastifyRequest & { [PAYLOAD]?: Payload }

/** Undefined where there is no body, or a parser of the host has the stream to itself. */
export function payloadOf(request: FastifyRequest): Payload | undefined {
  return (request as WithPayload)[PAYLOAD]
}

function cutShort(cause?: unknown): Error {
  if (ownStatusOf(cause) !== undefined) return cause as Error
  return requestError('FST_MVC_UNREADABLE_BODY', 'the body ended early, or could not be read', {
    cause
  })
}

/** A request's body as bytes, read at most once. */
export class Payload {
  isUnread = true
  bytes: Buffer | undefined = undefined
  /** What the parser gave. Hooks may have edited or replaced it in `request.body` since. */
  parsed: unknown = undefined
  /** Whether that parser is the host's. */
  isParsedByHost = false
  /** Whether it is meant for this media type, and is no catch-all. */
  isParsedByType = false
  /** A copy of what a parser of the host made of a form, before any hook saw it. */
  hostForm: unknown = undefined
  /** The form's fields that the query has too, and whether a hook has set each to what it was. */
  contestedFields: Map<string, boolean> | undefined = undefined
  /** Why the body could not be read or parsed. It waits until the request has been let in. */
  failure: Error | undefined = undefined
  /** Whether the failure is only that our parser cannot make sense of the bytes. */
  isMerelyMalformed = false
  /** Whether the failure has had its turn, and the handler has no need to raise it. */
  isFailureExcused = false
  /** NaN where the request states none. */
  readonly declaredLength: number

  /** `source` is the raw request, or what the host's preParsing hooks have made of it. */
  constructor(
    private readonly request: FastifyRequest,
    private readonly source: Readable,
    readonly bodyLimit: number
  ) {
    this.declaredLength = Number(request.headers['content-length'])
  }

  /** Gives the body's text again, where its bytes were kept. Few requests need it. */
  get readText(): (() => string) | undefined {
    const { bytes, request } = this
    if (bytes === undefined) return undefined
    // A parser of the host has been given the bytes as UTF-8, whatever their charset.
    if (this.isParsedByHost) return () => bytes.toString().replace(/^\ufeff/, '')
    return () => decodeText(bytes, charsetOf(request.headers['content-type']), 'the body')
  }

  /** Takes note of a body that Fastify has read. */
  keep(bytes: Buffer): void {
    this.isUnread = false
    this.bytes = bytes
  }

  /** Gives up the body unread, and gives the error back. */
  refuse(error: Error): Error {
    this.#dropRest()
    return error
  }

  /** Hands over the stream as it is, with no limit. */
  take(): Readable {
    if (!this.isUnread) {
      return Readable.from(this.bytes?.length ? [this.bytes] : [], { objectMode: false })
    }
    this.isUnread = false
    return this.source
  }

  /** Reads the whole body. It takes a callback, so that the usual request needs no promise. */
  collect(done: (error: Error | null) => void): void {
    if (this.bytes !== undefined) return done(null)
    if (this.declaredLength > this.bodyLimit) {
      return done(this.refuse(bodyLimitError(this.bodyLimit)))
    }
    const stream = this.take()
    if (stream.destroyed) return done(cutShort(stream.errored))

    const received = new ByteList(this.declaredLength)
    let isDone = false
    const fail = (error: Error): void => {
      if (isDone) return
      isDone = true
      stream.off('data', onData)
      this.#dropRest()
      done(error)
    }
    const onData = (data: Buffer | string): void => {
      const chunk = typeof data === 'string' ? Buffer.from(data) : data
      if (received.length + chunk.length > this.bodyLimit) fail(bodyLimitError(this.bodyLimit))
      else received.add(chunk)
    }
    stream.on('data', onData)
    stream.on('error', (error) => fail(cutShort(error)))
    stream.on('end', () => {
      if (isDone) return
      if (this.#wasCut(received.length)) return fail(cutShort())
      isDone = true
      this.bytes = received.bytes
      done(null)
    })
    stream.resume()
  }

  read(): Eventually<Buffer> {
    return (
      this.bytes ??
      new Promise((resolve, reject) =>
        this.collect((error) => (error ? reject(error) : resolve(this.bytes as Buffer)))
      )
    )
  }

  /** The body as it arrives. If its reader stops early, the connection lives on for the answer. */
  async *chunks(limit = Infinity): AsyncGenerator<Buffer> {
    const stream = this.take()
    const relay = new PassThrough()
    // Its listener stays, so that an error after the reader has gone is not an uncaught one.
    finished(stream, { writable: false }, (error) => error && relay.destroy(cutShort(error)))
    let size = 0
    try {
      for await (const chunk of stream.pipe(relay) as AsyncIterable<Buffer>) {
        if ((size += chunk.length) > limit) throw bodyLimitError(limit)
        yield chunk
      }
      if (this.#wasCut(size)) throw cutShort()
    } finally {
      stream.unpipe(relay)
      this.#dropRest()
    }
  }

  /** The body for a handler to read at its own pace, within `bodyLimit`. */
  stream(): Readable {
    if (!this.isUnread) return this.take()
    if (this.declaredLength > this.bodyLimit) throw this.refuse(bodyLimitError(this.bodyLimit))
    // A handler that listens only for data must not bring the process down.
    return Readable.from(this.chunks(this.bodyLimit), { objectMode: false }).on(
      'error',
      () => undefined
    )
  }

  /** The error for a body that did not parse. If it is still compressed, that is the cause. */
  explain(error: Error): Error {
    const encoding = this.request.headers['content-encoding'] ?? 'identity'
    const isCompressed = encoding !== 'identity' && this.source === this.request.raw
    if (!isCompressed || ownStatusOf(error) === 413) return error
    return requestError(
      'FST_MVC_UNSUPPORTED_MEDIA_TYPE',
      `the body has the Content-Encoding ${quote(encoding)}, which is not supported; send it uncompressed`,
      { cause: error }
    )
  }

  /** HTTP/2 ends the stream of a client that left as if all were well. */
  #wasCut(size: number): boolean {
    const { raw } = this.request
    return this.source === raw && !Number.isNaN(this.declaredLength)
      ? size < this.declaredLength
      : raw.aborted
  }

  /**
   * Unread bytes would block the connection. A hook's stream is not drained, since it may inflate
   * without end.
   */
  #dropRest(): void {
    const { raw } = this.request
    if (this.source !== raw) this.source.pause()
    if (!raw.readableEnded) lingerOnClose(raw.unpipe().resume())
  }
}
