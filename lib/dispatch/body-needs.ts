import { Readable } from 'node:stream'
import { Req } from '../annotations/arguments.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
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
}

export function bodyNeedsOf(methods: readonly HandlerMethod[], registry: ResolverRegistry): BodyNeeds {
  const parameters = methods.flatMap((method) => method.parameters)
  const inputs = parameters.flatMap(({ input }) => input ?? [])
  const stream = parameters.some(({ type }) => type === Readable)
  const raw = inputs.some(({ source, type }) => source === 'body' && isRawType(type))
  // These may ask the context for any parameter. A handler that takes Fastify's request may mean to read the upload from that.
  const mayAsk = (methods.some((method) => registry.hasForeignResolver(method)) || parameters.some(({ type }) => type === RequestContext)) &&
    !parameters.some((parameter) => parameter.hasAnnotation(Req))
  const takesParameters = inputs.some(({ source }) => source === 'query' || source === 'form' || source === 'part')
  return { body: inputs.some(({ source }) => source === 'body'), raw, stream, parts: (takesParameters || mayAsk) && !raw && !stream }
}
