import type { Literal, ObjectNode, TypeNode, UnionNode } from '../../types/node.js'
import type { Scalar } from '../../types/scalars.js'
import { classOfNode } from '../../types/traits.js'
import { isObject, isPlainObject, isSubclass, type Dictionary } from '../../values.js'
import { isIterator } from '../result-kinds.js'
import { hasToJson } from './containers.js'

/** Beyond this, a value is taken to fit. That can only make it send fewer fields. */
const MAX_COMPARED_DEPTH = 8

/**
 * Any simple value will do. A driver often gives text for a number or a date, and that must not
 * rule out the member that was meant, and so leave only one with more fields.
 */
function fitsScalar(value: unknown, { class: type }: Scalar): boolean {
  return !isObject(value) || value instanceof Date || value instanceof type
}

/** Undefined for what is no list. An iterator's items can be read only once, so none is known. */
export function knownItems(value: unknown): readonly unknown[] | undefined {
  if (Array.isArray(value)) return value as unknown[]
  if (value instanceof Set) return [...(value as Set<unknown>)]
  return isIterator(value) ? [] : undefined
}

const hasFields = (value: unknown): value is Dictionary =>
  isObject(value) && !(value instanceof Date || value instanceof Map) && !knownItems(value)

/** As in TypeScript, a type whose fields are all optional fits only a value with one of them. */
function fitsObject(value: Dictionary, { model }: ObjectNode, depth: number): boolean {
  const { fields, isExact } = model.output()
  if (isExact && Object.keys(value).some((key) => !fields.has(key))) return false
  let hasAny = fields.size === 0 || model.rest !== undefined
  for (const { property, type, isOptional, isComputed } of fields.values()) {
    if (isComputed) continue
    const member = value[property]
    const mayBeAbsent = isOptional || type.kind === 'unknown'
    if (member === undefined ? !mayBeAbsent : !fits(member, type, depth)) return false
    hasAny ||= member !== undefined
  }
  return hasAny || Object.keys(value).length === 0
}

/** Whether the value has the type's shape. It may have more fields. */
export function fits(value: unknown, node: TypeNode, depth = 0): boolean {
  // A database gives null where types forget it. That tells nothing, unless a literal is wanted.
  if (value === null) return node.kind !== 'literal' || node.isNullable === true
  if (depth > MAX_COMPARED_DEPTH) return true
  const inner = depth + 1
  switch (node.kind) {
    case 'scalar':
      return fitsScalar(value, node.scalar)
    case 'literal':
      return node.values.includes(value as Literal)
    case 'list':
      return knownItems(value)?.every((item) => fits(item, node.item, inner)) === true
    case 'tuple':
      return (
        Array.isArray(value) &&
        value.length >= node.required &&
        value.every((item, index) => {
          const type = node.items[index] ?? node.rest
          return type !== undefined && (item === undefined || fits(item, type, inner))
        })
      )
    case 'map': {
      if (!(value instanceof Map) && !hasFields(value)) return false
      const values: unknown[] = value instanceof Map ? [...value.values()] : Object.values(value)
      return values.every((item) => item === undefined || fits(item, node.value, inner))
    }
    case 'object':
      return hasFields(value) && fitsObject(value, node, inner)
    case 'union':
      return node.members.some((member) => fits(value, member, inner))
    case 'opaque':
      if (node.class) return value instanceof node.class
      return !node.writtenAs || fits(value, node.writtenAs, inner)
    case 'schema':
    case 'unknown':
      return true
  }
}

/** What the value's toJSON gives, where that is an object. */
function shownBy(value: object): object {
  const json = hasToJson(value) ? value.toJSON() : value
  return isObject(json) ? json : value
}

/** Whether the value, or an item of it, has any of the type's fields, however many it lacks. */
export function resembles(given: unknown, declared: TypeNode, depth = 0): boolean {
  const node = declared.writtenAs ?? declared
  if (depth > MAX_COMPARED_DEPTH || fits(given, declared)) return true
  const value = isObject(given) ? shownBy(given) : given
  const items = knownItems(value)
  const isLike = (part: TypeNode) => (one: unknown) => resembles(one, part, depth + 1)
  if (node.kind === 'union') return node.members.some((member) => isLike(member)(value))
  if (node.kind === 'list') return (items ?? [value]).some(isLike(node.item))
  if (items) return items.some((item) => isObject(item) && isLike(node)(item))
  if (!hasFields(value)) return false
  if (node.kind === 'map') return Object.values(value).some(isLike(node.value))
  const fields = node.kind === 'object' ? node.model.output().fields.keys() : []
  return [...fields].some((property) => value[property] !== undefined)
}

/** The members whose class is the value's, or else its nearest ancestor. */
function membersByClass(value: object, members: readonly TypeNode[]): TypeNode[] {
  const owners = members.flatMap((member) => {
    const type = classOfNode(member)
    return type && value instanceof type ? [{ member, type }] : []
  })
  return owners
    .filter(({ type }) => owners.every((other) => isSubclass(type, other.type)))
    .map(({ member }) => member)
}

export const isListType = ({ kind }: TypeNode): boolean => kind === 'list' || kind === 'tuple'

/** Which types are of the value's kind at all. */
function kindTest(value: object): (node: TypeNode) => boolean {
  if (knownItems(value)) return isListType
  if (!isPlainObject(value)) return (node) => !isListType(node)
  return (node) => !isListType(node) && node.kind !== 'scalar' && node.kind !== 'literal'
}

/** Finds the members of a union that a value is written as. It sends what they all let out. */
export class MemberFinder {
  /** The property that holds the discriminator's value. */
  readonly #tagProperty: string | undefined
  readonly #hasClasses: boolean
  readonly #hasJsonTypes: boolean

  constructor(private readonly union: UnionNode) {
    const { discriminator, members } = union
    const [first] = discriminator?.members.values() ?? []
    const fields = [...(first?.model.output().fields.values() ?? [])]
    const tagField = fields.find(({ name }) => name === discriminator?.name)
    this.#tagProperty = tagField?.property ?? discriminator?.name
    this.#hasClasses = members.some((member) => classOfNode(member) !== undefined)
    this.#hasJsonTypes = members.some(
      (member) => member.kind === 'object' && member.model.output().json
    )
  }

  membersFor(given: object): readonly TypeNode[] {
    const { members, discriminator } = this.union
    const owners = this.#hasClasses ? membersByClass(given, members) : []
    if (owners.length === 1) return owners
    // The members' fields are those of what a toJSON gives, unless a member has a toJSON itself.
    const value = this.#hasJsonTypes ? given : shownBy(given)
    const tag = this.#tagProperty && (value as Dictionary)[this.#tagProperty]
    const tagged = discriminator?.members.get(tag as Literal)
    if (tagged) return [tagged]

    const candidates = owners.length > 0 ? owners : members.filter(kindTest(value))
    if (candidates.length <= 1) return candidates.length === 1 ? candidates : members
    // Its shape says nothing of an object whose tag is not known.
    const fitting = candidates.filter(
      (member) => !(discriminator && member.kind === 'object') && fits(value, member)
    )
    return fitting.length > 0 ? fitting : candidates
  }

  /** The discriminator's name and value, where the member's own fields do not hold it. */
  tagFor(value: object, members: readonly TypeNode[]): [string, Literal] | undefined {
    const { discriminator } = this.union
    if (!discriminator || discriminator.isField || members.length !== 1) return undefined
    const own = (value as Dictionary)[discriminator.name] as Literal
    if (discriminator.members.get(own) === members[0]) return [discriminator.name, own]
    const entry = [...discriminator.members].find(([, member]) => member === members[0])
    const type = entry?.[1].model.class
    return entry && type && value instanceof type ? [discriminator.name, entry[0]] : undefined
  }
}
