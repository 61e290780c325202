import type { FastifyReply } from 'fastify'
import { JSON_TYPE, mediaTypeOf } from '../request/media-types.js'
import type { RequestContext } from '../request/request-context.js'
import { isObject } from '../values.js'
import { serializeWithBigints } from './response-schemas.js'
import { isStream, isWebType } from './result-kinds.js'
import type { ResultWriter } from './result-writer.js'
import { asError, discard, RESET_CONTENT } from './sending.js'
import { schemaSerializer, Serialisation, type Serializer } from './serialisation.js'
import type { Reader } from './writer/pass.js'

const JSON_TEXT = `${JSON_TYPE}; charset=utf-8`

const asItIs = (payload: unknown): unknown => payload

function labelAsJson(reply: FastifyReply): void {
  if (!reply.hasHeader('content-type')) reply.header('content-type', JSON_TEXT)
}

/** It takes the schema's place for this one body, after the preSerialization hooks. */
function mindBigints(reply: FastifyReply): void {
  labelAsJson(reply)
  reply.serializer((data: unknown) => {
    reply.serializer(null as never)
    return serializeWithBigints(schemaOf(reply) ?? JSON.stringify, data)
  })
}

function schemaOf(reply: FastifyReply): Serializer | undefined {
  const type = reply.getHeader('content-type') as string | undefined
  return schemaSerializer(reply, [mediaTypeOf(type ?? JSON_TYPE), '*/*'])
}

/** Whether Fastify would serialise it, and not send it as it is. */
function isData(payload: unknown): boolean {
  if (!isObject(payload)) return typeof payload === 'bigint'
  const isContent =
    ArrayBuffer.isView(payload) || isStream(payload) || isWebType(payload, 'Response')
  return !isContent && !(payload instanceof Error)
}

/** Hands data to Fastify to serialise, so that its hooks and response schemas apply. */
export class JsonSender {
  readonly #serialisation = new Serialisation()

  send(value: unknown, writer: ResultWriter, { response, knownAnswer }: RequestContext): void {
    const payload = this.#payloadOf(value, writer, response)
    if (knownAnswer === undefined) return void response.send(payload)
    // The reply may be watched for what the application sends, and this is written already.
    const { filterSent } = knownAnswer
    knownAnswer.filterSent = asItIs
    try {
      response.send(payload)
    } finally {
      if (knownAnswer.filterSent === asItIs) knownAnswer.filterSent = filterSent
    }
  }

  /**
   * What Fastify gets in the place of what the application gives to `reply.send`. A failure is
   * given as an error, since a throw in a callback would end the process.
   */
  filterSent(payload: unknown, writerOf: () => ResultWriter, reply: FastifyReply): unknown {
    if (reply.statusCode === RESET_CONTENT && !(payload instanceof Error)) return discard(payload)
    if (!isData(payload)) return payload
    try {
      return this.#payloadOf(payload, writerOf(), reply)
    } catch (error) {
      return asError(error)
    }
  }

  #readerOf(reply: FastifyReply): Reader {
    if (this.#serialisation.isDirect(reply)) return 'stringify'
    return !this.#serialisation.isReplaced(reply) && schemaOf(reply) ? 'schema' : 'code'
  }

  #payloadOf(value: unknown, writer: ResultWriter, reply: FastifyReply): unknown {
    const pass = writer.newPass(this.#readerOf(reply))
    const data = writer.write(value, pass)
    if (pass.hasBigint) mindBigints(reply)
    if (typeof data !== 'string') return data
    // Fastify takes a string for the body itself.
    labelAsJson(reply)
    return JSON.stringify(data)
  }
}
