import type { MethodParameter } from '../annotations/handler-method.js'
import { BindingResult } from '../binding/binding-result.js'
import type { Binders } from '../binding/object-binder.js'
import { WebDataBinder } from '../binding/web-data-binder.js'
import type { ConversionService } from '../conversion/conversion-service.js'
import { StartupError } from '../errors.js'
import { BindError } from '../binding/bind-error.js'
import type { Source } from '../conversion/input-errors.js'
import { mapInOrder, then } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import type { BinderMethod, ResolverSettings, Supplier } from './argument-resolver.js'

/** Undefined where a method turns out to be async, so that it has to run for each request. */
function applyFixed(methods: readonly BinderMethod[]): WebDataBinder | undefined {
  const binder = new WebDataBinder()
  const applied = mapInOrder(methods, (method) => method.apply(binder))
  // The same failure will reach a request, where it is reported.
  if (applied instanceof Promise) applied.catch(() => undefined)
  return applied instanceof Promise ? undefined : binder
}

function binderMethodsOf(
  { handler }: MethodParameter,
  name: string,
  settings: ResolverSettings
): BinderMethod[] {
  return settings
    .binderMethodsFor(handler)
    .filter(({ names }) => names.length === 0 || names.includes(name))
}

/** The conversions that are known at start-up for a parameter that goes by its own name: with those of its binder. */
export function conversionFor(
  parameter: MethodParameter,
  settings: ResolverSettings
): ConversionService {
  const binder = applyFixed(
    binderMethodsOf(parameter, parameter.name ?? '', settings).filter(({ isFixed }) => isFixed)
  )
  return (binder ? settings.binders.following(binder.rules) : settings.binders).conversion
}

/** Plans an argument under the `@InitBinder` methods for its name: at start-up, unless one of them looks at the request. */
export function withBinders(
  parameter: MethodParameter,
  name: string,
  settings: ResolverSettings,
  plan: (binders: Binders) => Supplier
): Supplier {
  parameter.binderName = name
  const methods = binderMethodsOf(parameter, name, settings)
  if (methods.length === 0) return plan(settings.binders)
  const fixed = methods.every(({ isFixed }) => isFixed) ? applyFixed(methods) : undefined
  if (fixed) return plan(settings.binders.following(fixed.rules))

  try {
    plan(settings.binders)
  } catch (error) {
    // The binder may yet add the converter. Any other mistake is one already.
    if (!(error instanceof StartupError && error.code === 'FST_MVC_NO_CONVERTER')) throw error
  }
  return (context) => {
    const binder = new WebDataBinder()
    return then(
      mapInOrder(methods, (method) => method.apply(binder, context)),
      () => plan(settings.binders.following(binder.rules))(context)
    )
  }
}

/** Gives the bound object. Its errors go to a BindingResult directly after the parameter, or else become one BindError. */
export function resultTaker(
  parameter: MethodParameter,
  source: Source | ((context: RequestContext, field?: string) => Source),
  partName?: string
) {
  const next = parameter.handler.parameters[parameter.index + 1]
  const isTaken = next?.type === BindingResult && next.isBare
  parameter.hasResult = true
  return (result: BindingResult, context: RequestContext): unknown => {
    context.lastResult = result
    if (!isTaken && result.hasErrors())
      throw new BindError(
        (field) => (typeof source === 'string' ? source : source(context, field)),
        result,
        partName
      )
    return result.target
  }
}
