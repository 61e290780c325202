import type { Shortcut } from '../binding/generated.js'
import type { Binders } from '../binding/object-binder.js'
import type { ConversionService } from '../conversion/conversion-service.js'
import { outlineOf } from '../conversion/schema-outline.js'
import { coreOf, holdsFiles } from '../conversion/shape.js'
import { splitAtCommas, type Splitter, type TextInput } from '../conversion/text-tree.js'
import type { ValueType } from '../types/value-type.js'
import type { Source } from '../conversion/input-errors.js'
import type { Limits } from '../limits.js'
import type { RequestContext } from '../request/request-context.js'
import { NOTHING } from '../request/request-input.js'
import type { Dictionary } from '../values.js'

export type Lookup = (context: RequestContext) => TextInput | undefined

/** Where a value usually is. */
export interface Place extends Omit<Shortcut<RequestContext>, 'parse'> {
  /** False where more of the value is under other keys. */
  readonly isWhole?: (values: Dictionary) => boolean
}

/** Where named values come from. Only `source` and `values` are needed; the rest is for a source's oddities. */
export interface NamedSource {
  readonly source: Source
  /** All the values, in an object without a prototype. */
  readonly values: (context: RequestContext) => Dictionary<TextInput>
  /** All the values, for a map of lists. Default: `values`. */
  lists?(context: RequestContext): Dictionary<TextInput>
  /** The uploads, for a type that holds files. */
  files?(context: RequestContext): Dictionary<TextInput>
  /** Replaces the plain lookup in `values`. */
  lookup?(
    name: string,
    wants: { list: boolean; split: boolean; files: boolean },
    limits: Limits
  ): Lookup
  /** For a source with a `lookup`: where a value is found at once, if anywhere. */
  place?(name: string, isList: boolean): Place | undefined
  /** Cuts one value into a list's items. Default: at each comma. */
  readonly split?: Splitter
  /** Whether its names are paths such as `pets[0].name`. */
  readonly hasPaths?: boolean
  /** Throws a start-up error for a name that the source can never have. */
  check?(name: string): void
}

export function isListType(type: ValueType): boolean {
  const shape = coreOf(type)
  return shape.is === 'list' || (shape.is === 'schema' && outlineOf(shape.schema).isList)
}

export function lookupIn(
  source: NamedSource,
  name: string,
  type: ValueType,
  { conversion }: Binders,
  limits: Limits
): Lookup {
  const shape = coreOf(type)
  const split = shape.is !== 'list' || conversion.splitterFor(shape, splitAtCommas) !== undefined
  return (
    source.lookup?.(name, { list: isListType(type), split, files: holdsFiles(type) }, limits) ??
    ((context) => source.values(context)[name])
  )
}

/** The short way for one simple value, or for the values of a repeated name. */
function quickParser(
  type: ValueType,
  conversion: ConversionService
): ((sent: unknown) => unknown) | undefined {
  const shape = coreOf(type)
  if (shape.is !== 'list') return conversion.parserFor(type)
  const parseItem =
    shape.asSet || conversion.callsOut(type) ? undefined : conversion.parserFor(shape.item)
  return (
    parseItem &&
    ((sent) => {
      if (!Array.isArray(sent)) return undefined
      const items = new Array<unknown>(sent.length)
      for (let index = 0; index < sent.length; index++)
        if ((items[index] = parseItem(sent[index])) === undefined) return undefined
      return items
    })
  )
}

export function shortcutIn(
  source: NamedSource,
  name: string,
  type: ValueType,
  { conversion }: Binders
): Shortcut<RequestContext> | undefined {
  const parse = quickParser(type, conversion)
  const place: Place | undefined = source.lookup
    ? source.place?.(name, isListType(type))
    : { values: source.values, key: name }
  if (!parse || !place || holdsFiles(type)) return undefined
  const { values, key, isWhole } = place
  return {
    values,
    key,
    parse: isWhole ? (sent, all) => (isWhole(all) ? parse(sent) : undefined) : parse
  }
}

/** For a message: request parameters are called after where they were sent. */
export function sourceOf(
  { source }: Pick<NamedSource, 'source'>,
  { input }: RequestContext,
  name?: string
): Source {
  return source === 'query' &&
    input.form !== NOTHING &&
    (name === undefined || !(name in input.query))
    ? 'form'
    : source
}
