import { ExceptionHandler } from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { at, StartupError } from '../errors.js'
import type { ArgumentsSupplier } from '../resolvers/arguments.js'
import type { ResolverRegistry } from '../resolvers/registry.js'
import { isObject, isSubclass, type Class } from '../values.js'
import { responderFor, type Responder } from './result-stage.js'
import type { ResultSettings } from '../results/settings.js'

export interface ExceptionPlan {
  readonly handler: HandlerMethod
  readonly resolve: ArgumentsSupplier
  readonly respond: Responder
}

const MAX_CAUSES = 32

/** The error and its causes, outermost first. */
export function causesOf(error: unknown): object[] {
  const causes: object[] = []
  let current = error
  while (isObject(current) && !causes.includes(current) && causes.length < MAX_CAUSES) {
    causes.push(current)
    current = current.cause
  }
  return causes
}

function handledClasses(handler: HandlerMethod): Class[] {
  const listed = handler.declared(ExceptionHandler).flat()
  const [first] = handler.parameters
  const declared = first?.type
  const classes = listed.length > 0 ? listed : [declared]
  if (!classes.every((type) => isSubclass(type, Error))) {
    throw new StartupError(
      'FST_MVC_UNKNOWN_TYPE',
      'the class of error that it handles is not known at run time.\nState it: @ExceptionHandler(TheError)'
    )
  }
  const takesAll =
    typeof declared !== 'function' || classes.every((type) => isSubclass(type, declared as Class))
  if (first && !(first.isBare && takesAll)) {
    throw new StartupError(
      'FST_MVC_INVALID_ANNOTATION',
      'its first parameter is the error, so it has no decorator, and a type that every handled class extends. Write (error: Error, …)'
    )
  }
  return classes as Class[]
}

/** The exception handlers of one controller or advice. */
export class ExceptionHandlers {
  readonly #byPrototype = new Map<unknown, ExceptionPlan>()

  constructor(
    readonly methods: readonly HandlerMethod[],
    registry: ResolverRegistry,
    results: ResultSettings
  ) {
    for (const handler of methods) {
      const classes = at(handler.place, () => handledClasses(handler))
      const plan = {
        handler,
        resolve: registry.plan(handler, ({ index }) => index === 0),
        respond: responderFor(handler, results)
      }
      for (const type of classes) {
        const twin = this.#byPrototype.get(type.prototype)?.handler
        if (twin && twin !== handler) {
          throw new StartupError(
            'FST_MVC_AMBIGUOUS_MAPPING',
            `${twin.place} and ${handler.place} both handle ${type.name}. Keep one`
          )
        }
        this.#byPrototype.set(type.prototype, plan)
      }
    }
  }

  /**
   * The handler for the nearest class of the error, else of its cause, with the error that it is
   * for.
   */
  find(causes: readonly object[]): { plan: ExceptionPlan; error: object } | undefined {
    for (const error of causes) {
      let prototype: unknown = Object.getPrototypeOf(error)
      while (prototype !== null) {
        const plan = this.#byPrototype.get(prototype)
        if (plan) return { plan, error }
        prototype = Object.getPrototypeOf(prototype)
      }
    }
    return undefined
  }
}
