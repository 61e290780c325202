import { Readable } from 'node:stream'
import type { Endpoint } from '../mapping/endpoints.js'
import { isJson, OCTET_STREAM } from '../request/media-types.js'
import { isScalar } from '../types/traits.js'
import { DescribedInput } from './described-input.js'
import { matrixParameters } from './matrix.js'
import type { Parameter, RequestBody } from './model.js'
import { ParameterList } from './parameters.js'
import type { PathTemplate } from './path-template.js'
import { FormBody, isForm, wholeBody } from './request-body.js'
import { BINARY, contentOf } from './schema-parts.js'
import { holdsBinary } from './schema-shapes.js'
import type { OperationSettings } from './settings.js'
import type { TextField } from './text-fields.js'

const FORM_METHODS = ['POST', 'PUT', 'PATCH']

/** Sorts what the methods of one handler read into OpenAPI's parameters and request body. */
export class RequestDescription {
  readonly #inputs: readonly DescribedInput[]
  readonly #bodyInputs: readonly DescribedInput[]
  readonly #parameters: ParameterList
  readonly #form = new FormBody()
  readonly #takesStream: boolean

  constructor(
    private readonly endpoint: Endpoint,
    private readonly template: PathTemplate,
    private readonly settings: OperationSettings
  ) {
    const all = settings.methodsOf(endpoint.handler).flatMap(({ parameters }) => parameters)
    this.#takesStream = all.some(({ type }) => type === Readable)
    this.#inputs = all.flatMap((parameter) =>
      parameter.input ? new DescribedInput(parameter, parameter.input, settings.schemas) : []
    )
    this.#bodyInputs = this.#inputs.filter(({ source }) => source === 'body')
    this.#parameters = new ParameterList(template)
    for (const input of this.#inputs) this.#add(input)
    this.#parameters.addVariables()
    const { params, headers } = endpoint.conditions
    for (const condition of params) this.#parameters.addCondition('query', condition)
    for (const condition of headers) this.#parameters.addCondition('header', condition)
  }

  /** Whether it reads anything that could be wrong. Any text will do for some path variables. */
  get canBeRefused(): boolean {
    const takesAnyText = ({ source, node }: DescribedInput): boolean =>
      source === 'path' && isScalar(node, 'string') && node.constraints === undefined
    const isSent = ({ source }: DescribedInput): boolean => !['attribute', 'value'].includes(source)
    const { params } = this.endpoint.conditions
    return params.length > 0 || this.#inputs.some((input) => isSent(input) && !takesAnyText(input))
  }

  parameters(): Parameter[] {
    const inMatrix = this.#inputs.filter(({ source }) => source === 'matrix')
    return [...this.#parameters.toArray(), ...matrixParameters(inMatrix, this.template)]
  }

  body(): RequestBody | undefined {
    const { mapping, messageConverters } = this.settings
    const { consumes } = this.endpoint.conditions
    if (!mapping.router.hasBody(this.endpoint.method)) return undefined
    if (this.#bodyInputs.length > 0) return wholeBody(this.#bodyInputs, consumes, messageConverters)
    if (this.#takesStream) {
      const mediaTypes = consumes.length > 0 ? consumes : [OCTET_STREAM]
      return { required: false, content: contentOf(mediaTypes, BINARY) }
    }
    if (!this.#form.isEmpty) return this.#form.describe(consumes)
    return consumes.length > 0 ? { required: true, content: contentOf(consumes, {}) } : undefined
  }

  #add(input: DescribedInput): void {
    const { source } = input
    if (source === 'path' || source === 'header' || source === 'cookie') {
      // OpenAPI has no way to say "any header".
      const named = input.textFields().filter(({ spelling }) => spelling !== 'spread')
      for (const field of named) this.#parameters.add(source, field)
    } else if (source === 'query' || source === 'form' || source === 'part') {
      for (const field of input.textFields()) this.#addRequestParameter(field, input)
    }
  }

  #addRequestParameter(field: TextField, input: DescribedInput): void {
    const isOfFormObject = input.source === 'form'
    const isPart = input.source === 'part' || holdsBinary(field.schema)
    if (isOfFormObject && this.template.variables.includes(field.name)) {
      this.#parameters.add('path', field)
    } else if (isPart || (isOfFormObject && this.#hasFormObjectsInBody())) {
      this.#form.add(field, input)
    } else {
      const name = field.name || (input.parameter.name ?? 'parameters')
      this.#parameters.add('query', { ...field, name })
    }
  }

  /** Otherwise they are read from the query. */
  #hasFormObjectsInBody(): boolean {
    const { method, conditions } = this.endpoint
    const { consumes } = conditions
    if (this.#bodyInputs.length > 0 || this.#takesStream) return false
    if (consumes.some((type) => isForm(type) || isJson(type))) {
      return this.settings.mapping.router.hasBody(method)
    }
    const allowsForm = consumes.length === 0 || consumes.some((type) => type.endsWith('/*'))
    return allowsForm && FORM_METHODS.includes(method)
  }
}
