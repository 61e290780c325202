import { requestError } from '../errors.js'
import { MultipartFile } from '../types/multipart-file.js'
import type { ObjectModel, TypeNode } from '../types/node.js'
import { partsOf } from '../types/traits.js'
import {
  classOf,
  describeValue,
  isObject,
  isPlainObject,
  setOwn,
  type Class,
  type Dictionary
} from '../values.js'
import { boundFieldsOf, type SessionClasses } from './session-classes.js'
import { applyHiding, hidingOf, type Hiding } from './session-hiding.js'

const TAG = '@type'

interface Tagged extends Hiding {
  [TAG]: string
  name?: string
  value?: unknown
}

/** Whether a stored value is inside an instance, and whether this process has its class. */
type Holder = 'none' | 'known' | 'unknown'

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

/** A list type may contain itself. */
const MAX_UNWRAPPED = 8

/** The object types that a field's value, or anything in its lists and maps, may have. */
function modelsIn(node: TypeNode, depth = 0): ObjectModel[] {
  if (node.kind === 'object') return [node.model]
  return depth > MAX_UNWRAPPED ? [] : partsOf(node).flatMap((part) => modelsIn(part, depth + 1))
}

function modelsOfField(models: readonly ObjectModel[], property: string): ObjectModel[] {
  const fields = models.flatMap((model) => model.output().fields.get(property) ?? [])
  const nodes = fields.flatMap(({ type, hint }) => (hint ? [type, hint] : [type]))
  return [...new Set(nodes.flatMap((node) => modelsIn(node)))]
}

const isParent = (model: ObjectModel, instance: object): boolean =>
  model.class !== undefined && instance instanceof model.class

const sessionError = (problem: string): Error => requestError('FST_MVC_SESSION', problem)

function blankInstance(type: Class): Dictionary {
  try {
    // The constructor sets up private fields, which nothing else can.
    const instance = new (type as new () => Dictionary)()
    for (const [key, value] of Object.entries(instance)) {
      if (value === undefined) Reflect.deleteProperty(instance, key)
    }
    return instance
  } catch {
    return Object.create(type.prototype as object) as Dictionary
  }
}

/** Turns values into plain JSON and back. Classes go by name, so that other processes know them. */
export class SessionCodec {
  /**
   * Instances of classes that only another process knows. They are plain here, and keep their name
   * and what they hide when they are stored again.
   */
  readonly #foreign = new WeakMap<object, Tagged>()

  constructor(private readonly classes: SessionClasses) {}

  /**
   * Gives undefined for what cannot outlast the request: a function or an upload. `declared` are
   * the types that the field which holds the value gives to objects.
   */
  encode(
    value: unknown,
    parents: readonly object[] = [],
    declared: readonly ObjectModel[] = []
  ): unknown {
    const isPassing = typeof value === 'function' || typeof value === 'symbol'
    if (isPassing || value instanceof MultipartFile) return undefined
    for (const [tag, kind] of Object.entries(TEXT_KINDS)) {
      if (kind.is(value)) return { [TAG]: tag, value: kind.write(value as never) }
    }
    if (!isObject(value)) return value
    if (isOpaque(value)) {
      throw sessionError(`${describeValue(value)} cannot be stored in the session. Store its data`)
    }
    if (parents.includes(value)) {
      throw sessionError('a value with a cycle cannot be stored in the session')
    }

    const path = [...parents, value]
    const encodeAll = (items: Iterable<unknown>): unknown[] =>
      [...items]
        .filter((item) => !(item instanceof MultipartFile))
        .map((item) => this.encode(item, path, declared) ?? null)
    if (Array.isArray(value)) return encodeAll(value)
    if (value instanceof Set) return { [TAG]: 'Set', value: encodeAll(value) }
    if (value instanceof Map) {
      const pairs = [...value].map(encodeAll).filter((entry) => entry.length === 2)
      return { [TAG]: 'Map', value: pairs }
    }
    return this.#encodeObject(value, path, declared)
  }

  decode(stored: unknown, holder: Holder = 'none'): unknown {
    if (Array.isArray(stored)) return stored.map((item) => this.decode(item, holder))
    if (!isObject(stored)) return stored
    if (!Object.hasOwn(stored, TAG)) return this.#fill({}, Object.entries(stored), holder)
    const tagged = stored as unknown as Tagged
    const { [TAG]: tag, value } = tagged
    switch (tag) {
      case 'Set':
        return new Set(this.decode(value, holder) as unknown[])
      case 'Map':
        return new Map(this.decode(value, holder) as [unknown, unknown][])
      case 'Object': {
        const object = this.#fill({}, value as [string, unknown][], holder)
        if (holder !== 'known') applyHiding(object, tagged)
        return object
      }
      case 'Instance':
        return this.#decodeInstance(tagged, holder)
      default: {
        const kind = TEXT_KINDS[tag]
        if (!kind) throw sessionError(`the session holds a value of the unknown kind "${tag}"`)
        return kind.read(value as string)
      }
    }
  }

  #encodeObject(
    object: Dictionary,
    path: readonly object[],
    declared: readonly ObjectModel[]
  ): unknown {
    const type = isPlainObject(object) ? undefined : classOf(object)
    const own = type && this.classes.graph.modelOf(type)
    const models = own ? [own, ...declared.filter((model) => !isParent(model, object))] : declared
    const bound = own ? boundFieldsOf(own).map(({ property }) => property) : []
    const entries = [...new Set([...Object.keys(object), ...bound])]
      .map((key) => [key, this.encode(object[key], path, modelsOfField(models, key))] as const)
      .filter(([, child]) => child !== undefined)
    const keys = entries.map(([key]) => key)
    const foreign = this.#foreign.get(object)
    if (foreign) return { ...foreign, value: Object.fromEntries(entries) }

    const hiding = hidingOf(object, keys, models)
    const name = type && this.classes.nameOf(type)
    if (name !== undefined) {
      return { [TAG]: 'Instance', name, value: Object.fromEntries(entries), ...hiding }
    }
    // A session store's own JSON parser may refuse or drop these keys.
    const needsTag =
      keys.includes(TAG) || keys.includes('__proto__') || Object.keys(hiding).length > 0
    return needsTag ? { [TAG]: 'Object', value: entries, ...hiding } : Object.fromEntries(entries)
  }

  #decodeInstance(tagged: Tagged, holder: Holder): Dictionary {
    const { name = '' } = tagged
    const entries = Object.entries(tagged.value as Dictionary)
    const type = this.classes.known(name)
    if (!type) return this.#decodeForeign(tagged, entries)
    const instance = this.#fill(
      blankInstance(type),
      entries,
      holder === 'unknown' ? holder : 'known'
    )
    // A field of an unknown class may hide more, and so may another class of the same name.
    const isDoubtful = holder === 'unknown' || this.classes.isAmbiguous(name)
    if (isDoubtful) this.#showAs(type, instance, tagged)
    return instance
  }

  /** It stays plain, since a class that merely has the name may be another one. */
  #decodeForeign(tagged: Tagged, entries: [string, unknown][]): Dictionary {
    const { name = '', json, hidden = [] } = tagged
    const object = this.#fill({}, entries, 'unknown')
    this.#foreign.set(object, tagged)
    const candidates = this.classes.decorated(name)
    if (candidates.length === 1) {
      this.#showAs(candidates[0] as Class, object, tagged)
      return object
    }
    // A session of an earlier release lists nothing.
    const models = candidates.map((type) => this.classes.graph.modelOf(type))
    const byClasses = hidingOf(object, Object.keys(object), models).hidden ?? []
    applyHiding(object, { json, hidden: [...hidden, ...byClasses] })
    return object
  }

  /** Has the object written as an instance, without what that class would fail to hide. */
  #showAs(type: Class, object: Dictionary, stored: Hiding): void {
    const toInstance = (fields: Dictionary): Dictionary =>
      Object.assign(blankInstance(type), fields)
    const byClass = hidingOf(toInstance(object), Object.keys(object), [
      this.classes.graph.modelOf(type)
    ])
    const hidden = stored.hidden?.filter((key) => !byClass.hidden?.includes(key)) ?? []
    const json = byClass.json === undefined ? stored.json : undefined
    const isEnough = object instanceof type && hidden.length === 0 && json === undefined
    if (!isEnough) applyHiding(object, { hidden, json }, toInstance)
  }

  #fill(target: Dictionary, entries: [string, unknown][], holder: Holder): Dictionary {
    for (const [key, value] of entries) setOwn(target, key, this.decode(value, holder))
    return target
  }
}
