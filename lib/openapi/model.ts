import type { Dictionary } from '../values.js'

// The parts of OpenAPI that are written here.

/** JSON Schema 2020-12. Until it is written into a document, a `$ref` holds a `Definition`. */
export type Schema = Dictionary

export interface Media {
  schema: Schema
  /** How some fields of a form are sent, by their names. */
  encoding?: Dictionary<object>
  /** Whether the body is a stream of items, each of which fits the schema. */
  isStream?: boolean
}

/** By media type. */
export type Content = Dictionary<Media>

export interface Parameter {
  name: string
  in: string
  required: boolean
  schema: Schema
  description?: string
  deprecated?: boolean
  style?: string
  explode?: boolean
  /** Whether the value is sent as JSON, which OpenAPI writes as `content`. */
  isJson?: boolean
  /** For matrix variables: the index of the segment of the path that they follow. */
  segment?: number
}

export interface RequestBody {
  description?: string
  required: boolean
  content: Content
}

export interface Response {
  description: string
  content?: Content
}

export interface Operation {
  summary?: string
  description?: string
  deprecated?: boolean
  parameters: Parameter[]
  requestBody: RequestBody | undefined
  responses: Dictionary<Response>
}

/** An operation in the form of one version of OpenAPI. */
export interface WrittenOperation extends Dictionary {
  parameters?: Dictionary[]
  responses: Dictionary<object>
}

/** OpenAPI 3 has `openapi` and `components`; Swagger 2 has `definitions`. */
export interface Document {
  openapi?: string
  paths: Dictionary<Dictionary>
  components?: { schemas: Dictionary }
  definitions?: Dictionary
}
