import { adopt, then, type Eventually } from '../eventually.js'
import { varyByAccept } from '../request/header-text.js'
import {
  FORM,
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
import type { JsonSender } from './json-sender.js'
import { filteredBySchema } from './response-schemas.js'
import type { ResultWriter } from './result-writer.js'
import { sendContent } from './sending.js'
import { schemaSerializer } from './serialisation.js'
import { unwritable } from './writer/pass.js'

const TEXT = 'text/plain'

export type DataWriter = (
  value: unknown,
  writer: ResultWriter,
  context: RequestContext
) => Eventually<void>

/** A message converter gets no more than JSON would have: it is no way around a response schema. */
function dataForConverter(
  value: unknown,
  writer: ResultWriter,
  mediaType: string,
  { response }: RequestContext
): unknown {
  const schema = schemaSerializer(response, [mediaType, '*/*', JSON_TYPE])
  const data = writer.write(value, writer.newPass(schema ? 'schema' : 'code'))
  return schema ? filteredBySchema(schema, data) : data
}

function sendSimple(value: unknown, type: string, { response }: RequestContext): void {
  if (value === null) return void response.send()
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint') {
    return void response.header('content-type', withCharset(type)).send(String(value))
  }
  if (value instanceof URLSearchParams && mediaTypeOf(type) === FORM) {
    return void response.header('content-type', type).send(value.toString())
  }
  throw unwritable(
    `nothing writes the result as ${mediaTypeOf(type)}. Return text or bytes, or add a message converter`
  )
}

/** Writes data as JSON, or through a message converter. Where Accept allows, JSON comes first. */
export function dataWriter(
  allConverters: readonly MessageConverter[],
  json: JsonSender
): DataWriter {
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

  return (value, writer, context) => {
    if (value instanceof Error) throw value
    if (typeof value === 'function' || typeof value === 'symbol') {
      throw unwritable(`the result is a ${typeof value}, which has no data`)
    }
    const type = typeFor(value, context)
    if (type === undefined) return json.send(value, writer, context)
    const mediaType = mediaTypeOf(type)
    const converter = converterFor(converters, mediaType)
    if (converter) {
      const data = dataForConverter(value, writer, mediaType, context)
      return then(adopt(converter.write?.(data, mediaType)), (body) =>
        sendContent(body, type, `the message converter for ${mediaType}`, context)
      )
    }
    if (!isJson(mediaType)) return sendSimple(value, type, context)
    context.response.header('content-type', withCharset(type))
    json.send(value, writer, context)
  }
}
