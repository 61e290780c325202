import { Readable } from 'node:stream'
import type { MethodParameter } from '../annotations/handler-method.js'
import type { Input } from '../annotations/input.js'
import type { Expression } from '../mapping/conditions.js'
import type { Endpoint } from '../mapping/endpoints.js'
import { FORM, JSON_TYPE, MULTIPART, OCTET_STREAM } from '../request/media-types.js'
import { BODYLESS } from '../request/payload.js'
import type { TypeNode } from '../types/node.js'
import { holdsFiles } from '../types/traits.js'
import { nodeOf } from './inputs.js'
import { needsValue } from './standard-schemas.js'
import { flatFieldsOf, namedField, type FlatField } from './flat-fields.js'
import type { Parameter, RequestBody, Schema } from './model.js'
import type { OperationSettings } from './settings.js'
import type { PathTemplate } from './path-template.js'
import { BINARY, contentOf, objectSchema, plainMediaTypeOf } from './schema-parts.js'

const FORM_METHODS = ['POST', 'PUT', 'PATCH']

/** Sorts what the methods of one handler read into OpenAPI's parameters and request body. */
export class RequestDescription {
  readonly #parameters = new Map<string, Parameter>()
  readonly #formFields: FlatField[] = []
  readonly #matrixNames: string[] = []
  readonly #body: MethodParameter | undefined
  readonly #takesStream: boolean
  #isMultipart = false

  constructor(
    private readonly endpoint: Endpoint,
    private readonly template: PathTemplate,
    parameters: readonly MethodParameter[],
    private readonly settings: OperationSettings
  ) {
    this.#body = parameters.find(({ input }) => input?.source === 'body')
    this.#takesStream = parameters.some(({ type }) => type === Readable)
    for (const parameter of parameters) {
      const { input, name } = parameter
      if (input && input.source !== 'body') this.#addInput(input, nodeOf(parameter, input), name)
    }
    for (const name of template.variables)
      this.#add('path', { name, schema: { type: 'string' }, required: true })
    for (const condition of endpoint.conditions.params) this.#addCondition('query', condition)
    for (const condition of endpoint.conditions.headers) this.#addCondition('header', condition)
  }

  parameters(): Parameter[] {
    return [...this.#parameters.values()].map((parameter) =>
      parameter.in === 'path' ? this.#asPathParameter(parameter) : parameter
    )
  }

  body(): RequestBody | undefined {
    const {
      method,
      conditions: { consumes }
    } = this.endpoint
    if (BODYLESS.includes(method)) return undefined
    const describe = (
      required: boolean,
      usual: readonly string[],
      schema: Schema
    ): RequestBody => ({
      required,
      content: contentOf(consumes.length > 0 ? consumes : usual, schema)
    })
    const { schemas, messageConverters } = this.settings
    if (this.#body) {
      const input = this.#body.input as Input
      const { required, groups = [] } = input
      const type = nodeOf(this.#body, input)
      const readable = [
        JSON_TYPE,
        ...messageConverters.flatMap((converter) => (converter.read ? converter.mediaTypes : []))
      ]
      const plain = plainMediaTypeOf(type)
      return describe(
        required && needsValue(type),
        plain ? [plain] : readable,
        schemas.of(type, { side: 'input', groups })
      )
    }
    if (this.#takesStream) return describe(false, [OCTET_STREAM], BINARY)
    if (this.#formFields.length === 0)
      return consumes.length > 0 ? describe(true, [], {}) : undefined
    return describe(
      this.#formFields.some(({ required }) => required),
      this.#isMultipart ? [MULTIPART] : [FORM, MULTIPART],
      this.#formSchema()
    )
  }

  #formSchema(): Schema {
    const open = this.#formFields.find(({ name }) => name === '')
    return { ...open?.schema, ...objectSchema(this.#formFields.filter(({ name }) => name !== '')) }
  }

  #addInput(input: Input, type: TypeNode, parameterName: string | undefined): void {
    const { source, name } = input
    const isOpen = name === undefined && type.kind === 'map'
    const fields =
      name === undefined && !isOpen
        ? flatFieldsOf(input, type, this.settings.schemas)
        : [namedField(input, type, this.settings.schemas)]
    const takesForm =
      FORM_METHODS.includes(this.endpoint.method) && !this.#body && !this.#takesStream
    for (const field of fields) {
      const isPart = source === 'part' || field.isFile === true || holdsFiles(type)
      if (source === 'matrix') this.#matrixNames.push(field.name || 'name')
      else if (source === 'form' && this.template.variables.includes(field.name))
        this.#add('path', field)
      else if (isPart || (source === 'form' && takesForm)) this.#formFields.push(field)
      else if (source === 'query' || source === 'form') this.#addQuery(field, parameterName)
      else if (['path', 'header', 'cookie'].includes(source) && !isOpen) this.#add(source, field)
      this.#isMultipart ||= isPart
    }
  }

  #addQuery(field: FlatField, parameterName = 'parameters'): void {
    if (field.name === '')
      this.#add('query', { ...field, name: parameterName }, { style: 'form', explode: true })
    else
      this.#add(
        'query',
        field,
        field.schema.type === 'object' ? { style: 'deepObject', explode: true } : {}
      )
  }

  /** The first description of a value stays, but any reader can make it required. */
  #add(
    place: string,
    { name, schema, required }: FlatField,
    more: Partial<Parameter> = {}
  ): Parameter | undefined {
    if (place === 'path' && !this.template.variables.includes(name)) return undefined
    const key = `${place} ${place === 'header' ? name.toLowerCase() : name}`
    const { description, ...rest } = schema
    const parameter = this.#parameters.get(key) ?? {
      name,
      in: place,
      required,
      schema: rest,
      ...(typeof description === 'string' && { description }),
      ...more
    }
    parameter.required ||= required
    this.#parameters.set(key, parameter)
    return parameter
  }

  #addCondition(place: string, { name, value, isNegated }: Expression): void {
    if (isNegated) return
    const parameter = this.#add(place, {
      name,
      schema: { type: 'string' },
      required: true
    }) as Parameter
    if (value !== undefined) parameter.schema = { type: 'string', enum: [value] }
  }

  /** OpenAPI has no place for matrix variables that are optional, or in any segment, so the last variable tells of them. */
  #asPathParameter(parameter: Parameter): Parameter {
    const pattern =
      parameter.schema.type === 'string' ? this.template.regexes.get(parameter.name) : undefined
    const matrix =
      parameter.name === this.template.variables.at(-1)
        ? this.#matrixNames.map((name) => `;${name}=…`).join('')
        : ''
    return {
      ...parameter,
      schema: { ...parameter.schema, ...(pattern && { pattern }) },
      ...(matrix && { description: `The path takes matrix variables: ${matrix}` })
    }
  }
}
