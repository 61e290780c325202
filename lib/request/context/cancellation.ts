import type { FastifyReply } from 'fastify'
import { whenClosed } from '../completion.js'

/**
 * Aborts when the client leaves. Fastify's `request.signal` will not do, since it also aborts when
 * a body has merely been read.
 */
export function cancellationOf(reply: FastifyReply): AbortController {
  const controller = new AbortController()
  whenClosed(reply, () => {
    if (!reply.raw.writableEnded) controller.abort()
  })
  return controller
}
