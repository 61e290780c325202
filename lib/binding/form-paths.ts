import {
  isIndex,
  noChildren,
  TextTree,
  withJsonFilesAsText,
  type TextInput
} from '../conversion/text-tree.js'
import { limitError } from '../errors.js'
import type { Limits } from '../limits.js'
import type { TypeNode } from '../types/node.js'
import { alternativesOf, holdsFiles } from '../types/traits.js'
import { listOf, memoize, type Dictionary } from '../values.js'
import type { BindingRun } from './binding-run.js'
import type { FieldFilter } from './field-filter.js'
import { filterEmbedded, type FilteredPlace } from './filtered-json.js'
import { isPlainSpelling, parsePath } from './path-syntax.js'
import { pathText, type Step } from './paths.js'

/** The flat values that one value is bound from. */
export interface FormValues {
  /** Their names are paths, and may be markers. */
  readonly parameters: readonly Dictionary<TextInput>[]
  /** These win over parameters, and one that is no field is never an error. */
  readonly overrides?: Dictionary<TextInput>
  /** Tells a name that had no equals sign. It is asked only about an empty value. */
  readonly origin?: { isBare(name: string): boolean }
}

/** What one name in a form does. */
interface Entry {
  readonly role: 'value' | 'default' | 'marker' | 'unknown' | 'ignored'
  readonly keys: readonly string[]
  readonly isPlain?: boolean
  /** Whether the name ends in `[]`. */
  readonly appends?: boolean
  /** Set for `id[0]` where `id` is one value, whose reader is then given a list to refuse. */
  readonly isItem?: boolean
  /** Whether an upload that holds JSON stands for its text. */
  readonly readsJsonFiles?: boolean
  /** Set where a binder's patterns have a say in what the value holds. */
  readonly filtered?: FilteredPlace
}

const UNKNOWN: Entry = { role: 'unknown', keys: [] }
const IGNORED: Entry = { role: 'ignored', keys: [] }
const MARKERS: Partial<Record<string, Entry['role']>> = { _: 'marker', '!': 'default' }

function nodeAt(root: TextTree, { keys }: Entry): TextTree {
  let node = root
  for (const key of keys) node = node.child(key)
  return node
}

const asOneList = (value: TextInput): TextInput => [listOf(value)] as unknown as TextInput

const hasParts = (type: TypeNode): boolean =>
  alternativesOf(type.kind === 'schema' ? type.outline : type).some(({ kind }) =>
    ['object', 'map', 'list', 'tuple'].includes(kind)
  )

/** Sorts a form's names into a tree, keeping only those that lead to declared fields. */
export class FormPaths {
  readonly #entryOf = memoize((name) => this.#classify(name))
  /** The keys of the name that the value has in the form. None where the form is the value. */
  readonly #prefix: readonly string[]

  constructor(
    private readonly type: TypeNode,
    private readonly filter: FieldFilter,
    private readonly limits: Limits,
    private readonly name?: string
  ) {
    this.#prefix = name === undefined ? [] : (parsePath(name)?.keys ?? [name])
  }

  toTree({ parameters, overrides, origin }: FormValues, run: BindingRun): TextTree {
    const root = new TextTree()
    const [first] = this.#prefix
    if (first === undefined) root.children = noChildren()
    let defaults: [Entry, TextInput][] | undefined
    for (const values of parameters) {
      for (const name in values) {
        if (first !== undefined && !name.includes(first)) continue
        const entry = this.#entryOf(name)
        const own = values[name] as TextInput
        const sent = entry.readsJsonFiles ? withJsonFilesAsText(own) : own
        const value = entry.filtered ? filterEmbedded(sent, entry.filtered, this.filter, run) : sent
        if (value === undefined) continue
        if (entry.role === 'value') {
          const node = nodeAt(root, entry)
          node.isBare = node.value === undefined && value === '' && origin?.isBare(name) === true
          node.isList ||= entry.appends === true
          node.add(entry.isItem ? asOneList(value) : value, entry.isPlain === true)
        } else if (entry.role === 'marker') nodeAt(root, entry).isMarked = true
        else if (entry.role === 'default') (defaults ??= []).push([entry, value])
        else if (entry.role === 'unknown') this.filter.reportUnknown(run, name, value)
      }
    }
    for (const name in overrides) this.#override(root, name, overrides[name] as TextInput)
    for (const [entry, value] of defaults ?? []) {
      const node = nodeAt(root, entry)
      if (node.children === undefined) node.value ??= value
    }
    return root
  }

  #override(root: TextTree, name: string, value: TextInput): void {
    const entry = this.#entryOf(name)
    const isAllowed = entry.role === 'value' && (entry.filtered?.progress.allowed ?? true) === true
    if (isAllowed && this.#isDeclared(entry.keys[0] as string)) {
      Object.assign(nodeAt(root, entry), {
        value,
        children: undefined,
        isBare: false,
        isList: false
      })
    }
  }

  /** A schema is given every name, but only its own properties count as fields. */
  #isDeclared(key: string): boolean {
    const { type } = this
    if (type.kind === 'map') return true
    return (
      alternativesOf(type.kind === 'schema' ? type.outline : type).some(
        (member) =>
          member.kind === 'object' && this.filter.paths.stepInto(member, key)?.field !== undefined
      ) ||
      (type.kind === 'union' && key === type.discriminator?.name)
    )
  }

  #classify(name: string): Entry {
    if (this.name !== undefined) return this.#classifyBelowName(name)
    const marker = MARKERS[name.charAt(0)]
    const isMarker =
      marker !== undefined &&
      !this.#isDeclared(parsePath(name)?.keys[0] ?? name) &&
      !this.#isDeclared(name)
    const marked = isMarker ? this.#stepsOf(this.#keysOf(name.slice(1))) : undefined
    if (marker && marked && this.#isDeclared(marked[0]?.key as string)) {
      return this.#entry(marker, marked, name, [])
    }
    const keys = this.#keysOf(name)
    const steps = this.#stepsOf(keys)
    if (!steps) return isMarker ? IGNORED : (this.#itemOfOneValue(keys) ?? UNKNOWN)
    return this.#entry('value', steps, name, keys as string[])
  }

  #classifyBelowName(name: string): Entry {
    const prefix = this.#prefix
    const marker = name === this.name ? undefined : MARKERS[name.charAt(0)]
    const isBelow = (keys: readonly string[] | undefined): boolean =>
      prefix.every((key, index) => keys?.[index] === key)
    const own = name === this.name ? prefix : parsePath(name)?.keys
    const isMarker = marker !== undefined && !isBelow(own)
    const keys = isMarker ? parsePath(name.slice(1))?.keys : own
    // A marker is for a field. The value itself has its default.
    if (!keys || !isBelow(keys) || (isMarker && keys.length === prefix.length)) return IGNORED
    const steps = this.#stepsOf(keys.slice(prefix.length))
    if (!steps && isMarker) return IGNORED
    if (!steps) {
      const item = this.#itemOfOneValue(keys.slice(prefix.length))
      return item ?? (hasParts(this.type) ? UNKNOWN : IGNORED)
    }
    return this.#entry(isMarker ? marker : 'value', steps, name, keys)
  }

  /** If `id[0]` were passed over, a guard would see a value that the handler does not get. */
  #itemOfOneValue(keys: readonly string[] | undefined): Entry | undefined {
    const steps = isIndex(keys?.at(-1) ?? '') ? this.#stepsOf(keys?.slice(0, -1)) : undefined
    if (!steps || (steps.length === 0 && this.name === undefined)) return undefined
    const type = steps.at(-1)?.type ?? this.type
    if (alternativesOf(type).some((member) => this.filter.paths.hasFields(member))) return undefined
    return { ...this.#entry('value', steps, '', []), isPlain: false, isItem: true }
  }

  #entry(
    role: Entry['role'],
    steps: readonly Step[],
    name: string,
    sentKeys: readonly string[]
  ): Entry {
    const progress = this.filter.progressAfter(steps)
    const type = steps.at(-1)?.type ?? this.type
    const mayHoldJson =
      this.filter.restricts && role !== 'marker' && (hasParts(type) || type.kind === 'unknown')
    if (progress.disallowed === true || (progress.allowed !== true && !mayHoldJson)) return IGNORED
    return {
      role,
      keys: steps.map(({ key }) => key),
      // A list keeps the order in which its items came.
      isPlain: type.kind !== 'list' && isPlainSpelling(name, sentKeys),
      readsJsonFiles: hasParts(type) && !holdsFiles(type.kind === 'schema' ? type.outline : type),
      appends: name.endsWith('[]'),
      filtered: mayHoldJson
        ? { type, progress, path: pathText(steps), depth: steps.length }
        : undefined
    }
  }

  /** A field's own name may hold dots or brackets. */
  #keysOf(name: string): readonly string[] | undefined {
    return this.type.kind !== 'map' && this.#isDeclared(name) ? [name] : parsePath(name)?.keys
  }

  #stepsOf(keys: readonly string[] | undefined): Step[] | undefined {
    if (!keys) return undefined
    const { paths } = this.filter
    if (keys.length > this.limits.depth && paths.stepInto(this.type, keys[0] as string)) {
      throw limitError('depth', this.limits)
    }
    return paths.stepsInto(this.type, keys)
  }
}
