import { toNamedOptions, type NamedValue } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { StartupError } from '../errors.js'
import type { Records } from '../reflection/annotation.js'
import type { TypeNode } from '../types/node.js'
import type { Unchecked } from '../values.js'
import { supplyingResolver, type ArgumentResolver, type Supplier } from './argument-resolver.js'
import { convertersFor, withBinders } from './binder-methods.js'
import { configuredValue } from './default-value.js'
import {
  checkArgumentOptions,
  isObjectType,
  isOptional,
  NAMED_OPTIONS,
  requireName,
  requireNode
} from './parameter-details.js'
import type { ResolverSettings } from './settings.js'
import { planSingleValue } from './single-value.js'
import type { ValueSource } from './value-source.js'
import { wholeAsMap, wholeAsObject } from './whole-source.js'

/** Whether a parameter that states no name takes all the values of its source. */
function takesAll(node: TypeNode, parameter: MethodParameter, settings: ResolverSettings): boolean {
  if (node.kind !== 'map' && !isObjectType(node, settings.binders.converters)) return false
  return !convertersFor(parameter, settings).has(node)
}

/** Plans one value of a source, or, with no name and a map or object type, all of them. */
export function planNamedValue(
  parameter: MethodParameter,
  decorator: string,
  options: NamedValue,
  source: ValueSource,
  settings: ResolverSettings
): Supplier {
  const node = requireNode(parameter, decorator, options)
  if (!options.name && takesAll(node, parameter, settings)) {
    if (options.defaultValue !== undefined) {
      throw new StartupError(
        'FST_MVC_INVALID_ANNOTATION',
        'with no name it takes all the values, so its defaultValue would never be used. Remove that, or give the fields initial values'
      )
    }
    return node.kind === 'map'
      ? wholeAsMap(parameter, node, source, settings)
      : wholeAsObject(parameter, node, source, settings)
  }
  const name = requireName(parameter, options.name, decorator, settings.properties)
  const required = !isOptional(parameter, options)
  const defaultValue =
    configuredValue(options.defaultValue, settings.properties) ?? parameter.facts.source?.literal
  parameter.input = { source: source.source, name, node, required, defaultValue }
  return withBinders(parameter, name, settings, (binders) =>
    planSingleValue({ parameter, name, node, options, source }, binders, settings)
  )
}

/** An annotation, and where its values come from. */
export interface NamedValueSource<Options = NamedValue> extends ValueSource {
  /** It holds the options of a named value, only a name or a type, or nothing. */
  readonly annotation: Records<Options>
  /** The names of any options that it has besides those of every named value. */
  readonly moreOptions?: readonly string[]
  /** Called at start-up, for a source that depends on one parameter's options. */
  readonly adapt?: (
    options: Options,
    parameter: MethodParameter
  ) => Partial<ValueSource> | undefined
}

/**
 * A resolver for values that are looked up by name, made as those of `@RequestParam` and its kin
 * are. It gives conversion, defaults, lists, whole objects, errors and an entry in OpenAPI.
 * @example namedValueResolver({ annotation: Claim, source: 'attribute', values: ({ request }) => request.user })
 */
export function namedValueResolver<Options>(
  named: NamedValueSource<Options>
): ArgumentResolver<Unchecked> {
  const { annotation, moreOptions = [] } = named
  return supplyingResolver(
    (parameter) => parameter.hasAnnotation(annotation),
    (parameter, settings) => {
      const options = toNamedOptions<NamedValue>(
        parameter.annotation(annotation) as NamedValue | undefined
      )
      checkArgumentOptions(annotation.name, options, [...NAMED_OPTIONS, ...moreOptions])
      const source = { ...named, ...named.adapt?.(options as Options, parameter) }
      return planNamedValue(parameter, annotation.name, options, source, settings)
    }
  )
}
