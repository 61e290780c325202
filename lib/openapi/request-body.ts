import { FORM, isJson, JSON_TYPE, MULTIPART } from '../request/media-types.js'
import type { MessageConverter } from '../request/message-converter.js'
import type { DescribedInput } from './described-input.js'
import type { Content, Media, RequestBody, Schema } from './model.js'
import { objectSchema, plainMediaTypeOf } from './schema-parts.js'
import { holdsBinary } from './schema-shapes.js'
import type { TextField } from './text-fields.js'

const AS_JSON = { contentType: JSON_TYPE }

export const isForm = (mediaType: string): boolean => mediaType === FORM || mediaType === MULTIPART

export function formSchema(fields: readonly TextField[]): Schema {
  const others = fields.find(({ spelling }) => spelling === 'spread')
  const named = fields.filter(({ spelling }) => spelling !== 'spread')
  return { ...others?.schema, ...objectSchema(named) }
}

function encodingOf(
  { spelling, schema, isPart }: TextField,
  mediaType: string
): object | undefined {
  if (holdsBinary(schema)) return undefined
  switch (spelling) {
    case 'text':
    case 'spread':
      return undefined
    case 'repeated':
      // This style is the default, but unless it is stated, some clients join items with commas.
      return isPart ? AS_JSON : { style: 'form', explode: true }
    case 'brackets':
    case 'json':
      // In multipart it is the default, and to state it makes some clients send a field as a file.
      return mediaType === FORM || isPart ? AS_JSON : undefined
  }
}

function formMedia(fields: readonly TextField[], mediaType: string): Media {
  const encodings = fields
    .map((field) => [field.name, encodingOf(field, mediaType)] as const)
    .filter((entry): entry is [string, object] => entry[1] !== undefined)
  const hasEncoding = encodings.length > 0 && isForm(mediaType)
  return {
    schema: formSchema(fields),
    ...(hasEncoding && { encoding: Object.fromEntries(encodings) })
  }
}

/** The schema of JSON from which these read, each the whole of it or one key. */
function jsonSchemaOf(inputs: readonly DescribedInput[]): Schema {
  const keys = inputs.filter(({ name }) => name !== undefined).map((key) => key.jsonProperty())
  const wholes = inputs.filter(({ name }) => name === undefined).map((whole) => whole.jsonSchema())
  const parts = keys.length > 0 ? [...wholes, objectSchema(keys)] : wholes
  return parts.length > 1 ? { allOf: parts } : (parts[0] ?? {})
}

function contentFor(mediaTypes: readonly string[], mediaOf: (mediaType: string) => Media): Content {
  return Object.fromEntries(mediaTypes.map((mediaType) => [mediaType, mediaOf(mediaType)]))
}

function readableTypes(converters: readonly MessageConverter[]): string[] {
  return [JSON_TYPE, ...converters.flatMap((each) => (each.read ? each.mediaTypes : []))]
}

/** The body that `@RequestBody` or `@RequestEntity` takes. */
export function wholeBody(
  inputs: readonly DescribedInput[],
  consumes: readonly string[],
  converters: readonly MessageConverter[]
): RequestBody {
  const whole = inputs.find(({ name }) => name === undefined)
  const plain = whole && inputs.length === 1 ? plainMediaTypeOf(whole.node) : undefined
  const usual = plain ? [plain] : readableTypes(converters)
  const content = contentFor(consumes.length > 0 ? consumes : usual, (mediaType) => {
    const fields = isForm(mediaType) ? inputs.flatMap((input) => input.textFields()) : []
    return fields.length > 0 ? formMedia(fields, mediaType) : { schema: jsonSchemaOf(inputs) }
  })
  const description = whole?.doc?.description
  return {
    ...(description && { description }),
    required: inputs.some(({ required }) => required),
    content
  }
}

/** Gathers the fields and the parts that a form carries. */
export class FormBody {
  readonly #fields: TextField[] = []
  readonly #objects = new Set<DescribedInput>()
  #isMultipart = false

  get isEmpty(): boolean {
    return this.#fields.length === 0
  }

  add(field: TextField, input: DescribedInput): void {
    this.#fields.push(field)
    if (input.source === 'form') this.#objects.add(input)
    this.#isMultipart ||= input.source === 'part' || holdsBinary(field.schema)
  }

  /** Where `consumes` names JSON, that gives the form objects. */
  describe(consumes: readonly string[]): RequestBody {
    const usual = this.#isMultipart ? [MULTIPART] : [FORM, MULTIPART]
    const content = contentFor(consumes.length > 0 ? consumes : usual, (mediaType) =>
      isJson(mediaType)
        ? { schema: jsonSchemaOf([...this.#objects]) }
        : formMedia(this.#fields, mediaType)
    )
    return { required: this.#fields.some(({ required }) => required), content }
  }
}
