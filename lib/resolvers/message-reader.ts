import { BindingResult } from '../binding/binding-result.js'
import type { Binders, Groups } from '../binding/object-binder.js'
import { decodeText } from '../charset.js'
import { Rejection } from '../conversion/rejection.js'
import { coreOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { messageOf, ownStatusOf, requestError } from '../errors.js'
import { attempt, then, type Eventually } from '../eventually.js'
import { isJson, mediaTypeOf } from '../request/media-types.js'
import { converterFor } from '../request/message-converter.js'
import { quote, shorten } from '../values.js'
import type { ResolverSettings } from './argument-resolver.js'
import { isObjectType } from './named-value.js'

/** Parsed JSON, with a way to its text where that is known. */
export interface ParsedJson {
  value: unknown
  readText?: () => string
}

/** A body or a part. */
export interface Message {
  /** What an error calls it. */
  readonly subject: string
  readonly contentType: string | undefined
  readonly charset: string | undefined
  bytes(): Eventually<Buffer>
  json(): Eventually<ParsedJson>
}

/** Gives undefined where the message holds no value. */
export type MessageReader = (message: Message) => Eventually<BindingResult | undefined>

/** Whether the type takes a message as it is, whatever its media type. */
export function isRawType(type: ValueType): boolean {
  const shape = coreOf(type)
  return 'type' in shape && (shape.type === String || shape.type === Buffer)
}

function textOf(message: Message): Eventually<string> {
  return then(message.bytes(), (bytes) => decodeText(bytes, message.charset, message.subject))
}

function resultOf(type: ValueType, input: unknown, value: unknown): BindingResult | undefined {
  if (value instanceof Rejection) return BindingResult.of(type, input, undefined, value.issues)
  return value === undefined ? undefined : BindingResult.of(type, input, value, [])
}

/** Whether one piece of text can be a value of the type. */
export function isTextual(type: ValueType, binders: Binders): boolean {
  return (
    !isObjectType(type) &&
    coreOf(type).is !== 'list' &&
    binders.conversion.fromText(type) !== undefined
  )
}

/** Reads a message by its media type: raw, through a message converter, as JSON, or as plain text for a simple type. */
export function messageReader(
  type: ValueType,
  groups: Groups,
  binders: Binders,
  settings: ResolverSettings
): MessageReader {
  const shape = coreOf(type)
  if (shape.is === 'class' && shape.type === Buffer)
    return (message) => then(message.bytes(), (bytes) => resultOf(type, bytes, bytes))
  const convertText = isTextual(type, binders) ? binders.conversion.fromText(type) : undefined
  const readText: MessageReader = (message) =>
    then(textOf(message), (text) =>
      then(convertText?.(text), (value) => resultOf(type, text, value))
    )
  if (isRawType(type)) return readText

  const bind = binders.forJson(type, groups)
  const converters = settings.messageConverters.filter((converter) => converter.read !== undefined)
  const supported = [
    ...converters.flatMap(({ mediaTypes }) => mediaTypes),
    'application/json',
    'application/*+json'
  ].join(', ')
  const bindParsed = (
    value: unknown,
    readSource?: () => string
  ): Eventually<BindingResult | undefined> =>
    value === undefined || value === null ? undefined : bind(value, readSource)

  return (message) => {
    const mediaType = mediaTypeOf(message.contentType)
    const converter = converters.length === 0 ? undefined : converterFor(converters, mediaType)
    if (converter) {
      const unreadable = (cause: unknown): never => {
        if (ownStatusOf(cause) !== undefined) throw cause
        throw requestError(
          'FST_MVC_UNREADABLE_BODY',
          `${message.subject} is not valid ${mediaType}: ${shorten(messageOf(cause), 200)}`,
          { cause }
        )
      }
      return then(message.bytes(), (bytes) =>
        then(
          attempt(() => converter.read?.(bytes, message.contentType ?? mediaType), unreadable),
          bindParsed
        )
      )
    }
    if (isJson(mediaType))
      return then(message.json(), (json) => bindParsed(json.value, json.readText))
    if (convertText && mediaType === 'text/plain') return readText(message)
    const sent =
      message.contentType === undefined ? 'no Content-Type' : `the media type ${quote(mediaType)}`
    throw requestError(
      'FST_MVC_UNSUPPORTED_MEDIA_TYPE',
      `${message.subject} has ${sent}; expected one of ${supported}`,
      { headers: { accept: supported } }
    )
  }
}
