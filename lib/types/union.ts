import { StartupError } from '../errors.js'
import { once } from '../values.js'
import {
  orNull,
  refine,
  type Discriminator,
  type Literal,
  type ObjectNode,
  type TypeNode,
  type UnionNode
} from './node.js'
import type { ScalarName } from './scalars.js'
import { alternativesOf, isBindable } from './traits.js'

/** The narrower comes first. The order in which a union was written does not survive compiling. */
const ORDER: Record<Exclude<TypeNode['kind'], 'scalar'> | ScalarName, number> = {
  literal: 0,
  int32: 1,
  integer: 2,
  number: 3,
  int64: 4,
  bigint: 5,
  boolean: 6,
  day: 7,
  moment: 8,
  date: 9,
  uuid: 10,
  url: 11,
  locale: 12,
  file: 13,
  string: 14,
  tuple: 15,
  list: 16,
  object: 17,
  map: 18,
  schema: 19,
  opaque: 20,
  union: 21,
  unknown: 22
}

const rankOf = (node: TypeNode): number =>
  ORDER[node.kind === 'scalar' ? node.scalar.name : node.kind]

/** The values that each field can have, for the fields that have only a few, by name. */
function fixedFieldsOf(member: ObjectNode): Map<string, readonly Literal[]> {
  const fixed = new Map<string, readonly Literal[]>()
  for (const { name, type, isOptional } of fieldsOf(member)) {
    if (type.kind === 'literal' && !type.isNullable && !isOptional) fixed.set(name, type.values)
  }
  return fixed
}

function fieldsOf(
  member: ObjectNode
): Iterable<{ name: string; type: TypeNode; isOptional: boolean }> {
  try {
    if (isBindable(member)) return member.model.input().fields.values()
  } catch (error) {
    // A class that is only written need not be one that could be bound.
    if (!(error instanceof StartupError)) throw error
  }
  return member.model.output().fields.values()
}

/** The first field that every object has, each with values of its own. */
function findDiscriminator(members: readonly TypeNode[]): Discriminator | undefined {
  const objects = members.filter((member) => member.kind === 'object')
  if (objects.length < 2 || members.some(({ kind }) => kind === 'map')) return undefined
  const fixed = objects.map(fixedFieldsOf)
  for (const name of fixed[0]?.keys() ?? []) {
    if (!fixed.every((fields) => fields.has(name))) continue
    const entries = objects.flatMap((object, index) =>
      (fixed[index]?.get(name) ?? []).map((value) => [value, object] as const)
    )
    const byValue = new Map(entries)
    if (byValue.size === entries.length) {
      return { name, members: byValue, isField: true, isKept: true }
    }
  }
  return undefined
}

/** One type for a value of any of these. Null is lifted out, and all literals become one member. */
export function unionOf(alternatives: readonly TypeNode[]): TypeNode {
  const all = [...new Set(alternatives.flatMap(alternativesOf))]
  const isNullable = [...alternatives, ...all].some((node) => node.isNullable)
  const literals = all.filter((node) => node.kind === 'literal')
  const values = [...new Set(literals.flatMap((node) => node.values))]
  const others = all
    .filter((node) => node.kind !== 'literal')
    .map((node): TypeNode => (node.isNullable ? refine(node, { isNullable: false }) : node))
  const members = others.sort((one, other) => rankOf(one) - rankOf(other))
  if (values.length > 0 || members.length === 0) {
    const named = literals.filter((node) => node.values.length > 0)
    members.unshift(
      named.length === 1 ? refine(named[0]!, { isNullable: false }) : { kind: 'literal', values }
    )
  }

  const discriminator = once(() => findDiscriminator(members))
  const union: UnionNode = {
    kind: 'union',
    members,
    // The members' fields may not be known yet, where one of them is this union.
    get discriminator() {
      return discriminator()
    }
  }
  const node = members.length === 1 ? (members[0] as TypeNode) : union
  return isNullable ? orNull(node) : node
}
