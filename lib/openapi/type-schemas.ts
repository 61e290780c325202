import type { StandardSchemaV1 } from '@standard-schema/spec'
import type {
  Discriminator,
  MapNode,
  ObjectModel,
  ObjectNode,
  TupleNode,
  TypeNode,
  UnionNode
} from '../types/node.js'
import { WHOLE } from '../types/scalars.js'
import { classOfNode, isBindable, isScalar } from '../types/traits.js'
import { cached, type Dictionary } from '../values.js'
import { narrowed, orNull } from './combine.js'
import { capitalized, isAnonymous } from './component-names.js'
import { Definition } from './definition.js'
import type { Schema } from './model.js'
import { inputPropertiesOf, jsonPropertiesOf, outputPropertiesOf } from './object-properties.js'
import { constraintKeywords, literalSchema, scalarSchema } from './scalar-schemas.js'
import { BINARY, docKeywords, objectSchema, TEXT, type View } from './schema-parts.js'
import { importSchema } from './standard-schemas.js'

/** What each of the application's converters to a type takes. Undefined stands for text. */
export type ConverterSources = (node: TypeNode) => readonly (TypeNode | undefined)[]

/** What a component's name ends in, where another view of its type has taken the plain one. */
function suffixOf({ side, groups, isText }: View): string {
  if (groups === false) return 'Unvalidated'
  const chosen = groups.map(capitalized).join('')
  if (side === 'output') return `${chosen}Output`
  return chosen || (isText ? 'Form' : 'Input')
}

/** A key is text, whatever it is converted to. */
function keySchema(schema: Schema): Schema {
  if (schema.type === 'integer') return { ...TEXT, pattern: WHOLE.source }
  if (schema.type === 'number') return { ...TEXT, pattern: '^[+-]?\\d+(\\.\\d+)?$' }
  return schema.type === 'string' ? schema : TEXT
}

/** Gives the JSON Schema of each type, in one view. */
class ViewSchemas {
  readonly #definitions = new Map<object, Definition>()
  readonly #imported = new Map<StandardSchemaV1, Schema>()
  /** The types that are being described. One that is met again holds itself. */
  readonly #open = new Set<object>()

  constructor(
    private readonly view: View,
    private readonly sourcesOf: ConverterSources
  ) {}

  of(node: TypeNode): Schema {
    if (node.kind === 'literal' && node.values.length === 0 && node.isNullable) {
      return { type: 'null' }
    }
    const schema = narrowed(this.#ofKind(node), constraintKeywords(node))
    return { ...(node.isNullable ? orNull(schema) : schema), ...docKeywords(node.doc) }
  }

  /** An object by its fields, also where a converter could make it. */
  ofFields(model: ObjectModel): Schema {
    const build = (): Schema => this.#buildObject(model)
    return isAnonymous(model.name)
      ? this.#inPlace(model, 'Schema', build)
      : this.#reference(model, model.name, build)
  }

  #ofKind(node: TypeNode): Schema {
    if (this.view.side === 'output' && node.writtenAs) return this.of(node.writtenAs)
    const name = node.name ?? 'Schema'
    switch (node.kind) {
      case 'scalar':
        return scalarSchema(node.scalar)
      case 'literal':
        return literalSchema(node.values)
      case 'list':
        return this.#inPlace(node, name, () => ({
          type: 'array',
          items: this.of(node.item),
          ...(node.isSet && { uniqueItems: true })
        }))
      case 'tuple':
        return this.#inPlace(node, name, () => this.#buildTuple(node))
      case 'map':
        return this.#inPlace(node, name, () => this.#buildMap(node))
      case 'object':
        return this.#ofObject(node)
      case 'union':
        return node.name !== undefined && node.members.some(({ kind }) => kind === 'object')
          ? this.#reference(node.members, name, () => this.#buildUnion(node))
          : this.#inPlace(node.members, name, () => this.#buildUnion(node))
      case 'schema':
        return cached(this.#imported, node.schema, () => importSchema(node.schema, this.view.side))
      case 'opaque':
        return this.view.side === 'output' ? {} : this.#ofConverted(node)
      case 'unknown':
        return {}
    }
  }

  #reference(type: object, name: string, build: () => Schema): Schema {
    const define = (): Definition =>
      new Definition(name, build, { of: type, name: suffixOf(this.view) })
    return { $ref: cached(this.#definitions, type, define) }
  }

  /** The schema itself, unless the type holds itself and so needs a name. */
  #inPlace(type: object, name: string, build: () => Schema): Schema {
    if (this.#open.has(type) || this.#definitions.has(type)) {
      return this.#reference(type, name, build)
    }
    this.#open.add(type)
    const schema = build()
    this.#open.delete(type)
    return this.#definitions.has(type) ? this.#reference(type, name, build) : schema
  }

  #ofObject(node: ObjectNode): Schema {
    const { model } = node
    if (this.view.side === 'output') {
      return model.output().json?.kind === 'unknown' ? {} : this.ofFields(model)
    }
    // A class without decorators that a converter makes is an entity, which a client only names.
    const yieldsToConverter = this.view.isText || (model.class && model.bindsBy !== 'decorators')
    const isConverted = !isBindable(node) || (yieldsToConverter && this.sourcesOf(node).length > 0)
    return isConverted ? this.#ofConverted(node) : this.ofFields(model)
  }

  #ofConverted(node: TypeNode): Schema {
    if (classOfNode(node) === Buffer && !this.view.isText) return BINARY
    const sources = this.sourcesOf(node)
    const takesText = sources.some((source) => !source || isScalar(source, 'string'))
    return takesText || !sources[0] ? TEXT : this.of(sources[0])
  }

  #buildObject(model: ObjectModel): Schema {
    const isOutput = this.view.side === 'output'
    const json = isOutput && model.output().json
    if (json) return { ...this.#ofJson(json, model), ...docKeywords(model.doc) }
    const propertiesOf = isOutput ? outputPropertiesOf : inputPropertiesOf
    const letsOthersOut = isOutput && !model.output().isComplete && !model.output().hidesOthers
    const others = model.rest ? this.of(model.rest) : letsOthersOut
    return {
      ...objectSchema(propertiesOf(model, this.view, (node) => this.of(node))),
      ...(others && { additionalProperties: others }),
      ...docKeywords(model.doc)
    }
  }

  /** The class's decorators still hide and transform the keys that its toJSON gives. */
  #ofJson(json: TypeNode, owner: ObjectModel): Schema {
    const changed =
      json.kind === 'object' &&
      jsonPropertiesOf(json.model, owner, this.view, (node) => this.of(node))
    return changed ? objectSchema(changed) : this.of(json)
  }

  #buildTuple({ items, required, rest }: TupleNode): Schema {
    return {
      type: 'array',
      ...(items.length > 0 && { prefixItems: items.map((item) => this.of(item)) }),
      ...(required > 0 && { minItems: required }),
      ...(rest ? { items: this.of(rest) } : { maxItems: items.length })
    }
  }

  #buildMap({ key, value }: MapNode): Schema {
    const schema = this.of(value)
    if (key?.kind === 'literal') {
      const each = key.values.map((name) => ({ name: String(name), schema, required: false }))
      return { ...objectSchema(each), additionalProperties: false }
    }
    const names = key && { propertyNames: keySchema(this.of(key)) }
    return { type: 'object', additionalProperties: schema, ...names }
  }

  #buildUnion({ members, discriminator }: UnionNode): Schema {
    if (!discriminator) return { anyOf: members.map((member) => this.of(member)) }
    const choice = discriminator.isField
      ? this.#chosenByField(discriminator)
      : this.#chosenByExtraKey(discriminator)
    const others = members.filter(({ kind }) => kind !== 'object').map((member) => this.of(member))
    return others.length === 0 ? choice : { anyOf: [...others, choice] }
  }

  /** OpenAPI's `discriminator` needs text for values, and a component for each member. */
  #chosenByField({ name, members }: Discriminator): Schema {
    const schemaOf = ({ model }: ObjectNode): Schema => this.ofFields(model)
    const oneOf = [...new Set(members.values())].map(schemaOf)
    const hasTextValues = [...members.keys()].every((value) => typeof value === 'string')
    if (!hasTextValues || oneOf.some(({ $ref }) => $ref === undefined)) return { oneOf }
    const entries = [...members].map(([value, member]) => [value, schemaOf(member).$ref])
    const mapping = Object.fromEntries(entries) as Dictionary
    return { oneOf, discriminator: { propertyName: name, mapping } }
  }

  #chosenByExtraKey({ name, members }: Discriminator): Schema {
    const oneOf = [...members].map(([value, { model }]) => {
      const key = objectSchema([{ name, schema: literalSchema([value]), required: true }])
      return { allOf: [this.ofFields(model), key] }
    })
    return { oneOf }
  }
}

/** Gives the JSON Schema of each type of one registration. */
export class TypeSchemas {
  readonly #views = new Map<string, ViewSchemas>()

  constructor(private readonly sourcesOf: ConverterSources) {}

  of(node: TypeNode, view: View): Schema {
    return this.#inView(view).of(node)
  }

  /** An object that is bound from a whole source, where no converter stands in for its fields. */
  ofWhole(node: TypeNode, view: View): Schema {
    return isBindable(node) ? this.#inView(view).ofFields(node.model) : this.of(node, view)
  }

  #inView(view: View): ViewSchemas {
    const key = JSON.stringify([view.side, view.groups, view.isText === true])
    return cached(this.#views, key, () => new ViewSchemas(view, this.sourcesOf))
  }
}
