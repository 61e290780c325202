import { Readable } from 'node:stream'
import { Req, Res } from '../annotations/arguments.js'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import { at, StartupError } from '../errors.js'
import { adopt, isThenable, then } from '../eventually.js'
import { isBuiltIn } from '../reflection/annotation.js'
import { RequestContext } from '../request/request-context.js'
import type { Unchecked } from '../values.js'
import { callSupplier, type ArgumentResolver, type Supplier } from './argument-resolver.js'
import { argumentsSupplier, type ArgumentsSupplier } from './arguments.js'
import { bareObjectResolver, bareValueResolver } from './catch-alls.js'
import { cookieValueResolver } from './cookie-value.js'
import { copierOf } from './copier.js'
import { awaitAtStartup } from './default-value.js'
import { replyResolver, requestResolver, resolversByType } from './framework.js'
import { matrixVariableResolver } from './matrix-variable.js'
import { modelAttributeResolver } from './model-attribute.js'
import { flagContradiction, flagRulesOnParameters } from './parameter-doubts.js'
import { checkAnnotations, checkBodyCanCome, noResolver } from './parameter-mistakes.js'
import { checkPathVariables, pathVariableResolver } from './path-variable.js'
import { principalResolver } from './principal.js'
import { requestAttributeResolver } from './request-attribute.js'
import { requestBodyResolver, requestEntityResolver } from './request-body.js'
import { requestHeaderResolver } from './request-header.js'
import { requestParamResolver } from './request-param.js'
import { requestPartResolver } from './request-part.js'
import { sessionAttributeResolver } from './session-attribute.js'
import { publishSettings, type ResolverSettings } from './settings.js'
import { valueResolver } from './value.js'

/**
 * A list goes after the built-in resolvers and before the two catch-alls; a function edits the
 * whole list.
 */
export type ResolversOption =
  | readonly ArgumentResolver<Unchecked>[]
  | ((defaults: ArgumentResolver<Unchecked>[]) => ArgumentResolver<Unchecked>[])

const BUILT_IN = [
  requestParamResolver,
  pathVariableResolver,
  matrixVariableResolver,
  requestHeaderResolver,
  cookieValueResolver,
  requestAttributeResolver,
  sessionAttributeResolver,
  requestBodyResolver,
  requestEntityResolver,
  requestPartResolver,
  modelAttributeResolver,
  valueResolver,
  principalResolver,
  requestResolver,
  replyResolver,
  ...resolversByType
]

function supports(resolver: ArgumentResolver<unknown>, parameter: MethodParameter): boolean {
  const answer: unknown = resolver.supportsParameter(parameter)
  if (!isThenable(answer)) return Boolean(answer)
  // Its promise would count as a yes for every parameter.
  answer.then(undefined, () => undefined)
  throw new StartupError(
    'FST_MVC_INVALID_OPTION',
    "a resolver's supportsParameter gave a promise. Let it answer at once, and do async work in resolveArgument"
  )
}

/** An override without a default still gets that of the method that it overrides. */
function withInheritedDefault(supply: Supplier, { facts }: MethodParameter): Supplier {
  if (!facts.inheritsDefault) return supply
  const copy = copierOf(facts.source?.literal, () => false)
  const withDefault: Supplier = (context) =>
    then(supply(context), (value) => (value === undefined ? copy() : value))
  return Object.assign(withDefault, { findFault: supply.findFault })
}

/** Chooses a resolver for each parameter, once. */
export class ResolverRegistry {
  /** Every method whose arguments have been planned. */
  readonly planned = new Set<HandlerMethod>()
  readonly #resolvers: readonly ArgumentResolver<unknown>[]
  readonly #foreign = new WeakSet<HandlerMethod>()

  constructor(
    option: ResolversOption,
    readonly settings: ResolverSettings
  ) {
    publishSettings(settings)
    // Copies, since the option may edit them, and other registrations share the originals.
    const builtIn = BUILT_IN.map((resolver) => ({ ...resolver }))
    const catchAlls = [{ ...bareValueResolver }, { ...bareObjectResolver }]
    this.#resolvers =
      typeof option === 'function'
        ? option([...builtIn, ...catchAlls])
        : [...builtIn, ...option, ...catchAlls]
    if (!Array.isArray(this.#resolvers) || !this.#resolvers.every(isResolver)) {
      throw new StartupError(
        'FST_MVC_INVALID_OPTION',
        'the option `resolvers` must give a list of objects with supportsParameter and resolveArgument'
      )
    }
  }

  /**
   * Whether a resolver of the application's serves one of the method's parameters. Nobody knows
   * what that reads.
   */
  hasForeignResolver(handler: HandlerMethod): boolean {
    return this.#foreign.has(handler)
  }

  /** Whether the method takes the body, or has the means to read it by itself. */
  mayReadBody(method: HandlerMethod): boolean {
    const reachesBody = (parameter: MethodParameter): boolean =>
      parameter.input?.source === 'body' ||
      [Req, Res].some((kind) => parameter.hasAnnotation(kind)) ||
      parameter.type === Readable ||
      parameter.type === RequestContext
    return this.hasForeignResolver(method) || method.parameters.some(reachesBody)
  }

  /** `isProvided` picks the parameters whose argument dispatch supplies. */
  plan(
    handler: HandlerMethod,
    isProvided?: (parameter: MethodParameter) => boolean
  ): ArgumentsSupplier {
    this.planned.add(handler)
    const suppliers = handler.parameters.map((parameter): Supplier =>
      isProvided?.(parameter)
        ? (context) => context.answer.handledError
        : at(parameter.place, () => withInheritedDefault(this.#supplierFor(parameter), parameter))
    )
    flagRulesOnParameters(handler, this.settings.doubts)
    return argumentsSupplier(suppliers)
  }

  #supplierFor(parameter: MethodParameter): Supplier {
    checkAnnotations(parameter)
    const resolver = this.#resolvers.find((candidate) => supports(candidate, parameter))
    if (!resolver) throw noResolver(parameter)
    const plan = resolver.prepare
      ? resolver.prepare(parameter, this.settings.conversion)
      : parameter
    checkPathVariables(parameter, parameter.handler)
    checkBodyCanCome(parameter, this.settings)
    flagContradiction(parameter, this.settings.doubts)
    if (resolver.resolveArgument === callSupplier) {
      // An application's named values may be taken from anything in the request.
      if (!parameter.facts.annotations.some(isBuiltIn) && !parameter.isBare) {
        this.#foreign.add(parameter.handler)
      }
      return plan as Supplier
    }
    if (plan instanceof Promise) awaitAtStartup(plan, parameter, this.settings)
    this.#foreign.add(parameter.handler)
    return (context) => {
      const value = resolver.resolveArgument(plan, context)
      // A reply is a thenable that waits for the response's end.
      return value === context.response ? value : adopt(value)
    }
  }
}

function isResolver(value: unknown): boolean {
  const { supportsParameter, resolveArgument } = Object(value) as Record<string, unknown>
  return typeof supportsParameter === 'function' && typeof resolveArgument === 'function'
}
