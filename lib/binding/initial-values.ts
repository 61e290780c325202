import { classOf, isObject, isPlainObject, setOwn, type Class, type Dictionary } from '../values.js'
import type { TypeGraph } from '../types/graph.js'

/** The class of an object whose fields a form may edit. */
function editableClassOf(value: object, graph: TypeGraph): Class | undefined {
  const type = isPlainObject(value) ? Object : (classOf(value) as Class)
  return type === Object || graph.modelOf(type).bindsBy !== 'nothing' ? type : undefined
}

/** A copy of all that a form could edit in the value. */
function copyOf(value: unknown, graph: TypeGraph, copies = new Map<object, object>()): unknown {
  if (!isObject(value)) return value
  if (Array.isArray(value)) return value.map((item) => copyOf(item, graph, copies))
  if (value instanceof Set) return new Set([...value].map((item) => copyOf(item, graph, copies)))
  if (value instanceof Map) {
    return new Map([...value].map(([key, item]) => [key, copyOf(item, graph, copies)]))
  }
  const type = editableClassOf(value, graph)
  if (copies.has(value) || !type) return copies.get(value) ?? value
  // Private members exist only in what the constructor made.
  const copy = (
    type.length === 0 ? new (type as new () => object)() : Object.create(type.prototype as object)
  ) as Dictionary
  copies.set(value, copy)
  for (const key of Object.keys(copy)) {
    if (copy[key] === undefined) Reflect.deleteProperty(copy, key)
  }
  for (const [key, item] of Object.entries(value)) {
    if (item !== undefined) setOwn(copy, key, copyOf(item, graph, copies))
  }
  return copy
}

/**
 * The objects in the initial values of a sample instance, at any depth.
 * One that turns up in another instance is shared, as a constant is, and a form must not edit it.
 */
export class InitialValues {
  readonly #objects = new WeakSet<object>()

  constructor(private readonly graph: TypeGraph) {}

  add(value: unknown): void {
    if (!isObject(value) || this.#objects.has(value)) return
    const isCollection = Array.isArray(value) || value instanceof Set || value instanceof Map
    if (!isCollection && !editableClassOf(value, this.graph)) return
    this.#objects.add(value)
    for (const item of isCollection ? value.values() : Object.values(value)) this.add(item)
  }

  /** The value itself, or a copy if it is shared. */
  editable(value: unknown): unknown {
    return isObject(value) && this.#objects.has(value) ? copyOf(value, this.graph) : value
  }
}
