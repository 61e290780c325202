import type { Dictionary } from '../values.js'

// The parts of OpenAPI that are written here.

/** JSON Schema 2020-12. Until it is written into a document, a `$ref` holds a `Definition`. */
export type Schema = Dictionary

/** Schemas by media type. */
export type Content = Dictionary<{ schema: Schema }>

export interface Parameter {
  name: string
  in: string
  required: boolean
  schema: Schema
  description?: string
  style?: string
  explode?: boolean
}

export interface RequestBody {
  required: boolean
  content: Content
}
export interface Response {
  description: string
  content?: Content
}

export interface Operation {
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
