import { ModelAttribute } from '../annotations/arguments.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { BindingResult } from '../binding/binding-result.js'
import type { RequestContext } from '../request/request-context.js'
import { UNKNOWN, type TypeNode } from '../types/node.js'
import { isBindable } from '../types/traits.js'
import { classOf, isObject, isPlainObject, type Dictionary } from '../values.js'

/** The model method that gave each plain object, which has no class to tell its type. */
const givers = new WeakMap<object, HandlerMethod>()

export function noteModelMethod(value: unknown, method: HandlerMethod): void {
  if (isPlainObject(value)) givers.set(value, method)
}

function declaredTypeOf(method: HandlerMethod): TypeNode {
  const { graph, result } = method.facts
  const stated = method.declared(ModelAttribute)[0]?.type
  if (stated) return graph.of(stated)
  return result?.body ?? method.emittedResult ?? UNKNOWN
}

/** Undefined for what no form could edit. */
function formTypeOf(value: unknown, { handler }: RequestContext): TypeNode | undefined {
  if (!isObject(value)) return undefined
  const giver = givers.get(value)
  if (giver) return declaredTypeOf(giver)
  const type = isPlainObject(value) || Symbol.iterator in value ? undefined : classOf(value)
  const node = type && ({ kind: 'object', model: handler.facts.graph.modelOf(type) } as const)
  return node && isBindable(node) ? node : undefined
}

/**
 * A template's `errors`. An object that no request has been bound to has a result too, so that one
 * template serves a form's first GET and its failed POST.
 */
export function errorsForView(context: RequestContext): Dictionary<BindingResult> {
  const results = new Map(context.knownModelState?.bindingResults)
  for (const [name, value] of context.model.asMap()) {
    const node = results.has(name) ? undefined : formTypeOf(value, context)
    if (node) results.set(name, BindingResult.unbound(node, value))
  }
  return Object.fromEntries(results)
}
