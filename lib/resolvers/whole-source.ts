import type { MethodParameter } from '../annotations/handler-method.js'
import { modelOf } from '../binding/class-model.js'
import type { FormValues } from '../binding/form-paths.js'
import {
  mismatchError,
  noConverter,
  type ConversionService
} from '../conversion/conversion-service.js'
import { Rejection } from '../conversion/rejection.js'
import { outlineOf } from '../conversion/schema-outline.js'
import { coreOf, holdsFiles, type MapShape } from '../conversion/shape.js'
import type { TextInput } from '../conversion/text-tree.js'
import { t, type ValueType } from '../types/value-type.js'
import type { Source } from '../conversion/input-errors.js'
import { then } from '../eventually.js'
import { defaultNameOf } from '../request/model.js'
import type { RequestContext } from '../request/request-context.js'
import { NOTHING } from '../request/request-input.js'
import { dictionary, listOf, objectOf, type Dictionary } from '../values.js'
import type { ResolverSettings, Supplier } from './argument-resolver.js'
import { resultTaker, withBinders } from './binding-support.js'
import { isListType, lookupIn, sourceOf, type NamedSource } from './named-source.js'

/** The name by which binder methods and the model know an object. */
export function objectNameOf(parameter: MethodParameter, type: ValueType): string {
  const shape = coreOf(type)
  if (shape.is === 'list' && coreOf(shape.item).is === 'class')
    return `${objectNameOf(parameter, shape.item)}List`
  return shape.is === 'class' ? defaultNameOf(shape.type) : (parameter.name ?? 'form')
}

type FlatMapReader = (
  values: Dictionary<TextInput>,
  names: readonly string[],
  sourceOfName: (name: string) => Source
) => unknown

/** Converts flat values to a map, keeping their names as they are: the first value of each, or every one for a map of lists. */
export function flatMapReader(shape: MapShape, conversion: ConversionService): FlatMapReader {
  const convert = conversion.fromText(shape.item)
  if (!convert) throw noConverter(shape.item)
  const wantsLists = isListType(shape.item)
  return (values, names, sourceOfName) => {
    const entries = new Map<string, unknown>()

    function keep(name: string, value: unknown): void {
      if (value instanceof Rejection) throw mismatchError(sourceOfName(name), name, value)
      if (value !== undefined) entries.set(name, value)
    }

    const readFrom = (start: number): unknown => {
      for (let index = start; index < names.length; index++) {
        const name = names[index] as string
        if (name === '' || (shape.asRecord && name === '__proto__')) continue
        const value = convert(wantsLists ? listOf(values[name]) : (values[name] as TextInput))
        if (value instanceof Promise)
          return value.then((settled) => keep(name, settled)).then(() => readFrom(index + 1))
        keep(name, value)
      }
      return shape.asRecord ? objectOf(entries) : entries
    }

    return readFrom(0)
  }
}

export function wholeAsMap(
  parameter: MethodParameter,
  source: NamedSource,
  settings: ResolverSettings
): Supplier {
  const type = parameter.type as ValueType
  const shape = coreOf(type) as MapShape
  const picked = holdsFiles(type) ? 'files' : isListType(shape.item) ? 'lists' : 'values'
  parameter.input = { source: source.source, name: undefined, type, required: false }
  return withBinders(parameter, parameter.name ?? '', settings, ({ conversion }) => {
    const read = flatMapReader(shape, conversion)
    return (context) => {
      const values = source[picked]?.(context) ?? source.values(context)
      return read(values, context.input.namesIn(values), (name) => sourceOf(source, context, name))
    }
  })
}

/** Each field's name in the request with its type, or undefined where the type takes names that it does not list. */
function declaredNames(type: ValueType): [string, ValueType][] | undefined {
  const shape = coreOf(type)
  if (shape.is === 'class')
    return [...modelOf(shape.type).fields].map(([name, field]) => [name, field.type])
  const outline = shape.is === 'schema' ? outlineOf(shape.schema) : undefined
  return outline?.isOpen === false
    ? [...outline.properties].map((name) => [
        name,
        outline.property(name).isList ? [t.unknown] : t.unknown
      ])
    : undefined
}

function formValuesOf(
  source: NamedSource,
  type: ValueType,
  settings: ResolverSettings
): (context: RequestContext) => FormValues {
  const fields = source.hasPaths ? undefined : declaredNames(type)
  if (!fields)
    return (context) => ({
      parameters: [source.values(context), source.files?.(context) ?? NOTHING]
    })
  const lookups = fields.map(
    ([name, fieldType]) =>
      [name, lookupIn(source, name, fieldType, settings.binders, settings.limits)] as const
  )
  return (context) => {
    const values = dictionary<TextInput>()
    for (const [name, lookUp] of lookups) {
      const value = lookUp(context)
      if (value !== undefined) values[name] = value
    }
    return { parameters: [values] }
  }
}

export function wholeAsObject(
  parameter: MethodParameter,
  source: NamedSource,
  settings: ResolverSettings
): Supplier {
  const type = parameter.type as ValueType
  const valuesOf = formValuesOf(source, type, settings)
  const take = resultTaker(parameter, (context, field) => sourceOf(source, context, field))
  parameter.input = { source: source.source, name: undefined, type, required: false, groups: [] }
  return withBinders(parameter, objectNameOf(parameter, type), settings, (binders) => {
    const bind = binders.forForm(type, [], source.split)
    return (context) => then(bind(valuesOf(context)), (result) => take(result, context))
  })
}
