import { listOf, objectOf, setOwn, type Dictionary } from '../values.js'
import type { MultipartFile } from './multipart-file.js'

/** One value of a form. */
export type TextValue = string | MultipartFile

/** What was sent under one name. A lone string may still be split at its commas; the items of a list never are. */
export type TextInput = TextValue | readonly TextValue[]

export type Splitter = (text: string) => string[]

export function splitAtCommas(text: string): string[] {
  const items = text.split(',')
  // In place, since the list may be long.
  for (let index = 0; index < items.length; index++) items[index] = (items[index] as string).trim()
  return items
}

export function firstOf(input: TextInput): TextValue | undefined {
  return Array.isArray(input) ? (input as readonly TextValue[])[0] : input as TextValue
}

export function itemsOf(input: TextInput, split: Splitter | undefined): readonly TextValue[] {
  if (typeof input !== 'string') return listOf(input)
  if (split === undefined) return input === '' ? [] : [input]
  return input.trim() === '' ? [] : split(input)
}

export function isIndex(key: string): boolean {
  return /^\d+$/.test(key)
}

function Children(): void { /* Inherits nothing, like Object.create(null), at a third of its size. */ }
Children.prototype = Object.create(null) as object

export function noChildren(): Dictionary<TextTree> {
  return new (Children as unknown as new () => Dictionary<TextTree>)()
}

/** Flat names such as `pets[0].name`, sorted into a tree. */
export class TextTree {
  value: TextInput | undefined
  children: Dictionary<TextTree> | undefined = undefined
  /** Set by a `_name` marker: the field was on the form, even if nothing came for it. */
  isMarked = false
  #gathered: TextValue[] | undefined = undefined

  constructor(value?: TextInput) {
    this.value = value
  }

  child(key: string): TextTree {
    const children = this.children ??= noChildren()
    let child = children[key]
    if (child === undefined) setOwn(children, key, child = new TextTree())
    return child
  }

  add(input: TextInput): void {
    if (this.value === undefined) {
      this.value = input
      return
    }
    // A list of its own, since the first input may be the request's.
    this.value = this.#gathered ??= [...listOf(this.value)]
    for (const item of listOf(input)) this.#gathered.push(item)
  }

  /** The children whose keys are indexes, in their order. */
  indexed(): [number, TextTree][] {
    return Object.entries(this.children ?? {}).filter(([key]) => isIndex(key))
      .map(([key, child]): [number, TextTree] => [Number(key), child]).sort(([one], [other]) => one - other)
  }

  /** The tree as a list, in the order of its indexes: first its own values, and over those its indexed children. */
  slots(split: Splitter | undefined): Map<number, TextTree> {
    const slots = new Map(itemsOf(this.value ?? [], split).map((item, index) => [index, new TextTree(item)]))
    for (const [index, child] of this.indexed()) {
      child.value ??= slots.get(index)?.value
      slots.set(index, child)
    }
    return slots
  }

  /** The items in the order of their indexes, with no gaps. A long list of values is never made into trees all at once. */
  mapItems<T>(split: Splitter | undefined, map: (item: TextTree, position: number) => T): T[] {
    if (this.children) return [...this.slots(split).values()].map(map)
    return itemsOf(this.value ?? [], split).map((item, position) => map(new TextTree(item), position))
  }

  /** As plain data, for a reader that has no type to go by. */
  toPlain(): unknown {
    if (this.children === undefined) return this.value
    const entries = Object.entries(this.children)
    if (entries.every(([key]) => isIndex(key))) return this.mapItems(undefined, (slot) => slot.toPlain())
    return objectOf(entries.map(([key, child]) => [key, child.toPlain()]))
  }
}
