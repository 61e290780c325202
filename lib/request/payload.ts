import { Readable, Transform } from 'node:stream'
import type { FastifyRequest } from 'fastify'
import { bodyLimitError, ownStatusOf, requestError } from '../errors.js'
import type { Eventually } from '../eventually.js'
import type { Parameters } from './parsing.js'

/** The request's decoration that holds its Payload. */
export const PAYLOAD = Symbol('fastify-web-mvc.payload')

export type WithPayload = FastifyRequest & { [PAYLOAD]?: Payload | null }

export function cutShort(cause?: unknown): Error {
  if (ownStatusOf(cause) !== undefined) return cause as Error
  return requestError('FST_MVC_UNREADABLE_BODY', 'the body ended early, or could not be read', { cause })
}

/** A request's body as bytes, read at most once. */
export class Payload {
  /** The stream, until something takes it. */
  #unread: Readable | undefined
  bytes: Buffer | undefined = undefined
  /** The text of a JSON body. */
  text: string | undefined = undefined
  form: Parameters | undefined = undefined
  /** Why the body could not be parsed, on a route that may only want its bytes. */
  failure: Error | undefined = undefined

  constructor(private readonly request: FastifyRequest, stream: Readable, readonly bodyLimit: number) {
    this.#unread = stream
  }

  get isUnread(): boolean {
    return this.#unread !== undefined
  }

  /** Hands over the stream as it is, with no limit. */
  take(): Readable {
    const stream = this.#unread ?? Readable.from(this.bytes?.length ? [this.bytes] : [], { objectMode: false })
    this.#unread = undefined
    return stream
  }

  /** Reads the whole body. It takes a callback, so that the usual request needs no promise. */
  collect(done: (error: Error | null) => void): void {
    if (this.bytes !== undefined) return done(null)
    const declared = Number(this.request.headers['content-length'])
    if (declared > this.bodyLimit) return done(bodyLimitError(this.bodyLimit))
    const stream = this.take()
    if (stream.destroyed) return done(cutShort())

    const chunks: Buffer[] = []
    let size = 0
    let isDone = false
    const finish = (error: Error | null): void => {
      if (isDone) return
      isDone = true
      done(error)
    }
    stream.on('data', (data: Buffer | string) => {
      const chunk = typeof data === 'string' ? Buffer.from(data) : data
      size += chunk.length
      if (size > this.bodyLimit) finish(bodyLimitError(this.bodyLimit))
      else chunks.push(chunk)
    })
    stream.on('error', (error) => finish(cutShort(error)))
    stream.on('end', () => {
      if (isDone) return
      // HTTP/2 ends the stream of a client that left as if all were well.
      if (stream === this.request.raw && (size < declared || this.request.raw.aborted)) return finish(cutShort())
      this.bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks, size)
      finish(null)
    })
    stream.resume()
  }

  read(): Eventually<Buffer> {
    return this.bytes ?? new Promise((resolve, reject) => this.collect((error) => error ? reject(error) : resolve(this.bytes as Buffer)))
  }

  /** The body for a handler to read at its own pace, within `bodyLimit`. */
  stream(): Readable {
    if (this.#unread === undefined) return this.take()
    if (Number(this.request.headers['content-length']) > this.bodyLimit) throw bodyLimitError(this.bodyLimit)
    const { bodyLimit } = this
    let size = 0
    const limited = new Transform({
      transform: (chunk: Buffer, _encoding, next) => next((size += chunk.length) > bodyLimit ? bodyLimitError(bodyLimit) : null, chunk)
    })
    // The handler sees an error when it reads. One that never reads must not bring the process down.
    limited.on('error', () => undefined)
    const source = this.take()
    if (source.destroyed) return limited.destroy(cutShort())
    return source.on('error', (error) => limited.destroy(cutShort(error))).pipe(limited)
  }
}
