import {
  classMappingOf,
  hintedClass,
  refuseUnhonouredOptions,
  type ClassMapping,
  type PropertyMapping
} from '../binding/class-transformer.js'
import { coreOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { at, requestError } from '../errors.js'
import {
  cached,
  classOf,
  isObject,
  objectOf,
  setOwn,
  type Class,
  type Dictionary
} from '../values.js'

/** Deeper than any bound input may be by default, and well within the stack. */
const MAX_DEPTH = 1000

/** Makes plain data of an object that is written as one class. */
type Projection = (instance: Dictionary, depth: number) => unknown

/** What is done with one property: nothing at all, or a way to write its value under a name. */
type Output =
  | false
  | {
      readonly name: string
      readonly write: (value: unknown, depth: number, instance: Dictionary) => unknown
    }

const projections = new WeakMap<Class, Projection>()

function deeper(depth: number): number {
  if (depth >= MAX_DEPTH)
    throw requestError(
      'FST_MVC_UNWRITABLE_RESULT',
      `the result has a cycle, or more than ${MAX_DEPTH} levels`
    )
  return depth + 1
}

const isLeaf = (value: unknown): boolean => typeof value !== 'object' && typeof value !== 'bigint'

/** Such lists are common in rows, and this is much quicker than a step of the recursion, which the engine cannot inline. */
function isListOfLeaves(value: unknown): boolean {
  if (!Array.isArray(value)) return false
  for (let index = 0; index < value.length; index++) if (!isLeaf(value[index])) return false
  return true
}

function plainList(list: readonly unknown[], depth: number): readonly unknown[] {
  let copy: unknown[] | undefined
  for (let index = 0; index < list.length; index++) {
    const item = list[index]
    if (isLeaf(item)) continue
    const plain = toPlain(item, depth)
    if (plain !== item) (copy ??= [...list])[index] = plain
  }
  return copy ?? list
}

function copyOf(object: Dictionary): Dictionary {
  // Numbers come first among the keys, and a spread would make room for all those below them.
  return /^\d/.test(Object.keys(object)[0] as string)
    ? objectOf(Object.entries(object))
    : { ...object }
}

/** Copies only where something inside has to change, so that plain data costs one walk and no memory. */
function plainObject(object: Dictionary, depth: number): unknown {
  let copy: Dictionary | undefined
  for (const key in object) {
    const value = object[key]
    if (isLeaf(value) || isListOfLeaves(value)) continue
    const plain = toPlain(value, depth)
    if (plain !== value && Object.hasOwn(object, key)) setOwn((copy ??= copyOf(object)), key, plain)
  }
  return copy ?? object
}

/** `constructor` is much quicker than the prototype. It counts only if it is a known class, since a proxy or a key of that name can give anything. */
function writtenClassOf(value: object): Class {
  const type = value.constructor as Class
  return type === Object || type === Date || projections.has(type)
    ? type
    : (classOf(value) ?? Object)
}

/** A result as data that JSON.stringify writes rightly: with class-transformer's decorators applied, and no bigint, Map or Set. */
export function toPlain(value: unknown, depth = 0): unknown {
  if (typeof value !== 'object') return typeof value === 'bigint' ? String(value) : value
  if (value === null) return null
  if (Array.isArray(value)) return plainList(value, deeper(depth))
  const type = writtenClassOf(value)
  if (type === Object && (value as Dictionary).toJSON === undefined)
    return plainObject(value as Dictionary, deeper(depth))
  if (type === Date) return value
  return cached(projections, type, projectionOf)(value as Dictionary, deeper(depth))
}

const toDate = (value: Date | string): Date => (value instanceof Date ? value : new Date(value))

const COERCIONS = new Map<unknown, (value: never) => unknown>([
  [String, String],
  [Number, Number],
  [Boolean, Boolean],
  [Date, toDate]
])

const views = new WeakMap<Class, WeakMap<Class, Projection | false>>()

/** Writes an object of one class as another. What either class excludes stays out. False where the other has nothing to say. */
function viewOf(own: Class, target: Class): Projection | false {
  return cached(
    cached(views, target, () => new WeakMap()),
    own,
    () => {
      const wanted = classMappingOf(target, 'out'),
        actual = classMappingOf(own, 'out')
      const excluded = [...actual.properties].filter(([, { isExcluded }]) => isExcluded)
      const properties = new Map([
        ...(actual.excludesAll ? actual.properties : []),
        ...wanted.properties,
        ...excluded
      ])
      return (
        isMapped(wanted) &&
        mappedProjection({ properties, excludesAll: wanted.excludesAll || actual.excludesAll })
      )
    }
  )
}

/** `@Type` has any object written as its class, so the class's `@Exclude` holds for a plain row or an entity too. */
function typedWriter({ type }: PropertyMapping): (value: unknown, depth: number) => unknown {
  const { discriminator } = type?.options ?? {}
  const hinted = type && hintedClass(type)
  const coerce = COERCIONS.get(hinted)
  if (!discriminator && (typeof hinted !== 'function' || hinted === Object)) return toPlain
  const isFinal = !discriminator && hinted !== Map && hinted !== Set && hinted !== Array

  return function write(value, depth): unknown {
    if (value === undefined || value === null) return value
    if (typeof value !== 'object') return coerce ? coerce(value as never) : toPlain(value, depth)
    if (isFinal && value.constructor === hinted) return toPlain(value, depth)
    if (Array.isArray(value) || value instanceof Set)
      return [...(value as Iterable<unknown>)].map((item) => write(item, deeper(depth)))
    if (value instanceof Map)
      return objectOf([...value].map(([key, item]) => [key, write(item, deeper(depth))]))
    if (coerce) return coerce(value as never)
    const own = classOf(value) ?? Object
    const variant = discriminator?.subTypes.find(({ name, value: subtype }) =>
      own === Object ? Reflect.get(value, discriminator.property) === name : own === subtype
    )
    const target = variant?.value ?? hinted
    const view =
      typeof target === 'function' && !(value instanceof target) && viewOf(own, target as Class)
    const plain = view ? view(value as Dictionary, deeper(depth)) : toPlain(value, depth)
    return discriminator && variant
      ? { ...(plain as object), [discriminator.property]: variant.name }
      : plain
  }
}

/** A decorator that names groups applies only when they are asked for, and here none ever are. */
const isUngrouped = ({ options }: { options?: { groups?: string[] } }): boolean =>
  !options?.groups?.length

function outputOf(property: string, mapping: PropertyMapping, excludesAll: boolean): Output {
  const { expose } = mapping
  if (mapping.isExcluded || (expose ? !isUngrouped(expose) : excludesAll)) return false
  const transforms = mapping.transforms.filter(isUngrouped)
  const write = typedWriter(mapping)
  if (!expose && transforms.length === 0) return { name: property, write }
  return {
    name: expose?.options?.name ?? property,
    write(held, depth, instance) {
      let value: unknown = expose && typeof held === 'function' ? held.call(instance) : held
      for (const { transformFn } of transforms)
        value = transformFn({ value, key: property, obj: instance, type: 1, options: {} })
      return write(value, depth)
    }
  }
}

const isMapped = ({ excludesAll, properties }: ClassMapping): boolean =>
  excludesAll || properties.size > 0

function mappedProjection({ excludesAll, properties }: ClassMapping): Projection {
  const outputs = new Map(
    [...properties].map(([property, mapping]) => [
      property,
      outputOf(property, mapping, excludesAll)
    ])
  )
  const exposed = [...outputs].filter(([property]) => properties.get(property)?.expose)

  // Where nothing is left out, added or renamed, the instance usually serves as it is.
  const keepsKeys = !excludesAll && exposed.length === 0 && ![...outputs.values()].includes(false)

  const patch: Projection = (instance, depth) => {
    let copy: Dictionary | undefined
    for (const key in instance) {
      const value = instance[key]
      const output = outputs.get(key)
      const plain = output ? output.write(value, depth, instance) : toPlain(value, depth)
      if (plain !== value && Object.hasOwn(instance, key))
        setOwn((copy ??= copyOf(instance)), key, plain)
    }
    return copy ?? instance
  }

  const project: Projection = keepsKeys
    ? patch
    : (instance, depth) => {
        const plain: Dictionary = {}
        for (const key of Object.keys(instance)) {
          const output = outputs.get(key)
          if (output) plain[output.name] = output.write(instance[key], depth, instance)
          else if (output === undefined && !excludesAll)
            setOwn(plain, key, toPlain(instance[key], depth))
        }
        for (const [property, output] of exposed) {
          if (output && !Object.prototype.propertyIsEnumerable.call(instance, property))
            plain[output.name] = output.write(instance[property], depth, instance)
        }
        return plain
      }

  // toJSON decides what is written, but a `{ ...this }` in it must not undo an @Exclude.
  const names = new Set([...outputs.values()].map((output) => output && output.name))
  return (instance, depth) => {
    if (!hasToJson(instance)) return project(instance, depth)
    const json = instance.toJSON()
    if (!isObject(json) || Array.isArray(json)) return toPlain(json, depth)
    const isHidden = (key: string): boolean =>
      !names.has(key) &&
      (outputs.get(key) === false || (excludesAll && Object.hasOwn(instance, key)))
    const isWhole = !Object.keys(json).some(isHidden) && json !== instance
    return isWhole
      ? toPlain(json, depth)
      : plainObject(objectOf(Object.entries(json).filter(([key]) => !isHidden(key))), depth)
  }
}

function hasToJson(value: Dictionary): value is Dictionary & { toJSON(): unknown } {
  return typeof value.toJSON === 'function'
}

const unmapped: Projection = (instance, depth) => {
  if (!hasToJson(instance)) return plainObject(instance, depth)
  const json = instance.toJSON()
  return json === instance
    ? plainObject({ ...instance, toJSON: undefined }, depth)
    : toPlain(json, depth)
}

function projectionOf(type: Class): Projection {
  const prototype: unknown = type.prototype
  if (type === Buffer) return (value) => value
  if (type === Intl.Locale) return (locale) => (locale as unknown as Intl.Locale).toString()
  if (type === Map || prototype instanceof Map)
    return (map, depth) => plainObject(objectOf(map as unknown as Map<string, unknown>), depth)
  if (type === Set || prototype instanceof Set)
    return (set, depth) => plainList([...(set as unknown as Set<unknown>)], depth)
  const mapping = classMappingOf(type, 'out')
  return isMapped(mapping) ? mappedProjection(mapping) : unmapped
}

/** Fails start-up where a class that is known to be written uses an option that is not honoured. */
export function checkWritten(type: ValueType): void {
  const shape = coreOf(type)
  if (shape.is === 'list' || shape.is === 'map') checkWritten(shape.item)
  if (shape.is === 'class') checkClass(shape.type, new Set())
}

const checked = new WeakSet<Class>()

function checkClass(type: Class, entered: Set<Class>): void {
  if (checked.has(type) || entered.has(type)) return
  entered.add(type)
  for (const [property, mapping] of classMappingOf(type, 'out').properties) {
    if (mapping.isExcluded) continue
    at(`${type.name}.${property}`, () => {
      refuseUnhonouredOptions(mapping)
      const variants = mapping.type?.options.discriminator?.subTypes.map(({ value }) => value) ?? []
      for (const nested of [mapping.type && hintedClass(mapping.type), ...variants])
        if (typeof nested === 'function') checkClass(nested as Class, entered)
    })
  }
  checked.add(type)
}
