import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec'
import { isObject, type Dictionary } from '../../values.js'
import { describeValibot } from './valibot.js'

/** Each library's own way to say: leave open what JSON Schema cannot describe. */
const LENIENT = {
  unrepresentable: 'any',
  errorMode: 'ignore',
  fallback: ({ base }: { base: unknown }): unknown => base
}

/** The JSON Schema of what a schema takes or gives. It is empty where the library offers none. */
export function toJsonSchema(
  schema: StandardSchemaV1,
  side: 'input' | 'output',
  moreOptions?: object
): Dictionary {
  const standard = schema['~standard'] as StandardSchemaV1.Props &
    Partial<StandardJSONSchemaV1.Props>
  if (standard.jsonSchema === undefined) {
    return standard.vendor === 'valibot' ? describeValibot(schema) : {}
  }
  try {
    return standard.jsonSchema[side]({
      target: 'draft-2020-12',
      libraryOptions: { ...LENIENT, ...moreOptions }
    })
  } catch {
    return {}
  }
}

/** What a `$ref` such as `#/$defs/Pet` points to within `root`, and the last step on the way. */
export function followPointer(
  pointer: string,
  root: Dictionary
): { found: unknown; key: string | undefined } {
  const steps = pointer
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))
  const found = steps.reduce<unknown>(
    (parent, step) => (isObject(parent) ? parent[step] : undefined),
    root
  )
  return { found, key: steps.at(-1) }
}
