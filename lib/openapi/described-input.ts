import type { MethodParameter } from '../annotations/handler-method.js'
import type { Input } from '../annotations/input.js'
import type { Doc, TypeNode } from '../types/node.js'
import { defaultOf } from './default-value.js'
import type { Schema } from './model.js'
import { docKeywords, type Property, type View } from './schema-parts.js'
import { needsValue } from './standard-schemas.js'
import { textField, textFieldsOf, type TextField } from './text-fields.js'
import type { TypeSchemas } from './type-schemas.js'

/** The sources in which a value that holds JSON is read as JSON. */
const READ_JSON: readonly Input['source'][] = ['query', 'form', 'part', 'body']

/** What one parameter of a method reads, as JSON and as text. */
export class DescribedInput {
  readonly source: Input['source']
  /** Absent where it takes the whole source. */
  readonly name: string | undefined
  readonly node: TypeNode
  readonly doc: Doc | undefined
  readonly required: boolean
  readonly #view: View

  constructor(
    readonly parameter: MethodParameter,
    private readonly input: Input,
    private readonly schemas: TypeSchemas
  ) {
    this.source = input.source
    this.name = input.name
    this.node = input.node
    this.doc = parameter.facts.signature?.doc
    this.required = input.required && needsValue(this.node)
    this.#view = { side: 'input', groups: input.groups ?? [] }
  }

  jsonSchema(): Schema {
    return this.schemas.of(this.node, this.#view)
  }

  /** For an input with a name. */
  jsonProperty(): Property {
    return this.#named(this.jsonSchema())
  }

  textFields(): TextField[] {
    if (this.source === 'part' && this.name !== undefined) {
      return [{ ...textField(this.jsonProperty()), isPart: true }]
    }
    const view = { ...this.#view, isText: true }
    if (this.name !== undefined) return [textField(this.#named(this.schemas.of(this.node, view)))]
    const whole = this.schemas.ofWhole(this.node, view)
    const fields = textFieldsOf(whole, READ_JSON.includes(this.source))
    const mayBeAbsent =
      this.source === 'form' && this.parameter.facts.signature?.isOptional === true
    return mayBeAbsent ? fields.map((field) => ({ ...field, required: false })) : fields
  }

  #named(schema: Schema): Property {
    const { name = '', required, node, doc, input } = this
    const more = { ...defaultOf(input.defaultValue, node), ...docKeywords(doc) }
    return { name, required, schema: { ...schema, ...more } }
  }
}
