import { isBuiltIn, isKind } from '../annotations/annotation.js'
import { OfType } from '../annotations/arguments.js'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import { coreOf } from '../conversion/shape.js'
import type { ValueType } from '../conversion/value-type.js'
import { at, StartupError } from '../errors.js'
import { adopt, mapInOrder, type Eventually } from '../eventually.js'
import { HttpEntity } from '../request/http-entity.js'
import type { RequestContext } from '../request/request-context.js'
import type { Unchecked } from '../values.js'
import { callSupplier, type ArgumentResolver, type ResolverSettings, type Supplier } from './argument-resolver.js'
import { requestAttributeResolver, sessionAttributeResolver } from './attributes.js'
import { bareObjectResolver, bareValueResolver } from './catch-alls.js'
import { cookieValueResolver } from './cookie-value.js'
import { principalResolver, replyResolver, requestResolver, resolversByType } from './framework.js'
import { matrixVariableResolver } from './matrix-variable.js'
import { modelAttributeResolver } from './model-attribute.js'
import { hasKnownType, unknownTypeError } from './parameter-details.js'
import { pathVariableResolver } from './path-variable.js'
import { requestBodyResolver, requestEntityResolver } from './request-body.js'
import { requestHeaderResolver } from './request-header.js'
import { requestParamResolver } from './request-param.js'
import { requestPartResolver } from './request-part.js'
import { valueResolver } from './value.js'

/** A list goes after the built-in resolvers and before the two catch-alls; a function edits the whole list. */
export type ResolversOption = readonly ArgumentResolver<Unchecked>[] | ((defaults: ArgumentResolver<Unchecked>[]) => ArgumentResolver<Unchecked>[])

const BUILT_IN = [
  requestParamResolver, pathVariableResolver, matrixVariableResolver, requestHeaderResolver, cookieValueResolver,
  requestAttributeResolver, sessionAttributeResolver, requestBodyResolver, requestEntityResolver, requestPartResolver,
  modelAttributeResolver, valueResolver, principalResolver, requestResolver, replyResolver, ...resolversByType
]

/** Gives all of a method's arguments, in order. */
export type ArgumentsSupplier = (context: RequestContext) => Eventually<unknown[]>

function noResolver(parameter: MethodParameter): StartupError {
  const annotation = parameter.facts.annotations.find((recorded) => !isKind(recorded, OfType))
  if (annotation) {
    const mend = isBuiltIn(annotation) ? 'It does not apply to a method\'s parameter' : 'Add one to the option `resolvers`'
    return new StartupError('FST_MVC_NO_RESOLVER', `no resolver supports @${annotation.name}. ${mend}`)
  }
  if (!hasKnownType(parameter)) {
    const { code, message } = unknownTypeError(parameter, 'OfType')
    return new StartupError(code, parameter.type ? message : `${message}\nFor Fastify's request or reply, write @Req() or @Res()`)
  }
  const shape = coreOf(parameter.type as ValueType)
  const mend = parameter.type === HttpEntity ? 'Write @RequestEntity(TheBodyType)'
    : shape.is === 'class' ? `${shape.type.name} declares no fields. Put @Field() on those that a client may set, or add a converter or a resolver for it`
      : 'Say where it comes from, as with @RequestBody() or @RequestParam()'
  return new StartupError('FST_MVC_NO_RESOLVER', `no resolver supports it. ${mend}`)
}

function checkAnnotations({ facts }: MethodParameter): void {
  const [first, second] = facts.annotations.filter((recorded) => isBuiltIn(recorded) && !isKind(recorded, OfType))
  if (first && second) throw new StartupError('FST_MVC_INVALID_ANNOTATION', `it has both @${first.name} and @${second.name}. Keep one`)
}

/** Chooses a resolver for each parameter, once. */
export class ResolverRegistry {
  readonly #resolvers: readonly ArgumentResolver<unknown>[]
  readonly #foreign = new WeakSet<HandlerMethod>()

  constructor(option: ResolversOption, private readonly settings: ResolverSettings) {
    const builtIn = BUILT_IN.map((make) => make(settings))
    const catchAlls = [bareValueResolver(settings), bareObjectResolver(settings)]
    this.#resolvers = typeof option === 'function' ? option([...builtIn, ...catchAlls]) : [...builtIn, ...option, ...catchAlls]
    if (!Array.isArray(this.#resolvers) || !this.#resolvers.every(isResolver)) {
      throw new StartupError('FST_MVC_INVALID_OPTION', 'the option `resolvers` must give a list of objects with supportsParameter and resolveArgument')
    }
  }

  /** Whether a resolver of the application's serves one of the method's parameters. Nobody knows what that reads. */
  hasForeignResolver(handler: HandlerMethod): boolean {
    return this.#foreign.has(handler)
  }

  /** `isProvided` picks the parameters whose argument dispatch supplies. */
  plan(handler: HandlerMethod, isProvided?: (parameter: MethodParameter) => boolean): ArgumentsSupplier {
    const suppliers = handler.parameters.map((parameter): Supplier =>
      isProvided?.(parameter) ? (context) => context.extras.provided : at(parameter.place, () => this.#supplierFor(parameter)))
    return (context) => {
      const values: unknown[] = []
      for (const supply of suppliers) {
        const value = supply(context)
        if (value instanceof Promise) {
          return value.then((settled) => mapInOrder(suppliers, (next) => next(context), [...values, settled]))
        }
        values.push(value)
      }
      return values
    }
  }

  #supplierFor(parameter: MethodParameter): Supplier {
    checkAnnotations(parameter)
    const resolver = this.#resolvers.find((candidate) => candidate.supportsParameter(parameter))
    if (!resolver) throw noResolver(parameter)
    const plan = resolver.prepare ? resolver.prepare(parameter, this.settings.binders.conversion) : parameter
    if (resolver.resolveArgument === callSupplier) return plan as Supplier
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
