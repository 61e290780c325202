import { parseCookie } from 'cookie'
import type { FastifyRequest } from 'fastify'
import { dictionary, type Dictionary } from '../values.js'

/** Quotes around a cookie as it was sent are syntax. Encoded ones are part of its value. */
function decodeUnquoted(sent: string): string {
  const value = sent.replace(/^"([^]*)"$/, '$1')
  try {
    return decodeURIComponent(value)
  } catch {
    return value
  }
}

const hostCookiesOf = (request: FastifyRequest): Dictionary | undefined =>
  (request as { cookies?: Dictionary | null }).cookies ?? undefined

/**
 * The first cookie of each name in a Cookie header, or in one pair of it. Beside @fastify/cookie,
 * quotes stay, as they do in `request.cookies`.
 */
export function parseCookies(header: string, request: FastifyRequest): Dictionary<string> {
  const options = hostCookiesOf(request) ? undefined : { decode: decodeUnquoted }
  return parseCookie(header, options) as Dictionary<string>
}

/** The host's `request.cookies`, with the edits of its hooks, or else the header's. */
export function cookiesOf(request: FastifyRequest): Dictionary<string> {
  const ofHost = hostCookiesOf(request)
  if (!ofHost) return parseCookies(request.headers.cookie ?? '', request)
  const cookies = dictionary<string>()
  for (const [name, value] of Object.entries(ofHost)) {
    if (value === undefined || value === null) continue
    cookies[name] = typeof value === 'string' ? value : JSON.stringify(value)
  }
  return cookies
}
