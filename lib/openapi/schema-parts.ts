import { OCTET_STREAM } from '../request/media-types.js'
import type { Doc, TypeNode } from '../types/node.js'
import type { Groups } from '../types/rule.js'
import { classOfNode, isScalar } from '../types/traits.js'
import type { Content, Schema } from './model.js'

/** A type is one thing as it is read from JSON, another from text, and a third as it is written. */
export interface View {
  readonly side: 'input' | 'output'
  /** Those of validation on the way in, and those of `@Returns` on the way out. */
  readonly groups: Groups
  /** In text, a class that has a converter is what the converter takes, whatever its fields. */
  readonly isText?: boolean
}

export interface Property {
  readonly name: string
  readonly schema: Schema
  readonly required: boolean
}

export const EVENT_STREAM = 'text/event-stream'
export const NDJSON = 'application/x-ndjson'

export const TEXT: Schema = { type: 'string' }
export const BINARY: Schema = { type: 'string', format: 'binary' }

export function objectSchema(properties: readonly Property[]): Schema {
  const required = new Set(properties.filter((each) => each.required).map(({ name }) => name))
  return {
    type: 'object',
    properties: Object.fromEntries(properties.map(({ name, schema }) => [name, schema])),
    ...(required.size > 0 && { required: [...required] })
  }
}

function asJson(values: readonly unknown[]): unknown[] {
  const digitsOf = (_key: string, value: unknown): unknown =>
    typeof value === 'bigint' ? String(value) : value
  return JSON.parse(JSON.stringify(values, digitsOf)) as unknown[]
}

/** A schema has one text, so a comment's summary is the first paragraph of it. */
export function docKeywords(doc: Doc | undefined): Schema {
  const description = [doc?.summary, doc?.description].filter(Boolean).join('\n\n')
  return {
    ...(doc?.title !== undefined && { title: doc.title }),
    ...(description && { description }),
    ...(doc?.isDeprecated && { deprecated: true }),
    ...(doc?.examples?.length && { examples: asJson(doc.examples) })
  }
}

/** The media type of a body that is sent as it is, and not as JSON. */
export function plainMediaTypeOf(node: TypeNode): string | undefined {
  if (isScalar(node, 'string')) return 'text/plain'
  return classOfNode(node) === Buffer ? OCTET_STREAM : undefined
}

export function contentOf(mediaTypes: readonly string[], schema: Schema): Content {
  return Object.fromEntries(mediaTypes.map((mediaType) => [mediaType, { schema }]))
}
