import { outlineOf } from '../conversion/schema-outline.js'
import { coreOf } from '../conversion/shape.js'
import { noChildren, TextTree, type TextInput } from '../conversion/text-tree.js'
import type { ValueType } from '../types/value-type.js'
import { limitError } from '../errors.js'
import type { Limits } from '../limits.js'
import { listOf, memoize, type Dictionary } from '../values.js'
import type { BindingRun } from './binding-run.js'
import type { FieldFilter } from './field-filter.js'
import { parsePath, stepInto, stepsInto, type Step } from './paths.js'

/** The flat values that one object is bound from. */
export interface FormValues {
  /** Their names are paths, and may be markers. */
  readonly parameters: readonly Dictionary<TextInput>[]
  /** These win over parameters, and one that is no field is never an error. */
  readonly overrides?: Dictionary<TextInput>
}

/** What one name in a form does. */
interface Entry {
  readonly role: 'value' | 'item' | 'default' | 'marker' | 'unknown' | 'filtered'
  readonly keys: readonly string[]
}

const UNKNOWN: Entry = { role: 'unknown', keys: [] }
const FILTERED: Entry = { role: 'filtered', keys: [] }
const MARKERS: Partial<Record<string, Entry['role']>> = { _: 'marker', '!': 'default' }

/** Sorts a form's names into a tree, keeping only those that lead to declared fields. */
export class FormPaths {
  readonly #entryOf = memoize((name) => this.#classify(name))

  constructor(
    private readonly type: ValueType,
    private readonly filter: FieldFilter,
    private readonly limits: Limits
  ) {}

  toTree({ parameters, overrides }: FormValues, run: BindingRun): TextTree {
    const root = new TextTree()
    root.children = noChildren()
    let defaults: [Entry, TextInput][] | undefined
    for (const values of parameters) {
      for (const name in values) {
        const entry = this.#entryOf(name)
        const value = values[name] as TextInput
        if (entry.role === 'value') nodeAt(root, entry).add(value)
        else if (entry.role === 'item') nodeAt(root, entry).add(listOf(value))
        else if (entry.role === 'marker') nodeAt(root, entry).isMarked = true
        else if (entry.role === 'default') (defaults ??= []).push([entry, value])
        else if (entry.role === 'unknown') this.filter.reportUnknown(run, name, value)
      }
    }
    for (const name in overrides) {
      const entry = this.#entryOf(name)
      if (entry.role === 'value' && this.#isDeclared(entry.keys[0] as string))
        Object.assign(nodeAt(root, entry), { value: overrides[name], children: undefined })
    }
    for (const [entry, value] of defaults ?? []) {
      const node = nodeAt(root, entry)
      if (node.children === undefined) node.value ??= value
    }
    return root
  }

  /** A schema is given every name, but only its own properties count as fields. */
  #isDeclared(key: string): boolean {
    const shape = coreOf(this.type)
    return shape.is === 'schema'
      ? outlineOf(shape.schema).properties.has(key)
      : stepInto(this.type, key) !== undefined
  }

  #classify(name: string): Entry {
    const marker = MARKERS[name.charAt(0)]
    const ownKey = parsePath(name)?.keys[0] ?? name
    const isMarker = marker !== undefined && !this.#isDeclared(ownKey) && !this.#isDeclared(name)
    const marked = isMarker ? this.#stepsOf(name.slice(1)) : undefined
    const isUsedAsMarker = marked !== undefined && this.#isDeclared(marked[0]?.key as string)
    const steps = isUsedAsMarker ? marked : this.#stepsOf(name)
    if (!steps) return isMarker ? FILTERED : UNKNOWN
    if (!this.filter.permits(steps)) return FILTERED
    return {
      role: isUsedAsMarker ? (marker as Entry['role']) : name.endsWith('[]') ? 'item' : 'value',
      keys: steps.map(({ key }) => key)
    }
  }

  #stepsOf(name: string): Step[] | undefined {
    // A field's own name may hold dots or brackets.
    const isWholeName = coreOf(this.type).is !== 'map' && this.#isDeclared(name)
    const keys = isWholeName ? [name] : parsePath(name)?.keys
    if (keys && keys.length > this.limits.depth && stepInto(this.type, keys[0] as string))
      throw limitError('depth', this.limits)
    return keys && stepsInto(this.type, keys)
  }
}

function nodeAt(root: TextTree, { keys }: Entry): TextTree {
  let node = root
  for (const key of keys) node = node.child(key)
  return node
}
