import type { MethodParameter } from '../annotations/handler-method.js'
import { mismatchError } from '../binding/bind-error.js'
import type { Binders } from '../binding/binders.js'
import type { BindingResult } from '../binding/binding-result.js'
import { noConverter } from '../binding/conversion-service.js'
import type { FormValues } from '../binding/form-paths.js'
import type { Source } from '../conversion/input-errors.js'
import { TextTree, type TextInput } from '../conversion/text-tree.js'
import { then, type Eventually } from '../eventually.js'
import { NOTHING } from '../request/parsing.js'
import type { RequestContext } from '../request/request-context.js'
import type { MapNode, TypeNode } from '../types/node.js'
import { alternativesOf, holdsFiles } from '../types/traits.js'
import { dictionary, listOf, objectOf, type Dictionary } from '../values.js'
import type { Supplier } from './argument-resolver.js'
import { withBinders } from './binder-methods.js'
import { resultTaker } from './outcomes.js'
import { objectNameOf } from './parameter-details.js'
import type { ResolverSettings } from './settings.js'
import { styleOf } from './text-styles.js'
import { finderIn, isListType, sourceOf, toTextInput, type ValueSource } from './value-source.js'

type FlatMapReader = (
  values: Readonly<Dictionary>,
  context: RequestContext,
  sourceOfName: (name: string) => Source
) => Eventually<object>

/**
 * Converts flat values to a map, keeping their names as they are: the first value of each, or every
 * one for a map of lists.
 */
export function flatMapReader(node: MapNode, binders: Binders, isSecret = false): FlatMapReader {
  const { converters } = binders
  if (!converters.readsFromText(node.value)) throw noConverter(node.value, converters)
  const { bind, readQuickly } = binders.forText(node.value)
  const bindKey = node.key && binders.forText(node.key).bind
  const wantsLists = isListType(node.value)

  return (values, context, sourceOfName) => {
    const names = Object.keys(values)
    const entries = new Map<unknown, unknown>()

    function valueOf(result: BindingResult, name: string): unknown {
      if (result.hasErrors()) throw mismatchError(sourceOfName(name), name, result)
      return result.target
    }

    function readEntry(name: string, sent: TextInput): unknown {
      const occasion = { requester: context, subject: { name, isSecret } }
      const tree = new TextTree(wantsLists ? listOf(sent) : sent)
      tree.isBare = sent === '' && sourceOfName(name) in FORM_SOURCES && context.input.isBare(name)
      return then(bindKey?.(name, occasion), (key) =>
        then(bind(tree, occasion), (result) => {
          const value = valueOf(result, name)
          if (value !== undefined) entries.set(key ? valueOf(key, name) : name, value)
        })
      )
    }

    const readFrom = (start: number): Eventually<object> => {
      for (let index = start; index < names.length; index++) {
        const name = names[index] as string
        const sent = toTextInput(values[name])
        if (sent === undefined || name === '' || (node.isRecord && name === '__proto__')) continue
        const quick = bindKey || wantsLists ? undefined : readQuickly?.(sent)
        const pending = quick === undefined ? readEntry(name, sent) : entries.set(name, quick)
        if (pending instanceof Promise) return pending.then(() => readFrom(index + 1))
      }
      return node.isRecord ? objectOf(entries) : entries
    }
    return readFrom(0)
  }
}

const FORM_SOURCES = { query: true, form: true }

export function wholeAsMap(
  parameter: MethodParameter,
  node: MapNode,
  source: ValueSource,
  settings: ResolverSettings
): Supplier {
  const picked = holdsFiles(node) ? source.files : isListType(node.value) ? source.lists : undefined
  const valuesOf = picked ?? source.values
  parameter.input = { source: source.source, name: undefined, node, required: false }
  return withBinders(parameter, parameter.name ?? '', settings, (binders) => {
    const read = flatMapReader(node, binders, source.source === 'cookie')
    return (context) =>
      read(valuesOf(context) ?? NOTHING, context, (name) => sourceOf(source.source, context, name))
  })
}

/**
 * Each field's type by its name in the request, or undefined where the type takes names that it
 * does not list.
 */
function declaredFields(node: TypeNode): Map<string, TypeNode> | undefined {
  const models = alternativesOf(node.kind === 'schema' ? node.outline : node).flatMap((member) =>
    member.kind === 'object' ? [member.model] : []
  )
  if (models.length === 0 || models.some(({ rest }) => rest)) return undefined
  return new Map(
    models.flatMap((model) => [...model.input().fields].map(([name, { type }]) => [name, type]))
  )
}

function textValuesOf(values: Readonly<Dictionary> = NOTHING): Dictionary<TextInput> {
  const text = dictionary<TextInput>()
  for (const [name, value] of Object.entries(values)) {
    const input = toTextInput(value)
    if (input !== undefined) text[name] = input
  }
  return text
}

function formValuesOf(
  source: ValueSource,
  node: TypeNode,
  { converters }: Binders
): (context: RequestContext) => FormValues {
  if (source.hasPaths) {
    return (context) => ({
      parameters: [
        source.values(context) ?? NOTHING,
        source.files?.(context) ?? NOTHING
      ] as Dictionary<TextInput>[],
      origin: context.input
    })
  }
  const fields = declaredFields(node)
  if (!fields) return (context) => ({ parameters: [textValuesOf(source.values(context))] })
  const finders = [...fields].map(([name, type]) => {
    const splits = type.kind !== 'list' || (type.splits && !converters.makesItemsOf(type.item))
    return [
      name,
      finderIn(source, { name, splits, isList: isListType(type), isField: true })
    ] as const
  })
  return (context) => ({
    parameters: [textValuesOf(objectOf(finders.map(([name, find]) => [name, find(context)])))]
  })
}

export function wholeAsObject(
  parameter: MethodParameter,
  node: TypeNode,
  source: ValueSource,
  settings: ResolverSettings
): Supplier {
  const valuesOf = formValuesOf(source, node, settings.binders)
  const take = resultTaker(parameter, (context, field) => sourceOf(source.source, context, field))
  const options = {
    style: styleOf(source),
    subject: { name: '', isSecret: source.source === 'cookie' }
  }
  parameter.input = { source: source.source, name: undefined, node, required: false, groups: [] }
  return withBinders(parameter, objectNameOf(parameter, node), settings, (binders) => {
    const { bind } = binders.forForm(node, options)
    return (context) =>
      then(bind(valuesOf(context), { requester: context }), (result) => take(result, context))
  })
}
