import type { Input } from '../annotations/input.js'
import { declaresFields } from '../binding/class-model.js'
import { coreOf, holdsFiles } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import type { Class, Dictionary } from '../values.js'
import { inputPropertiesOf } from './class-properties.js'
import { Definition } from './components.js'
import { defaultOf } from './default-value.js'
import type { Schema } from './model.js'
import type { Property, View } from './schema-parts.js'
import type { TypeSchemas } from './type-schemas.js'

/** One name in a query, a form, the path, the headers or the cookies. It is empty for a map of all names. */
export interface FlatField extends Property {
  readonly isFile?: boolean
}

const viewOf = ({ groups = [] }: Input): View => ({ side: 'input', groups })

/** A value that is looked up by its name, or a map of all values. */
export function namedField(input: Input, schemas: TypeSchemas): FlatField {
  const { source, name = '', type, required, defaultValue } = input
  const schema = source === 'part' ? schemas.of(type, viewOf(input)) : schemas.ofText(type)
  return {
    name,
    required: required && schemas.needsValue(type),
    schema: { ...schema, ...defaultOf(defaultValue, type) }
  }
}

const targetOf = (schema: Schema): Schema =>
  schema.$ref instanceof Definition ? schema.$ref.schema : schema

/** `inside` holds the objects around this one, so that a recursive type ends. */
function fieldsOfSchema(schema: Schema, prefix: string, inside: readonly Schema[]): FlatField[] {
  const object = targetOf(schema)
  if (inside.includes(object)) return []
  const branches = (keyword: string): FlatField[] =>
    ((object[keyword] ?? []) as Schema[]).flatMap((branch) =>
      fieldsOfSchema(branch, prefix, [...inside, object])
    )
  const own = Object.entries((object.properties ?? {}) as Dictionary<Schema>).flatMap(
    ([key, property]): FlatField[] => {
      const required = Array.isArray(object.required) && object.required.includes(key)
      if (targetOf(property).properties === undefined)
        return [
          { name: prefix + key, schema: property, required, isFile: property.format === 'binary' }
        ]
      return requiredIf(required, fieldsOfSchema(property, `${prefix}${key}.`, [...inside, object]))
    }
  )
  return [
    ...own,
    ...branches('allOf'),
    ...requiredIf(false, [...branches('anyOf'), ...branches('oneOf')])
  ]
}

function requiredIf(isRequired: boolean, fields: FlatField[]): FlatField[] {
  return fields.map((field) => ({ ...field, required: field.required && isRequired }))
}

function fieldsOfClass(
  type: Class,
  prefix: string,
  view: View,
  schemas: TypeSchemas,
  inside: readonly Class[]
): FlatField[] {
  if (inside.includes(type)) return []
  return inputPropertiesOf(type, view, schemas, 'text').flatMap(
    ({ type: fieldType, ...property }) => {
      const name = prefix + property.name
      const shape = coreOf(fieldType)
      // The first item of a list of objects stands for them all.
      const nested =
        shape.is === 'list'
          ? nestedFields(shape.item, `${name}[0].`, view, schemas, [...inside, type])
          : nestedFields(fieldType, `${name}.`, view, schemas, [...inside, type])
      return nested
        ? requiredIf(property.required && shape.is !== 'list', nested)
        : [{ ...property, name, isFile: holdsFiles(fieldType) }]
    }
  )
}

/** Undefined for a type that one piece of text gives. */
function nestedFields(
  type: ValueType,
  prefix: string,
  view: View,
  schemas: TypeSchemas,
  inside: readonly Class[]
): FlatField[] | undefined {
  const shape = coreOf(type)
  if (
    shape.is === 'class' &&
    declaresFields(shape.type) &&
    (prefix === '' || !schemas.hasConverter(type))
  )
    return fieldsOfClass(shape.type, prefix, view, schemas, inside)
  if (shape.is === 'union') {
    const variants = [...shape.variants.values()].flatMap((variant) =>
      requiredIf(false, fieldsOfClass(variant, prefix, view, schemas, inside))
    )
    return [
      {
        name: prefix + shape.property,
        schema: { type: 'string', enum: [...shape.variants.keys()] },
        required: true
      },
      ...variants.filter(({ name }) => name !== prefix + shape.property)
    ]
  }
  const fields =
    shape.is === 'schema' ? fieldsOfSchema(schemas.of(shape.schema, view), prefix, []) : []
  return fields.length > 0 ? fields : undefined
}

/** The fields of an object that is bound from names and text, with paths such as `pet.name` for the nested ones. */
export function flatFieldsOf(input: Input, schemas: TypeSchemas): FlatField[] {
  return nestedFields(input.type, '', viewOf(input), schemas, []) ?? []
}
