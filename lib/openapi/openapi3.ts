import { JSON_TYPE } from '../request/media-types.js'
import type { Dictionary } from '../values.js'
import type { Components } from './components.js'
import type { Content, Media, Operation, Parameter, Schema, WrittenOperation } from './model.js'
import { EVENT_STREAM, TEXT } from './schema-parts.js'
import { mapValues } from './subschemas.js'

/** An item of an event stream is the event, whose data is text or holds JSON. */
function eventSchema(data: Schema): Schema {
  const json = { ...TEXT, contentMediaType: JSON_TYPE, contentSchema: data }
  return { type: 'object', properties: { data: data.type === 'string' ? data : json } }
}

/** The operation in OpenAPI 3.0, 3.1 or 3.2. */
export function toOpenApi3(
  { parameters, requestBody, responses, ...words }: Operation,
  components: Components,
  version: string
): WrittenOperation {
  const hasItemSchema = !/^3\.[01]\b/.test(version)

  function writeMedia({ schema, encoding, isStream }: Media, mediaType: string): object {
    // Before 3.2 there is no word for a stream, and by custom its schema is that of one item.
    if (!isStream || !hasItemSchema) {
      return { schema: components.write(schema), ...(encoding && { encoding }) }
    }
    const item = mediaType === EVENT_STREAM ? eventSchema(schema) : schema
    return { itemSchema: components.write(item) }
  }

  function withContent(holder: { content?: Content }): object {
    return holder.content ? { ...holder, content: mapValues(holder.content, writeMedia) } : holder
  }

  function writeParameter({ schema, isJson, ...parameter }: Parameter): Dictionary {
    const value = { schema: components.write(schema) }
    delete parameter.segment
    return { ...parameter, ...(isJson ? { content: { [JSON_TYPE]: value } } : value) }
  }

  return {
    ...words,
    parameters: parameters.map(writeParameter),
    ...(requestBody && { requestBody: withContent(requestBody) }),
    responses: mapValues(responses, withContent)
  }
}
