import { FORM, MULTIPART } from '../request/media-types.js'
import { listOf, type Dictionary } from '../values.js'
import type { Components } from './components.js'
import type {
  Content,
  Operation,
  Parameter,
  RequestBody,
  Schema,
  WrittenOperation
} from './model.js'
import { mapValues } from './subschemas.js'

const SIMPLE_TYPES: unknown[] = ['string', 'number', 'integer', 'boolean', 'array']
const SIMPLE_KEYWORDS =
  'format default enum multipleOf minimum maximum exclusiveMinimum exclusiveMaximum minLength maxLength pattern minItems maxItems uniqueItems'.split(
    ' '
  )

/** Outside a body, Swagger 2 knows only simple values and lists of them. */
function simple(schema: Schema): Schema {
  if (!SIMPLE_TYPES.includes(schema.type)) return { type: 'string' }
  const keywords = Object.entries(schema).filter(([keyword]) => SIMPLE_KEYWORDS.includes(keyword))
  return {
    type: schema.type,
    ...Object.fromEntries(keywords),
    ...(schema.type === 'array' && { items: simple(schema.items as Schema) })
  }
}

function toParameter(
  { schema, name, in: place, required, description }: Parameter,
  components: Components
): Dictionary {
  const value = simple(components.write(schema))
  const isFile =
    place === 'formData' &&
    [value, value.items as Schema | undefined].some((candidate) => candidate?.format === 'binary')
  const repeats = value.type === 'array' && (place === 'query' || place === 'formData')
  return {
    name,
    in: place,
    required,
    ...(description && { description }),
    ...(isFile ? { type: 'file' } : { ...value, ...(repeats && { collectionFormat: 'multi' }) })
  }
}

const firstSchema = (content: Content): Schema => Object.values(content)[0]?.schema as Schema

function bodyParameters({ required, content }: RequestBody, components: Components): Dictionary[] {
  const schema = firstSchema(content)
  const isForm = Object.keys(content).every(
    (mediaType) => mediaType === FORM || mediaType === MULTIPART
  )
  if (!isForm) return [{ name: 'body', in: 'body', required, schema: components.write(schema) }]
  return Object.entries((schema.properties ?? {}) as Dictionary<Schema>).map(([name, field]) =>
    toParameter(
      { name, in: 'formData', required: listOf(schema.required).includes(name), schema: field },
      components
    )
  )
}

/** The operation in Swagger 2, which is what @fastify/swagger writes without its option `openapi`. It has no cookies, and no maps in a query. */
export function toSwagger2(
  { parameters, requestBody, responses }: Operation,
  components: Components
): WrittenOperation {
  const produces = [
    ...new Set(Object.values(responses).flatMap(({ content = {} }) => Object.keys(content)))
  ]
  return {
    ...(requestBody && { consumes: Object.keys(requestBody.content) }),
    ...(produces.length > 0 && { produces }),
    parameters: [
      ...parameters
        .filter((parameter) => parameter.in !== 'cookie' && parameter.style === undefined)
        .map((parameter) => toParameter(parameter, components)),
      ...(requestBody ? bodyParameters(requestBody, components) : [])
    ],
    responses: mapValues(responses, ({ description, content }) => ({
      description,
      ...(content && { schema: components.write(firstSchema(content)) })
    }))
  }
}
