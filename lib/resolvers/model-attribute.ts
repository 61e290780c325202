import { ModelAttribute, type ModelAttributeOptions } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { BindingResult } from '../binding/binding-result.js'
import type { Binders } from '../binding/object-binder.js'
import { noFields } from '../binding/readers.js'
import { mismatchError, noConverter } from '../conversion/conversion-service.js'
import { Rejection } from '../conversion/rejection.js'
import { coreOf, expectedOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { MissingValueError, type Source } from '../conversion/input-errors.js'
import { then } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import { dictionary, isPlainObject } from '../values.js'
import { builtInResolver, type ResolverSettings, type Supplier } from './argument-resolver.js'
import { resultTaker, withBinders } from './binding-support.js'
import { sourceOf } from './named-source.js'
import { isObjectType } from './named-value.js'
import {
  checkArgumentOptions,
  groupsOf,
  hasKnownType,
  requireName,
  unknownTypeError
} from './parameter-details.js'
import { objectNameOf } from './whole-source.js'

/** A form object takes a path variable before a request parameter. */
function sourceOfField(context: RequestContext, name?: string): Source {
  return name !== undefined && name in context.variables
    ? 'path'
    : sourceOf({ source: 'query' }, context, name)
}

/** The name in the model of what a parameter takes: the stated one, else its class's, else its own. */
export function attributeNameFor(parameter: MethodParameter, properties: object): string {
  const stated = parameter.annotation(ModelAttribute)?.name
  const type = hasKnownType(parameter) ? (parameter.type as ValueType) : undefined
  const isNamedByType =
    !stated && type !== undefined && (coreOf(type).is === 'class' || isObjectType(type))
  return isNamedByType
    ? objectNameOf(parameter, type)
    : requireName(parameter, stated, 'ModelAttribute', properties)
}

/** What a converter makes of the path variable or parameter that has the attribute's name. */
function converterOfName(name: string, type: ValueType, binders: Binders): Supplier | undefined {
  const convert =
    coreOf(type).is === 'schema' && isObjectType(type)
      ? undefined
      : binders.conversion.fromText(type)
  return (
    convert &&
    ((context) => {
      const sent = context.variables[name] ?? context.input.parameters[name]
      return then(sent === undefined ? undefined : convert(sent), (value) => {
        if (value instanceof Rejection)
          throw mismatchError(sourceOfField(context, name), name, value)
        return value
      })
    })
  )
}

/** For a value that is not bound field by field: the model's attribute, else what a converter makes. */
function planLookup(
  parameter: MethodParameter,
  options: ModelAttributeOptions,
  settings: ResolverSettings
): Supplier {
  const type = hasKnownType(parameter) ? (parameter.type as ValueType) : undefined
  const isSupplied = options.binding === false || settings.hasModelSources(parameter.handler)
  if (type === undefined && !(isSupplied && options.name))
    throw unknownTypeError(parameter, 'ModelAttribute')
  const name = attributeNameFor(parameter, settings.properties)
  const hasDefault = parameter.facts.source?.hasDefault === true

  return withBinders(parameter, name, settings, (binders) => {
    const convertNamed =
      type && options.binding !== false ? converterOfName(name, type, binders) : undefined
    const shape = type && coreOf(type)
    if (type && !convertNamed && !isSupplied)
      throw shape?.is === 'class' ? noFields(shape.type) : noConverter(type)
    return (context) =>
      then(context.model.getAttribute(name) ?? convertNamed?.(context), (value) => {
        if (value !== undefined) context.model.addAttribute(name, value)
        else if (!hasDefault)
          throw new MissingValueError(
            convertNamed ? 'query' : 'attribute',
            name,
            type ? expectedOf(type) : 'a model attribute',
            convertNamed ? 400 : 500
          )
        return value
      })
  })
}

function without<T>(values: Record<string, T>, name: string): Record<string, T> {
  const rest = Object.assign(dictionary<T>(), values)
  Reflect.deleteProperty(rest, name)
  return rest
}

/** A form object: bound from path variables, parameters and files, onto the model's attribute of its name if there is one. */
export function planFormObject(
  parameter: MethodParameter,
  options: ModelAttributeOptions,
  settings: ResolverSettings
): Supplier {
  const type = parameter.type as ValueType
  const shape = coreOf(type)
  const name = attributeNameFor(parameter, settings.properties)
  const isBound = options.binding !== false && !settings.isUnbound(parameter.handler, name)
  const groups = groupsOf(options)
  const take = resultTaker(parameter, sourceOfField)
  const keepsResult = !parameter.handler.writesBody
  const create = (): object => new (shape as unknown as { type: new () => object }).type()
  if (isBound) parameter.input = { source: 'form', name: undefined, type, required: false, groups }

  function finish(result: BindingResult, context: RequestContext): unknown {
    const target = take(result, context)
    if (target !== undefined) context.model.addAttribute(name, target)
    if (keepsResult) (context.modelState.bindingResults ??= new Map()).set(name, result)
    return target
  }

  function existingIn(context: RequestContext): unknown {
    const existing = context.knownModel?.getAttribute(name) ?? undefined
    return shape.is === 'class' && isPlainObject(existing)
      ? Object.assign(create(), existing)
      : existing
  }

  if (!isBound) {
    return (context) =>
      finish(
        BindingResult.of(
          type,
          undefined,
          existingIn(context) ?? (shape.is === 'class' ? create() : undefined),
          []
        ),
        context
      )
  }
  return withBinders(parameter, name, settings, (binders) => {
    const bind = binders.forForm(type, groups)
    const convertNamed = converterOfName(name, type, binders)
    function bindOnto(start: unknown, context: RequestContext, isConverted: boolean): unknown {
      const { parameters, files } = context.input
      const result = bind(
        {
          parameters: [isConverted ? without(parameters, name) : parameters, files],
          overrides: context.variables
        },
        start
      )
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

/** `@ModelAttribute()` on a parameter. */
export const modelAttributeResolver = builtInResolver(
  (parameter) => parameter.hasAnnotation(ModelAttribute),
  (parameter, settings) => {
    const options = parameter.annotation(ModelAttribute) as ModelAttributeOptions
    checkArgumentOptions('ModelAttribute', options, ['name', 'type', 'binding', 'validate'])
    const isForm = hasKnownType(parameter) && isObjectType(parameter.type as ValueType)
    return isForm
      ? planFormObject(parameter, options, settings)
      : planLookup(parameter, options, settings)
  }
)
