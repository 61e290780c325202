import type { TypeMetadata } from 'class-transformer'
import { declaredType, explainErasure } from '../annotations/declared-type.js'
import { t, TypeDescriptor, type ValueType } from '../conversion/value-type.js'
import { StartupError } from '../errors.js'
import type { Class } from '../values.js'
import { hintedClass, type PropertyMapping } from './class-transformer.js'
import { isNesting, type Rule } from './class-validator.js'
import { isListRule, typeImpliedBy } from './known-rules.js'

/** Everything that may tell a field's type. */
export interface TypeEvidence {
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
    const variants = new Map(discriminator.subTypes.map(({ name, value }) => [name, value as Class]))
    return new TypeDescriptor('union', () => ({ is: 'union', property: discriminator.property, variants, keepsProperty: keepDiscriminatorProperty === true }))
  }
  if (!hint?.typeFunction) return undefined
  const type = hintedClass(hint)
  if (type === Array || type === Set || type === Map) return undefined
  return type === Object ? t.unknown : t.lazy(() => type as ValueType)
}

function collectionOf(declared: ValueType | undefined, rules: readonly Rule[]): ((item: ValueType) => ValueType) | undefined {
  if (declared === Set) return t.set
  if (declared === Map) return t.map
  return declared === Array || Array.isArray(declared) || (declared === undefined && rules.some(isListRule)) ? t.list : undefined
}

/** In order: the stated type, `@Type`, the emitted type or the initial value's, and what the rules imply. */
export function fieldType({ property, stated, emittedType, hasMetadata, initial, mapping, rules }: TypeEvidence): ValueType {
  if (stated !== undefined) return stated
  const declared = declaredType(emittedType, initial)
  const collection = collectionOf(declared, rules)
  const isTransformed = Boolean(mapping?.transforms.length)
  const hinted = hintedType(mapping?.type)
  // Before a @Transform, @Type describes what goes in, and not what the field holds.
  const isNested = rules.some(isNesting)
  if (hinted && (collection || !isTransformed || (isNested && declared === undefined))) return collection ? collection(hinted) : hinted
  if (declared !== undefined && (!collection || Array.isArray(declared))) return declared

  const implied = rules.filter((rule) => Boolean(rule.each) === Boolean(collection)).map(typeImpliedBy).find((type) => type !== undefined)
  if (implied) return collection ? collection(implied) : implied
  if (declared === Map && !isNested && !isTransformed) return Map
  if (isTransformed || (rules.length > 0 && !isNested)) return collection ? collection(t.unknown) : t.unknown

  const example = collection ? '[TheItem]' : 'TheType'
  const mend = isNested ? `@Type(() => TheClass) ${property}` : `@Field(${declared === Set ? 't.set(TheItem)' : example}) ${property}`
  throw new StartupError('FST_MVC_UNKNOWN_TYPE', `${explainErasure(declared ?? emittedType, hasMetadata)}.\nState it: ${mend}`)
}
