import type { NamedValue } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { mismatchError } from '../binding/bind-error.js'
import type { Binders, TextOptions } from '../binding/binders.js'
import type { Occasion } from '../binding/occasion.js'
import type { BindingResult } from '../binding/binding-result.js'
import { noConverter } from '../binding/conversion-service.js'
import type { FormValues } from '../binding/form-paths.js'
import type { InputError } from '../conversion/input-errors.js'
import type { Issue } from '../conversion/issue.js'
import type { TextInput } from '../conversion/text-tree.js'
import { then, type Eventually } from '../eventually.js'
import { NOTHING } from '../request/parsing.js'
import type { RequestContext } from '../request/request-context.js'
import type { TypeNode } from '../types/node.js'
import type { Dictionary } from '../values.js'
import type { Supplier } from './argument-resolver.js'
import { defaultMaker } from './default-value.js'
import { isFollowedByResult, missingError, resultTaker } from './outcomes.js'
import { hasDefault, isMadeOfFiles, isObjectType, isOptional } from './parameter-details.js'
import type { ResolverSettings } from './settings.js'
import { styleOf } from './text-styles.js'
import { finderIn, isListType, sourceOf, type ValueSource } from './value-source.js'

/** One parameter that takes one name of a source. */
export interface NamedParameter {
  readonly parameter: MethodParameter
  readonly name: string
  readonly node: TypeNode
  readonly options: NamedValue
  readonly source: ValueSource
}

interface Reading {
  /** The value where it is plainly right, else undefined. */
  readQuickly(context: RequestContext): unknown
  bind(context: RequestContext, occasion: Occasion): Eventually<BindingResult>
}

function hasOtherSpellings(values: Dictionary, name: string): boolean {
  for (const key in values) if (key.length > name.length && key.includes(name)) return true
  return false
}

/**
 * In a form, the parameter is one field: every spelling of its name counts, and so do the paths
 * below it.
 */
function readingOfPaths(
  { name, node, source }: NamedParameter,
  options: TextOptions,
  binders: Binders
): Reading {
  const { bind, readQuickly } = binders.forForm(node, options)
  const valuesOf = source.values as (context: RequestContext) => Dictionary<TextInput> | undefined
  const wantsFiles = isMadeOfFiles(node, binders.converters)
  const isList = isListType(node)
  // The plain spelling comes first. That of a longer path may be another than the name.
  const isQuick =
    readQuickly !== undefined && !wantsFiles && !/[.[]/.test(name) && !(name in Object.prototype)

  /**
   * The other kind is looked at too, so that text sent for a file, or the reverse, is refused and
   * not overlooked.
   */
  function formValuesOf(context: RequestContext): FormValues {
    const text = valuesOf(context) ?? NOTHING
    const files = (source.files?.(context) ?? NOTHING) as Dictionary<TextInput>
    return { parameters: wantsFiles ? [files, text] : [text, files], origin: context.input }
  }

  return {
    readQuickly(context) {
      const values = isQuick ? valuesOf(context) : undefined
      const sent = values?.[name]
      if (sent === undefined || (isList && hasOtherSpellings(values as Dictionary, name))) {
        return undefined
      }
      return readQuickly?.(sent)
    },
    bind: (context, occasion) => bind(formValuesOf(context), occasion)
  }
}

function readingOfName(
  { name, node, source }: NamedParameter,
  options: TextOptions,
  binders: Binders
): Reading {
  const { converters } = binders
  if (!converters.readsFromText(node)) throw noConverter(node, converters)
  const { bind, readQuickly } = binders.forText(node, options)
  const splits = node.kind !== 'list' || (node.splits && !converters.makesItemsOf(node.item))
  const find = finderIn(source, { name, splits, isList: isListType(node) })
  return {
    readQuickly(context) {
      const sent = readQuickly && find(context)
      return sent === undefined ? undefined : readQuickly?.(sent)
    },
    bind: (context, occasion) => bind(find(context), occasion)
  }
}

/** Says which type it is that text cannot give, where the reader would blame its lack of fields. */
function checkReadable(node: TypeNode, { converters }: Binders): void {
  const item = node.kind === 'list' ? node.item : node.kind === 'map' ? node.value : node
  const isClass = item.kind === 'object' || item.kind === 'opaque'
  if (
    isClass &&
    !converters.readsFields(item) &&
    !converters.readsFromText(node) &&
    !converters.readsFromText(item)
  ) {
    throw noConverter(item, converters)
  }
}

/** A schema is asked about an absent value, and may refuse it. */
const isAboutAbsence = ({ path, value, thrown }: Issue): boolean =>
  path === '' && value === undefined && !thrown

/**
 * One pipeline for every source: look up, convert, then the default or an error where there is no
 * value.
 */
export function planSingleValue(
  named: NamedParameter,
  binders: Binders,
  settings: ResolverSettings
): Supplier {
  const { parameter, name, node, options, source } = named
  const isRequired = !isOptional(parameter, options)
  const isDefaulted = hasDefault(parameter, options)
  const subject = { name, isSecret: source.source === 'cookie' }
  const textOptions = {
    subject,
    style: styleOf(source),
    isOptional: !isRequired,
    hasDefault: isDefaulted
  }
  checkReadable(node, binders)
  const reading = (source.hasPaths ? readingOfPaths : readingOfName)(named, textOptions, binders)
  // For a default in the signature, undefined lets the language supply it.
  const fallback = defaultMaker(options.defaultValue, node, parameter, binders, settings)
  const takesResult =
    source.hasPaths === true &&
    (source.source === 'part' || isObjectType(node, binders.converters)) &&
    isFollowedByResult(parameter)
  const take = takesResult
    ? resultTaker(parameter, (context) => sourceOf(source.source, context, name))
    : undefined

  /** A schema may take an absent value, and make undefined of it. */
  function isAbsent({ target, issues }: BindingResult): boolean {
    if (issues.length > 0) return node.kind === 'schema' && issues.every(isAboutAbsence)
    return target === undefined && (node.kind !== 'schema' || isDefaulted)
  }

  function faultIn(result: BindingResult, context: RequestContext): InputError | undefined {
    if (isAbsent(result) ? !isRequired : !result.hasErrors() || take) return undefined
    const from = sourceOf(source.source, context, name)
    return isAbsent(result)
      ? missingError({ source: from, name, node }, context, binders)
      : mismatchError(from, name, result)
  }

  function accept(result: BindingResult, context: RequestContext): unknown {
    const fault = faultIn(result, context)
    if (fault) throw fault
    take?.(result, context)
    return isAbsent(result) ? fallback() : result.target
  }

  const supply = (context: RequestContext): unknown => {
    const value = reading.readQuickly(context)
    if (value !== undefined) return value
    const result = reading.bind(context, { requester: context })
    return result instanceof Promise
      ? result.then((settled) => accept(settled, context))
      : accept(result, context)
  }
  const findFault: Supplier['findFault'] = (context) =>
    then(reading.bind(context, { requester: context, skipsConverters: true }), (result) =>
      result.wasSkipped ? undefined : faultIn(result, context)
    )
  return Object.assign(supply, { findFault })
}
