import { finished, PassThrough, Readable } from 'node:stream'
import type { FastifyRequest } from 'fastify'
import { readDigits } from '../conversion/digits.js'
import { bodyLimitError, ownStatusOf, requestError } from '../errors.js'
import type { Eventually } from '../eventually.js'
import { quote } from '../values.js'
import { ByteList } from './byte-list.js'
import { lingerOnClose } from './linger.js'
import type { Parameters } from './parsing.js'

/** The methods whose body Fastify never reads. */
export const BODYLESS = ['GET', 'HEAD', 'TRACE']

/** The request's key for its Payload. */
export const PAYLOAD = Symbol('fastify-web-mvc.payload')

export type WithPayload = FastifyRequest & { [PAYLOAD]?: Payload }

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
  /** Gives the text of a JSON body again. Few requests need it, so it is not kept. */
  readText: (() => string) | undefined = undefined
  form: Parameters | undefined = undefined
  /** Why the body could not be parsed, on a route that may only want its bytes. */
  failure: Error | undefined = undefined
  /** NaN where the request states none. */
  readonly #declaredLength: number

  /** `source` is the raw request, or what the host's preParsing hooks have made of it. */
  constructor(
    private readonly request: FastifyRequest,
    private readonly source: Readable,
    readonly bodyLimit: number
  ) {
    const declared = request.headers['content-length']
    this.#declaredLength = declared === undefined ? NaN : readDigits(declared) || Number(declared)
  }

  /** Hands over the stream as it is, with no limit. */
  take(): Readable {
    if (!this.isUnread)
      return Readable.from(this.bytes?.length ? [this.bytes] : [], { objectMode: false })
    this.isUnread = false
    return this.source
  }

  /** Reads the whole body. It takes a callback, so that the usual request needs no promise. */
  collect(done: (error: Error | null) => void): void {
    if (this.bytes !== undefined) return done(null)
    if (this.#isDeclaredTooLarge()) return done(this.#refuseUnread())
    const stream = this.take()
    if (stream.destroyed) return done(cutShort(stream.errored))

    const received = new ByteList(this.#declaredLength)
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

  /** The body as it arrives. A reader that stops early leaves the connection alive, for the answer's sake. */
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
    if (this.#isDeclaredTooLarge()) throw this.#refuseUnread()
    // A handler that listens only for data must not bring the process down.
    return Readable.from(this.chunks(this.bodyLimit), { objectMode: false }).on(
      'error',
      () => undefined
    )
  }

  /** The error to give for a body that did not parse. If it is still compressed, that is the cause. */
  explain(error: Error): Error {
    const encoding = this.request.headers['content-encoding'] ?? 'identity'
    if (encoding === 'identity' || this.source !== this.request.raw || ownStatusOf(error) === 413)
      return error
    return requestError(
      'FST_MVC_UNSUPPORTED_MEDIA_TYPE',
      `the body has the Content-Encoding ${quote(encoding)}, which is not supported; send it uncompressed`,
      { cause: error }
    )
  }

  /** Not a getter: Node 20 calls a private one through the runtime. */
  #isDeclaredTooLarge(): boolean {
    return this.#declaredLength > this.bodyLimit
  }

  #refuseUnread(): Error {
    this.#dropRest()
    return bodyLimitError(this.bodyLimit)
  }

  /** HTTP/2 ends the stream of a client that left as if all were well. */
  #wasCut(size: number): boolean {
    const { raw } = this.request
    return this.source === raw && !Number.isNaN(this.#declaredLength)
      ? size < this.#declaredLength
      : raw.aborted
  }

  /** Unread bytes would block the connection. A hook's stream is not drained, since it may inflate without end. */
  #dropRest(): void {
    const { raw } = this.request
    if (this.source !== raw) this.source.pause()
    if (!raw.readableEnded) lingerOnClose(raw.unpipe().resume())
  }
}
