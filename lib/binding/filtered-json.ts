import { randomUUID } from 'node:crypto'
import type { TextInput, TextValue } from '../conversion/text-tree.js'
import type { TypeNode } from '../types/node.js'
import { alternativesOf } from '../types/traits.js'
import { isObject, listOf } from '../values.js'
import type { BindingRun } from './binding-run.js'
import type { FieldFilter, FilterProgress } from './field-filter.js'

/** Where one name of a form leads. */
export interface FilteredPlace {
  readonly type: TypeNode
  readonly progress: FilterProgress
  /** Its path, for errors. */
  readonly path: string
  readonly depth: number
}

function parsed(text: TextValue, run: BindingRun): object | undefined {
  if (typeof text !== 'string' || !/^\s*[[{]/.test(text)) return undefined
  const { json } = run.settings
  try {
    const value = json.parse(text)
    return /\d{16}/.test(text) ? (json.withExactIntegers(value, text) as object) : (value as object)
  } catch {
    return undefined
  }
}

/** JSON.stringify writes no bigint, so each goes as a marked string that then loses its quotes. */
function toText(value: unknown): string {
  const mark = randomUUID()
  const text = JSON.stringify(value, (_key, each: unknown) =>
    typeof each === 'bigint' ? `${mark}${each}` : each
  )
  return text.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1')
}

/**
 * A binder's patterns hold for JSON in a form's value too. Gives the value with only what may bind.
 */
export function filterEmbedded(
  input: TextInput,
  place: FilteredPlace,
  filter: FieldFilter,
  run: BindingRun
): TextInput | undefined {
  const { type, progress, path, depth } = place
  const members = alternativesOf(type.kind === 'schema' ? type.outline : type)
  const takesList = members.some(({ kind }) => kind === 'list')
  const takesOne = members.some(({ kind }) => kind === 'object' || kind === 'map')

  function filterOne(text: TextValue): TextValue[] {
    const value = parsed(text, run)
    if (!isObject(value)) return progress.allowed === true ? [text] : []
    // Each object under the name of a list is one of its items.
    const isItem = !Array.isArray(value) && !takesOne && takesList
    const mark = run.issues.length
    const pruned = filter.prune(isItem ? [value] : value, type, run, progress, depth)
    run.nest(mark, path)
    const kept: unknown = isItem ? listOf(pruned)[0] : pruned
    if (kept === undefined) return []
    return [kept === value ? text : toText(kept)]
  }

  const values = listOf(input).flatMap(filterOne)
  if (values.length === 0) return undefined
  return Array.isArray(input) ? values : values[0]
}
