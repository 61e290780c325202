import type { FastifyReply } from 'fastify'
import { whenClosed } from '../completion.js'

/** How a request's answer stands. Where only the handler's result decides it, there is none. */
export class AnswerState {
  /** The media type that negotiation chose. */
  negotiatedType: string | undefined = undefined
  /** The headers that a result has set, which an error's answer must not have. */
  resultHeaders: readonly string[] | undefined = undefined
  /** Goes on with a forward, once the onSend hooks have run. */
  resumeForward: (() => void) | undefined = undefined
  /** Whether the application has sent the reply by itself. */
  isSentByApplication = false
  /** Whether `checkNotModified` has decided on a 304 or 412. */
  isSettledByPreconditions = false
  /** Whether an error has taken the request from its handler. */
  hasFailed = false
  /** The error that an exception handler is being called for. */
  handledError: unknown = undefined
  /** An error that no exception handler took. */
  unhandledError: unknown = undefined
  /** Takes the place of the mapping's `filterSent`. */
  filterSent: ((payload: unknown) => unknown) | undefined = undefined
  /** How often the application has set the status of the watched reply. */
  statusesSet = 0
  isWatching = false

  /** Forgets what was prepared for an answer that an error has now replaced. */
  fail(): void {
    this.negotiatedType = undefined
    this.resumeForward = undefined
    this.filterSent = undefined
    this.isSentByApplication = false
    this.isSettledByPreconditions = false
    this.hasFailed = true
  }

  /**
   * Notes when the application sets a status or answers by itself. The reply cannot tell: a 200
   * that was set looks like the default, and `sent` stays false while an async onSend hook runs.
   */
  watch(reply: FastifyReply, usualFilter: (payload: unknown) => unknown): void {
    this.isWatching = true
    const code = reply.code.bind(reply)
    const watchedCode = (status: number): FastifyReply => {
      this.statusesSet++
      return code(status)
    }
    const send = reply.send.bind(reply)
    const watchedSend = (payload?: unknown): FastifyReply => {
      const wasSent = this.isSentByApplication
      this.isSentByApplication = true
      try {
        return send((this.filterSent ?? usualFilter)(payload))
      } catch (error) {
        this.isSentByApplication = wasSent
        throw error
      }
    }
    // An async function that returns the reply waits for it. Fastify would let it wait for ever
    // once the client has left.
    const then: FastifyReply['then'] = (fulfilled): void => {
      if (reply.sent) return fulfilled()
      whenClosed(reply, () => {
        this.isSentByApplication = true
        fulfilled()
      })
    }
    reply.code = reply.status = watchedCode
    reply.send = watchedSend
    reply.then = then
  }
}
