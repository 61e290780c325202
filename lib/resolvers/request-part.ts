import { RequestPart, type NamedValue, type Validation } from '../annotations/arguments.js'
import type { BinderOptions, Binders } from '../binding/binders.js'
import type { BindingResult } from '../binding/binding-result.js'
import { decodeText } from '../charset.js'
import { needsValue } from '../conversion/schemas.js'
import { isSecretName } from '../conversion/secrets.js'
import { bodyLimitError } from '../errors.js'
import { mapInOrder, then, type Eventually } from '../eventually.js'
import { parseJson, type JsonOptions } from '../request/json.js'
import { isJson, JSON_TYPE, mediaTypeOf } from '../request/media-types.js'
import type { Part } from '../request/multipart.js'
import type { RequestContext } from '../request/request-context.js'
import type { ListNode, TypeNode } from '../types/node.js'
import { quote } from '../values.js'
import { supplyingResolver } from './argument-resolver.js'
import { convertersFor, withBinders } from './binder-methods.js'
import { configuredValue, defaultMaker } from './default-value.js'
import {
  isRaw,
  isTextual,
  messageReader,
  type Message,
  type MessageReader
} from './message-reader.js'
import { planNamedValue } from './named-value.js'
import { missingError, resultTaker, withFaultFinder } from './outcomes.js'
import {
  checkArgumentOptions,
  groupsOf,
  isMadeOfFiles,
  isOptional,
  NAMED_OPTIONS,
  requireName,
  requireNode
} from './parameter-details.js'
import { requestParameters } from './request-param.js'
import { isListType } from './value-source.js'

interface PartSettings {
  /** For a part that does not say what it holds. */
  readonly assumedType: string
  /** Whether an object, a map or a list is wanted. */
  readonly takesStructure: boolean
  readonly jsonOptions: JsonOptions
}

function toMessage(
  { name, content, contentType, charset }: Part,
  { assumedType, takesStructure, jsonOptions }: PartSettings
): Message {
  const subject = `the multipart part ${quote(name)}`
  const bytes = (): Eventually<Buffer> => (Buffer.isBuffer(content) ? content : content.buffer())
  // Many clients label any field as plain text, whatever it holds.
  const mayBeJson =
    mediaTypeOf(contentType) === 'text/plain' && Buffer.isBuffer(content) && startsAsJson(content)
  const isLabelled = contentType !== undefined && !(mayBeJson && takesStructure)
  return {
    subject,
    bytes,
    charset,
    contentType: isLabelled ? contentType : assumedType,
    json: () =>
      then(bytes(), (all) => {
        const text = decodeText(all, charset, subject)
        return {
          value: text.trim() === '' ? undefined : parseJson(text, jsonOptions, subject),
          readText: () => text
        }
      })
  }
}

const startsAsJson = (content: Buffer): boolean =>
  /^\s*[[{]/.test(content.toString('latin1', 0, 100))

/** A browser sends a text input that was left blank as a part all the same. */
const isBlank = ({ content }: Part): boolean =>
  Buffer.isBuffer(content) && /^\s*$/.test(content.toString('latin1'))

type PartsReader = (
  parts: readonly Part[],
  messages: Message[],
  context: RequestContext
) => Eventually<BindingResult | undefined>

/**
 * Several parts of one name are the items of a list, and so is a lone one that is not itself a JSON
 * list.
 */
function listReader(
  node: ListNode,
  read: MessageReader,
  options: BinderOptions,
  binders: Binders
): PartsReader {
  const bindItems = binders.forJson(node, options)
  const takesText = isTextual(node.item, binders)

  /** Where a message converter reads the parts, each is a list. */
  async function joinLists(messages: Message[], requester: RequestContext): Promise<BindingResult> {
    const results = await mapInOrder(messages, (message) => read(message, requester))
    const items = results.flatMap((result) => [...((result?.target ?? []) as Iterable<unknown>)])
    return (
      results.find((result) => result?.hasErrors()) ??
      binders.resultOf(node, node.isSet ? new Set(items) : items, { requester })
    )
  }

  return async (parts, messages, requester) => {
    const items: unknown[] = []
    const texts: string[] = []
    for (const [index, message] of messages.entries()) {
      const declared = parts[index]?.contentType
      const text =
        takesText && !isJson(mediaTypeOf(declared))
          ? decodeText(await message.bytes(), message.charset, message.subject)
          : undefined
      const isJsonList =
        messages.length === 1 &&
        isJson(mediaTypeOf(message.contentType)) &&
        text?.startsWith('[') === true
      if (text === undefined && !isJson(mediaTypeOf(message.contentType))) {
        return joinLists(messages, requester)
      }
      const json = text === undefined || isJsonList ? await message.json() : undefined
      items.push(json ? json.value : text)
      texts.push(json?.readText?.().trim() || 'null')
    }
    const isWhole = items.length === 1 && Array.isArray(items[0])
    const readText = (): string => (isWhole ? texts.join() : `[${texts.join()}]`)
    return bindItems(isWhole ? items[0] : items, { requester, readText })
  }
}

function partsNamed(name: string, node: TypeNode, { input }: RequestContext): Part[] {
  const { parts = [], payload } = input
  const named = parts
    .filter((part) => part.name === name)
    .slice(0, node.kind === 'list' ? undefined : 1)
  // Unlike files, these are about to be held in memory.
  const size = named.reduce(
    (sum, { content }) => sum + (Buffer.isBuffer(content) ? content.length : content.size),
    0
  )
  if (payload && size > payload.bodyLimit) throw bodyLimitError(payload.bodyLimit)
  return named
}

/** `@RequestPart()`: files, or one part read like a body. */
export const requestPartResolver = supplyingResolver(
  (parameter) => parameter.hasAnnotation(RequestPart),
  (parameter, settings) => {
    const stated = parameter.annotation(RequestPart) as NamedValue & Validation
    checkArgumentOptions('RequestPart', stated, [...NAMED_OPTIONS, 'validate'])
    const node = requireNode(parameter, 'RequestPart')
    if (isMadeOfFiles(node, convertersFor(parameter, settings))) {
      return planNamedValue(
        parameter,
        'RequestPart',
        stated,
        { ...requestParameters, source: 'part' },
        settings
      )
    }

    const name = requireName(parameter, stated.name, 'RequestPart', settings.properties)
    const required = !isOptional(parameter, stated)
    const options = {
      groups: groupsOf(stated),
      subject: { name: '', isSecret: isSecretName(name) }
    }
    const take = resultTaker(parameter, () => 'part', name)
    const defaultValue = configuredValue(stated.defaultValue, settings.properties)
    parameter.input = { source: 'part', name, node, required, defaultValue, groups: options.groups }

    return withBinders(parameter, name, settings, (binders) => {
      const read = messageReader(node, options, binders, settings)
      const readParts: PartsReader =
        node.kind === 'list'
          ? listReader(node, read, options, binders)
          : (_parts, [message], context) => read(message as Message, context)
      const takesStructure =
        !isTextual(node, binders) || (node.kind === 'schema' && isListType(node))
      const assumedType = takesStructure || node.kind === 'unknown' ? JSON_TYPE : 'text/plain'
      const partSettings = { assumedType, takesStructure, jsonOptions: settings.jsonOptions }
      const fallback = defaultMaker(stated.defaultValue, node, parameter, binders, settings)
      const asksSchema = required && node.kind === 'schema' && !needsValue(node.schema)
      const askSchema = asksSchema ? binders.forJson(node, options) : undefined
      const keepsBlank = (required && !asksSchema) || (isRaw(node) && !node.constraints)

      const supply = (context: RequestContext): unknown => {
        const named = partsNamed(name, node, context)
        const parts = keepsBlank || !named.every(isBlank) ? named : []
        const messages = parts.map((part) => toMessage(part, partSettings))
        return then(
          parts.length === 0
            ? askSchema?.(undefined, { requester: context })
            : readParts(parts, messages, context),
          (result) => {
            if (result && (result.target !== undefined || result.hasErrors() || askSchema)) {
              return take(result, context)
            }
            if (required) throw missingError({ source: 'part', name, node }, context, binders)
            take(binders.resultOf(node, undefined, { requester: context }), context)
            return fallback()
          }
        )
      }
      return withFaultFinder(supply, parameter, node, binders)
    })
  }
)
