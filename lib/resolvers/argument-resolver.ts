import type { MethodParameter } from '../annotations/handler-method.js'
import type { ConversionService } from '../binding/conversion-service.js'
import type { InputError } from '../conversion/input-errors.js'
import type { Eventually } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import { settingsOf, type ResolverSettings } from './settings.js'

/**
 * Gives a parameter its argument. The first resolver that supports a parameter is chosen, once.
 * @example { supportsParameter: (p) => p.hasAnnotation(Tenant), resolveArgument: (_, { request }) => request.hostname }
 */
export interface ArgumentResolver<Plan = MethodParameter> {
  /** Asked once per parameter, at start-up. */
  supportsParameter(parameter: MethodParameter): boolean
  /** Start-up work. What it returns is given to `resolveArgument` in place of the parameter. */
  prepare?(parameter: MethodParameter, conversion: ConversionService): Plan
  /** The argument, or a promise of it. */
  resolveArgument(plan: Plan, context: RequestContext): unknown
}

/** Gives one argument, or a native promise of it. */
export interface Supplier {
  (context: RequestContext): unknown
  /**
   * For a request that has failed already: what is wrong with this value too. It runs no converter.
   */
  readonly findFault?: (context: RequestContext) => Eventually<InputError | undefined>
}

export function callSupplier(supplier: Supplier, context: RequestContext): unknown {
  return supplier(context)
}

/** A resolver whose plan is the function that gives the argument. */
export function supplyingResolver(
  supports: (parameter: MethodParameter, settings: ResolverSettings) => boolean,
  prepare: (parameter: MethodParameter, settings: ResolverSettings) => Supplier
): ArgumentResolver<Supplier> {
  return {
    supportsParameter: (parameter) => supports(parameter, settingsOf(parameter)),
    prepare: (parameter) => prepare(parameter, settingsOf(parameter)),
    resolveArgument: callSupplier
  }
}
