import type { Readable } from 'node:stream'
import type { MaybePromise } from '../eventually.js'
import type { Unchecked } from '../values.js'
import { includes, mediaTypeOf } from './media-types.js'

/**
 * Reads or writes bodies of other media types than JSON.
 * @example { mediaTypes: ['text/csv'], write: (rows) => toCsv(rows) }
 */
export interface MessageConverter {
  /** The types that it serves. They may have wildcards, as `application/*+xml` does. */
  mediaTypes: readonly string[]
  /**
   * Gives data as JSON would, which is then bound and validated. A throw is a 400. May be async.
   */
  read?(body: Buffer, contentType: string): unknown
  /** Gets the result as plain data, with only the fields that JSON would have. */
  write?(value: Unchecked, mediaType: string): MaybePromise<string | Buffer | Readable>
}

export function converterFor(
  converters: readonly MessageConverter[],
  mediaType: string
): MessageConverter | undefined {
  return converters.find(({ mediaTypes }) =>
    mediaTypes.some((range) => includes(mediaTypeOf(range), mediaType))
  )
}
