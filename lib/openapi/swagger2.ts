import type { Dictionary } from '../values.js'
import type { Components } from './components.js'
import type {
  Content,
  Operation,
  Parameter,
  RequestBody,
  Schema,
  WrittenOperation
} from './model.js'
import { isForm } from './request-body.js'
import { TEXT } from './schema-parts.js'
import { holdsBinary, isRepeatable, propertiesOf } from './schema-shapes.js'
import { mapValues } from './subschemas.js'

const SIMPLE_TYPES: unknown[] = ['string', 'number', 'integer', 'boolean', 'array']
const SIMPLE_KEYWORDS = `
  format default enum multipleOf minimum maximum exclusiveMinimum exclusiveMaximum minLength
  maxLength pattern minItems maxItems uniqueItems
`
  .trim()
  .split(/\s+/)

/** Outside a body, Swagger 2 knows only simple values and lists of them. */
function simple(schema: Schema): Schema {
  if (!SIMPLE_TYPES.includes(schema.type)) return TEXT
  const keywords = Object.entries(schema).filter(([keyword]) => SIMPLE_KEYWORDS.includes(keyword))
  return {
    type: schema.type,
    ...Object.fromEntries(keywords),
    ...(schema.type === 'array' && { items: simple(schema.items as Schema) })
  }
}

function toParameter(parameter: Parameter, components: Components): Dictionary {
  const { schema, name, in: place, required } = parameter
  const takesJson = !isRepeatable(schema)
  const description = parameter.description ?? (takesJson ? 'JSON text' : undefined)
  const common = { name, in: place, required, ...(description && { description }) }
  const value = takesJson ? TEXT : simple(components.write(schema))
  const isBinary = holdsBinary(value)
  if (place === 'formData' && isBinary) return { ...common, type: 'file' }
  const repeats = value.type === 'array' && (place === 'query' || place === 'formData')
  return { ...common, ...value, ...(repeats && { collectionFormat: 'multi' }) }
}

const firstSchema = (content: Content): Schema => Object.values(content)[0]?.schema as Schema

/** An operation has a body or form fields, and never both. */
function withOneKindOfContent({ content, ...body }: RequestBody): RequestBody {
  const others = Object.entries(content).filter(([mediaType]) => !isForm(mediaType))
  return { ...body, content: others.length > 0 ? Object.fromEntries(others) : content }
}

function bodyParameters({ content, ...body }: RequestBody, components: Components): Dictionary[] {
  const schema = firstSchema(content)
  if (!Object.keys(content).every(isForm)) {
    return [{ name: 'body', in: 'body', ...body, schema: components.write(schema) }]
  }
  return propertiesOf(schema).map((field) => {
    const description = field.schema.description as string | undefined
    return toParameter({ ...field, in: 'formData', description }, components)
  })
}

/** There is no style for matrix variables, so the last variable of the path tells of them. */
function withMatrixInWords(parameters: readonly Parameter[]): Parameter[] {
  const names = parameters
    .filter(({ style }) => style === 'matrix')
    .flatMap(({ name, schema }) =>
      schema.type === 'object' ? propertiesOf(schema).map((each) => each.name) : [name]
    )
  const others = parameters.filter(({ style }) => style !== 'matrix')
  const last = others.findLast((parameter) => parameter.in === 'path')
  if (!last || others.length === parameters.length) return others
  const pairs = (names.length > 0 ? names : ['name']).map((name) => `;${name}=…`).join('')
  const description = [last.description, `The path takes matrix variables: ${pairs}`].filter(
    Boolean
  )
  return others.with(others.indexOf(last), { ...last, description: description.join('\n\n') })
}

/**
 * The operation in Swagger 2, which is what @fastify/swagger writes without its option `openapi`.
 * It has no cookies, and no maps of all the names in a query.
 */
export function toSwagger2(
  { parameters, requestBody, responses, ...words }: Operation,
  components: Components
): WrittenOperation {
  const body = requestBody && withOneKindOfContent(requestBody)
  const successes = Object.entries(responses).filter(([status]) => Number(status) < 400)
  const produces = new Set(successes.flatMap(([, { content = {} }]) => Object.keys(content)))
  const expressible = withMatrixInWords(parameters).filter(
    (parameter) => parameter.in !== 'cookie' && parameter.style !== 'form'
  )
  return {
    ...words,
    ...(body && { consumes: Object.keys(body.content) }),
    ...(produces.size > 0 && { produces: [...produces] }),
    parameters: [
      ...expressible.map((parameter) => toParameter(parameter, components)),
      ...(body ? bodyParameters(body, components) : [])
    ],
    responses: mapValues(responses, ({ description, content }) => ({
      description,
      ...(content && { schema: components.write(firstSchema(content)) })
    }))
  }
}
