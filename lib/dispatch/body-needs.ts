import { Readable } from 'node:stream'
import { Req } from '../annotations/arguments.js'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import { RequestContext } from '../request/request-context.js'
import type { ResolverRegistry } from '../resolvers/registry.js'
import { holdsFiles } from '../types/traits.js'
import { cached } from '../values.js'
import { callsMultipartPlugin, forwardingBy } from './body-source.js'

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
  /** A method has Fastify's request, and so may read the body by itself. */
  readonly hasRequest: boolean
  /** Whether files may reach an argument, here or after a forward. It may parse the method. */
  takesFiles(): boolean
}

function readsParameters({ input }: MethodParameter): boolean {
  if (input?.takesForm) return true
  return input?.source === 'query' || input?.source === 'form' || input?.source === 'part'
}

const isFile = ({ node }: MethodParameter): boolean => node !== undefined && holdsFiles(node)

const takesFile = (parameter: MethodParameter): boolean =>
  parameter.input?.takesFiles ?? isFile(parameter)

const hasUploadHandlers = new WeakMap<ResolverRegistry, boolean>()

/** A forward that the code does not spell out counts only if a handler could want its files. */
function mayForwardFiles(handler: HandlerMethod, registry: ResolverRegistry): boolean {
  const forwarding = forwardingBy(handler)
  if (forwarding !== 'maybe') return forwarding === 'yes'
  return cached(hasUploadHandlers, registry, () =>
    [...registry.planned].some(({ parameters }) => parameters.some(takesFile))
  )
}

const isRequest = (parameter: MethodParameter): boolean => parameter.hasAnnotation(Req)
const isContext = ({ type }: MethodParameter): boolean => type === RequestContext

/** `methods` are the handler, and the model and binder methods that run with it. */
export function bodyNeedsOf(
  methods: readonly HandlerMethod[],
  registry: ResolverRegistry
): BodyNeeds {
  const parameters = methods.flatMap((method) => method.parameters)
  const inputs = parameters.map(({ input }) => input).filter((input) => input !== undefined)
  const body = inputs.some(({ source }) => source === 'body')
  const stream = parameters.some(({ type }) => type === Readable)
  const raw = inputs.some(({ isRaw }) => isRaw === true)

  const hasRequest = parameters.some(isRequest)
  const hasContext =
    parameters.some(isContext) || methods.some((method) => registry.hasForeignResolver(method))
  // The context may be asked for any parameter. With the request, the upload may be read from that.
  const mayAskContext = hasContext && !hasRequest
  const hostParts =
    parameters.some((one) => (isRequest(one) || isContext(one)) && callsMultipartPlugin(one)) &&
    !parameters.some(
      (one) => one.input !== undefined && (one.input.source === 'part' || isFile(one))
    )
  const parts = (parameters.some(readsParameters) || mayAskContext) && !raw && !stream && !hostParts

  const handlers = methods.filter(({ pathVariables }) => pathVariables !== undefined)
  const takesFiles = (): boolean =>
    parameters.some(takesFile) || handlers.some((handler) => mayForwardFiles(handler, registry))
  return { body, raw, stream, parts, hostParts, hasRequest, takesFiles }
}
