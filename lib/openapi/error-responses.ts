import { JSON_TYPE } from '../request/media-types.js'
import type { Dictionary } from '../values.js'
import type { Content, Response, Schema } from './model.js'
import { contentOf, TEXT } from './schema-parts.js'

const INTEGER: Schema = { type: 'integer' }

/** Nothing is required, since an exception handler or the host's may answer instead. */
function errorSchema(properties: Dictionary<Schema>): Schema {
  return { type: 'object', properties, additionalProperties: true }
}

const FASTIFY_ERROR = errorSchema({ statusCode: INTEGER, code: TEXT, error: TEXT, message: TEXT })

const PROBLEM = errorSchema({
  type: TEXT,
  title: TEXT,
  status: INTEGER,
  detail: TEXT,
  instance: TEXT,
  code: TEXT,
  errors: {
    type: 'array',
    items: {
      type: 'object',
      properties: { field: TEXT, code: TEXT, message: TEXT },
      additionalProperties: true
    }
  }
})

export const PROBLEM_CONTENT: Content = contentOf(['application/problem+json'], PROBLEM)

/** The answer to input that does not bind. */
export function badRequest(hasProblemDetails: boolean): Response {
  const content = hasProblemDetails ? PROBLEM_CONTENT : contentOf([JSON_TYPE], FASTIFY_ERROR)
  return { description: 'Bad Request', content }
}
