import { declaresFields, modelOf } from '../binding/class-model.js'
import { MultipartFile } from '../types/multipart-file.js'
import { coreOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { requestError } from '../errors.js'
import {
  classOf,
  describeValue,
  isObject,
  isPlainObject,
  setOwn,
  type Class,
  type Dictionary
} from '../values.js'

const TAG = '@type'

interface Tagged {
  [TAG]: string
  name?: string
  value?: unknown
}

/** The kinds that are stored as text. */
const TEXT_KINDS: Dictionary<{
  is(value: unknown): boolean
  write(value: never): string | null
  read(text: string): unknown
}> = {
  BigInt: { is: (value) => typeof value === 'bigint', write: String, read: BigInt },
  Number: {
    is: (value) => typeof value === 'number' && !Number.isFinite(value),
    write: String,
    read: Number
  },
  Date: {
    is: (value) => value instanceof Date,
    write: (date: Date) => date.toJSON() ?? '',
    read: (text) => new Date(text)
  },
  URL: { is: (value) => value instanceof URL, write: String, read: (text) => new URL(text) },
  Locale: {
    is: (value) => value instanceof Intl.Locale,
    write: String,
    read: (text) => new Intl.Locale(text)
  },
  Buffer: {
    is: (value) => Buffer.isBuffer(value),
    write: (bytes: Buffer) => bytes.toString('base64'),
    read: (text) => Buffer.from(text, 'base64')
  }
}

/** These keep their state where no property shows it, so they would come back empty. */
const isOpaque = (value: object): boolean =>
  ArrayBuffer.isView(value) ||
  [Error, RegExp, Promise, ArrayBuffer, WeakMap, WeakSet].some((type) => value instanceof type)

/** The declared fields, or none for a class that could not be bound. Storing an instance asks less than binding one. */
function fieldsOf(type: Class): { property: string; type: ValueType }[] {
  try {
    return declaresFields(type) ? [...modelOf(type).fields.values()] : []
  } catch {
    return []
  }
}

function blankInstance(type: Class): Dictionary {
  try {
    // The constructor sets up private fields, which nothing else can.
    const instance = new (type as new () => Dictionary)()
    for (const [key, value] of Object.entries(instance))
      if (value === undefined) Reflect.deleteProperty(instance, key)
    return instance
  } catch {
    return Object.create(type.prototype as object) as Dictionary
  }
}

/** Turns values into plain JSON and back. Classes go by name, so that another process can revive their instances. */
export class SessionCodec {
  readonly #classes = new Map<string, Class>()
  readonly #names = new Map<Class, string>()
  /** Instances of classes that only another process knows. They are plain here, and keep their name when they are stored again. */
  readonly #foreign = new WeakMap<object, string>()

  /** Learns the classes in a type, at any depth. */
  learn(type: ValueType): void {
    let shape
    try {
      shape = coreOf(type)
    } catch {
      // An emitted type such as Array names no class.
      return
    }
    if (shape.is === 'list' || shape.is === 'map') this.learn(shape.item)
    if (shape.is === 'union') for (const variant of shape.variants.values()) this.learn(variant)
    if (shape.is !== 'class' || this.#names.has(shape.type)) return
    let name = shape.type.name
    for (let count = 2; this.#classes.has(name); count++) name = `${shape.type.name}#${count}`
    this.#classes.set(name, shape.type)
    this.#names.set(shape.type, name)
    for (const field of fieldsOf(shape.type)) this.learn(field.type)
  }

  /** Gives undefined for what cannot outlast the request: a function or an upload. */
  encode(value: unknown, parents: readonly object[] = []): unknown {
    if (typeof value === 'function' || typeof value === 'symbol' || value instanceof MultipartFile)
      return undefined
    for (const [tag, kind] of Object.entries(TEXT_KINDS))
      if (kind.is(value)) return { [TAG]: tag, value: kind.write(value as never) }
    if (!isObject(value)) return value
    if (isOpaque(value))
      throw requestError(
        'FST_MVC_SESSION',
        `${describeValue(value)} cannot be stored in the session. Store its data`
      )
    if (parents.includes(value))
      throw requestError('FST_MVC_SESSION', 'a value with a cycle cannot be stored in the session')

    const encodeChild = (child: unknown): unknown => this.encode(child, [...parents, value])
    const encodeAll = (items: Iterable<unknown>): unknown[] =>
      [...items]
        .filter((item) => !(item instanceof MultipartFile))
        .map((item) => encodeChild(item) ?? null)
    if (Array.isArray(value)) return encodeAll(value)
    if (value instanceof Set) return { [TAG]: 'Set', value: encodeAll(value) }
    if (value instanceof Map)
      return {
        [TAG]: 'Map',
        value: [...value].map(encodeAll).filter((entry) => entry.length === 2)
      }

    const type = isPlainObject(value) ? undefined : classOf(value)
    const keys = new Set([
      ...Object.keys(value),
      ...(type ? fieldsOf(type).map(({ property }) => property) : [])
    ])
    const entries = [...keys]
      .map((key): [string, unknown] => [key, encodeChild(value[key])])
      .filter(([, child]) => child !== undefined)
    const foreign = this.#foreign.get(value)
    if (foreign !== undefined)
      return { [TAG]: 'Instance', name: foreign, value: Object.fromEntries(entries) }
    // A session store's own JSON parser may refuse or drop these keys.
    if (!type)
      return entries.some(([key]) => key === TAG || key === '__proto__')
        ? { [TAG]: 'Object', value: entries }
        : Object.fromEntries(entries)
    this.learn(type)
    return { [TAG]: 'Instance', name: this.#names.get(type), value: Object.fromEntries(entries) }
  }

  decode(stored: unknown): unknown {
    if (Array.isArray(stored)) return stored.map((item) => this.decode(item))
    if (!isObject(stored)) return stored
    if (!Object.hasOwn(stored, TAG)) return this.#fill({}, Object.entries(stored))
    const { [TAG]: tag, name = '', value } = stored as unknown as Tagged
    switch (tag) {
      case 'Set':
        return new Set(this.decode(value) as unknown[])
      case 'Map':
        return new Map(this.decode(value) as [unknown, unknown][])
      case 'Object':
        return this.#fill({}, value as [string, unknown][])
      case 'Instance': {
        const type = this.#classes.get(name)
        const instance = type ? blankInstance(type) : {}
        if (!type) this.#foreign.set(instance, name)
        return this.#fill(instance, Object.entries(value as Dictionary))
      }
      default: {
        const kind = TEXT_KINDS[tag]
        if (!kind)
          throw requestError(
            'FST_MVC_SESSION',
            `the session holds a value of the unknown kind "${tag}"`
          )
        return kind.read(value as string)
      }
    }
  }

  #fill(target: Dictionary, entries: [string, unknown][]): Dictionary {
    for (const [key, value] of entries) setOwn(target, key, this.decode(value))
    return target
  }
}
