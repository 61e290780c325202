import { isSubclass } from '../values.js'
import { withConstraintsOf } from './constrained.js'
import { contradicts } from './contradiction.js'
import type { PropertyMapping } from './from/class-transformer.js'
import type { DeclaredRule } from './from/class-validator.js'
import type { StatedField } from './from/decorators.js'
import { declaredType, isWholeType, typeOfEmitted, type EmittedType } from './from/metadata.js'
import type { NodeSource } from './from/stated.js'
import {
  listNode,
  mapNode,
  orNull,
  refine,
  UNKNOWN,
  type InputField,
  type TypeNode
} from './node.js'
import { isArrayRule, isObjectRule, isTextRule, typeImpliedBy } from './rule-kinds.js'
import { isCondition, isNesting, isOptionalMark, type Rule } from './rule.js'
import type { PropertySignature } from './signatures.js'
import { alternativesOf, classOfNode, isSameType } from './traits.js'
import { unionOf } from './union.js'
import type { ValueType } from './value-type.js'

/** All that the ways of declaring say about one property. */
export interface Declarations {
  /** Its uses of `@Field`, the nearest class's first. */
  readonly stated: readonly StatedField[]
  readonly mapping: PropertyMapping | undefined
  readonly signature: PropertySignature | undefined
  readonly emitted: EmittedType
  readonly initial: unknown
  readonly rules: readonly DeclaredRule[]
}

export interface Settled extends Pick<
  InputField,
  'type' | 'hint' | 'rules' | 'isOptional' | 'takesNull'
> {
  /** Whether anything asks for a value, other than its rules. */
  readonly isDemanded: boolean
  /** Which declaration gave the type. With `none` it is unknown, and nobody has said that it is. */
  readonly typeFrom: 'stated' | 'hint' | 'declaration' | 'rules' | 'none'
}

type SettledType = readonly [type: TypeNode, from: Settled['typeFrom']]
type Holding = (item: TypeNode) => TypeNode

/** What the declaration itself says in full, by its source or its metadata. */
function ownNode({ signature, emitted }: Declarations, graph: NodeSource): TypeNode | undefined {
  if (signature && signature.type.kind !== 'unknown') return signature.type
  const type = typeOfEmitted(emitted.type)
  return isWholeType(type) && type !== Map ? graph.of(type) : undefined
}

/** Whether a subclass's own declaration says more than the type that an ancestor has stated. */
function isNarrower(own: TypeNode, inherited: TypeNode): boolean {
  if (own.kind === 'list' && inherited.kind === 'list') return isNarrower(own.item, inherited.item)
  if (inherited.kind === 'unknown') return true
  if (own.kind === 'literal') return !isSameType(own, inherited)
  const type = classOfNode(own)
  const parents = alternativesOf(inherited).flatMap((member) => classOfNode(member) ?? [])
  return parents.some(
    (parent) => isSubclass(type, parent) && (type !== parent || parents.length > 1)
  )
}

/** Whether a class below `level` has declared the property again, as something else. */
function isOverridden(
  inherited: TypeNode,
  level: number,
  all: Declarations,
  graph: NodeSource
): boolean {
  const isRedeclared = all.emitted.level < level
  const own = isRedeclared || (all.signature && level > 0) ? ownNode(all, graph) : undefined
  if (!own) return false
  return isNarrower(own, inherited) || (isRedeclared && contradicts(inherited, all.emitted.type))
}

function statedType(all: Declarations, graph: NodeSource): TypeNode | undefined {
  const stated = all.stated.find(({ options }) => options.type !== undefined)
  if (!stated || (all.mapping?.hint?.level ?? Infinity) < stated.level) return undefined
  const nearer = all.stated.slice(0, all.stated.indexOf(stated))
  // A subclass's own @Field starts afresh, unless only the ancestor's can tell the type.
  const startsAfresh = nearer.length > 0 && ownNode(all, graph) !== undefined
  if (startsAfresh && nearer.some(({ options }) => options.required === undefined)) return undefined
  const node = graph.of(stated.options.type as ValueType)
  if (isOverridden(node, stated.level, all, graph)) return undefined
  if (!startsAfresh) return node
  // One that is there to say whether the field is required must not widen an enum or an integer.
  const isSimple = node.kind === 'scalar' || node.kind === 'literal'
  return isSimple ? refine(node, { isNullable: false }) : undefined
}

function hintOf(all: Declarations, graph: NodeSource): TypeNode | undefined {
  const hint = all.mapping?.hint
  const node = hint?.nodeIn(graph)
  if (!hint || !node) return undefined
  return node.kind !== 'scalar' && isOverridden(node, hint.level, all, graph) ? undefined : node
}

/** The source's type, with what `@Type` says in place of its innermost part. */
function withHint(node: TypeNode, hint: TypeNode, depth = 0): TypeNode {
  if (node.kind === 'list' && depth < 8) {
    return refine(node, { item: withHint(node.item, hint, depth + 1) })
  }
  // `object` and `Record<string, unknown>` say nothing, so the hint is about the whole of them.
  const isOpen = node.kind === 'map' && node.isRecord && node.value.kind === 'unknown'
  if (isOpen && hint.kind !== 'scalar' && hint.kind !== 'unknown') return keepingNull(node, hint)
  if (node.kind === 'map' && depth < 8) {
    return refine(node, { value: withHint(node.value, hint, depth + 1) })
  }
  if (node.kind === 'scalar' && hint.kind === 'scalar' && isSameType(node, hint)) {
    return refine(node, { scalar: hint.scalar })
  }
  // The source may know more: a whole number, a few values, or a generic class's arguments.
  const hinted = hint.kind === 'scalar' ? hint.scalar.class : classOfNode(hint)
  const isWithin =
    hint.kind === 'unknown' ||
    (hinted !== undefined && node.kind !== 'unknown' && !contradicts(node, hinted))
  if (isWithin || node.kind === 'tuple') return node
  if (node.kind === 'union' && hint.kind !== 'union') {
    return keepingNull(
      node,
      unionOf(node.members.map((member) => withHint(member, hint, depth + 1)))
    )
  }
  return keepingNull(node, hint)
}

const keepingNull = (from: TypeNode, to: TypeNode): TypeNode => (from.isNullable ? orNull(to) : to)

/** `each` alone suggests a list, but is also written on a field that holds one object. */
function rulesSayList(rules: readonly Rule[]): boolean {
  const ofField = rules.filter(({ isForItems }) => !isForItems)
  return ofField.some(isArrayRule) || (ofField.length < rules.length && !ofField.some(isObjectRule))
}

function collectionOf(
  declared: ValueType | undefined,
  rules: readonly Rule[]
): Holding | undefined {
  const holdsLists = rules.some((rule) => rule.isForItems && isArrayRule(rule))
  const inner: Holding = holdsLists ? (item) => listNode(item) : (item) => item
  if (declared === Map) return (item) => mapNode(inner(item), false)
  const isList =
    declared === undefined ? rulesSayList(rules) : declared === Array || Array.isArray(declared)
  return isList || declared === Set ? (item) => listNode(inner(item), declared === Set) : undefined
}

/** class-validator's `@ValidateNested` takes either, with `each` or without. */
function takesOneOrMany(declared: ValueType | undefined, rules: readonly Rule[]): boolean {
  const tellsWhich = (rule: Rule): boolean =>
    isArrayRule(rule) || isObjectRule(rule) || (rule.isForItems && !isNesting(rule))
  return declared === undefined && rules.some(isNesting) && !rules.some(tellsWhich)
}

function oneOrMany(item: TypeNode): TypeNode {
  const discriminator = item.kind === 'union' ? item.discriminator : undefined
  return { kind: 'union', members: [listNode(item), ...alternativesOf(item)], discriminator }
}

const impliedBy = (rules: readonly Rule[]): TypeNode | undefined =>
  rules.map(typeImpliedBy).find(Boolean)

/**
 * Pieces the type together from `@Type`, the emitted type or the initial value's, and the rules.
 */
function erasedType(all: Declarations, hint: TypeNode | undefined, graph: NodeSource): SettledType {
  const { emitted, initial, mapping, rules } = all
  const declared = declaredType(emitted.type, initial)
  const collection = collectionOf(declared, rules)
  const holding: Holding = collection ?? ((item) => item)
  const itemRules = rules.filter((rule) => rule.isForItems === Boolean(collection))
  const isTransformed = Boolean(mapping?.transforms.length)
  const isNested = rules.some(isNesting)

  if (
    hint &&
    hint.kind !== 'scalar' &&
    hint.kind !== 'unknown' &&
    takesOneOrMany(declared, rules)
  ) {
    return [oneOrMany(hint), 'hint']
  }
  if (hint && !isTransformed) return [holding(hint), 'hint']
  // Before a @Transform, @Type describes what goes in. It is the type only where nothing else
  // tells.
  if (hint && collection) {
    return [collection(impliedBy(itemRules.filter((rule) => !isTextRule(rule))) ?? hint), 'rules']
  }
  if (hint && isNested && declared === undefined) return [hint, 'rules']
  if (declared !== undefined && (!collection || Array.isArray(declared))) {
    return [graph.of(declared), 'declaration']
  }

  const implied = impliedBy(itemRules)
  if (implied) return [holding(implied), 'rules']
  if (declared === Map && !isNested && !isTransformed && !itemRules.some(isArrayRule)) {
    return [graph.of(Map), 'declaration']
  }
  return [holding(UNKNOWN), all.signature ? 'declaration' : 'none']
}

function settleType(all: Declarations, hint: TypeNode | undefined, graph: NodeSource): SettledType {
  const stated = statedType(all, graph)
  const source = all.signature?.type
  if (stated) {
    return [source ? keepingNull(source, withConstraintsOf(source, stated)) : stated, 'stated']
  }
  if (!source || source.kind === 'unknown') return erasedType(all, hint, graph)
  const isHinted = hint !== undefined && !all.mapping?.transforms.length
  return [isHinted ? withHint(source, hint) : source, 'declaration']
}

function takesNull(
  { signature, emitted }: Declarations,
  conditions: readonly Rule[],
  typeFrom: Settled['typeFrom']
): Settled['takesNull'] {
  // The source says whether the type has null.
  if (signature && (typeFrom === 'declaration' || signature.isMadeRequired)) return 'never'
  if (conditions.length === 0) return 'never'
  // `@ValidateIf` on a union is the usual way to write "or null".
  const isErased = typeFrom !== 'stated' && !typeOfEmitted(emitted.type)
  return isErased || conditions.some(isOptionalMark) ? 'always' : 'whereUnvalidated'
}

/**
 * Settles what a property is. The type is the first of: the stated one, that of `@Type`, the
 * source's, the emitted one or the initial value's, and what the rules imply. A subclass's word
 * beats its parent's.
 */
export function settle(declarations: Declarations, graph: NodeSource): Settled {
  const [nearest] = declarations.stated
  const { required } = nearest?.options ?? {}
  const isLifted = (rule: DeclaredRule): boolean =>
    required === true && isCondition(rule) && rule.level > (nearest?.level ?? 0)
  const all = { ...declarations, rules: declarations.rules.filter((rule) => !isLifted(rule)) }
  const { rules, signature } = all
  const conditions = rules.filter(isCondition)
  const hint = hintOf(all, graph)
  const [type, typeFrom] = settleType(all, hint, graph)
  const isOptional =
    !signature?.isMadeRequired && (conditions.length > 0 || !(required ?? !signature?.isOptional))
  return {
    type,
    typeFrom,
    hint,
    rules,
    isOptional,
    isDemanded: !isOptional && (nearest !== undefined || signature !== undefined),
    takesNull: takesNull(all, conditions, typeFrom)
  }
}
