import { ModelAttribute, type ModelAttributeOptions } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { noConverter } from '../binding/conversion-service.js'
import { unreadable } from '../binding/read/converted.js'
import { then } from '../eventually.js'
import { isWholeType, typeOfEmitted } from '../types/from/metadata.js'
import { alternativesOf } from '../types/traits.js'
import { supplyingResolver, type Supplier } from './argument-resolver.js'
import { attributeNameFor } from './attribute-names.js'
import { convertersFor, withBinders } from './binder-methods.js'
import { converterOfName, planFormObject } from './form-object.js'
import { isFollowedByResult, missingError } from './outcomes.js'
import {
  checkArgumentOptions,
  isObjectType,
  isOptional,
  unknownTypeError
} from './parameter-details.js'
import type { ResolverSettings } from './settings.js'

/**
 * For a value that is not bound field by field: the model's attribute, else what a converter makes.
 */
function planLookup(
  parameter: MethodParameter,
  options: ModelAttributeOptions,
  settings: ResolverSettings
): Supplier {
  const { node } = parameter
  const isSupplied = options.binding === false || settings.hasModelSources(parameter.handler)
  if (node === undefined && !(isSupplied && options.name)) {
    throw unknownTypeError(parameter, 'ModelAttribute')
  }
  const name = attributeNameFor(parameter, settings.properties)
  const isRequired = !isOptional(parameter, {})
  // Reading the source opens nothing: a type that was erased before is still the server's alone.
  const wasErased =
    !parameter.isTypeStated && !isWholeType(typeOfEmitted(parameter.facts.emittedType))
  const isServers =
    options.binding === false ||
    (isSupplied &&
      wasErased &&
      parameter.facts.signature !== undefined &&
      !(node && settings.binders.converters.has(node)))

  return withBinders(parameter, name, settings, (binders) => {
    const convertNamed = node && !isServers ? converterOfName(name, node, binders) : undefined
    if (node && !convertNamed && !isSupplied) {
      throw node.kind === 'object' || node.kind === 'opaque'
        ? unreadable(node)
        : noConverter(node, binders.converters)
    }
    const missing = convertNamed
      ? ({ source: 'query', name, node } as const)
      : ({ source: 'attribute', name, node, status: 500 } as const)
    return (context) =>
      then(context.model.getAttribute(name) ?? convertNamed?.(context), (value) => {
        if (value !== undefined) context.model.addAttribute(name, value)
        else if (isRequired) throw missingError(missing, context, binders)
        return value
      })
  })
}

/**
 * A type that no decorator opens may be the server's own, such as the signed-in user. Where the
 * model can have it, it is bound only if the handler asks for that.
 */
function isFormObject(
  parameter: MethodParameter,
  options: ModelAttributeOptions,
  settings: ResolverSettings
): boolean {
  const { node } = parameter
  if (!node || !isObjectType(node, settings.binders.converters)) return false
  const isDecorated = alternativesOf(node).every(
    (member) => member.kind !== 'object' || member.model.bindsBy === 'decorators'
  )
  if (
    isDecorated ||
    options.binding === true ||
    options.validate !== undefined ||
    isFollowedByResult(parameter)
  ) {
    return true
  }
  return (
    options.binding !== false &&
    !settings.hasModelSources(parameter.handler) &&
    !convertersFor(parameter, settings).has(node)
  )
}

/** `@ModelAttribute()` on a parameter. */
export const modelAttributeResolver = supplyingResolver(
  (parameter) => parameter.hasAnnotation(ModelAttribute),
  (parameter, settings) => {
    const options = parameter.annotation(ModelAttribute) as ModelAttributeOptions
    checkArgumentOptions('ModelAttribute', options, ['name', 'type', 'binding', 'validate'])
    const plan = isFormObject(parameter, options, settings) ? planFormObject : planLookup
    return plan(parameter, options, settings)
  }
)
