import { cached, type Dictionary } from '../values.js'
import { toOpenApi30, toSwagger2Schema } from './dialects.js'
import type { Document, Schema } from './model.js'
import { mapSchema } from './subschemas.js'

/** A schema that gets a name in the document. It is built on first use, so it can refer to itself. */
export class Definition {
  #schema: Schema | undefined

  /** `view` tells it from other definitions of the same class or schema, where they differ. */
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
    const reached: Definition[] = [this]
    const positionOf = (definition: Definition): number =>
      reached.includes(definition) ? reached.indexOf(definition) : reached.push(definition) - 1
    let text = ''
    for (const { name, schema } of reached)
      text += JSON.stringify([name, schema], (_key, value: unknown) =>
        value instanceof Definition ? positionOf(value) : value
      )
    return text
  }
}

/** The first of the names that is not taken, else the first with a number. */
export function freeName(wanted: readonly string[], isTaken: (name: string) => boolean): string {
  let name = wanted.find((candidate) => !isTaken(candidate))
  for (let number = 2; name === undefined || isTaken(name); number++) name = `${wanted[0]}${number}`
  return name
}

/** The named schemas of one document. */
export class Components {
  readonly #names = new Map<Definition, string>()
  readonly #byFingerprint = new Map<string, string>()
  readonly #named = new Set<object>()
  readonly #schemas: Dictionary
  readonly #location: string
  readonly #toDialect: (schema: Schema) => Schema

  constructor({ openapi, components, definitions }: Document) {
    this.#schemas = (components?.schemas ?? definitions) as Dictionary
    this.#location = openapi === undefined ? '#/definitions/' : '#/components/schemas/'
    this.#toDialect =
      openapi === undefined
        ? toSwagger2Schema
        : openapi.startsWith('3.0')
          ? toOpenApi30
          : (schema) => schema
  }

  /** The schema as the document's version of OpenAPI writes it. The definitions that it refers to are added to the document. */
  write(schema: Schema): Schema {
    const named = mapSchema(schema, (inner) =>
      inner.$ref instanceof Definition
        ? { ...inner, $ref: this.#location + this.#nameOf(inner.$ref) }
        : inner
    )
    // A copy, since the host may edit its document.
    return structuredClone(mapSchema(named, this.#toDialect))
  }

  #nameOf(definition: Definition): string {
    return cached(this.#names, definition, () => {
      const fingerprint = definition.fingerprint()
      const base = definition.name.replace(/[^\w.-]/g, '_') || 'Schema'
      const wanted = this.#named.has(definition.view.of)
        ? [base, base + definition.view.name.replace(/[^\w.-]/g, '_')]
        : [base]
      this.#named.add(definition.view.of)
      const twin = this.#byFingerprint.get(fingerprint)
      if (twin !== undefined) return twin
      const name = freeName(wanted, (candidate) => Object.hasOwn(this.#schemas, candidate))
      this.#byFingerprint.set(fingerprint, name)
      // The name is taken before the schema is written, which may come back here.
      this.#schemas[name] = {}
      this.#schemas[name] = this.write(definition.schema)
      return name
    })
  }
}
