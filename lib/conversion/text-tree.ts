import { listOf, setOwn, type Dictionary } from '../values.js'
import type { MultipartFile } from '../types/multipart-file.js'

/** One value of a form. */
export type TextValue = string | MultipartFile

/**
 * What was sent under one name. A lone string may still be split at its commas; the items of a list
 * never are.
 */
export type TextInput = TextValue | readonly TextValue[]

export type Splitter = (text: string) => string[]

export function splitAtCommas(text: string): string[] {
  const items = text.split(',')
  // In place, since the list may be long.
  for (let index = 0; index < items.length; index++) items[index] = (items[index] as string).trim()
  return items
}

export function firstOf(input: TextInput): TextValue | undefined {
  return Array.isArray(input) ? (input as readonly TextValue[])[0] : (input as TextValue)
}

export function itemsOf(input: TextInput, split: Splitter | undefined): readonly TextValue[] {
  if (typeof input !== 'string') return listOf(input)
  if (split === undefined) return input === '' ? [] : [input]
  return input.trim() === '' ? [] : split(input)
}

/** An upload that holds JSON becomes its text. */
export function withJsonFilesAsText(input: TextInput): TextInput {
  const textOf = (value: TextValue): TextValue =>
    typeof value === 'string' ? value : (value.jsonText ?? value)
  return Array.isArray(input) ? (input as TextValue[]).map(textOf) : textOf(input as TextValue)
}

export function isIndex(key: string): boolean {
  return /^\d+$/.test(key)
}

export function hasOnlyIndexes(children: Dictionary<TextTree> | undefined): boolean {
  for (const key in children) if (!isIndex(key)) return false
  return true
}

function Children(): void {
  /* Inherits nothing, like Object.create(null), at a third of its size. */
}
Children.prototype = Object.create(null) as object

export function noChildren(): Dictionary<TextTree> {
  return new (Children as unknown as new () => Dictionary<TextTree>)()
}

/** The items of a list in order, with its gaps closed. */
interface TextList {
  readonly inputs: readonly (TextValue | TextTree)[]
  /** The index under which an item was sent. */
  readonly indexAt: (position: number) => number
  /** How many slots the indexes left empty. */
  readonly gaps: number
}

/** Flat names such as `pets[0].name`, sorted into a tree. */
export class TextTree {
  value: TextInput | undefined
  children: Dictionary<TextTree> | undefined = undefined
  /** Set by a `_name` marker: the field was on the form, even if nothing came for it. */
  isMarked = false
  /** Set where a name ended in `[]`, so that even one value is a list. */
  isList = false
  /** Set where the value is empty because the name had no equals sign. */
  isBare = false
  #hasPlainValue = false
  #gathered: TextValue[] | undefined = undefined

  constructor(value?: TextInput) {
    this.value = value
  }

  child(key: string): TextTree {
    const children = (this.children ??= noChildren())
    let child = children[key]
    if (child === undefined) setOwn(children, key, (child = new TextTree()))
    return child
  }

  /**
   * What was sent in the plain spelling of the path comes first, so that no other can take its
   * place.
   */
  add(input: TextInput, isPlain: boolean): void {
    const comesFirst = isPlain && !this.#hasPlainValue
    this.#hasPlainValue ||= isPlain
    if (this.value === undefined) {
      this.value = input
    } else if (comesFirst) {
      this.value = this.#gathered = [...listOf(input), ...listOf(this.value)]
    } else {
      // A list of its own, since the first input may be the request's.
      this.value = this.#gathered ??= [...listOf(this.value)]
      for (const item of listOf(input)) this.#gathered.push(item)
    }
  }

  get isEmpty(): boolean {
    return this.value === undefined && this.children === undefined
  }

  /**
   * Its own values, and over and after those its indexed children. Values are not made into trees,
   * since there may be a million.
   */
  asList(split: Splitter | undefined, hasBlankItems = false): TextList {
    const { value = [] } = this
    // `tags[]=` is how a list of one blank item is sent.
    const isBlankItem = hasBlankItems && this.isList && !this.isBare && value === ''
    const own = isBlankItem ? [value] : itemsOf(value, split)
    if (this.children === undefined) {
      return { inputs: own, indexAt: (position) => position, gaps: 0 }
    }
    const inputs: (TextValue | TextTree)[] = [...own]
    const beyond: number[] = []
    const indexed = Object.entries(this.children)
      .filter(([key]) => isIndex(key))
      .map(([key, child]) => ({ index: Number(key), child }))
    for (const { index, child } of indexed.sort((one, other) => one.index - other.index)) {
      child.value ??= own[index]
      inputs[index < own.length ? index : inputs.length] = child
      if (index >= own.length) beyond.push(index)
    }
    const indexAt = (position: number): number => beyond[position - own.length] ?? position
    return { inputs, indexAt, gaps: Math.max(0, indexAt(inputs.length - 1) + 1 - inputs.length) }
  }

  /** The items by their indexes. No value is cut at its commas. */
  slots(): Map<number, TextTree> {
    const { inputs, indexAt } = this.asList(undefined, true)
    return new Map(inputs.map((input, position) => [indexAt(position), asTree(input)]))
  }

  /** The items in the order of their indexes, with no gaps. */
  mapItems<T>(split: Splitter | undefined, map: (item: TextTree, position: number) => T): T[] {
    return this.asList(split).inputs.map((input, position) => map(asTree(input), position))
  }

  /** As plain data, for a reader that has no type to go by. */
  toPlain(): unknown {
    const { children, value } = this
    if (children === undefined) return this.isList ? listOf(value) : value
    if (hasOnlyIndexes(children)) return this.mapItems(undefined, (slot) => slot.toPlain())
    const object: Dictionary = {}
    for (const key in children) setOwn(object, key, (children[key] as TextTree).toPlain())
    return object
  }
}

/** What a reader of text is given. Values are made into trees only where that is needed. */
export type SentText = TextInput | TextTree

export function asTree(input: SentText): TextTree {
  return input instanceof TextTree ? input : new TextTree(input)
}
