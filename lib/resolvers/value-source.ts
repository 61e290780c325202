import type { Source } from '../conversion/input-errors.js'
import type { TextInput } from '../conversion/text-tree.js'
import type { RequestContext } from '../request/request-context.js'
import { NOTHING } from '../request/parsing.js'
import type { TypeNode } from '../types/node.js'
import { alternativesOf } from '../types/traits.js'
import { isObject, listOf } from '../values.js'

/** What a parameter wants of a source. */
export interface WantedValue {
  /** The name that is looked for. */
  readonly name: string
  /** Whether it takes every value of the name, and not just the first. */
  readonly isList: boolean
  /** Whether one value may be cut into a list's items. */
  readonly splits: boolean
  /** Whether it is a field of an object that takes all the values. */
  readonly isField?: boolean
}

/**
 * Where named values come from. Only `source` and `values` are needed; the rest is for a source's
 * oddities.
 */
export interface ValueSource {
  /**
   * What errors call a value, and where OpenAPI puts it: `query`, `path`, `header` and `cookie` are
   * documented.
   */
  readonly source: Source
  /**
   * All the values by name. Each is text, or a list of text for a repeated name. Numbers and
   * booleans count as text.
   */
  readonly values: (context: RequestContext) => Readonly<Record<string, unknown>> | undefined
  /** All the values, for a map of lists. Default: `values`. */
  readonly lists?: (context: RequestContext) => Readonly<Record<string, unknown>>
  /**
   * Called at start-up for the way to one value. It may throw for a name that cannot be. Default:
   * that key of `values`.
   */
  readonly finder?: (wanted: WantedValue) => (context: RequestContext) => unknown
  /** Cuts one value into a list's items. Default: at each comma. */
  readonly split?: (text: string) => string[]
  /** Whether the names are paths such as `pets[0].name`, as in a form. */
  readonly hasPaths?: boolean
  /** The uploads by name, for a source with paths. */
  readonly files?: (context: RequestContext) => Readonly<Record<string, unknown>>
}

export function isListType(node: TypeNode): boolean {
  return alternativesOf(node.kind === 'schema' ? node.outline : node).some(
    ({ kind }) => kind === 'list' || kind === 'tuple'
  )
}

const asText = (value: unknown): unknown =>
  isObject(value) || typeof value === 'string' ? value : String(value)

/** What a source has given, as binding takes it. */
export function toTextInput(value: unknown): TextInput | undefined {
  if (typeof value === 'string') return value
  if (value === undefined || value === null || typeof value === 'function') return undefined
  return (Array.isArray(value) ? listOf<unknown>(value).map(asText) : asText(value)) as TextInput
}

export function finderIn(
  source: ValueSource,
  wanted: WantedValue
): (context: RequestContext) => TextInput | undefined {
  const { name } = wanted
  const isInherited = name in Object.prototype
  const findKey = (context: RequestContext): unknown => {
    const values = source.values(context)
    return values && (!isInherited || Object.hasOwn(values, name)) ? values[name] : undefined
  }
  const find = source.finder?.(wanted) ?? findKey
  return (context) => toTextInput(find(context))
}

/** For a message: request parameters are called after where they were sent. */
export function sourceOf(source: Source, { input }: RequestContext, name?: string): Source {
  const isInForm =
    source === 'query' && input.form !== NOTHING && (name === undefined || !(name in input.query))
  return isInForm ? 'form' : source
}
