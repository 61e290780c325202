import { createHash } from 'node:crypto'
import { cached } from '../values.js'
import type { Schema } from './model.js'

/** A definition's own text, and the definitions that it refers to, in order. */
interface Outline {
  readonly text: string
  readonly references: readonly Definition[]
}

/** A schema that gets a name in the document. It is built on first use, so it can hold itself. */
export class Definition {
  #schema: Schema | undefined
  #outline: Outline | undefined

  /** `view` tells it from other definitions of the same type or schema, where they differ. */
  constructor(
    readonly name: string,
    private readonly build: () => Schema,
    readonly view: { readonly of: object; readonly name: string }
  ) {}

  get schema(): Schema {
    return (this.#schema ??= this.build())
  }

  /** The same for two definitions that say the same, with all that they refer to. */
  fingerprint(): string {
    const positions = new Map<Definition, number>([[this, 0]])
    const hash = createHash('sha256')
    for (const definition of positions.keys()) {
      const { text, references } = (definition.#outline ??= outlineOf(definition))
      const found = references.map((each) => cached(positions, each, () => positions.size))
      hash.update(text + found.join())
    }
    return hash.digest('base64')
  }
}

/** To allow other keys aloud is the same as not to mention them. */
function outlineOf({ name, schema }: Definition): Outline {
  const references: Definition[] = []
  const text = JSON.stringify([name, schema], (key, value: unknown) => {
    if (key === 'additionalProperties' && value === true) return undefined
    return value instanceof Definition ? references.push(value) : value
  })
  return { text, references }
}

/** The schema with what it refers to in place of the reference. */
export function resolved(schema: Schema): Schema {
  const { $ref, ...siblings } = schema
  return $ref instanceof Definition ? { ...$ref.schema, ...siblings } : schema
}
