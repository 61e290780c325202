import type { FastifyReply, FastifyRequest } from 'fastify'
import { isObject } from '../../values.js'
import { whenClosed } from '../completion.js'

export function isHandlerTimeout(error: unknown): boolean {
  return isObject(error) && error.code === 'FST_ERR_HANDLER_TIMEOUT'
}

function whenTimedOut(request: FastifyRequest, listener: (error: unknown) => void): void {
  // Releases of Fastify that lack the option lack the signal too.
  if (!request.routeOptions.handlerTimeout) return
  const { signal } = request
  const passOn = (): void => {
    if (isHandlerTimeout(signal.reason)) listener(signal.reason)
  }
  if (signal.aborted) passOn()
  else signal.addEventListener('abort', passOn, { once: true })
}

/**
 * Aborts when the client leaves, or Fastify's `handlerTimeout` is up. Fastify's `request.signal`
 * will not do by itself, since it also aborts when a body has merely been read.
 */
export function cancellationOf(reply: FastifyReply): AbortController {
  const controller = new AbortController()
  whenTimedOut(reply.request, (error) => controller.abort(error))
  whenClosed(reply, () => {
    if (!reply.raw.writableEnded) controller.abort()
  })
  return controller
}
