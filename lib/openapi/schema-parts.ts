import { coreOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { OCTET_STREAM } from '../request/media-types.js'
import type { Content, Schema } from './model.js'

/** A class is one thing as it is bound, with some validation groups or none (false), and another as it is written. */
export interface View {
  readonly side: 'input' | 'output'
  readonly groups: readonly string[] | false
}

export interface Property {
  readonly name: string
  readonly schema: Schema
  readonly required: boolean
}

export const OUTPUT: View = { side: 'output', groups: [] }
export const BINARY: Schema = { type: 'string', format: 'binary' }

export function objectSchema(properties: readonly Property[]): Schema {
  const required = [
    ...new Set(properties.filter((property) => property.required).map(({ name }) => name))
  ]
  return {
    type: 'object',
    properties: Object.fromEntries(properties.map(({ name, schema }) => [name, schema])),
    ...(required.length > 0 && { required })
  }
}

export function orNull(schema: Schema): Schema {
  if (typeof schema.type !== 'string')
    return schema.$ref === undefined && schema.oneOf === undefined && schema.enum === undefined
      ? schema
      : { anyOf: [schema, { type: 'null' }] }
  return {
    ...schema,
    type: [schema.type, 'null'],
    ...(Array.isArray(schema.enum) && { enum: [...(schema.enum as unknown[]), null] })
  }
}

/** The media type of a body that is sent as it is, and not as JSON. */
export function plainMediaTypeOf(type: ValueType): string | undefined {
  const shape = coreOf(type)
  return 'type' in shape
    ? shape.type === String
      ? 'text/plain'
      : shape.type === Buffer
        ? OCTET_STREAM
        : undefined
    : undefined
}

export function contentOf(mediaTypes: readonly string[], schema: Schema): Content {
  return Object.fromEntries(mediaTypes.map((mediaType) => [mediaType, { schema }]))
}
