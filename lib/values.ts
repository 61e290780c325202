/** A value whose type only the application knows, such as what its own annotation resolves to. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- decorator signatures must fit any parameter
export type Unchecked = any

/** Any class, whatever its constructor takes. */
export type Class<T = unknown> = abstract new (...args: Unchecked[]) => T

/** One value, or a list of them. */
export type OneOrMany<T> = T | readonly T[]

export type Dictionary<T = unknown> = Record<string, T>

export function listOf<T>(value: OneOrMany<T> | undefined): readonly T[] {
  if (value === undefined) return []
  return Array.isArray(value) ? (value as readonly T[]) : [value as T]
}

/** An object with no prototype, so that a client's keys are only ever keys. */
export function dictionary<T>(): Dictionary<T> {
  return Object.create(null) as Dictionary<T>
}

export function isObject(value: unknown): value is Dictionary {
  return typeof value === 'object' && value !== null
}

/** True for literals and parsed data; false for arrays and instances. */
export function isPlainObject(value: unknown): value is Dictionary {
  if (!isObject(value)) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return (
    prototype === Object.prototype ||
    prototype === null ||
    (Object.getPrototypeOf(prototype) === null && !('constructor' in (prototype as object)))
  )
}

/** What an object has under a key that a client chose, and never what it inherits. */
export function ownValue<T>(object: Dictionary<T>, key: PropertyKey): T | undefined
export function ownValue(object: unknown, key: PropertyKey): unknown
export function ownValue(object: unknown, key: PropertyKey): unknown {
  return isObject(object) && Object.hasOwn(object, key) ? object[key as string] : undefined
}

/** The class and its ancestors, nearest first. */
export function lineage(type: Class): Class[] {
  const classes: Class[] = []
  for (
    let current: unknown = type;
    typeof current === 'function' && current !== Function.prototype;
    current = Object.getPrototypeOf(current)
  ) {
    classes.push(current as Class)
  }
  return classes
}

export function classOf(instance: object): Class | undefined {
  return (Object.getPrototypeOf(instance) as { constructor?: Class } | null)?.constructor
}

export function isSubclass(type: unknown, parent: Class): boolean {
  return type === parent || (typeof type === 'function' && type.prototype instanceof parent)
}

const LAST_INDEX = 2 ** 32 - 2

/**
 * Sets an own property under a key that a client chose: also `__proto__`, and a number without the
 * memory that it may cost.
 */
export function setOwn(target: Dictionary, key: string, value: unknown): void {
  if (key.charCodeAt(0) <= 57 && /^\d{2,4}$/.test(key) && !(LAST_INDEX in target)) {
    // V8 would make room for every number below the key. Once an object has had a huge index, it
    // keeps a hash table.
    target[LAST_INDEX] = 0
    Reflect.deleteProperty(target, LAST_INDEX)
  }
  if (key === '__proto__') {
    Object.defineProperty(target, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true
    })
  } else target[key] = value
}

/** `Object.fromEntries` for keys that a client chose. */
export function objectOf(entries: Iterable<readonly [unknown, unknown]>): Dictionary {
  const object: Dictionary = {}
  for (const [key, value] of entries) setOwn(object, String(key), value)
  return object
}

/** What a Map or WeakMap holds for the key, made on first use. */
export function cached<K, V>(
  cache: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: (key: K) => V
): V {
  let value = cache.get(key)
  if (value === undefined) cache.set(key, (value = make(key)))
  return value
}

const MEMO_ENTRIES = 500
const MEMO_KEY_LENGTH = 200

/** Remembers results for text from clients, within a fixed amount of memory. */
export function memoize<V>(compute: (text: string) => V): (text: string) => V {
  const results = new Map<string, V>()
  return (text) => {
    const known = results.get(text)
    if (known !== undefined) return known
    if (text.length > MEMO_KEY_LENGTH) return compute(text)
    if (results.size >= MEMO_ENTRIES) results.clear()
    // A copy, because a slice would keep the whole request body alive.
    const key = structuredClone(text)
    const result = compute(key)
    results.set(key, result)
    return result
  }
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text
}

/** Text from a client, fit for a message: quoted, on one line and cut short. */
export function quote(text: string): string {
  return JSON.stringify(shorten(text, 60))
}

/** A rejected value as a message shows it. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return quote(value)
  if (Array.isArray(value)) return 'a list'
  if (isObject(value)) return isPlainObject(value) ? 'an object' : `a ${classOf(value)?.name}`
  return shorten(String(value), 60)
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
}

/** Makes the value on the first call, and gives it on every call. A throw is not remembered. */
export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined
  return () => (made ??= { value: make() }).value
}
