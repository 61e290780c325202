import { find, findAll, type Records } from '../annotations/annotation.js'
import { ModelAttribute } from '../annotations/arguments.js'
import { ControllerAdvice, ExceptionHandler, InitBinder, RequestMapping, RestControllerAdvice, SessionAttributes } from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { WebDataBinder } from '../binding/web-data-binder.js'
import { StartupError } from '../errors.js'
import { then } from '../eventually.js'
import type { ControllerClass } from '../mapping/controller-class.js'
import type { BinderMethod } from '../resolvers/argument-resolver.js'
import type { ResolverRegistry } from '../resolvers/registry.js'
import { cached, isSubclass } from '../values.js'
import { ExceptionHandlers } from './exception-handlers.js'
import { inDependencyOrder, modelMethodStage } from './model-methods.js'
import type { ResultSettings } from './result-stage.js'
import { invoke, type Stage } from './stages.js'

const isBinder = ({ type }: { type: unknown }): boolean => type === WebDataBinder

function binderMethod(method: HandlerMethod, registry: ResolverRegistry): BinderMethod {
  if (!method.parameters.some(isBinder)) {
    throw new StartupError('FST_MVC_INVALID_ANNOTATION', `${method.place}: an @InitBinder method takes a WebDataBinder. Write (binder: WebDataBinder), or @Args(WebDataBinder)`)
  }
  const resolve = registry.plan(method, isBinder)
  return {
    names: method.declared(InitBinder).flat(),
    isFixed: method.parameters.every(isBinder),
    apply(binder, context) {
      const args = context ? resolve(context) : []
      return then(args, (resolved) => invoke(method, method.parameters.map((parameter) => isBinder(parameter) ? binder : resolved[parameter.index]), context))
    }
  }
}

/** What surrounds the handlers of one controller, or all plain functions: its own methods and those of its advice. */
export interface Surroundings {
  /** Advice first. */
  readonly modelStages: readonly Stage[]
  /** The controller's first. */
  readonly exceptionHandlers: readonly ExceptionHandlers[]
  readonly sessionAttributes: readonly string[]
  /** Every method that may run besides the handler. */
  readonly methods: readonly HandlerMethod[]
}

/** The controllers and advice of one registration. Each of their methods is planned once, when first needed. */
export class Components {
  readonly #byInstance: ReadonlyMap<object | undefined, ControllerClass>
  readonly #advice: readonly ControllerClass[]
  readonly #binderMethods = new Map<HandlerMethod, BinderMethod>()
  readonly #modelStages = new Map<HandlerMethod, Stage>()
  readonly #exceptionHandlers = new Map<ControllerClass, ExceptionHandlers>()
  readonly #surroundings = new Map<ControllerClass | undefined, Surroundings>()

  constructor(private readonly classes: readonly ControllerClass[], private readonly registry: ResolverRegistry, private readonly results: ResultSettings) {
    this.#byInstance = new Map(classes.map((component) => [component.instance, component]))
    this.#advice = classes.filter(({ role }) => role === 'advice')
  }

  /** Plans what no handler has needed, so that its mistakes stop start-up too. */
  checkAll(): void {
    for (const component of this.classes) {
      this.around(component.instance)
      for (const method of withAnnotation([component], InitBinder)) this.#binderMethod(method)
    }
  }

  /** `controller` is undefined for plain functions, and where no handler was chosen. */
  around(controller: object | undefined): Surroundings {
    const own = this.#byInstance.get(controller)
    return cached(this.#surroundings, own, () => {
      const owners = this.#ownersFor(own)
      const modelMethods = inDependencyOrder(modelMethodsOf(owners))
      const exceptionHandlers = [...owners.filter((owner) => owner === own), ...owners.filter((owner) => owner !== own)]
        .map((owner) => cached(this.#exceptionHandlers, owner, () => new ExceptionHandlers(withAnnotation([owner], ExceptionHandler), this.registry, this.results)))
      return {
        modelStages: modelMethods.map((method) => cached(this.#modelStages, method, () => modelMethodStage(method, this.registry))),
        exceptionHandlers: exceptionHandlers.filter(({ methods }) => methods.length > 0),
        sessionAttributes: sessionAttributesOf(own),
        methods: [...modelMethods, ...withAnnotation(owners, InitBinder), ...withAnnotation(owners, ExceptionHandler)]
      }
    })
  }

  binderMethodsFor(handler: HandlerMethod): BinderMethod[] {
    // A binder method's own arguments are resolved without binders.
    if (handler.declared(InitBinder).length > 0) return []
    return withAnnotation(this.#ownersFor(this.#byInstance.get(handler.controller)), InitBinder).map((method) => this.#binderMethod(method))
  }

  hasModelSources(handler: HandlerMethod): boolean {
    const own = this.#byInstance.get(handler.controller)
    return sessionAttributesOf(own).length > 0 || modelMethodsOf(this.#ownersFor(own)).length > 0
  }

  #binderMethod(method: HandlerMethod): BinderMethod {
    return cached(this.#binderMethods, method, () => binderMethod(method, this.registry))
  }

  /** The advice that applies, then the class itself. */
  #ownersFor(own: ControllerClass | undefined): ControllerClass[] {
    const applies = (advice: ControllerClass): boolean => {
      const { controllers } = find(advice.annotations, ControllerAdvice) ?? find(advice.annotations, RestControllerAdvice) ?? {}
      return advice !== own && (!controllers?.length || controllers.some((type) => isSubclass(own?.type, type)))
    }
    return [...this.#advice.filter(applies), ...own ? [own] : []]
  }
}

function withAnnotation(owners: readonly ControllerClass[], kind: Records<unknown>): HandlerMethod[] {
  return owners.flatMap(({ methods }) => methods.filter((method) => method.declared(kind).length > 0))
}

/** On a method with a mapping, `@ModelAttribute` names the result instead. */
function modelMethodsOf(owners: readonly ControllerClass[]): HandlerMethod[] {
  return withAnnotation(owners, ModelAttribute).filter((method) => method.declared(RequestMapping).length === 0)
}

function sessionAttributesOf(own: ControllerClass | undefined): string[] {
  return findAll(own?.annotations ?? [], SessionAttributes).flat()
}
