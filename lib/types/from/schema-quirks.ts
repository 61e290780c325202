import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Dictionary } from '../../values.js'
import { validatorOf } from './zod.js'

// Where a schema's JSON Schema does not tell what it takes.

/** Marks a JSON Schema that describes a value after a function has had it, and not the input. */
export const AS_SENT = 'x-as-sent'

interface ZodSchema {
  _zod?: { def: { type: string; in?: ZodSchema } }
}

/** For zod's option `override`. A preprocessed schema is a pipe that starts with a transform. */
export function markPreprocessed({
  zodSchema,
  jsonSchema
}: {
  zodSchema?: ZodSchema
  jsonSchema: Dictionary
}): void {
  if (zodSchema?._zod?.def.in?._zod?.def.type === 'transform') jsonSchema[AS_SENT] = true
}

/**
 * Whether the schema finds fault with the value as a whole. Undefined where it cannot say at once.
 */
function refusesWhole(schema: StandardSchemaV1, value: unknown): boolean | undefined {
  try {
    const result = validatorOf(schema)(value)
    if (!(result instanceof Promise)) {
      return Array.from(result.issues ?? []).some(({ path }) => !path?.length)
    }
    result.catch(() => undefined)
  } catch {
    // It was not written for such a value.
  }
  return undefined
}

/** For a schema that offers no JSON Schema: whether it takes objects, and not text. */
export function takesObjects(schema: StandardSchemaV1): boolean {
  if ('shape' in schema) return true
  const offersJsonSchema =
    'jsonSchema' in schema['~standard'] || schema['~standard'].vendor === 'valibot'
  return (
    !offersJsonSchema && refusesWhole(schema, {}) === false && refusesWhole(schema, '') === true
  )
}
