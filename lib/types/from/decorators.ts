import { StartupError } from '../../errors.js'
import { checkOptions, find, isBuiltIn, isKind } from '../../reflection/annotation.js'
import { constructorParameters, passesArgumentsOn } from '../../reflection/class-source.js'
import { emitted, recordOf, type Recorded } from '../../reflection/records.js'
import { cached, lineage, type Class } from '../../values.js'
import { Field, type FieldOptions } from '../field.js'
import type { EmittedType } from './metadata.js'

/** One use of `@Field`. */
export interface StatedField {
  readonly options: FieldOptions
  /** How many classes above the bound one it stands. */
  readonly level: number
  /** All our decorators beside it. */
  readonly beside: readonly Recorded[]
}

/** A parameter of the constructor that binding fills. */
export interface ConstructorField {
  readonly position: number
  readonly stated?: StatedField
  readonly emitted?: EmittedType
  readonly hasDefault: boolean
  /** The default's value, where it is a literal. */
  readonly literal: unknown
}

/** By property, an ancestor's first: its uses of `@Field`, the nearest first. */
export function statedFieldsOf(type: Class): Map<string, StatedField[]> {
  const fields = new Map<string, StatedField[]>()
  for (const [level, ancestor] of [...lineage(type).entries()].reverse()) {
    for (const [property, { annotations }] of recordOf(ancestor)?.members ?? []) {
      const options = find(annotations, Field)
      if (!options || typeof property !== 'string') continue
      cached(fields, property, () => []).unshift({ options, level, beside: annotations })
    }
  }
  return fields
}

export function checkStatedField({ options, beside }: StatedField): void {
  const misplaced = beside.find((recorded) => isBuiltIn(recorded) && !isKind(recorded, Field))
  if (misplaced) {
    throw new StartupError(
      'FST_MVC_INVALID_ANNOTATION',
      `@${misplaced.name} does not apply to a field. Remove it`
    )
  }
  checkOptions('@Field', options, ['type', 'name', 'required'])
}

/** The class whose constructor has `@Field` parameters, unless a subclass's own hides it. */
export function constructorOwner(type: Class): Class | undefined {
  const ancestors = lineage(type)
  const level = ancestors.findIndex((ancestor) =>
    recordOf(ancestor)?.constructorParameters.some((annotations) => find(annotations ?? [], Field))
  )
  return level !== -1 && ancestors.slice(0, level).every(passesArgumentsOn)
    ? ancestors[level]
    : undefined
}

/** By property. Throws for a parameter that nothing would fill. */
export function constructorFieldsOf(type: Class): Map<string, ConstructorField> {
  const fields = new Map<string, ConstructorField>()
  const owner = constructorOwner(type)
  if (!owner) return fields
  const level = lineage(type).indexOf(owner)
  const source = constructorParameters(owner) ?? []
  const annotated = recordOf(owner)?.constructorParameters ?? []
  const types = emitted('paramtypes', owner) as unknown[] | undefined
  for (let position = 0; position < Math.max(annotated.length, owner.length); position++) {
    const options = find(annotated[position] ?? [], Field)
    const { name = options?.name, hasDefault = false, literal } = source[position] ?? {}
    if (!options && hasDefault) continue
    const place = `${type.name}'s constructor, parameter ${position + 1}`
    if (!options) {
      throw new StartupError(
        'FST_MVC_UNSUPPORTED_CLASS',
        `${place}: nothing gives it a value. Add @Field(), or a default`
      )
    }
    if (name === undefined) {
      throw new StartupError(
        'FST_MVC_UNKNOWN_NAME',
        `${place}: its name is not known. State it: @Field({ name: 'theName' })`
      )
    }
    fields.set(name, {
      position,
      hasDefault,
      literal,
      stated: { options, level, beside: [] },
      emitted: { type: types?.[position], hasMetadata: types !== undefined, level }
    })
  }
  return fields
}
