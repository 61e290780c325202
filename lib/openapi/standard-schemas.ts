import type { StandardSchemaV1 } from '@standard-schema/spec'
import { followPointer, toJsonSchema } from '../conversion/standard-schema.js'
import { cached, isObject } from '../values.js'
import { Definition } from './components.js'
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
