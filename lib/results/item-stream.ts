import { Readable } from 'node:stream'
import { attempt } from '../eventually.js'
import { logFailure } from '../request/logging.js'
import type { RequestContext } from '../request/request-context.js'
import { asError } from './sending.js'

export type Format = (item: unknown) => string | Uint8Array

/** Writes the items of an iterator, and asks for one only when the client has room for it. */
export class ItemStream extends Readable {
  #isOver = false

  constructor(
    private readonly source: AsyncIterator<unknown>,
    private readonly format: Format,
    private readonly context: RequestContext
  ) {
    super()
  }

  /** Ends the response in good order, without waiting for the next item. */
  stop(): void {
    if (this.#release()) this.push(null)
  }

  override _read(): void {
    if (this.#isOver) return
    Promise.resolve()
      .then(() => this.source.next())
      .then(({ done, value }) => {
        if (this.#isOver) return
        this.#isOver = done === true
        const chunk = done ? null : this.format(value)
        if (chunk?.length === 0) this._read()
        else this.push(chunk)
      })
      .catch((error: unknown) => {
        if (!this.#isOver) this.destroy(asError(error))
      })
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#release()
    done(error)
  }

  /**
   * Not awaited: a generator that is waiting for something runs its `finally` only after that. The
   * handler's signal can end the wait.
   */
  #release(): boolean {
    if (this.#isOver) return false
    this.#isOver = true
    void attempt(
      () => this.source.return?.(),
      (error) => {
        if ((error as Error | undefined)?.name !== 'AbortError') {
          logFailure(this.context.request.log, error, 'a stream failed while it was being stopped')
        }
      }
    )
    this.context.abort()
    return true
  }
}

/** The stream's own iterator would put off a cancellation until the next item. */
export function iteratorOf(stream: ReadableStream<unknown> | Readable): AsyncIterator<unknown> {
  const end = { done: true, value: undefined } as const
  if ('getReader' in stream) {
    const reader = stream.getReader()
    // Cancelling a stream that has failed only repeats its error.
    return {
      next: () => reader.read() as Promise<IteratorResult<unknown>>,
      return: () =>
        reader.cancel().then(
          () => end,
          () => end
        )
    }
  }
  const items = stream[Symbol.asyncIterator]()
  return {
    next: () => items.next(),
    return() {
      stream.destroy()
      return Promise.resolve(end)
    }
  }
}
