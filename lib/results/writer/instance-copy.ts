import { isObject, isPlainObject, objectOf, setOwn, type Dictionary } from '../../values.js'
import { hasToJson, isOwnKey } from './containers.js'
import type { ObjectFields } from './object-fields.js'
import { deeper, type Pass } from './pass.js'

/**
 * An object that a toJSON has made of its instance's fields. It looks like that object, so that a
 * declared type can be held against it, and remembers the instance, whose decorators still hold.
 */
export class InstanceCopy {
  readonly #instance: Dictionary

  constructor(json: Dictionary, instance: Dictionary) {
    this.#instance = instance
    for (const key of Object.keys(json)) {
      if (key !== 'toJSON') setOwn(this as Dictionary, key, json[key])
    }
  }

  static instanceOf(copy: InstanceCopy): Dictionary {
    return copy.#instance
  }
}

/**
 * Whether the object looks like `{ ...instance }`, or like most of that. One that picks only hidden
 * fields, as `{ lat, lng }` may, shows them on purpose.
 */
export function isSpreadOf(object: Dictionary, instance: Dictionary, own: ObjectFields): boolean {
  const count = Object.keys(instance).length
  const shared = Object.keys(object).filter((key) => isOwnKey(instance, key))
  const same = shared.filter((key) => Object.is(object[key], instance[key]))
  if (same.length < Math.min(2, count) || same.length * 2 <= shared.length) return false
  const isShown = (key: string): boolean =>
    own.byProperty.has(key) || (own.others === 'written' && !own.hidden.has(key))
  return shared.length === count || shared.some(isShown)
}

/** The property whose object a toJSON has put under another key. */
export function propertyHolding(part: unknown, instance: Dictionary): string | undefined {
  return isObject(part) ? Object.keys(instance).find((key) => instance[key] === part) : undefined
}

/**
 * Makes a part of what a toJSON gives ready for its declared type: each copy of the instance in it
 * is marked, and a field that it has moved gets its decorators. `own` is what its class says.
 */
export function withCopiesMarked(
  part: unknown,
  instance: Dictionary,
  own: ObjectFields,
  pass: Pass,
  depth: number
): unknown {
  if (own.isPlain || !isObject(part)) return part
  const inner = (item: unknown): unknown =>
    withCopiesMarked(item, instance, own, pass, deeper(depth))
  const property = propertyHolding(part, instance)
  if (property !== undefined) {
    const field = own.byProperty.get(property)
    return field?.governs(part) ? field.write(part, instance, pass, depth) : part
  }
  if (Array.isArray(part)) return part.map(inner)
  if (!isPlainObject(part)) return part
  if (isSpreadOf(part, instance, own)) return new InstanceCopy(part, instance)
  if (hasToJson(part)) return part
  return objectOf(Object.entries(part).map(([key, value]) => [key, inner(value)]))
}
