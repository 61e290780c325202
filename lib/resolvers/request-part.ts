import { RequestPart, type NamedValue, type Validation } from '../annotations/arguments.js'
import { BindingResult } from '../binding/binding-result.js'
import { decodeText } from '../charset.js'
import { coreOf, expectedOf, holdsFiles } from '../conversion/shape.js'
import { bodyLimitError } from '../errors.js'
import { MissingValueError } from '../conversion/input-errors.js'
import { mapInOrder, then, type Eventually } from '../eventually.js'
import { isJson, JSON_TYPE, mediaTypeOf } from '../request/media-types.js'
import type { Part } from '../request/multipart.js'
import { parseJson, type JsonOptions } from '../request/parsing.js'
import { quote } from '../values.js'
import { builtInResolver } from './argument-resolver.js'
import { resultTaker, withBinders } from './binding-support.js'
import { configuredValue, defaultMaker } from './default-value.js'
import { isTextual, messageReader, type Message } from './message-reader.js'
import { planNamedValue } from './named-value.js'
import {
  checkArgumentOptions,
  groupsOf,
  isOptional,
  NAMED_OPTIONS,
  requireName,
  requireType
} from './parameter-details.js'
import { requestParameters } from './request-param.js'

function toMessage(
  { name, content, contentType, charset }: Part,
  assumedType: string,
  jsonOptions: JsonOptions
): Message {
  const subject = `the multipart part ${quote(name)}`
  const bytes = (): Eventually<Buffer> => (Buffer.isBuffer(content) ? content : content.buffer())
  return {
    subject,
    bytes,
    charset,
    contentType: contentType ?? assumedType,
    json: () =>
      then(bytes(), (all) => {
        const text = decodeText(all, charset, subject)
        return {
          value: text === '' ? undefined : parseJson(text, jsonOptions, subject),
          readText: () => text
        }
      })
  }
}

/** `@RequestPart()`: files, or one part read like a body. */
export const requestPartResolver = builtInResolver(
  (parameter) => parameter.hasAnnotation(RequestPart),
  (parameter, settings) => {
    const options = parameter.annotation(RequestPart) as NamedValue & Validation
    checkArgumentOptions('RequestPart', options, [...NAMED_OPTIONS, 'validate'])
    const type = requireType(parameter, 'RequestPart')
    if (holdsFiles(type))
      return planNamedValue(
        parameter,
        'RequestPart',
        options,
        { ...requestParameters, source: 'part' },
        settings
      )

    const name = requireName(parameter, options.name, 'RequestPart', settings.properties)
    const required = !isOptional(parameter, options)
    const groups = groupsOf(options)
    const take = resultTaker(parameter, 'part', name)
    const defaultValue = configuredValue(options.defaultValue, settings.properties)
    parameter.input = { source: 'part', name, type, required, defaultValue, groups }

    return withBinders(parameter, name, settings, (binders) => {
      const read = messageReader(type, groups, binders, settings)
      const assumedType =
        isTextual(type, binders) && coreOf(type).is !== 'unknown' ? 'text/plain' : JSON_TYPE
      const fallback = defaultMaker(options.defaultValue, type, parameter, binders, settings)
      const shape = coreOf(type)
      const bindItems = shape.is === 'list' ? binders.forJson(type, groups) : undefined

      /** Where a message converter reads the parts, each is a list. */
      async function joinLists(messages: Message[]): Promise<BindingResult> {
        const results = await mapInOrder(messages, read)
        const items = results.flatMap((result) => [
          ...((result?.target ?? []) as Iterable<unknown>)
        ])
        const joined = shape.is === 'list' && shape.asSet ? new Set(items) : items
        return (
          results.find((result) => result?.hasErrors()) ??
          BindingResult.of(type, undefined, joined, [])
        )
      }

      /** Several parts of one name are the items of a list, and so is a lone one that is not itself a JSON list. */
      async function readList(
        messages: Message[],
        parts: Part[]
      ): Promise<BindingResult | undefined> {
        const takesText = shape.is === 'list' && isTextual(shape.item, binders)
        const items: unknown[] = []
        for (const [index, message] of messages.entries()) {
          const declared = parts[index]?.contentType
          const text =
            takesText && !isJson(mediaTypeOf(declared))
              ? decodeText(await message.bytes(), message.charset, message.subject)
              : undefined
          const isJsonList =
            messages.length === 1 && declared === undefined && text?.startsWith('[')
          if (text === undefined && !isJson(mediaTypeOf(message.contentType)))
            return joinLists(messages)
          items.push(text === undefined || isJsonList ? (await message.json()).value : text)
        }
        return bindItems?.(items.length === 1 && Array.isArray(items[0]) ? items[0] : items)
      }

      return (context) => {
        const { parts = [], payload } = context.input
        const named = parts.filter((part) => part.name === name).slice(0, bindItems ? undefined : 1)
        // Unlike files, these are about to be held in memory.
        const size = named.reduce(
          (sum, { content }) => sum + (Buffer.isBuffer(content) ? content.length : content.size),
          0
        )
        if (payload && size > payload.bodyLimit) throw bodyLimitError(payload.bodyLimit)
        const messages = named.map((part) => toMessage(part, assumedType, settings.jsonOptions))
        return then(
          messages[0] && (bindItems ? readList(messages, named) : read(messages[0])),
          (result) => {
            if (result && (result.target !== undefined || result.hasErrors()))
              return take(result, context)
            if (required) throw new MissingValueError('part', name, expectedOf(type))
            take(new BindingResult(), context)
            return fallback()
          }
        )
      }
    })
  }
)
