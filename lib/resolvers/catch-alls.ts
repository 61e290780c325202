import type { MethodParameter } from '../annotations/handler-method.js'
import type { ValueType } from '../types/value-type.js'
import { builtInResolver } from './argument-resolver.js'
import { conversionFor } from './binding-support.js'
import { planFormObject } from './model-attribute.js'
import { isObjectType, planNamedValue } from './named-value.js'
import { hasKnownType } from './parameter-details.js'
import { requestParameters } from './request-param.js'

// A parameter with an application's annotation is not bare. If its resolver is missing, a client must not get to fill it.
const bareTypeOf = (parameter: MethodParameter): ValueType | undefined =>
  parameter.isBare && hasKnownType(parameter) ? parameter.type : undefined

/** A bare simple type is an optional request parameter. */
export const bareValueResolver = builtInResolver(
  (parameter, settings) => {
    const type = bareTypeOf(parameter)
    if (type === undefined || isObjectType(type)) return false
    return (
      (settings.binders.conversion.fromText(type) ??
        conversionFor(parameter, settings).fromText(type)) !== undefined
    )
  },
  (parameter, settings) =>
    planNamedValue(parameter, 'RequestParam', { required: false }, requestParameters, settings)
)

/** A bare class with declared fields is a form object, and a bare Map is the model. */
export const bareObjectResolver = builtInResolver(
  (parameter) => {
    const type = bareTypeOf(parameter)
    return type === Map || (type !== undefined && isObjectType(type))
  },
  (parameter, settings) =>
    parameter.type === Map
      ? (context) => context.model.asMap()
      : planFormObject(parameter, {}, settings)
)
