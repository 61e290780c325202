import type { ModelAttributeOptions } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { mismatchError } from '../binding/bind-error.js'
import type { Binders } from '../binding/binders.js'
import type { BindingResult } from '../binding/binding-result.js'
import { parsePath } from '../binding/path-syntax.js'
import type { Source } from '../conversion/input-errors.js'
import { then } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import type { TypeNode } from '../types/node.js'
import { alternativesOf, classOfNode } from '../types/traits.js'
import { dictionary, isObject, isPlainObject, once } from '../values.js'
import type { Supplier } from './argument-resolver.js'
import { attributeNameFor } from './attribute-names.js'
import { withBinders } from './binder-methods.js'
import { jsonForForm, mergeData } from './json-for-forms.js'
import { isFollowedByResult, resultTaker } from './outcomes.js'
import { groupsOf, hasObjects } from './parameter-details.js'
import type { ResolverSettings } from './settings.js'
import { sourceOf } from './value-source.js'

/** A form object takes a path variable before a request parameter. */
function sourceOfField(context: RequestContext, name?: string): Source {
  return name !== undefined && name in context.variables ? 'path' : sourceOf('query', context, name)
}

/** What a converter makes of the path variable or parameter that has the attribute's name. */
export function converterOfName(
  name: string,
  node: TypeNode,
  binders: Binders
): Supplier | undefined {
  const { converters } = binders
  if (hasObjects(node) ? !converters.makesFromText(node) : !converters.readsFromText(node)) {
    return undefined
  }
  const { bind } = binders.forText(node, { subject: { name }, groups: false })
  return (context) => {
    const sent = context.variables[name] ?? context.input.parameters[name]
    if (sent === undefined) return undefined
    return then(bind(sent, { requester: context }), (result) => {
      if (result.hasErrors()) throw mismatchError(sourceOfField(context, name), name, result)
      return result.target
    })
  }
}

function without<T>(values: Record<string, T>, name: string): Record<string, T> {
  const rest = Object.assign(dictionary<T>(), values)
  Reflect.deleteProperty(rest, name)
  return rest
}

/**
 * Whether the model's attribute is a form object of this type, and not something else of the same
 * name.
 */
function isOwnKind(attribute: unknown, node: TypeNode): boolean {
  if (isPlainObject(attribute)) return true
  const classes = alternativesOf(node).map(classOfNode)
  return (
    isObject(attribute) && classes.some((type) => type !== undefined && attribute instanceof type)
  )
}

/** Tells whether a request's name leads into the object. A marker's `_` or `!` may come first. */
function ownNameTest(node: TypeNode): (name: string) => boolean {
  const models = alternativesOf(node).map((one) => (one.kind === 'object' ? one.model : undefined))
  if (models.some((model) => !model || model.rest)) return () => true
  const fields = new Set(models.flatMap((model) => [...(model?.input().fields.keys() ?? [])]))
  const leadsIn = (name: string): boolean =>
    fields.has(name) || fields.has(parsePath(name)?.keys[0] ?? name)
  return (name) => leadsIn(name) || (/^[_!]/.test(name) && leadsIn(name.slice(1)))
}

/**
 * A form object: bound from path variables, parameters and files, onto the model's attribute of its
 * name if there is one.
 */
export function planFormObject(
  parameter: MethodParameter,
  options: ModelAttributeOptions,
  settings: ResolverSettings
): Supplier {
  const node = parameter.node as TypeNode
  const type = classOfNode(node) as (new () => object) | undefined
  const name = attributeNameFor(parameter, settings.properties)
  const isBound = options.binding !== false && !settings.isUnbound(parameter.handler, name)
  const groups = groupsOf(options)
  const take = resultTaker(parameter, sourceOfField)
  const takeFromJson = resultTaker(parameter, (context, field) =>
    field !== undefined && field in context.variables ? 'path' : 'body'
  )
  const keepsResult = !parameter.handler.writesBody

  function finish(result: BindingResult, context: RequestContext, isJson = false): unknown {
    const target = (isJson ? takeFromJson : take)(result, context)
    const attribute = context.knownModel?.getAttribute(name) ?? undefined
    const isFree = attribute === undefined || isOwnKind(attribute, node)
    if (target !== undefined && isFree) context.model.addAttribute(name, target)
    if (keepsResult) (context.modelState.bindingResults ??= new Map()).set(name, result)
    return target
  }

  function existingIn(context: RequestContext): unknown {
    const attribute = context.knownModel?.getAttribute(name) ?? undefined
    if (type && isPlainObject(attribute)) return Object.assign(new type(), attribute)
    return !isBound || isOwnKind(attribute, node) ? attribute : undefined
  }

  if (!isBound) {
    return (context) => {
      const target = existingIn(context) ?? (type && new type())
      return finish(settings.binders.resultOf(node, target, { requester: context }), context)
    }
  }

  // With `?` or a default, it is left out where the request has none of its fields.
  const mayBeAbsent =
    parameter.facts.signature?.isOptional === true && !isFollowedByResult(parameter)
  const isOwnName = mayBeAbsent ? ownNameTest(node) : undefined
  parameter.input = { source: 'form', name: undefined, node, required: false, groups }
  return withBinders(parameter, name, settings, (binders) => {
    const { bind } = binders.forForm(node, { groups })
    // JSON can give whatever a form can, so this plan has nothing to refuse, and waits until it is
    // needed.
    const jsonBinder = once(() => binders.forJsonEdits(node, { groups }))
    const formAsData = once(() => binders.formAsData(node))
    const convertNamed = converterOfName(name, node, binders)

    function bindOnto(existing: unknown, context: RequestContext, isConverted: boolean): unknown {
      const { input, variables } = context
      const parameters = [
        isConverted ? without(input.parameters, name) : input.parameters,
        input.files
      ]
      const values = { parameters, overrides: variables, origin: input }
      const json = jsonForForm(node, context, settings)
      if (json !== undefined) {
        // As with a form, the path's variables win over the query, and that over the body.
        const data = isPlainObject(json) ? mergeData(json, formAsData()(values)) : json
        const occasion = { requester: context, existing, readText: input.payload?.readText }
        return then(jsonBinder()(data, occasion), (result) => finish(result, context, true))
      }
      if (isOwnName && existing === undefined) {
        const names = [...parameters, variables].flatMap((sent) => Object.keys(sent ?? {}))
        if (!names.some(isOwnName)) return undefined
      }
      const result = bind(values, { requester: context, existing })
      return result instanceof Promise
        ? result.then((settled) => finish(settled, context))
        : finish(result, context)
    }

    return (context) => {
      const existing = existingIn(context)
      if (existing !== undefined || !convertNamed) return bindOnto(existing, context, false)
      return then(convertNamed(context), (converted) =>
        bindOnto(converted, context, converted !== undefined)
      )
    }
  })
}
