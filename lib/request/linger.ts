import type { IncomingMessage } from 'node:http'
import { Socket } from 'node:net'

const LINGER_MS = 2000

/**
 * Closing a socket while its client is still sending resets it, and the client may lose the answer.
 * So where Node would close this one, it first takes in the rest of the body, for a short while.
 */
export function lingerOnClose(request: IncomingMessage): void {
  const { socket } = request
  if (request.httpVersionMajor !== 1 || !(socket instanceof Socket)) return
  const close = (): void => Socket.prototype.destroySoon.call(socket)
  const linger = (): void => {
    if (request.complete) return close()
    socket.end()
    setTimeout(() => socket.destroy(), LINGER_MS).unref()
    request.once('end', close)
  }
  socket.destroySoon = linger
}
