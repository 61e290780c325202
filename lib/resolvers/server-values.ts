import type { NamedValue } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { mismatchError } from '../binding/bind-error.js'
import type { Source } from '../conversion/input-errors.js'
import { isLeaf } from '../conversion/leaves.js'
import { adopt, then } from '../eventually.js'
import type { Records } from '../reflection/annotation.js'
import type { RequestContext } from '../request/request-context.js'
import type { TypeNode } from '../types/node.js'
import { classOfNode } from '../types/traits.js'
import { isObject, isPlainObject, type Dictionary } from '../values.js'
import type { Supplier } from './argument-resolver.js'
import { defaultMaker } from './default-value.js'
import { missingError } from './outcomes.js'
import {
  checkArgumentOptions,
  isOptional,
  NAMED_OPTIONS,
  requireName
} from './parameter-details.js'
import type { ResolverSettings } from './settings.js'

/** Values that the server supplies. They need no type, and an object passes unchanged. */
export interface ServerSource {
  readonly source: Source
  /** The status for a value that is missing. */
  readonly missingStatus: number
  find(context: RequestContext, name: string): unknown
  /** What stands in for an object of the wrong class. */
  revive?(node: TypeNode, name: string): ((value: Dictionary) => unknown) | undefined
}

export function planServerValue(
  parameter: MethodParameter,
  annotation: Records<NamedValue>,
  from: ServerSource,
  settings: ResolverSettings
): Supplier {
  const { binders } = settings
  const { source } = from
  const options = parameter.annotation<NamedValue>(annotation) as NamedValue
  checkArgumentOptions(annotation.name, options, NAMED_OPTIONS)
  const name = requireName(parameter, options.name, annotation.name, settings.properties)
  const { node } = parameter
  const revive = node && from.revive?.(node, name)
  const isRequired = !isOptional(parameter, options)
  const makeDefault = defaultMaker(options.defaultValue, node, parameter, binders, settings)
  const checksObjects = node !== undefined && (isLeaf(node) || node.kind === 'schema')
  // Only a simple value is converted, so a class's own fields are of no concern.
  const type = node && classOfNode(node)
  const wanted: TypeNode | undefined = type
    ? { kind: 'opaque', name: type.name, class: type }
    : node
  const isConverted =
    wanted !== undefined && (type !== undefined || binders.converters.readsFromText(wanted))
  const convert = isConverted ? binders.forAnyValue(wanted, { name }) : undefined

  function accept(value: unknown, context: RequestContext): unknown {
    if (value !== undefined) return value
    if (isRequired) {
      throw missingError({ source, name, node, status: from.missingStatus }, context, binders)
    }
    return makeDefault()
  }

  return (context) =>
    then(adopt(from.find(context, name)), (value) => {
      if (value === null) return node?.isNullable ? null : accept(undefined, context)
      if (revive && isPlainObject(value)) return revive(value)
      if (value === undefined || !convert || (isObject(value) && !checksObjects)) {
        return accept(value, context)
      }
      return then(convert(value, { requester: context }), (result) => {
        if (result.hasErrors()) throw mismatchError(source, name, result, 500)
        return accept(result.target, context)
      })
    })
}
