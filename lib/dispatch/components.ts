import { find, findAll, type Records } from '../reflection/annotation.js'
import { ModelAttribute } from '../annotations/arguments.js'
import {
  ControllerAdvice,
  ExceptionHandler,
  InitBinder,
  RequestMapping,
  RestControllerAdvice,
  SessionAttributes,
  type AdviceOptions
} from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { at } from '../errors.js'
import type { ControllerClass } from '../mapping/controller-class.js'
import type { BinderMethod } from '../resolvers/settings.js'
import { checkPathVariables } from '../resolvers/path-variable.js'
import type { ResolverRegistry } from '../resolvers/registry.js'
import { cached, isSubclass } from '../values.js'
import { checkBinderNames, isServedBy, planBinderMethod } from './binder-methods.js'
import { ExceptionHandlers } from './exception-handlers.js'
import {
  expectedNameOf,
  inDependencyOrder,
  modelMethodStage,
  statedNameOf
} from './model-methods.js'
import type { ResultSettings } from '../results/settings.js'
import type { Stage } from './stages.js'

/**
 * What one controller and its advice declare. Unlike PlannedSupport, it can be read while their
 * methods are being planned.
 */
interface DeclaredSupport {
  readonly own: ControllerClass | undefined
  readonly owners: readonly ControllerClass[]
  readonly modelMethods: readonly HandlerMethod[]
  readonly binderMethods: readonly HandlerMethod[]
  readonly sessionAttributes: readonly string[]
}

/**
 * The methods that support the handlers of one controller, or all plain functions: its own and
 * those of its advice.
 */
export interface PlannedSupport {
  /** Advice first. */
  readonly modelStages: readonly Stage[]
  /** The controller's first. */
  readonly exceptionHandlers: readonly ExceptionHandlers[]
  readonly sessionAttributes: readonly string[]
  /** The model and binder methods. */
  readonly methods: readonly HandlerMethod[]
}

/**
 * The controllers and advice of one registration. Each of their methods is planned once, when first
 * needed.
 */
export class Components {
  readonly #byInstance: ReadonlyMap<object | undefined, ControllerClass>
  readonly #advice: readonly ControllerClass[]
  readonly #binderMethods = new Map<HandlerMethod, BinderMethod>()
  readonly #modelStages = new Map<HandlerMethod, Stage>()
  readonly #exceptionHandlers = new Map<ControllerClass, ExceptionHandlers>()
  readonly #declared = new Map<object | undefined, DeclaredSupport>()
  readonly #planned = new Map<object | undefined, PlannedSupport>()

  constructor(
    private readonly classes: readonly ControllerClass[],
    private readonly registry: ResolverRegistry,
    private readonly results: ResultSettings
  ) {
    this.#byInstance = new Map(classes.map((component) => [component.instance, component]))
    this.#advice = classes.filter((component) => adviceOptionsOf(component) !== undefined)
  }

  /** Plans what no handler has needed, so that its mistakes stop start-up too. */
  checkAll(): void {
    for (const component of this.classes) {
      this.around(component.instance)
      for (const method of withAnnotation([component], InitBinder)) this.#binderMethod(method)
    }
    const planned = [...this.registry.planned]
    for (const handler of planned) {
      if (handler.pathVariables) this.#checkPathVariablesAround(handler)
    }
    for (const [method, binder] of this.#binderMethods) {
      if (binder.names.length === 0) continue
      const served = planned.filter((handler) => this.binderMethodsFor(handler).includes(binder))
      const parameters = served.flatMap((handler) => handler.parameters)
      at(method.place, () => checkBinderNames(binder, parameters))
    }
  }

  /** `controller` is undefined for plain functions, and where no handler was chosen. */
  around(controller: object | undefined): PlannedSupport {
    return cached(this.#planned, controller, () => {
      const { own, owners, modelMethods, binderMethods, sessionAttributes } =
        this.#declaredFor(controller)
      const stageOf = (method: HandlerMethod): Stage =>
        cached(this.#modelStages, method, () => modelMethodStage(method, this.registry))
      // Their order depends on how their parameters are planned.
      modelMethods.forEach(stageOf)
      const ordered = inDependencyOrder(modelMethods, this.registry.settings.properties)
      const advice = owners.filter((owner) => owner !== own)
      const ownFirst = own ? [own, ...advice] : advice
      const exceptionHandlers = ownFirst.map((owner) => this.#exceptionHandlersOf(owner))
      return {
        sessionAttributes,
        modelStages: ordered.map(stageOf),
        exceptionHandlers: exceptionHandlers.filter(({ methods }) => methods.length > 0),
        methods: [...ordered, ...binderMethods]
      }
    })
  }

  /** The handler, and the model and binder methods that run with it. */
  methodsOf(handler: HandlerMethod): HandlerMethod[] {
    return [handler, ...this.around(handler.controller).methods]
  }

  /** The model and binder methods that no request to the handler goes without. */
  alwaysRunWith(handler: HandlerMethod): HandlerMethod[] {
    const { methods, sessionAttributes } = this.around(handler.controller)
    return methods.filter((method) => {
      const binder = this.#binderMethods.get(method)
      if (binder) return handler.parameters.some((parameter) => isServedBy(binder, parameter))
      if (!this.#modelStages.has(method)) return false
      const statedName = statedNameOf(method, this.registry.settings.properties)
      return !sessionAttributes.some((name) => name === statedName)
    })
  }

  binderMethodsFor(handler: HandlerMethod): BinderMethod[] {
    const { binderMethods } = this.#declaredFor(handler.controller)
    // A binder method's own arguments are resolved without binders.
    return binderMethods.includes(handler)
      ? []
      : binderMethods.map((method) => this.#binderMethod(method))
  }

  hasModelSources(handler: HandlerMethod): boolean {
    const { sessionAttributes, modelMethods } = this.#declaredFor(handler.controller)
    return sessionAttributes.length > 0 || modelMethods.length > 0
  }

  isUnbound(handler: HandlerMethod, name: string): boolean {
    return this.#declaredFor(handler.controller).modelMethods.some(
      (method) =>
        method.declared(ModelAttribute)[0]?.binding === false &&
        expectedNameOf(method, this.registry.settings.properties) === name
    )
  }

  #declaredFor(controller: object | undefined): DeclaredSupport {
    return cached(this.#declared, controller, () => {
      const own = this.#byInstance.get(controller)
      const owners = this.#ownersFor(own)
      return {
        own,
        owners,
        modelMethods: modelMethodsOf(owners),
        binderMethods: withAnnotation(owners, InitBinder),
        sessionAttributes: sessionAttributesOf(own)
      }
    })
  }

  /** The model and binder methods that run for a handler get its path variables. */
  #checkPathVariablesAround(handler: HandlerMethod): void {
    for (const { parameters } of this.alwaysRunWith(handler)) {
      for (const parameter of parameters) {
        at(parameter.place, () => checkPathVariables(parameter, handler))
      }
    }
  }

  #binderMethod(method: HandlerMethod): BinderMethod {
    return cached(this.#binderMethods, method, () => planBinderMethod(method, this.registry))
  }

  #exceptionHandlersOf(owner: ControllerClass): ExceptionHandlers {
    return cached(
      this.#exceptionHandlers,
      owner,
      () =>
        new ExceptionHandlers(
          withAnnotation([owner], ExceptionHandler),
          this.registry,
          this.results
        )
    )
  }

  /** The advice that applies, then the class itself. */
  #ownersFor(own: ControllerClass | undefined): ControllerClass[] {
    const applies = (advice: ControllerClass): boolean => {
      const { controllers } = adviceOptionsOf(advice) ?? {}
      return (
        advice !== own &&
        (!controllers?.length || controllers.some((type) => isSubclass(own?.type, type)))
      )
    }
    return [...this.#advice.filter(applies), ...(own ? [own] : [])]
  }
}

/** A controller may be advice as well. */
function adviceOptionsOf({ annotations }: ControllerClass): AdviceOptions | undefined {
  return find(annotations, ControllerAdvice) ?? find(annotations, RestControllerAdvice)
}

function withAnnotation(
  owners: readonly ControllerClass[],
  kind: Records<unknown>
): HandlerMethod[] {
  return owners.flatMap(({ methods }) =>
    methods.filter((method) => method.declared(kind).length > 0)
  )
}

/** On a method with a mapping, `@ModelAttribute` names the result instead. */
function modelMethodsOf(owners: readonly ControllerClass[]): HandlerMethod[] {
  return withAnnotation(owners, ModelAttribute).filter(
    (method) => method.declared(RequestMapping).length === 0
  )
}

function sessionAttributesOf(own: ControllerClass | undefined): string[] {
  return findAll(own?.annotations ?? [], SessionAttributes).flat()
}
