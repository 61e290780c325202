import type { MethodParameter } from '../annotations/handler-method.js'
import type { Binders } from '../binding/binders.js'
import { WebDataBinder } from '../binding/web-data-binder.js'
import type { Converters } from '../conversion/converters.js'
import { StartupError } from '../errors.js'
import { mapInOrder, then } from '../eventually.js'
import type { Supplier } from './argument-resolver.js'
import type { BinderMethod, ResolverSettings } from './settings.js'

/** Undefined where a method turns out to be async, so that it has to run for each request. */
function applyFixed(methods: readonly BinderMethod[]): WebDataBinder | undefined {
  const binder = new WebDataBinder()
  const applied = mapInOrder(methods, (method) => method.apply(binder))
  if (!(applied instanceof Promise)) return binder
  // The same failure will reach a request, where it is reported.
  applied.catch(() => undefined)
  return undefined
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

/** The converters that are known at start-up for a parameter that goes by its own name. */
export function convertersFor(parameter: MethodParameter, settings: ResolverSettings): Converters {
  const methods = binderMethodsOf(parameter, parameter.name ?? '', settings).filter(
    ({ isFixed }) => isFixed
  )
  return settings.binders.converters.extendedBy(
    methods.length === 0 ? [] : applyFixed(methods)?.rules.converters
  )
}

/**
 * Plans an argument under the `@InitBinder` methods for its name: at start-up, unless one of them
 * looks at the request.
 */
export function withBinders(
  parameter: MethodParameter,
  name: string,
  settings: ResolverSettings,
  plan: (binders: Binders) => Supplier
): Supplier {
  parameter.binderName = name
  const methods = binderMethodsOf(parameter, name, settings)
  const fixed =
    methods.length > 0 && methods.every(({ isFixed }) => isFixed) ? applyFixed(methods) : undefined
  if (methods.length === 0 || fixed) {
    return planAtStartup(
      parameter,
      fixed ? settings.binders.following(fixed.rules) : settings.binders,
      plan
    )
  }

  let findFault: Supplier['findFault']
  try {
    const unbound = planAtStartup(parameter, settings.binders, plan)
    findFault = unbound.findFault
  } catch (error) {
    // The binder may yet add the converter, which may take a file. Any other mistake is one
    // already.
    if (!(error instanceof StartupError && error.code === 'FST_MVC_NO_CONVERTER')) throw error
    if (parameter.input) parameter.input.takesFiles = true
  }
  const supply: Supplier = (context) => {
    const binder = new WebDataBinder()
    const applied = mapInOrder(methods, (method) => method.apply(binder, context))
    return then(applied, () => plan(settings.binders.following(binder.rules))(context))
  }
  // Without the binder's converters, only that a value is missing can be told.
  const findMissing: Supplier['findFault'] = (context) =>
    then(findFault?.(context), (fault) =>
      fault?.code === 'FST_MVC_MISSING_VALUE' ? fault : undefined
    )
  return Object.assign(supply, { findFault: findMissing })
}

function planAtStartup(
  { input }: MethodParameter,
  binders: Binders,
  plan: (binders: Binders) => Supplier
): Supplier {
  const supplier = plan(binders)
  if (input) input.takesFiles = binders.takesFiles(input.node)
  return supplier
}
