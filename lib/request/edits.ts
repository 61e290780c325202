import { isDeepStrictEqual } from 'node:util'
import { DEFAULT_LIMITS } from '../limits.js'
import { dictionary, isObject, isPlainObject, setOwn, type Dictionary } from '../values.js'
import { addValue, NOTHING, type Parameters } from './parsing.js'

/** What hooks have set in `request.query` or `request.body`, by key. Undefined is a deletion. */
export type Edits = Map<string, unknown>

/** Where copies and comparisons of nested data stop. */
const MAX_STEPS = DEFAULT_LIMITS.depth

/** A copy that edits to the original leave alone. Instances are shared, as no parser makes them. */
export function snapshotOf(value: unknown, ancestors: readonly unknown[] = []): unknown {
  if (!Array.isArray(value) && !isPlainObject(value)) return value
  if (ancestors.length > MAX_STEPS || ancestors.includes(value)) return value
  const path = [...ancestors, value]
  if (Array.isArray(value)) return value.map((item) => snapshotOf(item, path))
  const copy = Object.create(Object.getPrototypeOf(value) as object | null) as Dictionary
  for (const key of Object.keys(value)) setOwn(copy, key, snapshotOf(value[key], path))
  return copy
}

/** A parser of the host may make text or bytes of a form, and those have no fields. */
export function fieldsOf(value: unknown): Dictionary {
  return isObject(value) && !(Symbol.iterator in value) ? value : NOTHING
}

export function editsBetween(original: unknown, edited: unknown): Edits {
  const before = fieldsOf(original)
  const after = fieldsOf(edited)
  const edits: Edits = new Map()
  for (const key of Object.keys(before)) if (!Object.hasOwn(after, key)) edits.set(key, undefined)
  for (const key of Object.keys(after)) {
    const isSame = Object.hasOwn(before, key) && isDeepStrictEqual(before[key], after[key])
    if (!isSame) edits.set(key, after[key])
  }
  return edits
}

/** The steps of a name, alike for all its spellings: `a.b`, `a[b]`, `[a]['b']`. */
export function stepsOf(name: string): string[] {
  const steps = name.split(/[.[\]'"]+/, MAX_STEPS).filter((step) => step !== '')
  return steps.length === 0 ? [name] : steps
}

/** The parameters without any spelling of these keys, and without what lies below them. */
export function withoutKeys(parameters: Parameters, keys: Iterable<string>): Parameters {
  const removed = new Set([...keys].map((key) => `.${stepsOf(key).join('.')}`))
  if (removed.size === 0) return parameters
  const rest: Parameters = dictionary()
  for (const [name, value] of Object.entries(parameters)) {
    let path = ''
    const isRemoved = stepsOf(name).some((step) => removed.has((path += `.${step}`)))
    if (!isRemoved) rest[name] = value
  }
  return rest
}

/** A date, a URL or an id object stands for what it would be in JSON. */
function dataOf(value: unknown): unknown {
  if (value instanceof Set) return [...value]
  if (value instanceof Map) return Object.fromEntries(value)
  if (value instanceof Uint8Array) return Buffer.from(value).toString()
  if (!isObject(value) || typeof value.toJSON !== 'function') return value
  return (value.toJSON as () => unknown)()
}

const isSimple = (data: unknown): data is string | number | boolean | bigint =>
  ['string', 'number', 'boolean', 'bigint'].includes(typeof data)

const stepTo = (key: string): string => (/^$|^['"]|]/.test(key) ? `["${key}"]` : `[${key}]`)

/** Adds a value as a client would have sent it. */
function addAsText(
  parameters: Parameters,
  name: string,
  value: unknown,
  ancestors: readonly unknown[]
): void {
  const data = dataOf(value)
  if (isSimple(data)) return addValue(parameters, name, String(data))
  if (!isObject(data) || ancestors.length > MAX_STEPS || ancestors.includes(value)) return
  const items = Array.isArray(data) ? data.map(dataOf) : undefined
  if (items?.every(isSimple)) {
    parameters[name] = items.map(String)
    return
  }
  const path = [...ancestors, value]
  for (const [key, item] of Object.entries(data)) {
    addAsText(parameters, name + stepTo(key), item, path)
  }
}

/** What a hook has set takes the place of all that the client sent for that key. */
export function withEdits(sent: Parameters, edits: Edits): Parameters {
  const parameters = withoutKeys(sent, edits.keys())
  for (const [key, value] of edits) addAsText(parameters, key, value, [])
  return parameters
}

const isText = (value: unknown): boolean => typeof value === 'string'

/** A step in brackets that is no index. */
const KEY_IN_BRACKETS = /\[[^\d\]]/

/**
 * Whether the values can be bound as they are, whatever hooks have done to them: all are text, and
 * no name may be another spelling of one that a hook has set.
 */
export function isUnambiguousText(values: Dictionary): values is Parameters {
  let hasDots = false
  let hasKeysInBrackets = false
  for (const name in values) {
    const value = values[name]
    if (!isText(value) && !(Array.isArray(value) && value.every(isText))) return false
    const dot = name.indexOf('.')
    const bracket = name.indexOf('[')
    if (dot === -1 && bracket === -1) continue
    const rootEnd = dot === -1 || (bracket !== -1 && bracket < dot) ? bracket : dot
    if (rootEnd === 0 || name.slice(0, rootEnd) in values) return false
    hasDots ||= dot !== -1
    hasKeysInBrackets ||= bracket !== -1 && KEY_IN_BRACKETS.test(name)
  }
  return !(hasDots && hasKeysInBrackets)
}
