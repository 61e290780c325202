import { firstOf, isIndex, TextTree, type TextInput } from '../conversion/text-tree.js'
import { ResponseStatusError } from '../errors.js'
import { ownValue, quote, type Dictionary } from '../values.js'
import { isPlainSpelling, parsePath, withoutLeadingZeros } from './path-syntax.js'

const normalized = (key: string): string => (isIndex(key) ? withoutLeadingZeros(key) : key)

const startsWith = (keys: readonly string[], start: readonly string[]): boolean =>
  start.every(
    (key, index) => index < keys.length && normalized(keys[index] as string) === normalized(key)
  )

/** What JSON in the text of a value has under the keys, if that is a simple value. */
function insideJson(text: unknown, keys: readonly string[]): string | undefined {
  if (typeof text !== 'string' || !/^\s*[[{]/.test(text)) return undefined
  try {
    const value = keys.reduce<unknown>(ownValue, JSON.parse(text))
    return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : undefined
  } catch {
    return undefined
  }
}

/**
 * The first value that binding finds for a name, in whichever spelling it was sent. Which of two
 * spellings wins can turn on the handler's type. Such a request is refused.
 */
export function parameterAt(values: Dictionary<TextInput>, name: string): string | undefined {
  const wanted = parsePath(name)?.keys ?? [name]
  const tree = new TextTree()
  const others = new Set<unknown>()
  let fallback: TextInput | undefined
  for (const sentName in values) {
    if (!sentName.includes(wanted[0] as string)) continue
    const value = values[sentName] as TextInput
    const keys = sentName === name ? wanted : parsePath(sentName)?.keys
    const defaultKeys = sentName.startsWith('!') ? parsePath(sentName.slice(1))?.keys : undefined
    if (defaultKeys?.length === wanted.length && startsWith(defaultKeys, wanted)) fallback ??= value
    if (!keys) continue
    if (keys.length < wanted.length) {
      if (startsWith(wanted, keys)) {
        others.add(insideJson(firstOf(value), wanted.slice(keys.length)))
      }
    } else if (startsWith(keys, wanted)) {
      const [index, ...deeper] = keys.slice(wanted.length)
      if (index === undefined) tree.add(value, isPlainSpelling(sentName, keys))
      else if (deeper.length === 0 && isIndex(index)) {
        tree.child(normalized(index)).add(value, isPlainSpelling(sentName, keys))
      }
    }
  }

  const single = firstOf(tree.value ?? [])
  const firstItem =
    tree.children && tree.mapItems(undefined, (item) => firstOf(item.value ?? []))[0]
  // A field may have the very name, dots and all.
  const exact = wanted.length > 1 ? firstOf(values[name] ?? []) : undefined
  const [first, ...rivals] = new Set(
    [single, firstItem, exact, ...others].filter((value) => value !== undefined)
  )
  if (rivals.length > 0) {
    throw new ResponseStatusError(
      400,
      `the parameter ${quote(name)} has different values in different spellings`
    )
  }
  return (first ?? firstOf(fallback ?? [])) as string | undefined
}
