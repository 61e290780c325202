import type { Records } from '../reflection/annotation.js'
import type { NamedValue } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { declaresFields } from '../binding/class-model.js'
import type { Binders } from '../binding/object-binder.js'
import { mismatchError, noConverter } from '../conversion/conversion-service.js'
import { Rejection, type Issue } from '../conversion/rejection.js'
import { outlineOf } from '../conversion/schema-outline.js'
import { coreOf, expectedOf } from '../conversion/shape.js'
import { firstOf, type TextInput } from '../conversion/text-tree.js'
import type { ValueType } from '../types/value-type.js'
import { StartupError } from '../errors.js'
import { MissingValueError } from '../conversion/input-errors.js'
import { then } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import {
  builtInResolver,
  type BuiltInResolver,
  type ResolverSettings,
  type Supplier
} from './argument-resolver.js'
import { conversionFor, withBinders } from './binding-support.js'
import { configuredValue, defaultMaker } from './default-value.js'
import {
  checkArgumentOptions,
  isOptional,
  NAMED_OPTIONS,
  requireName,
  requireType
} from './parameter-details.js'
import { lookupIn, shortcutIn, sourceOf, type NamedSource } from './named-source.js'
import { wholeAsMap, wholeAsObject } from './whole-source.js'

/** Whether the type is bound field by field. */
export function isObjectType(type: ValueType): boolean {
  const shape = coreOf(type)
  return shape.is === 'class'
    ? declaresFields(shape.type)
    : shape.is === 'schema' && outlineOf(shape.schema).isObject
}

/** Empty text reaches a schema as undefined, unless the schema takes text. */
const wasGivenNoValue = ({ path, value }: Issue): boolean => path === '' && value === undefined

/** One pipeline for every source: look up, default, required, convert, required again. */
function singleValue(
  parameter: MethodParameter,
  name: string,
  options: NamedValue,
  source: NamedSource,
  binders: Binders,
  settings: ResolverSettings
): Supplier {
  const type = parameter.type as ValueType
  const convert = binders.conversion.fromText(type, source.split)
  if (!convert) throw noConverter(type)
  const lookUp = lookupIn(source, name, type, binders, settings.limits)
  const { is } = coreOf(type)
  const isRequired = !isOptional(parameter, options)
  const hasDefault =
    options.defaultValue !== undefined || parameter.facts.source?.hasDefault === true
  // For a default in the signature, undefined lets the language supply it.
  const fallback = defaultMaker(options.defaultValue, type, parameter, binders, settings)

  const missing = (context: RequestContext): Error =>
    new MissingValueError(sourceOf(source, context, name), name, expectedOf(type))

  function absent(context: RequestContext): unknown {
    if (isRequired) throw missing(context)
    return fallback()
  }

  function accept(value: unknown, context: RequestContext): unknown {
    if (!(value instanceof Rejection))
      return value === undefined && (is !== 'schema' || hasDefault) ? absent(context) : value
    if (is === 'schema' && value.issues.every(wasGivenNoValue)) return absent(context)
    throw mismatchError(sourceOf(source, context, name), name, value)
  }

  function askSchema(context: RequestContext): unknown {
    return then(convert?.(undefined as never), (value) =>
      value instanceof Rejection ? absent(context) : value
    )
  }

  const isEmpty = (sent: TextInput): boolean =>
    (is === 'list' || is === 'schema' ? sent : firstOf(sent)) === ''
  const supply = (context: RequestContext): unknown => {
    const sent = lookUp(context)
    if (sent === undefined || (hasDefault && isEmpty(sent)))
      return is === 'schema' && !hasDefault ? askSchema(context) : absent(context)
    const value = convert(sent)
    return value instanceof Promise
      ? value.then((result) => accept(result, context))
      : accept(value, context)
  }
  return Object.assign(supply, { shortcut: shortcutIn(source, name, type, binders) })
}

function isWhole(type: ValueType, parameter: MethodParameter, settings: ResolverSettings): boolean {
  const shape = coreOf(type)
  if (shape.is !== 'map' && !isObjectType(type)) return false
  const conversion = conversionFor(parameter, settings)
  return (
    conversion.convertersTo(type).length === 0 &&
    (shape.is !== 'class' || conversion.convertersTo(shape.type).length === 0)
  )
}

/** Plans one value of a source, or, with no name and a map or class type, all of them. */
export function planNamedValue(
  parameter: MethodParameter,
  decorator: string,
  options: NamedValue,
  source: NamedSource,
  settings: ResolverSettings
): Supplier {
  const type = requireType(parameter, decorator)
  if (!options.name && isWhole(type, parameter, settings)) {
    if (options.defaultValue !== undefined) {
      throw new StartupError(
        'FST_MVC_INVALID_ANNOTATION',
        'with no name it takes all the values, so its defaultValue would never be used. Remove that, or give the fields initial values'
      )
    }
    return coreOf(type).is === 'map'
      ? wholeAsMap(parameter, source, settings)
      : wholeAsObject(parameter, source, settings)
  }
  const name = requireName(parameter, options.name, decorator, settings.properties)
  const required = !isOptional(parameter, options)
  source.check?.(name)
  const defaultValue =
    configuredValue(options.defaultValue, settings.properties) ?? parameter.facts.source?.literal
  parameter.input = { source: source.source, name, type, required, defaultValue }
  return withBinders(parameter, name, settings, (binders) =>
    singleValue(parameter, name, options, source, binders, settings)
  )
}

/** A resolver for an annotation whose values come from one source. */
export function namedValueResolver<Options extends NamedValue>(
  annotation: Records<Options>,
  source: NamedSource | ((options: Options) => NamedSource),
  moreOptions: readonly string[] = []
): BuiltInResolver {
  return builtInResolver(
    (parameter) => parameter.hasAnnotation(annotation),
    (parameter, settings) => {
      const options = parameter.annotation<Options>(annotation) as Options
      checkArgumentOptions(annotation.name, options, [...NAMED_OPTIONS, ...moreOptions])
      return planNamedValue(
        parameter,
        annotation.name,
        options,
        typeof source === 'function' ? source(options) : source,
        settings
      )
    }
  )
}
