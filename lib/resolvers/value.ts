import { Value, type NamedValue } from '../annotations/arguments.js'
import { readProperty, resolvePlaceholders } from '../annotations/placeholders.js'
import { expectationOf } from '../conversion/expectation.js'
import { wordExpectation } from '../conversion/wording.js'
import { then } from '../eventually.js'
import { classOfNode } from '../types/traits.js'
import { describeValue, type Class } from '../values.js'
import { supplyingResolver } from './argument-resolver.js'
import { copierOf } from './copier.js'
import { asInput, checked, converting, defaultMaker, unfit } from './default-value.js'
import {
  checkArgumentOptions,
  isOptional,
  NAMED_OPTIONS,
  requireName,
  unknownTypeError
} from './parameter-details.js'

/** Throws for a key that `properties` lacks, unless the value may be absent. */
function configured(key: string, properties: object, isRequired: boolean): unknown {
  if (key.includes('${')) return resolvePlaceholders(key, properties)
  return isRequired || key.includes(':')
    ? resolvePlaceholders(`\${${key}}`, properties)
    : readProperty(properties, key)
}

/** `@Value()`: an entry of `properties`, read and checked at start-up. */
export const valueResolver = supplyingResolver(
  (parameter) => parameter.hasAnnotation(Value),
  (parameter, settings) => {
    const { properties, binders } = settings
    const options = parameter.annotation(Value) as NamedValue
    checkArgumentOptions('Value', options, NAMED_OPTIONS)
    const key = options.name || requireName(parameter, undefined, 'Value', properties)
    const { node } = parameter
    const isRequired = !isOptional(parameter, options)
    const fallback = defaultMaker(options.defaultValue, node, parameter, binders, settings)
    const value = configured(key, properties, isRequired)
    if (value === undefined) return fallback

    // An instance, such as a client for a service, is meant to be shared. Only data is copied.
    const copy = copierOf(node && node.kind !== 'unknown' ? asInput(value) : value, () => true)
    if (node === undefined) {
      if (parameter.type && !(value instanceof (parameter.type as Class))) {
        throw unknownTypeError(parameter, 'Value')
      }
      return copy
    }
    const type = classOfNode(node)
    if (type && value instanceof type) return () => value

    const convert = converting(copy, node, binders)
    const orFallback = (converted: unknown): unknown => {
      if (converted !== undefined) return converted
      if (!isRequired || node.kind === 'schema') return fallback()
      throw unfit(`expected ${wordExpectation(expectationOf(node))}, got ${describeValue(value)}`)
    }
    return checked(() => then(convert(), orFallback), parameter, settings)
  }
)
