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
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import { WebDataBinder } from '../binding/web-data-binder.js'
import { at, StartupError } from '../errors.js'
import { then } from '../eventually.js'
import type { ControllerClass } from '../mapping/controller-class.js'
import type { BinderMethod } from '../resolvers/argument-resolver.js'
import { checkPathVariables } from '../resolvers/path-variable.js'
import type { ResolverRegistry } from '../resolvers/registry.js'
import { cached, isSubclass } from '../values.js'
import { ExceptionHandlers } from './exception-handlers.js'
import {
  expectedNameOf,
  inDependencyOrder,
  modelMethodStage,
  statedNameOf
} from './model-methods.js'
import type { ResultSettings } from '../results/settings.js'
import { invoke, type Stage } from './stages.js'

const isBinder = ({ type }: { type: unknown }): boolean => type === WebDataBinder

function binderMethod(method: HandlerMethod, registry: ResolverRegistry): BinderMethod {
  if (!method.parameters.some(isBinder)) {
    throw new StartupError(
      'FST_MVC_INVALID_ANNOTATION',
      `${method.place}: an @InitBinder method takes a WebDataBinder. Write (binder: WebDataBinder), or @Args(WebDataBinder)`
    )
  }
  const resolve = registry.plan(method, isBinder)
  return {
    names: method.declared(InitBinder).flat(),
    isFixed: method.parameters.every(isBinder),
    apply(binder, context) {
      const args = context ? resolve(context) : []
      return then(args, (resolved) => {
        const withBinder = method.parameters.map((parameter) =>
          isBinder(parameter) ? binder : resolved[parameter.index]
        )
        return invoke(method, withBinder, context)
      })
    }
  }
}

const isServedBy = ({ names }: BinderMethod, { binderName }: MethodParameter): boolean =>
  binderName !== undefined && (names.length === 0 || names.includes(binderName))

/** A name that nothing has may be meant for another registration. One that is nearly right is a mistake, and leaves fields unguarded. */
function checkBinderNames({ names }: BinderMethod, parameters: readonly MethodParameter[]): void {
  for (const name of names.filter(
    (stated) => !parameters.some(({ binderName }) => binderName === stated)
  )) {
    const meant = parameters.find(
      ({ binderName, facts }) =>
        binderName &&
        (facts.source?.name === name || binderName.toLowerCase() === name.toLowerCase())
    )
    if (meant) {
      throw new StartupError(
        'FST_MVC_INVALID_ANNOTATION',
        `nothing is bound under the name "${name}". For ${meant.place}, write @InitBinder('${meant.binderName}')`
      )
    }
  }
}

/** What one controller and its advice declare. Unlike Surroundings, it can be read while their methods are being planned. */
interface Declared {
  readonly own: ControllerClass | undefined
  readonly owners: readonly ControllerClass[]
  readonly modelMethods: readonly HandlerMethod[]
  readonly binderMethods: readonly HandlerMethod[]
  readonly sessionAttributes: readonly string[]
}

/** What surrounds the handlers of one controller, or all plain functions: its own methods and those of its advice. */
export interface Surroundings {
  /** Advice first. */
  readonly modelStages: readonly Stage[]
  /** The controller's first. */
  readonly exceptionHandlers: readonly ExceptionHandlers[]
  readonly sessionAttributes: readonly string[]
  /** The model and binder methods. */
  readonly methods: readonly HandlerMethod[]
}

/** The controllers and advice of one registration. Each of their methods is planned once, when first needed. */
export class Components {
  readonly #byInstance: ReadonlyMap<object | undefined, ControllerClass>
  readonly #advice: readonly ControllerClass[]
  readonly #binderMethods = new Map<HandlerMethod, BinderMethod>()
  readonly #modelStages = new Map<HandlerMethod, Stage>()
  readonly #exceptionHandlers = new Map<ControllerClass, ExceptionHandlers>()
  readonly #declared = new Map<object | undefined, Declared>()
  readonly #surroundings = new Map<object | undefined, Surroundings>()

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
    for (const handler of planned)
      if (handler.pathVariables) this.#checkPathVariablesAround(handler)
    for (const [method, binder] of this.#binderMethods) {
      if (binder.names.length === 0) continue
      const served = planned.filter((handler) => this.binderMethodsFor(handler).includes(binder))
      at(method.place, () =>
        checkBinderNames(
          binder,
          served.flatMap(({ parameters }) => parameters)
        )
      )
    }
  }

  /** `controller` is undefined for plain functions, and where no handler was chosen. */
  around(controller: object | undefined): Surroundings {
    return cached(this.#surroundings, controller, () => {
      const { own, owners, modelMethods, binderMethods, sessionAttributes } =
        this.#declaredFor(controller)
      const stageOf = (method: HandlerMethod): Stage =>
        cached(this.#modelStages, method, () => modelMethodStage(method, this.registry))
      // Their order depends on how their parameters are planned.
      modelMethods.forEach(stageOf)
      const ordered = inDependencyOrder(modelMethods, this.registry.settings.properties)
      const exceptionHandlers = [
        ...(own ? [own] : []),
        ...owners.filter((owner) => owner !== own)
      ].map((owner) => this.#exceptionHandlersOf(owner))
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

  #declaredFor(controller: object | undefined): Declared {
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
    const { methods, sessionAttributes } = this.around(handler.controller)
    const alwaysRuns = (method: HandlerMethod): boolean => {
      const binder = this.#binderMethods.get(method)
      if (binder) return handler.parameters.some((parameter) => isServedBy(binder, parameter))
      return (
        this.#modelStages.has(method) &&
        !sessionAttributes.some(
          (name) => name === statedNameOf(method, this.registry.settings.properties)
        )
      )
    }
    for (const { parameters } of methods.filter(alwaysRuns)) {
      for (const parameter of parameters)
        at(parameter.place, () => checkPathVariables(parameter, handler))
    }
  }

  #binderMethod(method: HandlerMethod): BinderMethod {
    return cached(this.#binderMethods, method, () => binderMethod(method, this.registry))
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
