import type { FastifyRequest } from 'fastify'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import type { Argument } from '../binding/generated.js'
import type { Binders } from '../binding/object-binder.js'
import type { WebDataBinder } from '../binding/web-data-binder.js'
import type { ConversionService } from '../conversion/conversion-service.js'
import type { Eventually } from '../eventually.js'
import type { Limits } from '../limits.js'
import type { MessageConverter } from '../request/message-converter.js'
import type { JsonOptions } from '../request/parsing.js'
import type { RequestContext } from '../request/request-context.js'
import type { Sessions } from '../request/sessions.js'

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
export type Supplier = Argument<RequestContext>

/** An `@InitBinder` method. */
export interface BinderMethod {
  /** The objects and values that it is for; none for all. */
  readonly names: readonly string[]
  /** Whether it takes nothing from the request, so that it can run at start-up. */
  readonly isFixed: boolean
  apply(binder: WebDataBinder, context?: RequestContext): Eventually<unknown>
}

/** What the built-in resolvers of one registration share. */
export interface ResolverSettings {
  readonly binders: Binders
  readonly limits: Limits
  readonly properties: object
  readonly principal: (request: FastifyRequest) => unknown
  readonly messageConverters: readonly MessageConverter[]
  readonly jsonOptions: JsonOptions
  readonly sessions: Sessions
  /** Checks that had to wait for an async converter. Start-up awaits them. */
  readonly pendingChecks: Promise<unknown>[]
  binderMethodsFor(handler: HandlerMethod): readonly BinderMethod[]
  /** Whether anything may put attributes in the handler's model before its arguments are resolved. */
  hasModelSources(handler: HandlerMethod): boolean
  /** Whether a model method with `binding: false` gives the handler this attribute. */
  isUnbound(handler: HandlerMethod, name: string): boolean
}

export type BuiltInResolver = (settings: ResolverSettings) => ArgumentResolver<Supplier>

export function callSupplier(supplier: Supplier, context: RequestContext): unknown {
  return supplier(context)
}

/** A built-in resolver's plan is the function that gives the argument. */
export function builtInResolver(
  supports: (parameter: MethodParameter, settings: ResolverSettings) => boolean,
  prepare: (parameter: MethodParameter, settings: ResolverSettings) => Supplier
): BuiltInResolver {
  return (settings) => ({
    supportsParameter: (parameter) => supports(parameter, settings),
    prepare: (parameter) => prepare(parameter, settings),
    resolveArgument: callSupplier
  })
}
