import { RequestParam } from '../annotations/arguments.js'
import { splitAtCommas, TextTree, type TextInput, type TextValue } from '../conversion/text-tree.js'
import { limitError } from '../errors.js'
import type { Limits } from '../limits.js'
import { listOf, type Dictionary } from '../values.js'
import type { NamedSource } from './named-source.js'
import { namedValueResolver } from './named-value.js'

/** A list in any of its spellings: `ids`, `ids[]`, `ids[0]` and `ids.0`. */
function listIn(values: Dictionary<TextInput>, name: string, limits: Limits): TextInput | undefined {
  const isSpelling = (key: string): boolean => key.length > name.length && key.startsWith(name) && /^(?:\[\d*]|\.\d+)$/.test(key.slice(name.length))
  let hasOtherSpelling = false
  for (const key in values) hasOtherSpelling ||= isSpelling(key)
  if (!hasOtherSpelling) return values[name]

  const tree = new TextTree()
  for (const [key, value] of Object.entries(values)) {
    if (key === name) tree.add(value)
    else if (key === `${name}[]`) tree.add(listOf(value))
    else if (isSpelling(key)) tree.child(key.slice(name.length + 1).replace(']', '')).add(value)
  }
  const slots = [...tree.slots(splitAtCommas)].sort(([one], [other]) => one - other)
  if ((slots.at(-1)?.[0] ?? -1) + 1 - slots.length > limits.listGaps) throw limitError('listGaps', limits)
  return slots.map(([, slot]) => listOf(slot.value)[0] as TextValue)
}

/** The query, then a urlencoded or multipart body. */
export const requestParameters: NamedSource = {
  source: 'query',
  hasPaths: true,
  values: ({ input }) => input.parameters,
  files: ({ input }) => input.files,
  lookup(name, wants, limits) {
    const find = wants.list ? (values: Dictionary<TextInput>) => listIn(values, name, limits) : (values: Dictionary<TextInput>) => values[name]
    // The other kind is looked at too, so that text sent for a file, or the reverse, is refused and not overlooked.
    return wants.files ? ({ input }) => find(input.files) ?? find(input.parameters) : ({ input }) => find(input.parameters) ?? find(input.files)
  }
}

/** `@RequestParam()`: one request parameter, or all of them. */
export const requestParamResolver = namedValueResolver(RequestParam, requestParameters)
