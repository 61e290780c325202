import { messageOf, requestError } from '../errors.js'
import { mediaTypeOf } from '../request/media-types.js'
import type { RequestContext } from '../request/request-context.js'

/** Fastify sends anything but an Error as a body, with status 200. */
export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : requestError('FST_MVC_NOT_AN_ERROR', `something that is not an Error was thrown: ${messageOf(thrown)}`, { cause: thrown })
}

/** The type that the application has set, else the one that negotiation chose. */
export function chosenType({ response, knownExtras }: RequestContext): string | undefined {
  return response.getHeader('content-type') as string | undefined ?? knownExtras?.produced
}

/** Text is always sent as UTF-8. */
export function withCharset(contentType: string): string {
  return mediaTypeOf(contentType).startsWith('text/') && !/charset=/i.test(contentType) ? `${contentType}; charset=utf-8` : contentType
}

/** By their tags, because touching the globals loads all of Node's fetch. */
export function isWebType(value: unknown, tag: 'Headers' | 'Response' | 'ReadableStream'): boolean {
  return (value as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag] === tag
}

export function setHeaders({ response }: RequestContext, lines: Iterable<readonly [string, string]>): void {
  const seen = new Set<string>()
  for (const [name, value] of lines) {
    // Fastify adds cookies to those that are set, and replaces any other header.
    const isJoined = name !== 'set-cookie' && (seen.has(name) || (name === 'vary' && response.hasHeader(name)))
    response.header(name, isJoined ? `${String(response.getHeader(name))}, ${value}` : value)
    seen.add(name)
  }
}
