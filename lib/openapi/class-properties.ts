import { find } from '../reflection/annotation.js'
import { Field } from '../annotations/arguments.js'
import { emitted, recordOf } from '../reflection/records.js'
import { declaresFields, modelOf, type FieldModel } from '../binding/class-model.js'
import { classMappingOf, type PropertyMapping } from '../binding/class-transformer.js'
import { isCondition, isInGroups, rulesOf, type Rule } from '../binding/class-validator.js'
import { fieldType } from '../binding/field-type.js'
import { shapeOf } from '../conversion/shape.js'
import { t, type ValueType } from '../types/value-type.js'
import { StartupError } from '../errors.js'
import { isObject, lineage, type Class } from '../values.js'
import { constrain, refusesAbsence } from './constraints.js'
import { defaultOf } from './default-value.js'
import type { Schema } from './model.js'
import { orNull, OUTPUT, type Property, type View } from './schema-parts.js'
import type { TypeSchemas } from './type-schemas.js'

type Described = Pick<
  FieldModel,
  'type' | 'rules' | 'initial' | 'isRequired' | 'isOptional' | 'allowsNull'
>

function toProperty(
  name: string,
  field: Described,
  { groups }: View,
  schemas: TypeSchemas,
  schema: Schema
): Property {
  const { type, initial } = field
  const rules = groups === false ? [] : field.rules.filter((rule) => isInGroups(rule, groups))
  const isRequiredByRules = !rules.some(isCondition) && rules.some(refusesAbsence)
  const isRequiredBySchema =
    shapeOf(type).is === 'schema' && !field.isOptional && schemas.needsValue(type)
  // An object that a field starts with, such as `new Date()`, is not the same from one request to the next.
  const isFixed = !isObject(initial) || Array.isArray(initial)
  return {
    name,
    required:
      initial === undefined && (field.isRequired || isRequiredByRules || isRequiredBySchema),
    schema: { ...constrain(schema, rules), ...(isFixed && defaultOf(initial, type)) }
  }
}

const withNull = ({ allowsNull }: Described, { schema, ...property }: Property): Property => ({
  ...property,
  schema: allowsNull ? orNull(schema) : schema
})

/** The fields that bind, under their names in the request, as JSON or as text. */
export function inputPropertiesOf(
  type: Class,
  view: View,
  schemas: TypeSchemas,
  form: 'json' | 'text'
): (Property & { type: ValueType })[] {
  return [...modelOf(type).fields.values()].map((field) => {
    const property = toProperty(
      field.name,
      field,
      view,
      schemas,
      form === 'json' ? schemas.of(field.type, view) : schemas.ofText(field.type)
    )
    return { ...(form === 'json' ? withNull(field, property) : property), type: field.type }
  })
}

/** A class that is only written need not be one that could be bound. */
function unlessUnbindable<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (!(error instanceof StartupError)) throw error
    return undefined
  }
}

/** A property that does not bind, such as a getter. */
function unboundField(
  type: Class,
  property: string,
  mapping: PropertyMapping | undefined,
  rules: readonly Rule[]
): Described {
  const nearest = <T>(read: (ancestor: Class) => T): T | undefined =>
    lineage(type)
      .map(read)
      .find((found) => found !== undefined)
  const stated = nearest((ancestor) =>
    find(recordOf(ancestor)?.members.get(property)?.annotations ?? [], Field)
  )?.type
  const emittedType = nearest(
    (ancestor) => emitted('returntype', ancestor, property) ?? emitted('type', ancestor, property)
  )
  const valueType = unlessUnbindable(() =>
    fieldType({
      property,
      stated,
      emittedType,
      hasMetadata: true,
      initial: undefined,
      mapping,
      rules
    })
  )
  return {
    type: valueType ?? t.unknown,
    rules,
    initial: undefined,
    isRequired: false,
    isOptional: true,
    allowsNull: false
  }
}

function annotatedProperties(type: Class): string[] {
  return lineage(type)
    .toReversed()
    .flatMap((ancestor) => [...(recordOf(ancestor)?.members ?? [])])
    .flatMap(([property, { annotations }]) =>
      typeof property === 'string' && find(annotations, Field) ? [property] : []
    )
}

/** The declared properties that are written, under the names that they are written with. */
export function outputPropertiesOf(type: Class, schemas: TypeSchemas): Property[] {
  const { excludesAll, properties: mappings } = classMappingOf(type, 'out')
  const model = declaresFields(type) ? unlessUnbindable(() => modelOf(type)) : undefined
  const fields = new Map(
    [...(model?.fields.values() ?? [])].map((field) => [field.property, field])
  )
  const rules = rulesOf(type)
  return [
    ...new Set([
      ...fields.keys(),
      ...annotatedProperties(type),
      ...rules.keys(),
      ...mappings.keys()
    ])
  ].flatMap((property) => {
    const mapping = mappings.get(property)
    // An accessor is no own key, so only @Expose gets it written.
    if (mapping?.isExcluded || (!mapping?.expose && (excludesAll || property in type.prototype)))
      return []
    const name = mapping?.expose?.options?.name ?? property
    const field =
      fields.get(property) ?? unboundField(type, property, mapping, rules.get(property) ?? [])
    const isTransformed = mapping?.transforms.some(({ options }) => options?.toPlainOnly)
    const schema = isTransformed
      ? undefined
      : unlessUnbindable(() => schemas.of(field.type, OUTPUT))
    return [
      schema
        ? withNull(field, toProperty(name, field, OUTPUT, schemas, schema))
        : { name, schema: {}, required: false }
    ]
  })
}
