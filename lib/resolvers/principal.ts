import { Principal } from '../annotations/arguments.js'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import { requestError } from '../errors.js'
import { adopt, then, type Eventually } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import { supplyingResolver } from './argument-resolver.js'
import { checkArgumentOptions, isOptional } from './parameter-details.js'
import type { ResolverSettings } from './settings.js'

/** What the option `principal` gave for each request, since it is asked once. */
const found = new WeakMap<RequestContext, unknown>()

const asPrincipal = (value: unknown): unknown =>
  value === null || value === false ? undefined : value

function principalOf(
  context: RequestContext,
  { principal }: ResolverSettings
): Eventually<unknown> {
  const { request } = context
  if (!principal) return then(adopt((request as { user?: unknown }).user), asPrincipal)
  if (!found.has(context)) found.set(context, then(adopt(principal(request)), asPrincipal))
  return found.get(context)
}

function requirePrincipal(principal: unknown): unknown {
  if (principal !== undefined) return principal
  throw requestError(
    'FST_MVC_UNAUTHENTICATED',
    'this needs a signed-in user, and nobody is signed in'
  )
}

const isRequired = (parameter: MethodParameter): boolean =>
  !isOptional(parameter, parameter.annotation(Principal) ?? {})

/**
 * The parameters that this resolver has planned. The application may have put its own in its place.
 */
const planned = new WeakSet<MethodParameter>()

/** `@Principal()`: whoever is signed in. */
export const principalResolver = supplyingResolver(
  (parameter) => parameter.hasAnnotation(Principal),
  (parameter, settings) => {
    checkArgumentOptions('Principal', parameter.annotation(Principal) ?? {}, ['required'])
    planned.add(parameter)
    if (!isRequired(parameter)) return (context) => principalOf(context, settings)
    return (context) => then(principalOf(context, settings), requirePrincipal)
  }
)

/** A step that answers 401 at once, where one of these planned methods requires a principal. */
export function principalCheckFor(
  methods: readonly HandlerMethod[],
  settings: ResolverSettings
): ((context: RequestContext) => Eventually<true>) | undefined {
  const requires = ({ parameters }: HandlerMethod): boolean =>
    parameters.some((parameter) => planned.has(parameter) && isRequired(parameter))
  if (!methods.some(requires)) return undefined
  return (context) =>
    then(then(principalOf(context, settings), requirePrincipal), () => true as const)
}
