import { isObject, type Dictionary } from '../values.js'
import { componentName, freeName } from './component-names.js'
import { Definition } from './definition.js'
import { toOpenApi30, toSwagger2Schema } from './dialects.js'
import type { Document, Schema } from './model.js'
import { mapSchema, mapValues } from './subschemas.js'

function dialectOf(openapi: string | undefined): (schema: Schema) => Schema {
  if (openapi === undefined) return toSwagger2Schema
  return openapi.startsWith('3.0') ? toOpenApi30 : (schema) => schema
}

/** The named schemas of one document. */
export class Components {
  readonly #names = new Map<Definition, string>()
  readonly #byFingerprint = new Map<string, string>()
  /** The types of which some view has a name. */
  readonly #named = new Set<object>()
  readonly #schemas: Dictionary
  readonly #location: string
  readonly #toDialect: (schema: Schema) => Schema

  constructor({ openapi, components, definitions }: Document) {
    this.#schemas = (components?.schemas ?? definitions) as Dictionary
    this.#location = openapi === undefined ? '#/definitions/' : '#/components/schemas/'
    this.#toDialect = dialectOf(openapi)
  }

  /** The schema in the document's version of OpenAPI. What it refers to is added to it. */
  write(schema: Schema): Schema {
    const named = mapSchema(schema, (inner) => this.#withNames(inner))
    // A copy, since the host may edit its document.
    return structuredClone(mapSchema(named, this.#toDialect))
  }

  #withNames(schema: Schema): Schema {
    const { $ref, discriminator } = schema
    const pointTo = (target: unknown): unknown =>
      target instanceof Definition ? this.#location + this.#add(target) : target
    const mapping = isObject(discriminator) ? discriminator.mapping : undefined
    return {
      ...schema,
      ...($ref !== undefined && { $ref: pointTo($ref) }),
      ...(isObject(mapping) && {
        discriminator: { ...(discriminator as object), mapping: mapValues(mapping, pointTo) }
      })
    }
  }

  /** Gives the definition's name in the document. */
  #add(definition: Definition): string {
    const known = this.#names.get(definition)
    if (known !== undefined) return known
    const fingerprint = definition.fingerprint()
    const name = this.#byFingerprint.get(fingerprint) ?? this.#freeNameFor(definition)
    // The name is taken before the schema is written, which may come back here.
    this.#names.set(definition, name)
    this.#byFingerprint.set(fingerprint, name)
    this.#named.add(definition.view.of)
    const shared = (this.#schemas[name] ??= {}) as Schema
    // Of two that say the same, only the later one may mention other keys.
    Object.assign(shared, this.write(definition.schema))
    return name
  }

  #freeNameFor({ name, view }: Definition): string {
    const base = componentName(name)
    const wanted = this.#named.has(view.of) ? [base, base + componentName(view.name)] : [base]
    return freeName(wanted, (candidate) => candidate in this.#schemas)
  }
}
