import type { IncomingHttpHeaders, IncomingMessage } from 'node:http'
import { Readable } from 'node:stream'
import { stringify as toForm } from 'fast-querystring'
import type { FastifyRequest } from 'fastify'
import { requestError } from '../errors.js'
import { FORWARDED, type Forwarded } from '../request/context/forwarded.js'
import { FORM, isJson } from '../request/media-types.js'
import { boundaryOf, writeMultipart } from '../request/multipart.js'
import type { RequestContext } from '../request/request-context.js'
import { isObject, listOf } from '../values.js'

/** A body with the headers that describe it now. */
type Replay = readonly [chunks: AsyncIterable<Buffer> | Buffer[], framing: IncomingHttpHeaders]

const FRAMING = ['content-length', 'content-encoding', 'transfer-encoding']

/** The Cookie header that the client would send now, so that the target finds the same session. */
function cookiesAfter(header: string | undefined, setCookies: readonly string[]): string {
  const nameOf = (pair: string): string => pair.slice(0, pair.indexOf('=')).trim()
  let pairs = header?.split(';').map((pair) => pair.trim()) ?? []
  for (const line of setCookies) {
    const [pair = ''] = line.split(';')
    const isRemoved =
      /;\s*max-age=(?:0|-\d+)\s*(?:;|$)/i.test(line) ||
      Date.parse(/;\s*expires=([^;]*)/i.exec(line)?.[1] ?? '') < Date.now()
    pairs = [
      ...pairs.filter((other) => nameOf(other) !== nameOf(pair)),
      ...(isRemoved ? [] : [pair])
    ]
  }
  return pairs.join('; ')
}

/** Writes again what a parser of the host has made of the body. */
function rewrite(body: unknown, mediaType: string): Buffer {
  if (Buffer.isBuffer(body)) return body
  if (isJson(mediaType)) return Buffer.from(JSON.stringify(body))
  if (typeof body === 'string') return Buffer.from(body)
  if (mediaType === FORM && isObject(body) && !Object.values(body).flat().some(isObject)) {
    return Buffer.from(toForm(body))
  }
  throw requestError(
    'FST_MVC_VIEW',
    `a parser of the app has used up the ${mediaType} body, so a forward cannot pass it on. Have the handler take it as a parameter`
  )
}

/** The body once more. */
export function replayBody({ request, input }: RequestContext): Replay {
  const { payload, parts } = input
  const streamed = { 'transfer-encoding': 'chunked' }
  if (parts) {
    return [writeMultipart(parts, boundaryOf(request.headers['content-type'] as string)), streamed]
  }
  if (payload?.isUnread) return [payload.take(), streamed]
  if (!payload?.bytes && request.body === undefined) {
    // A parser of the host, such as that of @fastify/multipart, may have left the body where it
    // was.
    const hasUnread = !request.raw.readableEnded && request.headers['content-type'] !== undefined
    return hasUnread ? [request.raw, streamed] : [[], {}]
  }
  const bytes = payload?.bytes ?? rewrite(request.body, input.mediaType)
  return [[bytes], { 'content-length': String(bytes.length) }]
}

/** A raw request like the first, for another URL. */
export function forwardedRequest(
  { raw, headers: original }: FastifyRequest,
  url: string,
  [chunks, framing]: Replay,
  setCookies: readonly string[],
  forwarded: Forwarded
): IncomingMessage {
  const changed: IncomingHttpHeaders = {
    ...framing,
    ...(setCookies.length > 0 && { cookie: cookiesAfter(original.cookie, setCookies) })
  }
  const isKept = (name: string): boolean => !FRAMING.includes(name) && !Object.hasOwn(changed, name)
  const headers = {
    ...Object.fromEntries(Object.entries(original).filter(([name]) => isKept(name))),
    ...changed
  }
  const rawHeaders = [
    ...raw.rawHeaders.filter((_, index, lines) =>
      isKept((lines[index - (index % 2)] as string).toLowerCase())
    ),
    ...Object.entries(changed).flatMap(([name, value]) => [name, ...listOf(value)])
  ]
  const { method, httpVersion, httpVersionMajor, httpVersionMinor, socket } = raw
  const request = Object.assign(Readable.from(chunks, { objectMode: false }), {
    url,
    method,
    headers,
    rawHeaders,
    httpVersion,
    httpVersionMajor,
    httpVersionMinor,
    socket,
    connection: socket,
    [FORWARDED]: forwarded
  })
  // The target may never read the body, and a failure to replay it is then nobody's concern.
  request.on('error', () => undefined)
  // Fastify answers for an async handler that returns nothing only where this is false.
  return Object.defineProperty(request, 'aborted', {
    get: () => raw.aborted
  }) as unknown as IncomingMessage
}
