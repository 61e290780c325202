import { Readable } from 'node:stream'
import { Req, Res } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { toWebHeaders } from '../annotations/http-entity.js'
import { BindingResult } from '../binding/binding-result.js'
import { StartupError } from '../errors.js'
import { Model, RedirectAttributes, SessionStatus } from '../request/model.js'
import { RequestContext } from '../request/request-context.js'
import type { Class } from '../values.js'
import { supplyingResolver, type ArgumentResolver, type Supplier } from './argument-resolver.js'
import type { ResolverSettings } from './settings.js'

/** `@Req()`. */
export const requestResolver = supplyingResolver(
  (parameter) => parameter.hasAnnotation(Req),
  () => (context) => context.request
)

/** `@Res()`. */
export const replyResolver = supplyingResolver(
  (parameter) => parameter.hasAnnotation(Res),
  () => (context) => context.reply
)

function byType(
  type: Class,
  prepare: (parameter: MethodParameter, settings: ResolverSettings) => Supplier
): ArgumentResolver<Supplier> {
  return supplyingResolver((parameter) => parameter.type === type, prepare)
}

function lastBindingResult({ handler, index }: MethodParameter): Supplier {
  if (!handler.parameters[index - 1]?.hasResult) {
    throw new StartupError(
      'FST_MVC_NO_RESOLVER',
      'a BindingResult holds the errors of the argument before it. Put it directly after a form object, a @RequestBody or a @RequestPart'
    )
  }
  return (context) => context.lastResult
}

function redirectAttributes(_parameter: MethodParameter, { sessions }: ResolverSettings): Supplier {
  return ({ modelState, request }) =>
    (modelState.redirectAttributes ??= sessions.redirectAttributesFor(request))
}

function locale(_parameter: MethodParameter, { localeOf }: ResolverSettings): Supplier {
  return (context) => localeOf(context.request)
}

const sessionStatus: Supplier = ({ modelState }) =>
  (modelState.sessionStatus ??= new SessionStatus())

const bodyStream: Supplier = ({ input }) =>
  input.payload?.stream() ?? Readable.from([], { objectMode: false })

/** By its name first: touching the global loads all of Node's fetch. */
function takesHeaders({ type }: MethodParameter): boolean {
  return typeof type === 'function' && type.name.endsWith('Headers') && type === Headers
}

/** The arguments that their type alone identifies. */
export const resolversByType: readonly ArgumentResolver<Supplier>[] = [
  byType(RequestContext, () => (context) => context),
  byType(Model, () => (context) => context.model),
  byType(BindingResult, lastBindingResult),
  byType(RedirectAttributes, redirectAttributes),
  byType(SessionStatus, () => sessionStatus),
  byType(Intl.Locale, locale),
  byType(AbortSignal, () => (context) => context.signal),
  byType(Readable, () => bodyStream),
  supplyingResolver(takesHeaders, () => (context) => toWebHeaders(context.request.headers))
]
