import type { Readable } from 'node:stream'
import { isObject } from '../values.js'

type WebType = 'Headers' | 'Response' | 'ReadableStream' | 'Blob' | 'File' | 'FormData'

/** What NestJS's StreamableFile offers. */
export interface StreamableFile {
  getStream(): Readable
  getHeaders(): { type?: string; disposition?: string | string[]; length?: number }
}

/** By their tags, because touching the globals loads all of Node's fetch. */
export function isWebType(value: unknown, tag: WebType): boolean {
  return isObject(value) && (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === tag
}

/** By its shape, since libraries bring their own copies of the class. */
export const isNodeStream = (value: unknown): value is Readable =>
  isObject(value) && typeof value.pipe === 'function' && typeof value.on === 'function'

export const isStream = (value: unknown): boolean =>
  isNodeStream(value) || isWebType(value, 'ReadableStream')

export const isBytes = (value: unknown): boolean =>
  value instanceof Uint8Array || value instanceof ArrayBuffer

export const isBlob = (value: unknown): boolean =>
  isWebType(value, 'Blob') || isWebType(value, 'File')

/** Such as `map.values()` or a generator, which JSON would write as an empty object. */
export const isIterator = (value: unknown): value is Iterable<unknown> =>
  isObject(value) && typeof value.next === 'function' && Symbol.iterator in value

export const isAsyncIterable = (value: unknown): value is AsyncIterable<unknown> =>
  isObject(value) && Symbol.asyncIterator in value

export const isStreamableFile = (value: unknown): value is StreamableFile =>
  isObject(value) && typeof value.getStream === 'function' && typeof value.getHeaders === 'function'

/** RxJS and its kin mark theirs with `Symbol.observable`, or a string where there is none. */
export function isObservable(value: unknown): boolean {
  if (!isObject(value) || typeof value.subscribe !== 'function') return false
  const { observable } = Symbol as { observable?: symbol }
  return '@@observable' in value || (observable !== undefined && observable in value)
}
