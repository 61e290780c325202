import { Readable } from 'node:stream'
import Negotiator from 'negotiator'
import { Principal, Req, Res } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { BindingResult } from '../binding/binding-result.js'
import { LOCALE } from '../conversion/scalars.js'
import { requestError, StartupError } from '../errors.js'
import { adopt, then } from '../eventually.js'
import { toWebHeaders } from '../annotations/http-entity.js'
import { Model, RedirectAttributes, SessionStatus } from '../request/model.js'
import { RequestContext } from '../request/request-context.js'
import { memoize, type Class } from '../values.js'
import {
  builtInResolver,
  type BuiltInResolver,
  type ResolverSettings,
  type Supplier
} from './argument-resolver.js'
import { checkArgumentOptions, isOptional } from './parameter-details.js'

/** `@Req()`. */
export const requestResolver = builtInResolver(
  (parameter) => parameter.hasAnnotation(Req),
  () => (context) => context.request
)

/** `@Res()`. */
export const replyResolver = builtInResolver(
  (parameter) => parameter.hasAnnotation(Res),
  () => (context) => context.reply
)

/** `@Principal()`: whoever is signed in. */
export const principalResolver = builtInResolver(
  (parameter) => parameter.hasAnnotation(Principal),
  (parameter, settings) => {
    const options = parameter.annotation(Principal) ?? {}
    checkArgumentOptions('Principal', options, ['required'])
    const isRequired = !isOptional(parameter, options)
    return ({ request }) =>
      then(adopt(settings.principal(request)), (principal) => {
        if (principal !== undefined && principal !== null && principal !== false) return principal
        if (isRequired)
          throw requestError(
            'FST_MVC_UNAUTHENTICATED',
            'this needs a signed-in user, and nobody is signed in'
          )
        return undefined
      })
  }
)

function byType(
  type: Class,
  supplier: (settings: ResolverSettings, parameter: MethodParameter) => Supplier
): BuiltInResolver {
  return builtInResolver(
    (parameter) => parameter.type === type,
    (parameter, settings) => supplier(settings, parameter)
  )
}

function preferredLocale(): Supplier {
  const choose = memoize((header): unknown => {
    const tags = new Negotiator({ headers: { 'accept-language': header } }).languages()
    return (
      tags.slice(0, 20).map(LOCALE.parse).find(Boolean) ??
      new Intl.Locale(new Intl.DateTimeFormat().resolvedOptions().locale)
    )
  })
  return ({ request }) => choose(request.headers['accept-language'] ?? '')
}

function lastBindingResult(
  _settings: ResolverSettings,
  { handler, index }: MethodParameter
): Supplier {
  if (!handler.parameters[index - 1]?.hasResult) {
    throw new StartupError(
      'FST_MVC_NO_RESOLVER',
      'a BindingResult holds the errors of the argument before it. Put it directly after a form object, a @RequestBody or a @RequestPart'
    )
  }
  return (context) => context.lastResult
}

/** By its name first: touching the global loads all of Node's fetch. */
function takesHeaders({ type }: MethodParameter): boolean {
  return typeof type === 'function' && type.name.endsWith('Headers') && type === Headers
}

/** The arguments that their type alone identifies. */
export const resolversByType: readonly BuiltInResolver[] = [
  byType(RequestContext, () => (context) => context),
  byType(Model, () => (context) => context.model),
  byType(BindingResult, lastBindingResult),
  byType(
    RedirectAttributes,
    ({ sessions }) =>
      ({ modelState, request }) =>
        (modelState.redirectAttributes ??= sessions.redirectAttributesFor(request))
  ),
  byType(
    SessionStatus,
    () =>
      ({ modelState }) =>
        (modelState.sessionStatus ??= new SessionStatus())
  ),
  byType(Intl.Locale, preferredLocale),
  byType(AbortSignal, () => (context) => context.signal),
  byType(
    Readable,
    () =>
      ({ input }) =>
        input.payload?.stream() ?? Readable.from([], { objectMode: false })
  ),
  builtInResolver(
    takesHeaders,
    () =>
      ({ request }) =>
        toWebHeaders(request.headers)
  )
]
