import { Readable } from 'node:stream'
import { messageOf, requestError } from '../errors.js'
import { whenClosed } from '../request/completion.js'
import type { RequestContext } from '../request/request-context.js'
import { describeValue } from '../values.js'
import { withCharset } from './content-type.js'
import { ResponseEntity } from './response-entity.js'
import { isAsyncIterable, isNodeStream, isStreamableFile, isWebType } from './result-kinds.js'

/** Fastify sends anything but an Error as a body, with status 200. */
export function asError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown
  return requestError(
    'FST_MVC_NOT_AN_ERROR',
    `something that is not an Error was thrown: ${messageOf(thrown)}`,
    { cause: thrown }
  )
}

/**
 * Whether the request was answered, or failed, while a result was being made. `hadFailed` is how it
 * stood before.
 */
export function isOvertaken(context: RequestContext, hadFailed: boolean): boolean {
  return context.isAnswered || context.answer.hasFailed !== hadFailed
}

export function setHeaders(
  context: RequestContext,
  lines: Iterable<readonly [string, string]>
): void {
  const { response } = context
  const seen = new Set<string>()
  for (const [name, value] of lines) {
    // Fastify adds cookies to those that are set, and replaces any other header.
    const isJoined =
      name !== 'set-cookie' && (seen.has(name) || (name === 'vary' && response.hasHeader(name)))
    response.header(name, isJoined ? `${String(response.getHeader(name))}, ${value}` : value)
    seen.add(name)
  }
  if (seen.size === 0) return
  const { answer } = context
  const added = [...seen].filter((name) => name !== 'set-cookie' && name !== 'vary')
  answer.resultHeaders = [...(answer.resultHeaders ?? []), ...added]
}

const ignore = (): void => undefined

async function stopItems(items: AsyncIterable<unknown>): Promise<void> {
  await items[Symbol.asyncIterator]().return?.()
}

/** Releases a body that will not be sent. */
export function discard(body: unknown): void {
  if (body instanceof ResponseEntity) discard(body.payload)
  else if (body instanceof Promise) body.then(discard, ignore)
  else if (isNodeStream(body)) body.on('error', ignore).destroy?.()
  else if (isWebType(body, 'ReadableStream')) (body as ReadableStream).cancel().catch(ignore)
  else if (isWebType(body, 'Response')) discard((body as Response).body)
  else if (isStreamableFile(body)) discard(body.getStream())
  else if (isAsyncIterable(body)) stopItems(body).catch(ignore)
}

/**
 * Ends an unfinished answer so that the client can tell. Without an error, HTTP/2 would show an
 * orderly end.
 */
export function cutOff({ request, response: { raw } }: RequestContext): void {
  if (raw.writableEnded) return
  raw.destroy(request.raw.httpVersionMajor === 2 ? new Error('the answer was cut off') : undefined)
}

/**
 * For a body that waits its turn. A stream that fails meanwhile must not end the process, and one
 * that is never sent is released.
 */
export function releaseIfUnsent(result: unknown, context: RequestContext): void {
  const body: unknown = result instanceof ResponseEntity ? result.payload : result
  if (body instanceof Promise) body.then((settled) => releaseIfUnsent(settled, context), ignore)
  if (isStreamableFile(body)) return releaseIfUnsent(body.getStream(), context)
  if (isNodeStream(body)) {
    body.on('error', () => context.response.raw.headersSent && cutOff(context))
  } else if (!isWebType(body, 'ReadableStream') && !isWebType(body, 'Response')) {
    return
  }
  whenClosed(context.response, () => discard(body))
}

/** Whether the answer has no body. Fastify would drain a stream for it, which may have no end. */
export function isBodyless({ request, response }: RequestContext): boolean {
  return request.method === 'HEAD' || response.statusCode === 204 || response.statusCode === 304
}

/** A 205 has no content, which Fastify knows only of a 204. */
export const RESET_CONTENT = 205

/** Answers without the body that a result has. */
export function sendWithout(body: unknown, { response }: RequestContext): void {
  discard(body)
  response.removeHeader('content-type').removeHeader('content-disposition').send()
}

/** Sends what a view or a message converter has made. */
export function sendContent(
  body: unknown,
  type: string,
  maker: string,
  context: RequestContext
): void {
  const isStream = isNodeStream(body)
  if (typeof body !== 'string' && !(body instanceof Uint8Array) && !isStream) {
    throw requestError(
      'FST_MVC_UNWRITABLE_RESULT',
      `${maker} gave ${describeValue(body)}. Give a string, a Buffer or a Readable`
    )
  }
  if (context.response.statusCode === RESET_CONTENT) return sendWithout(body, context)
  releaseIfUnsent(body, context)
  const isLabelled = typeof body !== 'string' && /charset=/i.test(type)
  context.response.header('content-type', isLabelled ? type : withCharset(type))
  context.response.send(isStream && isBodyless(context) ? Readable.from([]) : body)
}
