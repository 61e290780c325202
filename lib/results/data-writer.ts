import { requestError } from '../errors.js'
import { adopt, then, type Eventually } from '../eventually.js'
import { varyByAccept } from '../request/header-text.js'
import {
  isActiveContent,
  isJson,
  JSON_TYPE,
  mediaTypeOf,
  negotiation,
  notAcceptable
} from '../request/media-types.js'
import { converterFor, type MessageConverter } from '../request/message-converter.js'
import type { RequestContext } from '../request/request-context.js'
import { isObject } from '../values.js'
import { chosenType, isClientsChoice, withCharset } from './content-type.js'
import { toPlain } from './plain-data.js'
import { sendContent } from './sending.js'

export { notAcceptable }

const TEXT = 'text/plain'

/** Fastify serialises it, so that its hooks and a response schema apply. */
function sendJson(data: unknown, { response }: RequestContext, type: string | undefined): void {
  if (type !== undefined || typeof data === 'string')
    response.header('content-type', type === undefined ? JSON_TYPE : withCharset(type))
  response.send(typeof data === 'string' ? JSON.stringify(data) : data)
}

/** Writes data as JSON, or through a message converter. Where Accept leaves the choice open, JSON comes first. */
export function dataWriter(
  allConverters: readonly MessageConverter[]
): (value: unknown, context: RequestContext) => Eventually<void> {
  const converters = allConverters.filter((converter) => converter.write !== undefined)
  const offers = [...new Set([JSON_TYPE, ...converters.flatMap(({ mediaTypes }) => mediaTypes)])]
  const named = new Set(offers.map(mediaTypeOf))
  const acceptable = negotiation(offers)

  function negotiate({ request, response }: RequestContext): string {
    varyByAccept(response)
    const type = acceptable(request.headers.accept).find((offer) => !offer.includes('*'))
    // An error's answer is better than none.
    if (type === undefined && response.statusCode < 400) throw notAcceptable(offers)
    return type ?? JSON_TYPE
  }

  function typeFor(value: unknown, context: RequestContext): string | undefined {
    const type = chosenType(context)
    if (type === undefined) return converters.length > 0 ? negotiate(context) : undefined
    const mediaType = mediaTypeOf(type)
    if (!isClientsChoice(context) || named.has(mediaType)) return type
    // A wildcard of `produces` is no promise to write whatever a client names.
    if (isActiveContent(mediaType)) return converterFor(converters, TEXT) ? TEXT : undefined
    const isWritable = !isObject(value) || isJson(mediaType) || converterFor(converters, mediaType)
    return isWritable ? type : undefined
  }

  return (value, context) => {
    if (value instanceof Error) throw value
    const type = typeFor(value, context)
    if (type === undefined) return sendJson(toPlain(value), context, type)
    const mediaType = mediaTypeOf(type)
    const converter = converterFor(converters, mediaType)
    if (converter) {
      const written = adopt(converter.write?.(toPlain(value), mediaType))
      return then(written, (body) =>
        sendContent(body, type, `the message converter for ${mediaType}`, context)
      )
    }
    if (isJson(mediaType)) return sendJson(toPlain(value), context, type)
    if (value === null) return void context.response.send()
    if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint') {
      return void context.response.header('content-type', withCharset(type)).send(String(value))
    }
    throw requestError(
      'FST_MVC_UNWRITABLE_RESULT',
      `nothing writes the result as ${mediaType}. Return text or bytes, or add a message converter`
    )
  }
}
