import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { Readable } from 'node:stream'
import type { FastifyReply } from 'fastify'
import { requestError } from '../errors.js'
import { toLocation } from '../request/header-text.js'
import { boundaryOf, writeMultipart } from '../request/multipart.js'
import { FORWARDED, type Forwarded, type RequestContext } from '../request/request-context.js'
import { isObject, listOf } from '../values.js'

/** A route's config has this key if its last onSend hook resumes forwards. */
export const RESUMES_FORWARDS = Symbol('fastify-web-mvc.resumesForwards')

/** These describe the first reply's own, empty body. */
const NOT_CARRIED = new Set(['content-type', 'content-length', 'content-encoding', 'transfer-encoding', 'etag', 'set-cookie'])

/** The target's own parameters come first, so they win where a single value is wanted. */
function targetUrl(target: string, { request }: RequestContext): string {
  const [path = '', query] = splitUrl(request.url)
  const url = URL.parse(toLocation(target), `http://forward${path.replace(/^https?:\/\/[^/]*/i, '')}`)
  if (url?.host !== 'forward') throw requestError('FST_MVC_VIEW', 'a forward stays on the server, so its target is a path. For another host, use redirect:')
  const queries = [url.search.slice(1), query].filter(Boolean)
  return queries.length === 0 ? url.pathname : `${url.pathname}?${queries.join('&')}`
}

function splitUrl(url: string): string[] {
  const mark = url.indexOf('?')
  return mark === -1 ? [url] : [url.slice(0, mark), url.slice(mark + 1)]
}

/** The Cookie header that the client would send after these cookies were set, so that the target finds the same session. */
function cookiesAfter(header: string | undefined, setCookies: readonly string[]): string {
  const nameOf = (pair: string): string => pair.slice(0, pair.indexOf('=')).trim()
  let pairs = header?.split(';').map((pair) => pair.trim()) ?? []
  for (const line of setCookies) {
    const [pair = ''] = line.split(';')
    const isRemoved = /;\s*max-age=(?:0|-\d+)\s*(?:;|$)/i.test(line) || Date.parse(/;\s*expires=([^;]*)/i.exec(line)?.[1] ?? '') < Date.now()
    pairs = [...pairs.filter((other) => nameOf(other) !== nameOf(pair)), ...isRemoved ? [] : [pair]]
  }
  return pairs.join('; ')
}

/** The body once more, with the headers that describe it now. */
function replayBody({ request, input }: RequestContext): [AsyncIterable<Buffer> | Buffer[], IncomingHttpHeaders] {
  const { payload, parts } = input
  const streamed = { 'transfer-encoding': 'chunked' }
  if (parts) return [writeMultipart(parts, boundaryOf(request.headers['content-type'] as string)), streamed]
  if (payload?.isUnread) return [payload.take(), streamed]
  if (!payload?.bytes && request.body === undefined) {
    // A parser of the host, such as that of @fastify/multipart, may have left the body where it was.
    const hasUnread = !request.raw.readableEnded && request.headers['content-type'] !== undefined
    return hasUnread ? [request.raw, streamed] : [[], {}]
  }
  const { body } = request
  const bytes = payload?.bytes ?? (Buffer.isBuffer(body) ? body : Buffer.from(isObject(body) ? JSON.stringify(body) : String(body)))
  return [[bytes], { 'content-length': String(bytes.length) }]
}

function forwardedRequest(context: RequestContext, url: string, setCookies: readonly string[], forwarded: Forwarded): IncomingMessage {
  const { raw, headers: original } = context.request
  const [body, framing] = replayBody(context)
  const isFraming = (name: string): boolean => ['content-length', 'content-encoding', 'transfer-encoding'].includes(name)
  const headers = { ...Object.fromEntries(Object.entries(original).filter(([name]) => !isFraming(name))), ...framing }
  if (setCookies.length > 0) Object.assign(headers, { cookie: cookiesAfter(original.cookie, setCookies) })
  const { method, rawHeaders, httpVersion, httpVersionMajor, httpVersionMinor, socket } = raw
  const request = Readable.from(body, { objectMode: false })
  // The target may never read the body, and a failure to replay it is then nobody's concern.
  request.on('error', () => undefined)
  return Object.assign(request, {
    url, method, headers, rawHeaders, httpVersion, httpVersionMajor, httpVersionMinor, socket, connection: socket, [FORWARDED]: forwarded
  }) as unknown as IncomingMessage
}

/** The target's own Set-Cookie would replace one that is merely set on the response, so these join it at the last moment. */
function carryCookies(response: ServerResponse, cookies: readonly string[]): void {
  const writeHead = response.writeHead.bind(response) as (status: number, ...rest: unknown[]) => ServerResponse
  response.writeHead = (status: number, ...rest: unknown[]) => {
    const given = rest.at(-1)
    const headers = (isObject(given) ? rest.pop() : {}) as OutgoingHttpHeaders
    const later = listOf(headers['set-cookie'] ?? response.getHeader('set-cookie')).map(String)
    return writeHead(status, ...rest.filter((argument) => argument !== undefined), { ...headers, 'set-cookie': [...cookies, ...later] })
  }
}

function carryHeaders(reply: FastifyReply): string[] {
  const headers = reply.getHeaders()
  for (const [name, value] of Object.entries(headers)) if (value !== undefined && !NOT_CARRIED.has(name)) reply.raw.setHeader(name, value)
  const cookies = listOf(headers['set-cookie']).map(String)
  reply.raw.removeHeader('set-cookie')
  if (cookies.length > 0) carryCookies(reply.raw, cookies)
  return cookies
}

/**
 * Routes the request again, so that the target's own hooks run.
 * Where the route has the hook for it, the first reply goes through the host's onSend hooks beforehand. That is when sessions are saved and
 * cookies are written. The route's last onSend hook then calls `resumeForward`, and nothing reaches the client.
 */
export function forward(target: string, context: RequestContext): void {
  const { request, response, site, attributes } = context
  const count = (context.forwarded?.count ?? 0) + 1
  if (count > site.limits.forwards) throw requestError('FST_MVC_FORWARD_LIMIT', `more than ${site.limits.forwards} forwards in a chain (option limits.forwards)`)
  const url = targetUrl(target, context)
  for (const [name, value] of [...Object.entries(context.variables), ...context.model.asMap()]) {
    if (value === null || value === undefined) attributes.delete(name)
    else attributes.set(name, value)
  }

  function route(): void {
    const forwarded = forwardedRequest(context, url, carryHeaders(response), { attributes, count })
    response.hijack()
    request.server.routing(forwarded, response.raw)
  }
  if (!(RESUMES_FORWARDS in request.routeOptions.config)) return route()
  context.extras.resumeForward = route
  response.send()
}
