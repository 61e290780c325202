import { Value, type NamedValue } from '../annotations/arguments.js'
import { readProperty, resolvePlaceholders } from '../annotations/placeholders.js'
import { coreOf, expectedOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { then } from '../eventually.js'
import { describeValue } from '../values.js'
import { builtInResolver } from './argument-resolver.js'
import { copierOf } from './copier.js'
import { asInput, checked, converting, defaultMaker, unfit } from './default-value.js'
import {
  checkArgumentOptions,
  hasKnownType,
  isOptional,
  NAMED_OPTIONS,
  requireName,
  unknownTypeError
} from './parameter-details.js'

/** `@Value()`: an entry of `properties`, read and checked at start-up. */
export const valueResolver = builtInResolver(
  (parameter) => parameter.hasAnnotation(Value),
  (parameter, settings) => {
    const { properties, binders } = settings
    const options = parameter.annotation(Value) as NamedValue
    checkArgumentOptions('Value', options, NAMED_OPTIONS)
    const key = options.name || requireName(parameter, undefined, 'Value', properties)
    const type = hasKnownType(parameter) ? (parameter.type as ValueType) : undefined
    const isRequired = !isOptional(parameter, options)
    const fallback = defaultMaker(options.defaultValue, type, parameter, binders, settings)
    const value = key.includes('${')
      ? resolvePlaceholders(key, properties)
      : isRequired || key.includes(':')
        ? resolvePlaceholders(`\${${key}}`, properties)
        : readProperty(properties, key)
    if (value === undefined) return fallback

    // An instance, such as a client for a service, is meant to be shared. Only data is copied.
    const copy = copierOf(
      type && coreOf(type).is !== 'unknown' ? asInput(value) : value,
      () => true
    )
    if (type === undefined) {
      if (
        parameter.type &&
        !(value instanceof (parameter.type as SetConstructor | ArrayConstructor))
      )
        throw unknownTypeError(parameter, 'Value')
      return copy
    }
    const shape = coreOf(type)
    if (shape.is === 'class' && value instanceof shape.type) return () => value

    const convert = converting(copy, type, binders)
    return checked(
      () =>
        then(convert(), (converted) => {
          if (converted === undefined && isRequired && shape.is !== 'schema')
            throw unfit(`expected ${expectedOf(type)}, got ${describeValue(value)}`)
          return converted === undefined ? fallback() : converted
        }),
      parameter,
      settings
    )
  }
)
