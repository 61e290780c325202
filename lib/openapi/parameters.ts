import type { Expression } from '../mapping/conditions.js'
import { narrowed } from './combine.js'
import type { Parameter, Schema } from './model.js'
import type { PathTemplate } from './path-template.js'
import { TEXT } from './schema-parts.js'
import type { TextField } from './text-fields.js'

type Style = Pick<Parameter, 'style' | 'explode' | 'isJson'>

/** Empty where OpenAPI's default for the place is right. */
function styleOf(place: string, { spelling }: TextField): Style {
  switch (spelling) {
    case 'text':
      return {}
    case 'repeated':
      // Of cookies that share a name, only the first counts.
      return place === 'cookie' ? { explode: false } : {}
    case 'brackets':
      return place === 'query' ? { style: 'deepObject', explode: true } : { isJson: true }
    case 'json':
      return { isJson: true }
    case 'spread':
      return { style: 'form', explode: true }
  }
}

export function toParameter(place: string, field: TextField): Parameter {
  const { description, deprecated, ...schema } = field.schema
  return {
    name: field.name,
    in: place,
    required: field.required || place === 'path',
    schema,
    ...(typeof description === 'string' && { description }),
    ...(deprecated === true && { deprecated }),
    ...styleOf(place, field)
  }
}

export const parameterKey = ({ in: place, name }: { in?: unknown; name?: unknown }): string =>
  `${String(place)} ${place === 'header' ? String(name).toLowerCase() : String(name)}`

const textNamed = (name: string): TextField => ({
  name,
  schema: TEXT,
  required: true,
  spelling: 'text'
})

/** What a value must meet that two parameters read. */
function forBoth(first: Schema, second: Schema): Schema {
  if (first.type !== second.type) return first.type === 'string' ? second : first
  return narrowed(first, { ...second, default: undefined, examples: undefined, title: undefined })
}

/** The parameters of one operation, each once. */
export class ParameterList {
  readonly #parameters = new Map<string, Parameter>()

  constructor(private readonly template: PathTemplate) {}

  add(place: string, field: TextField): void {
    if (place === 'path' && !this.template.variables.includes(field.name)) return
    const added = toParameter(place, field)
    const known = this.#parameters.get(parameterKey(added))
    const both = known && {
      ...added,
      ...known,
      required: known.required || added.required,
      schema: forBoth(known.schema, added.schema)
    }
    this.#parameters.set(parameterKey(added), both ?? added)
  }

  /** What a mapping asks of a query parameter or a header. */
  addCondition(place: string, { name, value, isNegated }: Expression): void {
    if (isNegated) return
    const known = this.#parameters.get(parameterKey({ in: place, name }))
    const parameter = { ...(known ?? toParameter(place, textNamed(name))), required: true }
    if (value !== undefined) parameter.schema = { ...TEXT, enum: [value] }
    this.#parameters.set(parameterKey(parameter), parameter)
  }

  /** Each variable of the path is a parameter, whether or not anything reads it. */
  addVariables(): void {
    for (const name of this.template.variables) {
      const key = parameterKey({ in: 'path', name })
      const parameter = this.#parameters.get(key) ?? toParameter('path', textNamed(name))
      const pattern = this.template.regexes.get(name)
      const isText = parameter.schema.type === 'string'
      const schema = isText ? narrowed(parameter.schema, { pattern }) : parameter.schema
      this.#parameters.set(key, { ...parameter, schema })
    }
  }

  toArray(): Parameter[] {
    return [...this.#parameters.values()]
  }
}
