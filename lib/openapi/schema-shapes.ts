import { isObject, listOf, type Dictionary } from '../values.js'
import { resolved } from './definition.js'
import type { Schema } from './model.js'
import type { Property } from './schema-parts.js'

// What a schema looks like, as far as that decides how text can carry its values. These ask the
// JSON Schema and not the node, so that a Standard Schema gets the same answers as a class.

const schemasIn = (value: unknown): Schema[] => listOf(value).filter(isObject)

export const choicesOf = (schema: Schema): Schema[] => [
  ...schemasIn(schema.anyOf),
  ...schemasIn(schema.oneOf)
]

const branchesOf = (schema: Schema): Schema[] => [...choicesOf(schema), ...schemasIn(schema.allOf)]

const itemsOf = (schema: Schema): Schema[] => [
  ...schemasIn(schema.prefixItems),
  ...schemasIn(schema.items)
]

export const hasType = (schema: Schema, type: string): boolean => listOf(schema.type).includes(type)

export function propertiesOf({ properties = {}, required }: Schema): Property[] {
  return Object.entries(properties as Dictionary).map(([name, schema]) => ({
    name,
    schema: isObject(schema) ? schema : {},
    required: listOf(required).includes(name)
  }))
}

/** The schemas of an object's values, under any key. */
const valuesOf = (schema: Schema): Schema[] => [
  ...propertiesOf(schema).map((property) => property.schema),
  ...schemasIn(schema.additionalProperties)
]

/** Whether the schema passes the test, or one that `partsOf` leads to does. */
function reaches(
  schema: Schema,
  partsOf: (schema: Schema) => Schema[],
  test: (schema: Schema) => boolean,
  seen = new Set<unknown>()
): boolean {
  if (seen.has(schema.$ref)) return false
  if (schema.$ref !== undefined) seen.add(schema.$ref)
  const target = resolved(schema)
  return test(target) || partsOf(target).some((part) => reaches(part, partsOf, test, seen))
}

export const canBe = (schema: Schema, type: string): boolean =>
  reaches(schema, branchesOf, (each) => hasType(each, type))

/** Whether one piece of text gives each of its values. */
export const isSingle = (schema: Schema): boolean =>
  !canBe(schema, 'object') && !canBe(schema, 'array')

/** Whether it is single, or a list of single values, which a repeated name gives. */
export function isRepeatable(schema: Schema): boolean {
  const needsMore = (each: Schema): boolean =>
    hasType(each, 'object') || !itemsOf(each).every(isSingle)
  return !reaches(schema, branchesOf, needsMore)
}

/** Whether it is an object that `name[key]=text` gives in full. Text has no null. */
export function isShallow(schema: Schema): boolean {
  const target = resolved(schema)
  const isText = (value: Schema): boolean => isSingle(value) && !canBe(value, 'null')
  return (
    target.type === 'object' && branchesOf(target).length === 0 && valuesOf(target).every(isText)
  )
}

/** The definitions from which no file can be reached. Entities tend to reach all the others. */
const withoutBinary = new WeakSet<object>()

export function holdsBinary(schema: Schema): boolean {
  const partsOf = (each: Schema): Schema[] =>
    [...branchesOf(each), ...itemsOf(each), ...valuesOf(each)].filter(
      ({ $ref }) => !withoutBinary.has($ref as object)
    )
  const seen = new Set<unknown>()
  if (reaches(schema, partsOf, ({ format }) => format === 'binary', seen)) return true
  for (const reference of seen) if (isObject(reference)) withoutBinary.add(reference)
  return false
}
