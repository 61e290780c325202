import { STATUS_CODES } from 'node:http'
import { Readable } from 'node:stream'
import { ResponseStatus, Returns } from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { isWholeType, typeOfEmitted } from '../types/from/metadata.js'
import type { ValueType } from '../types/value-type.js'
import type { Endpoint } from '../mapping/endpoints.js'
import { JSON_TYPE, mediaTypeOf } from '../request/media-types.js'
import { isSubclass, type Class, type Dictionary } from '../values.js'
import { mergeResponses } from './merge.js'
import type { Content, Response } from './model.js'
import { BINARY, contentOf, plainMediaTypeOf } from './schema-parts.js'
import type { TypeSchemas } from './type-schemas.js'

const WITHOUT_BODY = [204, 205, 304]
const SIMPLE_RESULTS: unknown[] = [String, Number, Boolean, BigInt, Date, Buffer]

/** Text such as CSV, whose structure a schema of the value does not describe. */
const isFlatText = (mediaType: string): boolean =>
  mediaType.startsWith('text/') && !['text/event-stream', 'text/xml'].includes(mediaType)

/** The emitted return type, where that is the body's. `Promise` and `ResponseEntity` do not say what they hold. */
function emittedBodyType({ facts, writesBody }: HandlerMethod): ValueType | undefined {
  const type = writesBody ? typeOfEmitted(facts.emittedResult) : undefined
  if (type === undefined || SIMPLE_RESULTS.includes(type)) return type
  if (isSubclass(type, Readable)) return Buffer
  if (!isWholeType(type)) return undefined
  const { fields, hidden } = facts.graph.modelOf(type as Class).output()
  return fields.size + hidden.size > 0 ? type : undefined
}

/** What `@Returns` states, and for the usual status what else is known: the return type, `produces`, or that it is a page. */
export function responsesOf(
  { handler, conditions }: Endpoint,
  schemas: TypeSchemas
): Dictionary<Response> {
  const stated = handler.annotation(ResponseStatus)
  const usualStatus = stated?.status ?? 200
  const produces = conditions.produces.map(mediaTypeOf)

  function contentFor(type: ValueType | undefined, status: number): Content | undefined {
    if (WITHOUT_BODY.includes(status)) return undefined
    // An error is written as JSON, whatever the handler produces.
    const offered = status < 400 ? produces : []
    if (type !== undefined) {
      const node = handler.facts.graph.of(type)
      const schema = type === Buffer ? BINARY : schemas.of(node, { side: 'output', groups: [] })
      const mediaTypes = offered.length > 0 ? offered : [plainMediaTypeOf(node) ?? JSON_TYPE]
      return Object.fromEntries(
        mediaTypes.map((mediaType) => [
          mediaType,
          { schema: isFlatText(mediaType) ? { type: 'string' } : schema }
        ])
      )
    }
    if (offered.length > 0) return contentOf(offered, {})
    return handler.writesBody || stated ? undefined : contentOf(['text/html'], { type: 'string' })
  }

  function response(
    type: ValueType | undefined,
    status: number,
    description: string | undefined
  ): Dictionary<Response> {
    const content = contentFor(type, status)
    return {
      [status]: {
        description: description ?? STATUS_CODES[status] ?? 'Response',
        ...(content && { content })
      }
    }
  }

  const results = handler
    .declared(Returns)
    .map(({ type, status = usualStatus, description }) => ({ type, status, description }))
  const statesSuccess = results.some(({ status }) => status < 400 || status === usualStatus)
  const usual = statesSuccess
    ? []
    : [
        response(
          stated?.reason === undefined ? emittedBodyType(handler) : undefined,
          usualStatus,
          stated?.reason
        )
      ]
  return mergeResponses([
    ...usual,
    ...results.map(({ type, status, description }) => response(type, status, description))
  ])
}
