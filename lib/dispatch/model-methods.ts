import { ModelAttribute } from '../annotations/arguments.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { then } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import type { Sessions } from '../request/sessions.js'
import type { ResolverRegistry } from '../resolvers/registry.js'
import { addToModel } from '../results/views.js'
import { invoke, type Stage } from './stages.js'

const nameOf = (method: HandlerMethod): string | undefined => method.declared(ModelAttribute)[0]?.name

/** In the order declared, except that a method comes after those whose attributes it takes. */
export function inDependencyOrder(methods: readonly HandlerMethod[]): HandlerMethod[] {
  const waiting = [...methods]
  const isReady = (method: HandlerMethod): boolean => method.parameters.every((parameter) => {
    const needed = parameter.hasAnnotation(ModelAttribute) ? parameter.annotation(ModelAttribute)?.name ?? parameter.name : undefined
    return needed === undefined || !waiting.some((other) => other !== method && nameOf(other) === needed)
  })
  return methods.map(() => waiting.splice(Math.max(0, waiting.findIndex(isReady)), 1)[0] as HandlerMethod)
}

/** A `@ModelAttribute` method. It is skipped where the session or a flash has already given its attribute. */
export function modelMethodStage(method: HandlerMethod, registry: ResolverRegistry): Stage {
  const name = nameOf(method)
  const resolve = registry.plan(method)
  return (context) => {
    if (name !== undefined && context.model.containsAttribute(name)) return true
    return then(then(resolve(context), (args) => invoke(method, args, context)), (value) => {
      if (value !== context.model && value !== context.response) addToModel(value, name, context, false)
      return value !== context.response
    })
  }
}

export function flashStage(sessions: Sessions): Stage {
  return (context) => {
    for (const [name, value] of sessions.takeFlash(context.request) ?? []) context.model.addAttribute(name, value)
  }
}

/** `@SessionAttributes`: into the model before the handler, and back into the session after it. */
export function sessionAttributeStages(names: readonly string[], sessions: Sessions): { load: Stage, store: (context: RequestContext) => void } {
  return {
    load({ request, model }) {
      for (const name of names) {
        const value = model.containsAttribute(name) ? undefined : sessions.attribute(request, name)
        if (value !== undefined) model.addAttribute(name, value)
      }
    },
    store({ request, model, extras }) {
      const isComplete = extras.sessionStatus?.isComplete()
      const changed = names.filter((name) => isComplete || model.containsAttribute(name))
      sessions.storeAttributes(request, changed.map((name) => [name, isComplete ? undefined : model.getAttribute(name) ?? undefined]))
    }
  }
}
