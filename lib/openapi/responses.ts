import { STATUS_CODES } from 'node:http'
import { Readable } from 'node:stream'
import { ResponseStatus } from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import type { Endpoint } from '../mapping/endpoints.js'
import { isJson, JSON_TYPE, mediaTypeOf, OCTET_STREAM } from '../request/media-types.js'
import { declaredResultsOf, type DeclaredResult } from '../results/declared-results.js'
import { ProblemDetail } from '../results/problem-detail.js'
import { listNode, orNull, type TypeNode } from '../types/node.js'
import { alternativesOf, classOfNode } from '../types/traits.js'
import { unionOf } from '../types/union.js'
import { isSubclass, type Class, type Dictionary } from '../values.js'
import { PROBLEM_CONTENT } from './error-responses.js'
import { mergeContent } from './merge.js'
import type { Content, Response, Schema } from './model.js'
import { BINARY, contentOf, EVENT_STREAM, NDJSON, TEXT } from './schema-parts.js'
import type { TypeSchemas } from './type-schemas.js'

const WITHOUT_BODY = [204, 205, 304]
const BYTE_SOURCES: readonly Class[] = [Uint8Array, ArrayBuffer, Blob, Readable, ReadableStream]

/** How a value at the top of a result is sent. A web Response, for one, is `other`. */
type Sending = 'text' | 'bytes' | 'data' | 'problem' | 'other'

function sendingOf(node: TypeNode): Sending {
  const type = classOfNode(node)
  if (isSubclass(type, ProblemDetail)) return 'problem'
  if (BYTE_SOURCES.some((source) => isSubclass(type, source))) return 'bytes'
  if ((node.kind === 'opaque' && !node.writtenAs) || isSubclass(type, Error)) return 'other'
  if (node.kind === 'scalar') return node.scalar.class === String ? 'text' : 'data'
  const values = node.kind === 'literal' ? node.values : []
  return values.length > 0 && values.every((value) => typeof value === 'string') ? 'text' : 'data'
}

/** The part of a type whose values are sent in one way. Null is data, unless nothing else is. */
function partSentAs(sending: Sending, node: TypeNode | undefined): TypeNode | undefined {
  const all = node ? alternativesOf(node) : []
  const members = all.filter((member) => sendingOf(member) === sending)
  if (members.length === 0) return undefined
  if (members.length === all.length) return node
  return node?.isNullable && sending === 'data' ? orNull(unionOf(members)) : unionOf(members)
}

/** Text such as CSV, whose structure a schema of the value does not describe. */
const isFlatText = (mediaType: string): boolean =>
  mediaType.startsWith('text/') && ![EVENT_STREAM, 'text/xml'].includes(mediaType)

const isForItems = (mediaType: string): boolean => [EVENT_STREAM, NDJSON].includes(mediaType)

/** The emitted return type, unless it is a class of which nothing is known. */
function emittedBodyOf({ emittedResult: node }: HandlerMethod): TypeNode | undefined {
  if (node?.kind !== 'object' || sendingOf(node) !== 'data') return node
  const { fields, hidden, mentioned } = node.model.output()
  return fields.size + hidden.size + mentioned.size > 0 ? node : undefined
}

interface AnswerTypes {
  readonly body?: TypeNode | undefined
  readonly items?: TypeNode | undefined
}

/** A stated type wins. The source still says whether it is for one value or each of many. */
function typesOf({ stated, source }: DeclaredResult, handler: HandlerMethod): AnswerTypes {
  if (!stated && !handler.writesBody) return {}
  if (!stated) return source ?? { body: emittedBodyOf(handler) }
  if (stated.kind === 'unknown' && source) return source
  if (source?.items && !source.body) return { items: stated.kind === 'list' ? stated.item : stated }
  const isOfEach = source?.body?.kind === 'list' && stated.kind === 'object'
  const body = isOfEach ? listNode(stated) : stated
  return { body: source?.body?.isNullable ? orNull(body) : body }
}

type Describe = (node: TypeNode) => Schema

function bodyContents(
  body: TypeNode | undefined,
  offered: readonly string[],
  describe: Describe
): Content[] {
  const contentFor = (sending: Sending, usual: string): Content[] => {
    const node = partSentAs(sending, body)
    if (!node) return []
    return (offered.length > 0 ? offered : [usual]).map((mediaType) => {
      if (isFlatText(mediaType) && (sending !== 'text' || offered.length > 0)) {
        return contentOf([mediaType], TEXT)
      }
      if (sending === 'bytes') return contentOf([mediaType], BINARY)
      if (!isForItems(mediaType)) return contentOf([mediaType], describe(node))
      return itemContent(node.kind === 'list' ? node.item : node, [mediaType], describe)
    })
  }
  return [
    ...contentFor('data', JSON_TYPE),
    ...contentFor('text', 'text/plain'),
    ...contentFor('bytes', OCTET_STREAM)
  ]
}

/** Where JSON is offered, a stream is lines of it. */
function itemContent(item: TypeNode, offered: readonly string[], describe: Describe): Content {
  const mediaTypes = offered.length > 0 ? offered : [NDJSON, EVENT_STREAM]
  const isBytes = sendingOf(item) === 'bytes'
  return Object.fromEntries(
    mediaTypes.map((mediaType) => {
      const hasItems = mediaType === EVENT_STREAM || mediaType.includes('json')
      if (!hasItems) return [mediaType, { schema: isBytes ? BINARY : TEXT }]
      return [isJson(mediaType) ? NDJSON : mediaType, { schema: describe(item), isStream: true }]
    })
  )
}

/** What the handler's results are declared to be, or else `produces`, or that it gives a page. */
export function responsesOf(
  { handler, conditions }: Endpoint,
  schemas: TypeSchemas
): Dictionary<Response> {
  const statedStatus = handler.annotation(ResponseStatus)
  const responses: Dictionary<Response> = {}

  function contentOfAnswer(
    { status, groups }: DeclaredResult,
    { body, items }: AnswerTypes
  ): Content | undefined {
    if (WITHOUT_BODY.includes(status)) return undefined
    if (status >= 400 && partSentAs('problem', body)) return PROBLEM_CONTENT
    // An error is written as JSON, whatever the handler produces.
    const offered = status < 400 ? conditions.produces.map(mediaTypeOf) : []
    const describe: Describe = (node) => schemas.of(node, { side: 'output', groups })
    const contents = bodyContents(body, offered, describe)
    if (items) contents.push(itemContent(items, offered, describe))
    if (contents.length > 0) return mergeContent(contents)
    if (offered.length > 0) return contentOf(offered, {})
    return handler.writesBody || statedStatus ? undefined : contentOf(['text/html'], TEXT)
  }

  for (const result of declaredResultsOf(handler)) {
    const { status, stated } = result
    // With a reason, the status is answered as an error, and the result is not sent.
    const reason = stated ? undefined : statedStatus?.reason
    const types = reason === undefined ? typesOf(result, handler) : {}
    const content = contentOfAnswer(result, types)
    const description = result.description ?? reason ?? STATUS_CODES[status] ?? 'Response'
    responses[status] = { description, ...(content && { content }) }
    const mayBeProblem =
      partSentAs('problem', types.body) ?? partSentAs('problem', result.source?.body)
    if (status < 400 && mayBeProblem) {
      responses.default = { description: 'A problem', content: PROBLEM_CONTENT }
    }
  }
  return responses
}
