import { parse as parseQuery } from 'fast-querystring'
import secureJson from 'secure-json-parse'
import { decoderFor, decodeText, decodeWith, markedCharset } from '../conversion/charset.js'
import { limitError, messageOf, requestError } from '../errors.js'
import type { Limits } from '../limits.js'
import { dictionary, shorten, type Dictionary } from '../values.js'

/** Parameters by name. A repeated name has a list. */
export type Parameters = Dictionary<string | string[]>

/** What the host does about `__proto__` and `constructor` keys in JSON. */
export type JsonOptions = Pick<secureJson.ParseOptions, 'protoAction' | 'constructorAction'>

export function parseJson(text: string, options: JsonOptions, subject: string): unknown {
  try {
    return secureJson.parse(text, options) as unknown
  } catch (cause) {
    throw requestError('FST_MVC_UNREADABLE_BODY', `${subject} is not valid JSON: ${shorten(messageOf(cause), 120)}`, { cause })
  }
}

export function countPairs(text: string): number {
  let count = 0
  for (let start = 0; start < text.length;) {
    const end = text.indexOf('&', start)
    if (end !== start) count++
    if (end === -1) break
    start = end + 1
  }
  return count
}

export function checkPairs(text: string, limits: Limits): void {
  // Each pair takes at least one character.
  if (text.length > limits.parameters && countPairs(text) > limits.parameters) throw limitError('parameters', limits)
}

export function addValue<T>(values: Dictionary<T | T[]>, name: string, value: T): void {
  const present = values[name]
  if (present === undefined) values[name] = value
  else if (Array.isArray(present)) present.push(value)
  else values[name] = [present, value]
}

/** Escapes stand for bytes of the declared charset, so they are undone first. */
function parseLegacyForm(text: string, charset: string): Parameters {
  const decoder = decoderFor(charset, 'the form')
  const decode = (escaped: string): string => {
    const bytes = escaped.replaceAll('+', ' ').replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
    return decodeWith(decoder, Buffer.from(bytes, 'latin1'), 'the form')
  }
  const parameters: Parameters = dictionary()
  for (const pair of text.split('&').filter(Boolean)) {
    const equals = pair.includes('=') ? pair.indexOf('=') : pair.length
    addValue(parameters, decode(pair.slice(0, equals)), decode(pair.slice(equals + 1)))
  }
  return parameters
}

export function parseForm(bytes: Buffer, charset: string | undefined, limits: Limits): Parameters {
  const isLegacy = charset !== undefined && !charset.startsWith('utf') && markedCharset(bytes) === undefined
  const text = isLegacy ? bytes.toString('latin1') : decodeText(bytes, charset, 'the form')
  checkPairs(text, limits)
  return isLegacy ? parseLegacyForm(text, charset) : parseQuery(text)
}

const QUERY_PROTOTYPE: unknown = Object.getPrototypeOf(parseQuery('a'))

/** The flat parameters of a query. `parsed` is the host's reading of it, which serves if Fastify's own parser made it. */
export function queryParameters(query: string, parsed: unknown): Parameters {
  return parsed && Object.getPrototypeOf(parsed) === QUERY_PROTOTYPE ? parsed as Parameters : parseQuery(query)
}
