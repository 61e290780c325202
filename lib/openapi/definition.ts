import type { Schema } from './model.js'

/** A schema that gets a name in the document. It is built on first use, so it can hold itself. */
export class Definition {
  #schema: Schema | undefined

  /** `view` tells it from other definitions of the same type or schema, where they differ. */
  constructor(
    readonly name: string,
    private readonly build: () => Schema,
    readonly view: { readonly of: object; readonly name: string }
  ) {}

  get schema(): Schema {
    return (this.#schema ??= this.build())
  }

  /**
   * The same for two definitions that say the same, with all that they refer to. To allow other
   * keys aloud is the same as not to mention them.
   */
  fingerprint(): string {
    const reached: Definition[] = [this]
    const replace = (key: string, value: unknown): unknown => {
      if (key === 'additionalProperties' && value === true) return undefined
      if (!(value instanceof Definition)) return value
      return reached.includes(value) ? reached.indexOf(value) : reached.push(value) - 1
    }
    let text = ''
    for (const { name, schema } of reached) text += JSON.stringify([name, schema], replace)
    return text
  }
}

/** The schema with what it refers to in place of the reference. */
export function resolved(schema: Schema): Schema {
  const { $ref, ...siblings } = schema
  return $ref instanceof Definition ? { ...$ref.schema, ...siblings } : schema
}
