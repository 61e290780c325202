import type { IncomingHttpHeaders } from 'node:http'
import { listOf } from '../values.js'

/**
 * A request's headers and its body, as `@RequestEntity` gives them.
 * @example add(@RequestEntity(Pet) { headers, body }: HttpEntity<Pet>)
 */
export class HttpEntity<T> {
  constructor(
    /** The request's headers. */
    readonly headers: Headers,
    /** The bound body; undefined where the request has none. */
    readonly body: T | undefined
  ) {}
}

/** Without HTTP/2's pseudo-headers, which are no valid names. */
export function toWebHeaders(incoming: IncomingHttpHeaders): Headers {
  const headers = new Headers()
  for (const [name, values] of Object.entries(incoming)) {
    if (!name.startsWith(':')) for (const value of listOf(values)) headers.append(name, value)
  }
  return headers
}
