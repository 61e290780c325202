import type { Class } from '../../values.js'
import type { Expectation, WriterSource } from './expectations.js'
import { planObject, type ObjectPlan } from './field-plans.js'
import { FieldWriter } from './field-writer.js'
import type { Writer } from './pass.js'

/** An object's plan, with a writer for each part of it. */
export interface ObjectFields extends Pick<ObjectPlan, 'hidden' | 'others'> {
  readonly byProperty: ReadonlyMap<string, FieldWriter>
  /** The fields whose names in an answer are not their properties', by those names. */
  readonly renamed: ReadonlyMap<string, FieldWriter>
  /** Writes the values of the other properties. */
  readonly otherValues: Writer
  /** Whether no key is hidden, added or renamed. */
  readonly keepsKeys: boolean
  /** Whether, beyond that, all the values are written alike. */
  readonly isPlain: boolean
}

/** For objects of the class, or with `isOfJson` for what their toJSON gives. */
export function objectFieldsOf(
  type: Class,
  expectations: readonly Expectation[],
  writers: WriterSource,
  isOfJson = false
): ObjectFields {
  const own = type === Object ? undefined : writers.graph.modelOf(type)
  const plan = planObject(expectations, own, writers.groups, isOfJson)
  const { hidden, others } = plan
  const fields = [...plan.fields.values()].map((field) => new FieldWriter(field, writers))
  const otherValues = writers.of(plan.otherExpectations)
  const keepsKeys =
    others === 'written' && hidden.size === 0 && !fields.some(({ isAlwaysRead }) => isAlwaysRead)
  const renamed = fields.filter(({ name, property }) => name !== property)
  return {
    hidden,
    others,
    otherValues,
    byProperty: new Map(fields.map((field) => [field.property, field])),
    renamed: new Map(renamed.map((field) => [field.name, field])),
    keepsKeys,
    isPlain: keepsKeys && fields.every(({ isSimple, byType }) => isSimple && byType === otherValues)
  }
}
