import type { ObjectModel, OutputField } from '../types/node.js'
import { isObject, objectOf, type Dictionary } from '../values.js'

/** What a process that lacks an object's class needs, to show no more than the class does. */
export interface Hiding {
  /** The keys that no result may show. */
  readonly hidden?: readonly string[]
  /** What its toJSON gives, where that is a simple value. */
  readonly json?: unknown
}

function isMasked({ property, transforms }: OutputField, object: Dictionary): boolean {
  const held = object[property]
  try {
    const ungrouped = transforms.filter(({ groups }) => groups.length === 0)
    return !Object.is(
      held,
      ungrouped.reduce((value, one) => one.apply(value, object), held)
    )
  } catch {
    return true
  }
}

function hides(model: ObjectModel, key: string, object: Dictionary): boolean {
  const { fields, hidden, hidesOthers } = model.output()
  const field = fields.get(key)
  if (!field) return hidesOthers || hidden.has(key)
  return field.groups.length > 0 || isMasked(field, object)
}

function jsonOf(object: Dictionary): unknown {
  try {
    return typeof object.toJSON === 'function' ? (object.toJSON as () => unknown)() : object
  } catch {
    return {}
  }
}

/** Whether what a toJSON gives for a field is no less than the field would show by itself. */
function isShownWhole(held: unknown, shown: unknown): boolean {
  if (Object.is(held, shown)) return true
  if (!isObject(held) || shown === undefined) return false
  const withContent = (_key: string, value: unknown): unknown => {
    if (value instanceof Map || value instanceof Set) return [...value]
    return typeof value === 'bigint' ? String(value) : value
  }
  try {
    return JSON.stringify(held, withContent) === JSON.stringify(shown, withContent)
  } catch {
    return false
  }
}

/** What these models, and the object's own toJSON, keep from results. */
export function hidingOf(
  object: Dictionary,
  keys: readonly string[],
  models: readonly ObjectModel[]
): Hiding {
  const json = jsonOf(object)
  if (!isObject(json)) return { json: typeof json === 'bigint' ? String(json) : (json ?? null) }
  const hidden = keys.filter(
    (key) =>
      !isShownWhole(object[key], json[key]) || models.some((model) => hides(model, key, object))
  )
  return hidden.length > 0 ? { hidden } : {}
}

/**
 * Gives the object a toJSON that leaves out what is hidden. Its properties stay as they are.
 * `toInstance` makes the rest an instance, whose decorators then apply too.
 */
export function applyHiding(
  object: Dictionary,
  { hidden = [], json }: Hiding,
  toInstance?: (fields: Dictionary) => Dictionary
): void {
  if (hidden.length === 0 && json === undefined && !toInstance) return
  function toJSON(): unknown {
    if (json !== undefined) return json
    const fields = objectOf(Object.entries(object).filter(([key]) => !hidden.includes(key)))
    if (!toInstance) return fields
    const instance = toInstance(fields)
    for (const key of hidden) Reflect.deleteProperty(instance, key)
    return instance
  }
  Object.defineProperty(object, 'toJSON', { value: toJSON, configurable: true, writable: true })
}
