import { RequestParam } from '../annotations/arguments.js'
import {
  firstOf,
  itemsOf,
  splitAtCommas,
  type TextInput,
  type TextValue
} from '../conversion/text-tree.js'
import { limitError } from '../errors.js'
import type { Limits } from '../limits.js'
import { listOf, type Dictionary } from '../values.js'
import type { NamedSource } from './named-source.js'
import { namedValueResolver } from './named-value.js'

const ITEM_SUFFIX = /^(?:\[\d*]|\.\d+)$/

const isSpellingOf = (name: string, key: string): boolean =>
  key.length > name.length && key.startsWith(name) && ITEM_SUFFIX.test(key.slice(name.length))

function hasSpellings(values: Dictionary, name: string): boolean {
  for (const key in values) if (isSpellingOf(name, key)) return true
  return false
}

/** A list in any of its spellings: `ids`, `ids[]`, `ids[0]` and `ids.0`. An index replaces the item that is there, and gaps close up. */
function listIn(
  values: Dictionary<TextInput>,
  name: string,
  splits: boolean,
  limits: Limits
): TextInput | undefined {
  let spellings: string[] | undefined
  for (const key in values) if (isSpellingOf(name, key)) (spellings ??= []).push(key)
  if (!spellings) return values[name]

  const unindexed = Object.keys(values).filter((key) => key === name || key === `${name}[]`)
  const split =
    splits && unindexed.length === 1 && unindexed[0] === name ? splitAtCommas : undefined
  const items = unindexed.flatMap((key) =>
    split ? itemsOf(values[key] as TextInput, split) : listOf(values[key])
  )
  const beyond = new Map<number, TextValue>()
  for (const key of spellings.filter((spelling) => spelling !== `${name}[]`)) {
    const index = Number.parseInt(key.slice(name.length + 1), 10)
    const item = firstOf(values[key] as TextInput) as TextValue
    if (index < items.length) items[index] = item
    else beyond.set(index, item)
  }
  const indexes = [...beyond.keys()].sort((one, other) => one - other)
  if ((indexes.at(-1) ?? -1) + 1 - items.length - indexes.length > limits.listGaps)
    throw limitError('listGaps', limits)
  return items.concat(indexes.map((index) => beyond.get(index) as TextValue))
}

const parametersOf: NamedSource['values'] = ({ input }) => input.parameters

/** The query, then a urlencoded or multipart body. */
export const requestParameters: NamedSource = {
  source: 'query',
  hasPaths: true,
  values: parametersOf,
  files: ({ input }) => input.files,
  place: (name, isList) => ({
    values: parametersOf,
    key: name,
    isWhole: isList ? (values) => !hasSpellings(values, name) : undefined
  }),
  lookup(name, wants, limits) {
    // The other kind is looked at too, so that text sent for a file, or the reverse, is refused and not overlooked.
    if (!wants.list)
      return wants.files
        ? ({ input }) => input.files[name] ?? input.parameters[name]
        : ({ input }) => input.parameters[name] ?? input.files[name]
    const find = (values: Dictionary<TextInput>): TextInput | undefined =>
      listIn(values, name, wants.split, limits)
    return wants.files
      ? ({ input }) => find(input.files) ?? find(input.parameters)
      : ({ input }) => find(input.parameters) ?? find(input.files)
  }
}

/** `@RequestParam()`: one request parameter, or all of them. */
export const requestParamResolver = namedValueResolver(RequestParam, requestParameters)
