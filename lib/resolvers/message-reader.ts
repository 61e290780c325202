import type { BinderOptions, Binders } from '../binding/binders.js'
import type { Occasion } from '../binding/occasion.js'
import type { BindingResult } from '../binding/binding-result.js'
import { decodeText } from '../charset.js'
import { TypeMismatchError } from '../conversion/input-errors.js'
import { isSecretName } from '../conversion/secrets.js'
import { InvalidValueError, isCausedBySystem } from '../conversion/thrown.js'
import { messageOf, ownStatusOf, requestError } from '../errors.js'
import { attempt, then, type Eventually } from '../eventually.js'
import { isJson, mediaTypeOf } from '../request/media-types.js'
import { converterFor, type MessageConverter } from '../request/message-converter.js'
import type { RequestContext } from '../request/request-context.js'
import type { TypeNode } from '../types/node.js'
import { classOfNode, isScalar } from '../types/traits.js'
import { isObject, ownValue, quote, shorten, type Dictionary } from '../values.js'
import { isObjectType } from './parameter-details.js'
import type { ResolverSettings } from './settings.js'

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
  /** Whether the host has made data of it, although it is no JSON. */
  readonly isHostData?: boolean
  bytes(): Eventually<Buffer>
  json(): Eventually<ParsedJson>
}

/** Gives undefined where the message holds no value. */
export type MessageReader = (
  message: Message,
  context: RequestContext
) => Eventually<BindingResult | undefined>

/** Whether the type takes a message as it is, whatever its media type. */
export function isRaw(node: TypeNode): boolean {
  return isScalar(node, 'string') || classOfNode(node) === Buffer
}

/** Whether one piece of text can be a value of the type. */
export function isTextual(node: TypeNode, { converters }: Binders): boolean {
  return (
    !isObjectType(node, converters) &&
    node.kind !== 'list' &&
    node.kind !== 'tuple' &&
    converters.readsFromText(node)
  )
}

/**
 * A parser's message may quote the body, so it is shown only where the body names no credential.
 */
function unreadable(cause: unknown, message: Message, bytes: Buffer, mediaType: string): never {
  if (ownStatusOf(cause) !== undefined) throw cause
  if (!(cause instanceof InvalidValueError) && isCausedBySystem(cause)) {
    throw requestError(
      'FST_MVC_CONVERSION_FAILED',
      'the server failed while it was reading the request',
      { cause }
    )
  }
  const problem = `${message.subject} is not valid ${mediaType}`
  if (isSecretName(bytes.toString('latin1'))) throw requestError('FST_MVC_UNREADABLE_BODY', problem)
  throw requestError('FST_MVC_UNREADABLE_BODY', `${problem}: ${shorten(messageOf(cause), 200)}`, {
    cause
  })
}

function readWith(
  converter: MessageConverter,
  message: Message,
  mediaType: string
): Eventually<unknown> {
  return then(message.bytes(), (bytes) =>
    attempt(
      () => converter.read?.(bytes, message.contentType ?? mediaType),
      (cause) => unreadable(cause, message, bytes, mediaType)
    )
  )
}

const isKeyed = (value: unknown): value is Dictionary => isObject(value) && !Array.isArray(value)

/**
 * Reads a message by its media type: raw, through a message converter, as JSON, or as plain text
 * for a simple type.
 */
export function messageReader(
  node: TypeNode,
  options: BinderOptions,
  binders: Binders,
  settings: ResolverSettings
): MessageReader {
  const isWhole = !options.subject?.name
  if (isWhole && classOfNode(node) === Buffer) {
    return (message, requester) =>
      then(message.bytes(), (bytes) => binders.resultOf(node, bytes, { requester }))
  }
  const bindText =
    isWhole && isTextual(node, binders) ? binders.forText(node, options).bind : undefined
  const readText: MessageReader = (message, requester) =>
    then(message.bytes(), (bytes) =>
      bindText?.(decodeText(bytes, message.charset, message.subject), { requester })
    )
  if (isWhole && isRaw(node)) return readText

  const bind = binders.forJson(node, options)
  const converters = settings.messageConverters.filter((converter) => converter.read !== undefined)
  const supported = [
    ...converters.flatMap(({ mediaTypes }) => mediaTypes),
    'application/json',
    'application/*+json'
  ].join(', ')

  function bindParsed(value: unknown, occasion: Occasion): Eventually<BindingResult | undefined> {
    const { name } = options.subject ?? {}
    if (name && value !== undefined && value !== null && !isKeyed(value)) {
      const message = `expected an object that has the key ${quote(name)}`
      throw new TypeMismatchError(name, [
        { source: 'body', field: '', code: 'typeMismatch', message }
      ])
    }
    const own = name ? ownValue(value, name) : value
    return own === undefined ||
      (own === null && !node.isNullable && !(name && node.kind === 'schema'))
      ? undefined
      : bind(value, occasion)
  }

  return (message, requester) => {
    const mediaType = mediaTypeOf(message.contentType)
    const converter = converters.length === 0 ? undefined : converterFor(converters, mediaType)
    if (converter) {
      return then(readWith(converter, message, mediaType), (value) =>
        bindParsed(value, { requester })
      )
    }
    if (bindText && mediaType === 'text/plain') return readText(message, requester)
    if (isJson(mediaType) || message.isHostData) {
      return then(message.json(), (json) =>
        bindParsed(json.value, { requester, readText: json.readText })
      )
    }
    const sent =
      message.contentType === undefined ? 'no Content-Type' : `the media type ${quote(mediaType)}`
    throw requestError(
      'FST_MVC_UNSUPPORTED_MEDIA_TYPE',
      `${message.subject} has ${sent}; expected one of ${supported}`,
      { headers: { accept: supported } }
    )
  }
}
