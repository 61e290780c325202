import { parse as parseQuery } from 'fast-querystring'
import secureJson from 'secure-json-parse'
import { limitError, messageOf, requestError } from '../errors.js'
import type { Limits } from '../limits.js'
import { shorten, type Dictionary } from '../values.js'

/** Parameters by name. A repeated name has a list. */
export type Parameters = Dictionary<string | string[]>

/** What the host does about `__proto__` and `constructor` keys in JSON. */
export type JsonOptions = Pick<secureJson.ParseOptions, 'protoAction' | 'constructorAction'>

export function parseJson(text: string, options: JsonOptions, subject: string): unknown {
  try {
    return secureJson.parse(text, options) as unknown
  } catch (cause) {
    throw requestError(
      'FST_MVC_UNREADABLE_BODY',
      `${subject} is not valid JSON: ${shorten(messageOf(cause), 120)}`,
      { cause }
    )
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
  if (text.length > limits.parameters && countPairs(text) > limits.parameters)
    throw limitError('parameters', limits)
}

export function addValue<T>(values: Dictionary<T | T[]>, name: string, value: T): void {
  const present = values[name]
  if (present === undefined) values[name] = value
  else if (Array.isArray(present)) present.push(value)
  else values[name] = [present, value]
}

function ParsedQuery(): void {
  /* For `instanceof`, which is much quicker than asking for the prototype. */
}
ParsedQuery.prototype = Object.getPrototypeOf(parseQuery('a')) as object

const isText = (value: unknown): boolean => typeof value === 'string'

const isParameter = (value: unknown): boolean =>
  typeof value === 'string' || (Array.isArray(value) && value.every(isText))

/** False once a hook of the host has put something else among the parameters. `names` spares listing them again. */
export function isAllText(values: Dictionary, names?: readonly string[]): values is Parameters {
  if (names) return names.every((name) => isParameter(values[name]))
  for (const name in values) if (!isParameter(values[name])) return false
  return true
}

/** The flat parameters of a query. `parsed` is the host's reading of it, which serves if Fastify's own parser made it. */
export function queryParameters(query: string, parsed: unknown): Parameters {
  return parsed instanceof ParsedQuery && isAllText(parsed as Dictionary)
    ? (parsed as Parameters)
    : parseQuery(query)
}
