import type { OutgoingHttpHeaders, ServerResponse } from 'node:http'
import type { FastifyReply } from 'fastify'
import { requestError } from '../errors.js'
import { toLocation } from '../request/header-text.js'
import type { RequestContext } from '../request/request-context.js'
import { traitsOf } from '../request/route-traits.js'
import { dictionary, isObject, listOf } from '../values.js'
import { carryAttributes } from './forwarded-attributes.js'
import { forwardedRequest, replayBody } from './forwarded-request.js'
import { simpleEntries, UrlTemplate } from './url-template.js'

/** These describe the first reply's own, empty body. */
const NOT_CARRIED = new Set([
  'content-type',
  'content-length',
  'content-encoding',
  'transfer-encoding',
  'etag',
  'set-cookie'
])

/** The target's own parameters come first, so they win where a single value is wanted. */
function targetUrl(target: string, { request }: RequestContext): string {
  const [path = '', query] = splitUrl(request.url)
  const url = URL.parse(
    toLocation(target),
    `http://forward${path.replace(/^https?:\/\/[^/]*/i, '')}`
  )
  if (url?.host !== 'forward') {
    throw requestError(
      'FST_MVC_VIEW',
      'a forward stays on the server, so its target is a path. For another host, use redirect:'
    )
  }
  const queries = [url.search.slice(1), query].filter(Boolean)
  return queries.length === 0 ? url.pathname : `${url.pathname}?${queries.join('&')}`
}

function splitUrl(url: string): string[] {
  const mark = url.indexOf('?')
  return mark === -1 ? [url] : [url.slice(0, mark), url.slice(mark + 1)]
}

/** Cookies with the same name, domain and path replace each other. */
function identityOf(cookie: string): string {
  return [/^([^=]*)/, /;\s*domain=([^;]*)/i, /;\s*path=([^;]*)/i]
    .map((part) => part.exec(cookie)?.[1])
    .join(';')
}

/** `writeHead` takes an object, a list of pairs, or names and values in one list. */
function byName(given: object): OutgoingHttpHeaders {
  const list: unknown[] = Array.isArray(given) ? given : Object.entries(given)
  const flat = (Array.isArray(list[0]) ? list.flat() : list) as string[]
  const headers = dictionary<string | string[]>()
  for (let index = 0; index < flat.length; index += 2) {
    const [name, value] = [(flat[index] as string).toLowerCase(), flat[index + 1] as string]
    headers[name] = name in headers ? [...listOf(headers[name]), ...listOf(value)] : value
  }
  return headers
}

/**
 * The target's own Set-Cookie would replace one that is merely set on the response, so these join
 * it at the last moment.
 */
function carryCookies(response: ServerResponse, cookies: readonly string[]): void {
  const writeHead = response.writeHead.bind(response) as (
    status: number,
    ...rest: unknown[]
  ) => ServerResponse
  const writeMergedHead = (status: number, ...rest: unknown[]): ServerResponse => {
    const headers = byName(isObject(rest.at(-1)) ? (rest.pop() as object) : {})
    const later = listOf(headers['set-cookie'] ?? response.getHeader('set-cookie')).map(String)
    const kept = cookies.filter(
      (cookie) => !later.some((other) => identityOf(other) === identityOf(cookie))
    )
    return writeHead(status, ...rest.filter((argument) => argument !== undefined), {
      ...headers,
      'set-cookie': [...kept, ...later]
    })
  }
  response.writeHead = writeMergedHead
}

function carryHeaders(reply: FastifyReply): string[] {
  const headers = reply.getHeaders()
  for (const [name, value] of Object.entries(headers)) {
    if (value !== undefined && !NOT_CARRIED.has(name)) reply.raw.setHeader(name, value)
  }
  const cookies = listOf(headers['set-cookie']).map(String)
  reply.raw.removeHeader('set-cookie')
  if (cookies.length > 0) carryCookies(reply.raw, cookies)
  return cookies
}

/**
 * Routes the request again, so that the target's own hooks run.
 *
 * Where the route has the hook for it, the first reply goes through the host's onSend hooks
 * beforehand. That is when sessions are saved and cookies are written. The route's last onSend hook
 * then calls `resumeForward`, and nothing reaches the client.
 */
export function forward(
  target: string,
  urlAttributes: ReadonlyMap<string, unknown>,
  context: RequestContext
): void {
  const { request, response, model } = context
  const { limits } = context.mapping
  const flash = context.knownModelState?.flash ?? context.forwarded?.flash
  const count = (context.forwarded?.count ?? 0) + 1
  if (count > limits.forwards) {
    throw requestError(
      'FST_MVC_FORWARD_LIMIT',
      `more than ${limits.forwards} forwards in a chain (option limits.forwards)`
    )
  }
  const fromModel = new Map(simpleEntries(model.asMap()))
  const template = new UrlTemplate('forward', context, urlAttributes, fromModel)
  const url = targetUrl(template.fill(target), context)
  const body = replayBody(context)
  const carried = { attributesFor: carryAttributes(context), flash, count }

  function route(): void {
    const forwarded = forwardedRequest(request, url, body, carryHeaders(response), carried)
    response.hijack()
    // Each pass through Fastify listens to the same response.
    response.raw.setMaxListeners(response.raw.getMaxListeners() + 10)
    request.server.routing(forwarded, response.raw)
  }
  if (!traitsOf(request)?.lastHooks.onSend) return route()
  context.answer.resumeForward = route
  response.send()
}
