import { Readable } from 'node:stream'
import { Req } from '../annotations/arguments.js'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import { holdsFiles } from '../conversion/shape.js'
import { RequestContext } from '../request/request-context.js'
import { isRawType } from '../resolvers/message-reader.js'
import type { ResolverRegistry } from '../resolvers/registry.js'

/** What the methods that run for a request want of its body. */
export interface BodyNeeds {
  /** It is bound, as `@RequestBody` does. */
  readonly body: boolean
  /** It is wanted as text or bytes. */
  readonly raw: boolean
  /** It is wanted as a Readable. */
  readonly stream: boolean
  /** A multipart body is to be taken apart. */
  readonly parts: boolean
  /** A multipart body is left to @fastify/multipart, which a method calls. */
  readonly hostParts: boolean
}

const MULTIPART_CALL = /([\w$]+)(?:\.request)?\.(?:file|files|parts|saveRequestFiles|formData)\(/g

/** Whether the method's source has a call such as `request.file()` on this parameter. */
function callsMultipartPlugin(parameter: MethodParameter): boolean {
  if (!parameter.hasAnnotation(Req) && parameter.type !== RequestContext) return false
  return [...String(parameter.handler.facts.method).matchAll(MULTIPART_CALL)].some(
    ([, name]) => name === parameter.facts.source?.name
  )
}

export function bodyNeedsOf(
  methods: readonly HandlerMethod[],
  registry: ResolverRegistry
): BodyNeeds {
  const parameters = ([] as MethodParameter[]).concat(...methods.map((method) => method.parameters))
  const inputs = parameters.map(({ input }) => input).filter((input) => input !== undefined)
  const stream = parameters.some(({ type }) => type === Readable)
  const raw = inputs.some(({ source, type }) => source === 'body' && isRawType(type))
  // These may ask the context for any parameter. A handler that takes Fastify's request may mean to read the upload from that.
  const mayAsk =
    (methods.some((method) => registry.hasForeignResolver(method)) ||
      parameters.some(({ type }) => type === RequestContext)) &&
    !parameters.some((parameter) => parameter.hasAnnotation(Req))
  const takesParameters = inputs.some(
    ({ source }) => source === 'query' || source === 'form' || source === 'part'
  )
  const hostParts =
    parameters.some(callsMultipartPlugin) &&
    !inputs.some(({ source, type }) => source === 'part' || holdsFiles(type))
  const parts = (takesParameters || mayAsk) && !raw && !stream && !hostParts
  return { body: inputs.some(({ source }) => source === 'body'), raw, stream, parts, hostParts }
}
