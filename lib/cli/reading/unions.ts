import type ts from 'typescript'
import { formOf } from '../../types/from/typescript-data.js'
import { compareText } from '../paths.js'
import { flag, refined, type Described } from './described.js'
import { literalsOf } from './literals.js'
import type { Describe, Project } from './project.js'

/**
 * The first member that fits wins, and the compiler keeps no written order. So the narrower kinds
 * come first: as text, any number would also fit `string`.
 */
const ORDER = [
  'values',
  'integer',
  'number',
  'bigint',
  'boolean',
  'day',
  'date',
  'url',
  'locale',
  'string',
  'file',
  'tuple',
  'list',
  'set',
  'properties',
  'record',
  'map',
  'opaque'
]

interface Member {
  readonly type: ts.Type
  readonly data: Described
}

function rankOf({ compiler, facts }: Project, { type, data }: Member): number {
  const form = formOf(data)
  if ('is' in form) return ORDER.indexOf(form.is)
  if (!('ref' in form)) return ORDER.findIndex((key) => key in form)
  const isRecord =
    facts.propertiesOf(type).length === 0 && compiler.indexSignaturesOf(type).length > 0
  return ORDER.indexOf(isRecord ? 'record' : 'properties')
}

/** An object that asks for more comes first, so that one which asks for less does not drop keys. */
function compareObjects({ compiler, facts }: Project, one: ts.Type, other: ts.Type): number {
  const required = (type: ts.Type): number =>
    facts.propertiesOf(type).filter(({ flags }) => !(flags & compiler.SymbolFlags.Optional)).length
  const declarationOf = (type: ts.Type): ts.Node | undefined => {
    const symbol = compiler.aliasOf(type)?.symbol ?? compiler.symbolOf(type)
    return symbol && compiler.declarationsOf(symbol)[0]
  }
  return (
    required(other) - required(one) ||
    facts.propertiesOf(other).length - facts.propertiesOf(one).length ||
    facts.compareDeclarations(declarationOf(one), declarationOf(other))
  )
}

/** Without the numbers of references, which follow the checker's order. */
const textOf = (data: Described): string => JSON.stringify(data).replace(/#\d+"/g, '"')

function inOrder(project: Project, members: readonly Member[]): Described[] {
  const compare = (one: Member, other: Member): number => {
    const rank = rankOf(project, one)
    const areObjects = rank === ORDER.indexOf('properties')
    return (
      rank - rankOf(project, other) ||
      (areObjects ? compareObjects(project, one.type, other.type) : 0) ||
      Number(typeof one.data === 'string') - Number(typeof other.data === 'string') ||
      compareText(textOf(one.data), textOf(other.data))
    )
  }
  const sorted = members.toSorted(compare).map(({ data }) => data)
  return [...new Map(sorted.map((data) => [JSON.stringify(data), data])).values()]
}

/** One of these types. Whether a value may be undefined is for its parameter or property to say. */
export function unionType(
  project: Project,
  types: readonly ts.Type[],
  usedAt: ts.Node,
  describe: Describe
): Described {
  const { facts } = project
  const present = types.filter(
    (type) => !facts.has(type, 'Null', 'Undefined', 'Void') && !facts.isNever(type)
  )
  const booleans = present.filter((type) => facts.has(type, 'BooleanLiteral'))
  const isBoolean = new Set(booleans.map((type) => project.compiler.literalValueOf(type))).size > 1
  const rest = isBoolean ? present.filter((type) => !booleans.includes(type)) : present
  const literals = rest.filter((type) => facts.has(type, 'Literal'))

  // One `return {}` must not let everything out of what the other branches return.
  const describeMember = (type: ts.Type): Described =>
    present.length > 1 && facts.emptyBracesOf(type) === 'inferred'
      ? { properties: {}, exact: true }
      : describe(type, usedAt)
  const members: Member[] = rest
    .filter((type) => !facts.has(type, 'Literal'))
    .map((type) => ({ type, data: describeMember(type) }))
  if (isBoolean) members.push({ type: booleans[0] as ts.Type, data: 'boolean' })
  if (literals[0]) members.push({ type: literals[0], data: literalsOf(project, literals, usedAt) })
  if (members.some(({ data }) => data === 'unknown')) return 'unknown'

  const union = inOrder(project, members)
  const type = union.length > 1 ? { union } : (union[0] ?? { values: [] })
  return refined(
    type,
    flag(
      'nullable',
      types.some((one) => facts.has(one, 'Null'))
    )
  )
}
