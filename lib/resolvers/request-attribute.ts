import { RequestAttribute, type NamedValue } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { mismatchError } from '../binding/bind-error.js'
import type { Binders } from '../binding/binders.js'
import { StartupError } from '../errors.js'
import { then } from '../eventually.js'
import { decorationOf } from '../request/decorations.js'
import type { RequestContext } from '../request/request-context.js'
import type { ObjectNode, TypeNode } from '../types/node.js'
import { supplyingResolver, type Supplier } from './argument-resolver.js'
import { planServerValue, type ServerSource } from './server-values.js'

function requestAttribute({ attributes, request }: RequestContext, name: string): unknown {
  return attributes.has(name) ? attributes.get(name) : decorationOf(request, name)
}

/** The server sets them, so a missing one is a 500. */
const ATTRIBUTES: ServerSource = { source: 'attribute', missingStatus: 500, find: requestAttribute }

/** Binds attributes to a map or a class. */
function attributeBinder(
  node: TypeNode,
  binders: Binders
): (entries: Iterable<readonly [string, unknown]>, context: RequestContext) => unknown {
  const bind = binders.forValue(node)
  return (entries, requester) =>
    then(bind(Object.fromEntries(entries), { requester }), (result) => {
      if (result.hasErrors()) throw mismatchError('attribute', '', result, 500)
      return result.target
    })
}

/** An object whose fields are attributes. It gives undefined where none of them is set. */
function planAttributeObject(node: ObjectNode, binders: Binders): Supplier | undefined {
  try {
    const bind = attributeBinder(node, binders)
    const names = [...node.model.input().fields.keys()]
    return (context) => {
      const all = names.map((name) => [name, requestAttribute(context, name) ?? undefined] as const)
      const entries = all.filter(([, value]) => value !== undefined)
      return entries.length === 0 ? undefined : bind(entries, context)
    }
  } catch (error) {
    // An object that the server supplies whole, such as an entity, need not be one that can be
    // bound.
    if (error instanceof StartupError) return undefined
    throw error
  }
}

/** All the attributes, as a Map, a stated map or a class with decorated fields. */
function planAllAttributes(
  { type, node, isTypeStated }: MethodParameter,
  binders: Binders
): Supplier | undefined {
  if (type === Map) return ({ attributes }) => new Map(attributes)
  if (node?.kind === 'object') {
    return node.model.bindsBy === 'decorators' ? planAttributeObject(node, binders) : undefined
  }
  if (node?.kind !== 'map' || (node.isRecord && !isTypeStated)) return undefined
  const bind = attributeBinder(node, binders)
  return (context) => bind(context.attributes, context)
}

/** `@RequestAttribute()`: an attribute, else a decoration of the request. */
export const requestAttributeResolver = supplyingResolver(
  (parameter) => parameter.hasAnnotation(RequestAttribute),
  (parameter, settings) => {
    const options = parameter.annotation(RequestAttribute) as NamedValue
    const all = options.name ? undefined : planAllAttributes(parameter, settings.binders)
    const { name } = parameter
    if (all && name === undefined && parameter.node?.kind === 'map') return all
    const named = planServerValue(parameter, RequestAttribute, ATTRIBUTES, settings)
    if (!all) return named
    // One with the parameter's own name comes first, even a null one: `user` is never made up from
    // others.
    return (context) =>
      (requestAttribute(context, name as string) === undefined ? all(context) : undefined) ??
      named(context)
  }
)
