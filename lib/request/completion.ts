import type { FastifyReply } from 'fastify'
import { attempt, mapInOrder, type MaybePromise } from '../eventually.js'
import { logFailure } from './logging.js'

/** Whether the response has ended, or its client has left. */
export function isClosed({ raw }: FastifyReply): boolean {
  const { stream } = raw as { stream?: { destroyed: boolean } }
  return (
    raw.destroyed ||
    raw.writableFinished ||
    stream?.destroyed === true ||
    raw.socket?.destroyed === true
  )
}

/** Calls back once, as soon as the response is closed. */
export function whenClosed(reply: FastifyReply, listener: () => void): void {
  if (isClosed(reply)) listener()
  // In front, so that the target of a forward completes before the handler that forwarded to it.
  else reply.raw.prependOnceListener('close', listener)
}

/**
 * Runs clean-up tasks, the last first, once the response is closed and none of the request's code
 * is still running.
 */
export class Completion {
  readonly #tasks: (() => MaybePromise<unknown>)[] = []
  #isClosed = false

  constructor(
    private readonly reply: FastifyReply,
    private readonly isRunning: () => boolean
  ) {
    whenClosed(reply, () => {
      this.#isClosed = true
      this.runIfDue()
    })
  }

  /** Tasks are added by running code, so there is always a later `runIfDue`. */
  add(task: () => MaybePromise<unknown>): void {
    this.#tasks.push(task)
  }

  runIfDue(): void {
    if (!this.#isClosed || this.#tasks.length === 0 || this.isRunning()) return
    const logError = (error: unknown): void =>
      logFailure(this.reply.log, error, 'clean-up after the request failed')
    void mapInOrder(this.#tasks.splice(0).reverse(), (task) => attempt(task, logError))
  }
}
