import { isObject, type Class, type Dictionary } from '../../values.js'
import type { Doc } from '../node.js'

// What @nestjs/swagger's @ApiProperty records, read without loading that package.

const OPTIONS = 'swagger/apiModelProperties'
const PROPERTIES = 'swagger/apiModelPropertiesArray'

/** The properties that have the decorator. It lists each with a colon in front. */
export function apiPropertiesOf(type: Class): string[] {
  const listed: unknown = Reflect.getMetadata(PROPERTIES, Object(type.prototype) as object)
  return Array.isArray(listed) ? listed.map((key) => String(key).slice(1)) : []
}

/** `examples` is a list, or has an example or a `{ value }` under each name. */
function examplesIn({ example, examples }: Dictionary): unknown[] {
  const valueOf = (named: unknown): unknown =>
    isObject(named) && 'value' in named ? named.value : named
  const more: unknown[] = Array.isArray(examples)
    ? examples
    : Object.values(isObject(examples) ? examples : {}).map(valueOf)
  return [example, ...more].filter((value) => value !== undefined)
}

/**
 * The decorator's words, over those of a comment. Its types and limits are not checked, so they may
 * not be true, and do not count.
 */
export function apiPropertyDoc(
  type: Class | undefined,
  property: string,
  comment?: Doc
): Doc | undefined {
  const options: unknown = type && Reflect.getMetadata(OPTIONS, type.prototype as object, property)
  if (!isObject(options)) return comment
  const { title, description, deprecated } = options
  return {
    ...comment,
    ...(typeof title === 'string' && { title }),
    ...(typeof description === 'string' && { summary: undefined, description }),
    ...(deprecated === true && { isDeprecated: true }),
    examples: examplesIn(options)
  }
}
