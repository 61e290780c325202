import type { Converters } from '../../conversion/converters.js'
import { mismatch, type Rejection } from '../../conversion/issue.js'
import { firstOf, TextTree, type SentText } from '../../conversion/text-tree.js'
import type { TypeNode } from '../../types/node.js'
import { alternativesOf, isScalar } from '../../types/traits.js'
import { isObject } from '../../values.js'
import type { BindingRun } from '../binding-run.js'

/** Which kinds of JSON the text of one value may hold. */
export interface JsonWanted {
  readonly list: boolean
  readonly object: boolean
  /** Whether an item may be made by a converter, whose own text may look like a list: `[1,5]`. */
  readonly convertsItems: boolean
}

/** Undefined where the type takes any text as it is, or no object, map or list. */
export function jsonWantedBy(node: TypeNode, converters?: Converters): JsonWanted | undefined {
  const members = alternativesOf(node.kind === 'schema' ? node.outline : node)
  const takesText = (member: TypeNode): boolean =>
    isScalar(member, 'string') || converters?.makesFromText(member) === true
  if (converters?.makesFromText(node) || members.some(takesText)) return undefined
  const list = members.some(({ kind }) => kind === 'list' || kind === 'tuple')
  const object = members.some(({ kind }) => kind === 'object' || kind === 'map')
  const convertsItems = members.some(
    (member) => member.kind === 'list' && converters?.makesItemsOf(member.item)
  )
  return list || object ? { list, object, convertsItems } : undefined
}

/**
 * Text that starts so was meant as JSON, and is an error if it is none. `[a,b]` may be two items.
 */
const SURELY_JSON = /^\s*(?:\{\s*"|\[\s*["{])/

/**
 * The parsed object or list; a Rejection for malformed JSON; undefined for text that is no JSON.
 */
export function parseEmbedded(
  text: string,
  wanted: JsonWanted,
  run: BindingRun
): object | Rejection | undefined {
  const start = text.trimStart()[0]
  if (!((start === '[' && wanted.list) || (start === '{' && wanted.object))) return undefined
  let parsed: object
  try {
    parsed = run.settings.json.parse(text) as object
  } catch {
    return SURELY_JSON.test(text) && !wanted.convertsItems
      ? mismatch(text, { expected: 'json' })
      : undefined
  }
  const isConvertersOwn =
    wanted.convertsItems &&
    Array.isArray(parsed) &&
    !parsed.every((item) => typeof item === 'string' || isObject(item))
  if (isConvertersOwn) return undefined
  run.addJson(parsed, () => text)
  return parsed
}

/**
 * The same for all that was sent under one name. The values of a repeated name are a list's items.
 */
export function embeddedIn(
  input: SentText,
  wanted: JsonWanted,
  run: BindingRun
): object | Rejection | undefined {
  const isTree = input instanceof TextTree
  const value = isTree ? input.value : input
  if (value === undefined || (isTree && input.children !== undefined)) return undefined
  const text = wanted.list ? value : firstOf(value)
  return typeof text === 'string' ? parseEmbedded(text, wanted, run) : undefined
}
