import { isObject, type Class, type Dictionary } from '../values.js'
import type { Schema } from './model.js'

// What @nestjs/swagger's @ApiProperty records, read without loading that package.

const OPTIONS = 'swagger/apiModelProperties'
const PROPERTIES = 'swagger/apiModelPropertiesArray'

/** The properties that have the decorator. It lists each with a colon in front. */
export function apiPropertiesOf(type: Class | undefined): string[] {
  const listed: unknown = type && Reflect.getMetadata(PROPERTIES, type.prototype as object)
  return Array.isArray(listed) ? listed.map((key) => String(key).slice(1)) : []
}

/** `examples` is a list, or has an example or a `{ value }` under each name. */
function examplesIn({ example, examples }: Dictionary): unknown[] {
  const valueOf = (named: unknown): unknown =>
    isObject(named) && 'value' in named ? named.value : named
  const more: unknown[] = Array.isArray(examples)
    ? examples
    : Object.values(isObject(examples) ? examples : {}).map(valueOf)
  const json = JSON.stringify(
    [example, ...more].filter((value) => value !== undefined),
    (_key, value: unknown) => (typeof value === 'bigint' ? String(value) : value)
  )
  return JSON.parse(json) as unknown[]
}

/** Only its words count. Its types and limits are not checked, so they may not be true. */
export function apiPropertyKeywords(type: Class | undefined, property: string): Schema {
  const options: unknown = type && Reflect.getMetadata(OPTIONS, type.prototype as object, property)
  if (!isObject(options)) return {}
  const { title, description, deprecated } = options
  const examples = examplesIn(options)
  return {
    ...(typeof title === 'string' && { title }),
    ...(typeof description === 'string' && { description }),
    ...(deprecated === true && { deprecated }),
    ...(examples.length > 0 && { examples })
  }
}
