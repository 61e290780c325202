import { isObject, listOf } from '../values.js'
import { anyOf, withoutNull } from './combine.js'
import { resolved } from './definition.js'
import type { Schema } from './model.js'
import type { Property } from './schema-parts.js'
import {
  canBe,
  choicesOf,
  holdsBinary,
  isRepeatable,
  isShallow,
  isSingle,
  propertiesOf
} from './schema-shapes.js'

/**
 * How a value is sent under a name.
 * - `text`: `a=1`
 * - `repeated`: `a=1&a=2`
 * - `brackets`: `a[b]=1` in a query, and as JSON in a form, where few clients know that style
 * - `json`: `a={"b":[1]}`, for what no style of OpenAPI can say
 * - `spread`: a map of all the names that nothing else takes. It has no name itself
 */
export type Spelling = 'text' | 'repeated' | 'brackets' | 'json' | 'spread'

/** One name in a query, a form, the path, the headers or the cookies. */
export interface TextField extends Property {
  readonly spelling: Spelling
  /** Whether it is a part that is read like a body, by its own media type. */
  readonly isPart?: boolean
}

function spellingOf(schema: Schema): Spelling {
  if (isSingle(schema)) return 'text'
  if (isRepeatable(schema)) return 'repeated'
  return isShallow(schema) ? 'brackets' : 'json'
}

/** Only an object or a list is read as JSON, so a string in quotes would keep them. */
function withoutSingles(schema: Schema): Schema {
  const choices = listOf(resolved(schema).anyOf as Schema[] | undefined)
  if (!choices.some(isSingle)) return schema
  const { description, deprecated } = schema
  const structured = anyOf(choices.filter((choice) => !isSingle(choice)))
  return {
    ...structured,
    ...(description !== undefined && { description }),
    ...(deprecated === true && { deprecated })
  }
}

/** A value that is sent whole under its name. Text has no null. */
export function textField({ name, required, schema: nullable }: Property): TextField {
  const schema = withoutNull(nullable)
  const spelling = spellingOf(schema)
  if (spelling === 'json') return { name, required, spelling, schema: withoutSingles(schema) }
  const items = isObject(schema.items) && { items: withoutNull(schema.items) }
  return { name, required, spelling, schema: { ...schema, ...items } }
}

const asOptional = (field: TextField): TextField => ({ ...field, required: false })

function pathTo(parent: string, key: string): string {
  if (parent === '') return key
  return /[.[]/.test(key) ? `${parent}[${key}]` : `${parent}.${key}`
}

/** Whether each set of these names that `required` allows is a value of the object. */
function saysTheSame(fields: readonly TextField[], isRequired: boolean): boolean {
  const needsSome = fields.some(({ required }) => required)
  return isRequired ? needsSome : !needsSome || fields.length === 1
}

/** Objects that refer to each other would give a name for every path between them. */
const MAX_FLATTENED_DEPTH = 4

/** Lays an object out as names such as `pet.name`. */
class Flattening {
  /** The definitions around the present one, so that a recursive type ends. */
  readonly #around: unknown[] = []

  constructor(private readonly readsJson: boolean) {}

  fieldsOf(schema: Schema, path: string): TextField[] {
    if (this.#isInside(schema)) return []
    this.#around.push(schema.$ref)
    const object = resolved(schema)
    const own = propertiesOf(object).flatMap((property) =>
      this.#ofProperty({ ...property, name: pathTo(path, property.name) })
    )
    const parts = listOf(object.allOf as Schema[]).flatMap((part) => this.fieldsOf(part, path))
    const choices = choicesOf(object).map((choice) => this.fieldsOf(choice, path))
    this.#around.pop()
    return [...own, ...parts, ...eitherOf(choices)]
  }

  #isInside({ $ref }: Schema): boolean {
    return $ref !== undefined && this.#around.includes($ref)
  }

  #ofProperty(property: Property): TextField[] {
    const whole = textField(property)
    const { name, schema, required, spelling } = whole
    if (spelling === 'text' || spelling === 'repeated') return [whole]
    const { properties, additionalProperties, items } = resolved(schema)
    const canBeJson = this.readsJson && !holdsBinary(schema)
    const isStruct = properties !== undefined && !isObject(additionalProperties)
    const goesTooFar = this.#isInside(schema) || this.#around.length >= MAX_FLATTENED_DEPTH
    if (canBeJson && (!isStruct || goesTooFar)) return [whole]
    // The first item stands for them all.
    if (isObject(items)) return this.fieldsOf(items, `${name}[0]`).map(asOptional)

    const fields = this.fieldsOf(schema, name)
    if (canBeJson && !saysTheSame(fields, required)) return [whole]
    return required ? fields : fields.map(asOptional)
  }
}

/** The names of all a union's members. Only what each of them requires is required. */
function eitherOf(choices: readonly TextField[][]): TextField[] {
  const all = choices.flat()
  return [...new Set(all.map(({ name }) => name))].map((name) => {
    const same = all.filter((field) => field.name === name)
    const required = same.length === choices.length && same.every((field) => field.required)
    return textField({ name, required, schema: anyOf(same.map(({ schema }) => schema)) })
  })
}

/** The names of an object or a map that is bound from a whole source. */
export function textFieldsOf(schema: Schema, readsJson: boolean): TextField[] {
  const whole = withoutNull(schema)
  if (!canBe(whole, 'object')) return []
  const fields = new Flattening(readsJson).fieldsOf(whole, '')
  const { additionalProperties: others } = resolved(whole)
  // A schema that merely lets other keys pass does not ask for them.
  if (!isObject(others) || (fields.length > 0 && Object.keys(others).length === 0)) return fields
  const map = { type: 'object', additionalProperties: withoutNull(others) }
  return [...fields, { name: '', required: false, spelling: 'spread', schema: map }]
}
