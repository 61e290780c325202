import type { Input } from '../annotations/input.js'
import type { TypeNode } from '../types/node.js'
import { isObject, type Dictionary } from '../values.js'
import { withoutNull } from './combine.js'
import { defaultOf } from './default-value.js'
import { Definition } from './definition.js'
import type { Schema } from './model.js'
import type { Property, View } from './schema-parts.js'
import { needsValue } from './standard-schemas.js'
import type { TypeSchemas } from './type-schemas.js'

/** One name in a query, a form, the path, the headers or the cookies. It is empty for a map of all names. */
export interface FlatField extends Property {
  readonly isFile?: boolean
}

const viewOf = ({ groups = [] }: Input): View => ({ side: 'input', groups })

/** A value that is looked up by its name, or a map of all values. */
export function namedField(input: Input, type: TypeNode, schemas: TypeSchemas): FlatField {
  const { source, name = '', required, defaultValue } = input
  const schema = withoutNull(schemas.of(type, { ...viewOf(input), isText: source !== 'part' }))
  return {
    name,
    required: required && needsValue(type),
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
    ([key, nullable]): FlatField[] => {
      const property = withoutNull(nullable)
      const required = Array.isArray(object.required) && object.required.includes(key)
      const items = isObject(property.items) ? property.items : property
      const isList = items !== property
      if (!(targetOf(items).properties ?? targetOf(items).oneOf))
        return [
          { name: prefix + key, schema: property, required, isFile: items.format === 'binary' }
        ]
      const path = `${prefix}${key}${isList ? '[0]' : ''}.`
      return requiredIf(required && !isList, fieldsOfSchema(items, path, [...inside, object]))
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

/** The fields of an object that is bound from names and text, with paths for the nested ones. */
export function flatFieldsOf(input: Input, type: TypeNode, schemas: TypeSchemas): FlatField[] {
  return fieldsOfSchema(schemas.ofWhole(type, { ...viewOf(input), isText: true }), '', [])
}
