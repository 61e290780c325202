import type { StandardSchemaV1 } from '@standard-schema/spec'
import { isThenable } from '../eventually.js'
import { followPointer, toJsonSchema } from '../types/from/schema-export.js'
import type { TypeNode } from '../types/node.js'
import { cached, isObject } from '../values.js'
import { Definition } from './definition.js'
import type { Schema } from './model.js'
import { mapSchema } from './subschemas.js'

const OWN_TO_A_FILE = ['$schema', '$id', '$defs', 'definitions', 'id']

/** A Standard Schema's JSON Schema, with what it refers to within itself made components. */
export function importSchema(standard: StandardSchemaV1, side: 'input' | 'output'): Schema {
  const root = toJsonSchema(standard, side)
  const definitions = new Map<string, Definition>()

  function definitionAt(pointer: string): Definition {
    const { found, key } = followPointer(pointer, root)
    const target = isObject(found) ? found : {}
    const name = [target.id, target.title, key?.replace(/^__schema\d+$/, '')].find(
      (text) => typeof text === 'string' && text !== ''
    ) as string | undefined
    return new Definition(name ?? 'Schema', () => imported(target), {
      of: standard,
      name: side === 'input' ? 'Input' : 'Output'
    })
  }

  function imported(schema: Schema): Schema {
    return mapSchema(schema, ({ $ref, ...keywords }) => ({
      ...(typeof $ref === 'string' && {
        $ref: $ref.startsWith('#') ? cached(definitions, $ref, () => definitionAt($ref)) : $ref
      }),
      ...Object.fromEntries(
        Object.entries(keywords).filter(([keyword]) => !OWN_TO_A_FILE.includes(keyword))
      )
    }))
  }

  const schema = imported(root)
  const itself = definitions.get('#')
  return itself ? { $ref: itself } : schema
}

/** False for a Standard Schema that says at once that it takes an absent value. */
export function needsValue(node: TypeNode): boolean {
  if (node.kind !== 'schema') return true
  try {
    const outcome = node.schema['~standard'].validate(undefined)
    if (!isThenable(outcome)) return outcome.issues !== undefined
    outcome.then(undefined, () => undefined)
    return true
  } catch {
    return true
  }
}
