import type { TypeMetadata } from 'class-transformer'
import { declaredType, explainErasure } from '../annotations/declared-type.js'
import { t, TypeDescriptor, type ValueType } from '../types/value-type.js'
import { StartupError } from '../errors.js'
import type { Class } from '../values.js'
import { hintedClass, type PropertyMapping } from './class-transformer.js'
import { isNesting, type Rule } from './class-validator.js'
import { isArrayRule, isObjectRule, isTextRule, typeImpliedBy } from './known-rules.js'

/** Everything that may tell a field's type. */
interface TypeEvidence {
  readonly property: string
  readonly stated: ValueType | undefined
  readonly emittedType: unknown
  readonly hasMetadata: boolean
  readonly initial: unknown
  readonly mapping: PropertyMapping | undefined
  readonly rules: readonly Rule[]
}

/** What `@Type` says of the field, or of each item where the field is a collection. */
export function hintedType(hint: TypeMetadata | undefined): ValueType | undefined {
  const { discriminator, keepDiscriminatorProperty } = hint?.options ?? {}
  if (discriminator) {
    const variants = new Map(
      discriminator.subTypes.map(({ name, value }) => [name, value as Class])
    )
    const keepsProperty = keepDiscriminatorProperty === true
    return new TypeDescriptor(
      'union',
      () => ({ is: 'union', property: discriminator.property, variants, keepsProperty }) as never
    )
  }
  if (!hint?.typeFunction) return undefined
  const type = hintedClass(hint)
  if (type === Array || type === Set || type === Map) return undefined
  return type === Object ? t.unknown : t.lazy(() => type as ValueType)
}

/** `each` alone suggests a list, but is also written on a field that holds one object. */
function rulesSayList(rules: readonly Rule[]): boolean {
  const ofField = rules.filter(({ each }) => !each)
  return ofField.some(isArrayRule) || (ofField.length < rules.length && !ofField.some(isObjectRule))
}

function collectionOf(
  declared: ValueType | undefined,
  rules: readonly Rule[]
): ((item: ValueType) => ValueType) | undefined {
  const isList =
    declared === Array || Array.isArray(declared) || (declared === undefined && rulesSayList(rules))
  const collection =
    declared === Set ? t.set : declared === Map ? t.map : isList ? t.list : undefined
  const holdsLists = rules.some((rule) => rule.each && isArrayRule(rule))
  return collection && holdsLists ? (item) => collection(t.list(item)) : collection
}

function impliedBy(rules: readonly Rule[]): ValueType | undefined {
  return rules.map(typeImpliedBy).find((type) => type !== undefined)
}

/** In order: the stated type, `@Type`, the emitted type or the initial value's, and what the rules imply. */
export function fieldType({
  property,
  stated,
  emittedType,
  hasMetadata,
  initial,
  mapping,
  rules
}: TypeEvidence): ValueType {
  if (stated !== undefined) return stated
  const declared = declaredType(emittedType, initial)
  const collection = collectionOf(declared, rules)
  const holding = collection ?? ((type: ValueType): ValueType => type)
  const itemRules = rules.filter((rule) => Boolean(rule.each) === Boolean(collection))
  const isTransformed = Boolean(mapping?.transforms.length)
  const isNested = rules.some(isNesting)

  const hinted = hintedType(mapping?.type)
  if (hinted && !isTransformed) return holding(hinted)
  // Before a @Transform, @Type describes what goes in. It is the field's type only where nothing else tells.
  if (hinted && collection)
    return collection(impliedBy(itemRules.filter((rule) => !isTextRule(rule))) ?? hinted)
  if (hinted && isNested && declared === undefined) return hinted
  if (declared !== undefined && (!collection || Array.isArray(declared))) return declared

  const implied = impliedBy(itemRules)
  if (implied) return holding(implied)
  if (declared === Map && !isNested && !isTransformed && !itemRules.some(isArrayRule)) return Map
  if (isTransformed || (rules.length > 0 && !isNested)) return holding(t.unknown)

  const example = collection ? '[TheItem]' : 'TheType'
  const mend = isNested
    ? `@Type(() => TheClass) ${property}`
    : `@Field(${declared === Set ? 't.set(TheItem)' : example}) ${property}`
  throw new StartupError(
    'FST_MVC_UNKNOWN_TYPE',
    `${explainErasure(declared ?? emittedType, hasMetadata)}.\nState it: ${mend}`
  )
}
