import type { MethodParameter } from '../annotations/handler-method.js'
import type { TypeNode } from '../types/node.js'
import { supplyingResolver } from './argument-resolver.js'
import { convertersFor } from './binder-methods.js'
import { planFormObject } from './form-object.js'
import { planNamedValue } from './named-value.js'
import { isObjectType } from './parameter-details.js'
import { requestParameters } from './request-param.js'

// A parameter with an application's annotation is not bare. If its resolver is missing, a client
// must not get to fill it.
const bareNodeOf = (parameter: MethodParameter): TypeNode | undefined =>
  parameter.isBare ? parameter.node : undefined

/**
 * A bare simple type is a request parameter. It is optional unless the source has been read, which
 * then tells.
 */
export const bareValueResolver = supplyingResolver(
  (parameter, settings) => {
    const node = bareNodeOf(parameter)
    if (node === undefined || parameter.type === Map) return false
    if (
      !isObjectType(node, settings.binders.converters) &&
      settings.binders.converters.readsFromText(node)
    ) {
      return true
    }
    const converters = convertersFor(parameter, settings)
    return !isObjectType(node, converters) && converters.readsFromText(node)
  },
  (parameter, settings) => {
    const options = parameter.facts.signature ? {} : { required: false }
    return planNamedValue(parameter, 'RequestParam', options, requestParameters, settings)
  }
)

/** A bare object with fields is a form object, and a bare Map is the model. */
export const bareObjectResolver = supplyingResolver(
  (parameter, { binders }) => {
    const node = bareNodeOf(parameter)
    return node !== undefined && (parameter.type === Map || isObjectType(node, binders.converters))
  },
  (parameter, settings) =>
    parameter.type === Map
      ? (context) => context.model.asMap()
      : planFormObject(parameter, {}, settings)
)
