import { checkOptions } from '../annotations/annotation.js'
import { Value, type NamedValue } from '../annotations/arguments.js'
import { readProperty, resolvePlaceholders } from '../annotations/placeholders.js'
import { coreOf } from '../conversion/shape.js'
import type { ValueType } from '../conversion/value-type.js'
import { isObject, isPlainObject } from '../values.js'
import { builtInResolver } from './argument-resolver.js'
import { configuredValue, copyOf, fixedValue } from './default-value.js'
import { NAMED_OPTIONS } from './named-value.js'
import { hasKnownType, isOptional, requireName } from './parameter-details.js'

/** `@Value()`: an entry of `properties`, read and checked at start-up. */
export const valueResolver = builtInResolver((parameter) => parameter.hasAnnotation(Value), (parameter, settings) => {
  const { properties, binders } = settings
  const options = parameter.annotation(Value) as NamedValue
  checkOptions('@Value', options, NAMED_OPTIONS)
  const key = options.name || requireName(parameter, undefined, 'Value', properties)
  const mayBeAbsent = !key.includes('${') && isOptional(parameter, options)
  const value = mayBeAbsent ? readProperty(properties, key) ?? configuredValue(options.defaultValue, properties)
    : resolvePlaceholders(key.includes('${') ? key : `\${${key}}`, properties)

  // An instance, such as a client for a service, is meant to be shared.
  const isInstance = isObject(value) && !isPlainObject(value) && !Array.isArray(value)
  const type = hasKnownType(parameter) ? parameter.type as ValueType : undefined
  if (value === undefined || (isInstance && (type === undefined || coreOf(type).is === 'class'))) return () => value
  if (type === undefined) return () => copyOf(value)
  return fixedValue(typeof value === 'number' || typeof value === 'boolean' ? String(value) : value, type, parameter, binders, settings)
})
