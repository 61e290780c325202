import type { FastifyReply } from 'fastify'
import { attempt, mapInOrder, type MaybePromise } from '../eventually.js'

/** Calls back once, when the response has ended or its client has left. */
export function whenClosed({ raw }: FastifyReply, listener: () => void): void {
  const { stream } = raw as { stream?: { destroyed: boolean } }
  if (raw.destroyed || raw.writableFinished || stream?.destroyed || raw.socket?.destroyed) listener()
  // In front, so that the target of a forward completes before the handler that forwarded to it.
  else raw.prependOnceListener('close', listener)
}

/** Runs clean-up tasks, the last first, once the response is closed and none of the request's code is still running. */
export class Completion {
  readonly #tasks: (() => MaybePromise<unknown>)[] = []
  #isClosed = false

  constructor(private readonly reply: FastifyReply, private readonly isRunning: () => boolean) {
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
    const logError = (error: unknown): void => this.reply.log.error({ err: error }, 'clean-up after the request failed')
    void mapInOrder(this.#tasks.splice(0).reverse(), (task) => attempt(task, logError))
  }
}
