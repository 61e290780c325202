import { isSubclass, objectOf, type Class, type Dictionary } from '../../values.js'
import {
  isAsyncIterable,
  isBlob,
  isIterator,
  isObservable,
  isStream,
  isStreamableFile,
  isWebType
} from '../result-kinds.js'

// Objects that keep their content where JSON.stringify does not look, which would write them as {}.

/** A name that comes several times has a list. */
function fromParameters(parameters: Iterable<[string, unknown]>): Dictionary {
  const lists = new Map<string, unknown[]>()
  for (const [name, value] of parameters) {
    const list = lists.get(name)
    if (list) list.push(value)
    else lists.set(name, [value])
  }
  return objectOf([...lists].map(([name, list]) => [name, list.length === 1 ? list[0] : list]))
}

/** Makes text, a list or a plain object of such an object. */
export type Unpack = (value: never) => unknown

export function unpackerOf(type: Class, sample: object): Unpack | undefined {
  if (type === Intl.Locale || type === RegExp) return (value: RegExp) => value.toString()
  if (isSubclass(type, Set)) return (set: Set<unknown>) => [...set]
  const holdsParameters =
    isSubclass(type, URLSearchParams) ||
    isWebType(sample, 'FormData') ||
    isWebType(sample, 'Headers')
  return holdsParameters ? fromParameters : undefined
}

export const AN_ERROR = 'an Error. Throw it, or put its message there'

/** Why JSON cannot hold the value, and what to do. */
export function refusalOf(value: object): string | undefined {
  const alone = 'Return it alone, or put its data there'
  if (value instanceof Promise) return 'a Promise. Await it'
  if (isObservable(value)) return 'an Observable. Await lastValueFrom(it)'
  if (isStream(value)) return `a stream. ${alone}`
  if (isAsyncIterable(value) && !hasData(value)) return `an async iterable. ${alone}`
  if (isStreamableFile(value)) return `a StreamableFile. ${alone}`
  if (isBlob(value)) return `a Blob or File. ${alone}`
  if (isWebType(value, 'Response')) return `a Response. ${alone}`
  if (value instanceof ArrayBuffer) return `an ArrayBuffer. ${alone}`
  return value instanceof Error && !hasData(value) ? AN_ERROR : undefined
}

function hasData(value: object): boolean {
  return Object.values(value).some((member) => typeof member !== 'function')
}

/** An iterable that has fields too, such as a page of rows, is written by its fields. */
export function isListLike(value: object): value is Iterable<unknown> {
  return isIterator(value) || (Symbol.iterator in value && !hasData(value))
}

/** Whether a plain object may be an iterator or the like. */
export const mayHideContent = (object: object): boolean =>
  Symbol.iterator in object || Symbol.asyncIterator in object

/** Whether instances of the class can be any of the values that this file is about. */
export function mayBeSpecial(sample: object): boolean {
  return mayHideContent(sample) || sample instanceof Error || refusalOf(sample) !== undefined
}
