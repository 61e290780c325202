import type { StandardSchemaV1 } from '@standard-schema/spec'
import { cached, isObject, listOf, once, type Dictionary } from '../../values.js'
import {
  orNull,
  refine,
  scalarNode,
  UNKNOWN,
  type InputField,
  type Literal,
  type ObjectModel,
  type SchemaNode,
  type TypeNode
} from '../node.js'
import { BOOLEAN, FILE, NUMBER, STRING } from '../scalars.js'
import { unionOf } from '../union.js'
import { followPointer, toJsonSchema } from './schema-export.js'
import { AS_SENT, markPreprocessed, takesObjects } from './schema-quirks.js'

const NULL: TypeNode = { kind: 'literal', values: [], isNullable: true }

function outlineField(name: string, type: TypeNode, isRequired: boolean): InputField {
  return {
    name,
    type,
    isRequired,
    property: name,
    isOptional: !isRequired,
    doc: undefined,
    isExposed: false,
    groups: [],
    transforms: [],
    hint: undefined,
    rules: [],
    takesNull: 'never',
    initial: undefined,
    position: undefined,
    hasSetter: false
  }
}

function stringNode({ format, pattern }: Dictionary): TypeNode {
  if (format === 'binary') return scalarNode(FILE)
  const constraints = {
    format: format as string | undefined,
    pattern: pattern as string | undefined
  }
  return (format ?? pattern) === undefined
    ? scalarNode(STRING)
    : refine(scalarNode(STRING), { constraints })
}

function literalNode(values: readonly unknown[]): TypeNode {
  const node: TypeNode = {
    kind: 'literal',
    values: values.filter((value) => value !== null && !isObject(value)) as Literal[]
  }
  return values.includes(null) ? orNull(node) : node
}

/** Translates one JSON Schema. Children are lazy, since a schema may refer to itself. */
class Translation {
  readonly #nodes = new Map<Dictionary, TypeNode>()

  constructor(private readonly root: Dictionary) {}

  nodeOf(schema: unknown): TypeNode {
    if (!isObject(schema)) return UNKNOWN
    return cached(this.#nodes, schema, () => {
      const alternatives = this.#alternativesOf(schema, []).flatMap((each) => this.#kindsOf(each))
      return alternatives.length === 0 ? UNKNOWN : unionOf(alternatives)
    })
  }

  /** With references followed, unions laid flat, and the parts of an intersection merged. */
  #alternativesOf(schema: unknown, around: readonly unknown[]): Dictionary[] {
    if (!isObject(schema) || around.includes(schema) || schema[AS_SENT]) {
      return [{ [AS_SENT]: isObject(schema) && schema[AS_SENT] }]
    }
    const inner = (part: unknown): Dictionary[] => this.#alternativesOf(part, [...around, schema])
    const referred =
      typeof schema.$ref === 'string' ? [followPointer(schema.$ref, this.root).found] : []
    const choices = [schema.anyOf, schema.oneOf].flatMap(listOf).flatMap(inner)
    const parts = [...referred, ...listOf(schema.allOf)].map(inner)
    return [...parts, ...(choices.length > 0 ? [choices] : [])].reduce(
      (sums, options) => sums.flatMap((sum) => options.map((option) => merge(sum, option))),
      [schema]
    )
  }

  #kindsOf(schema: Dictionary): TypeNode[] {
    if (schema[AS_SENT]) return [UNKNOWN]
    if ('const' in schema) return [literalNode([schema.const])]
    if (Array.isArray(schema.enum)) return [literalNode(schema.enum)]
    if (schema.type === undefined) return [UNKNOWN]
    return listOf(schema.type).map((type) => this.#ofType(type, schema))
  }

  #ofType(type: unknown, schema: Dictionary): TypeNode {
    switch (type) {
      case 'string':
        return stringNode(schema)
      // The schema itself says what is wrong with a fraction.
      case 'number':
      case 'integer':
        return scalarNode(NUMBER)
      case 'boolean':
        return scalarNode(BOOLEAN)
      case 'null':
        return NULL
      case 'array':
        return this.#ofArray(schema)
      case 'object':
        return { kind: 'object', model: this.#modelOf(schema) }
      default:
        return UNKNOWN
    }
  }

  #ofArray({ items, prefixItems }: Dictionary): TypeNode {
    const item = (): TypeNode => this.nodeOf(items)
    const first = once(() => listOf(prefixItems).map((each) => this.nodeOf(each)))
    if (prefixItems === undefined) {
      return {
        kind: 'list',
        isSet: false,
        splits: true,
        get item() {
          return item()
        }
      }
    }
    return {
      kind: 'tuple',
      required: 0,
      get items() {
        return first()
      },
      get rest() {
        return isObject(items) ? item() : undefined
      }
    }
  }

  #modelOf({ properties, required, additionalProperties: others }: Dictionary): ObjectModel {
    const entries = Object.entries(isObject(properties) ? properties : {})
    const fields = once(
      () =>
        new Map(
          entries.map(([name, schema]) => [
            name,
            outlineField(name, this.nodeOf(schema), listOf(required).includes(name))
          ])
        )
    )
    const rest = (): TypeNode | undefined =>
      isObject(others) || entries.length === 0 ? this.nodeOf(others) : undefined
    return {
      name: 'object',
      doc: undefined,
      class: undefined,
      bindsBy: 'signature',
      get rest() {
        return rest()
      },
      input: () => ({ fields: fields(), derived: new Map(), hasEmptyKeys: false, doubts: [] }),
      output: () => ({
        fields: new Map(),
        hidden: new Set(),
        mentioned: new Map(),
        hidesOthers: false,
        isComplete: false,
        json: undefined,
        unhonoured: []
      })
    }
  }
}

/** A schema for what both take, as far as an outline cares. */
function merge(one: Dictionary, other: Dictionary): Dictionary {
  const merged: Dictionary = {
    ...one,
    ...other,
    required: [...listOf(one.required), ...listOf(other.required)]
  }
  if (isObject(one.properties)) {
    merged.properties = { ...one.properties, ...(other.properties as object) }
  }
  return merged
}

function outlineOf(schema: StandardSchemaV1, described: Dictionary): TypeNode {
  const outline = new Translation(described).nodeOf(described)
  if (outline.kind !== 'unknown') return outline
  // A function in front of an object still gets an object.
  const isObjectSchema = described[AS_SENT] ? described.type === 'object' : takesObjects(schema)
  return isObjectSchema ? new Translation({}).nodeOf({ type: 'object' }) : outline
}

export function schemaNode(schema: StandardSchemaV1): SchemaNode {
  const described = once(() => toJsonSchema(schema, 'input', { override: markPreprocessed }))
  const outline = once(() => outlineOf(schema, described()))
  const innerOutline = once(() => {
    const isPreprocessed = JSON.stringify(described()).includes(`"${AS_SENT}"`)
    return isPreprocessed ? outlineOf(schema, toJsonSchema(schema, 'input')) : undefined
  })
  return {
    kind: 'schema',
    schema,
    get outline() {
      return outline()
    },
    get innerOutline() {
      return innerOutline()
    },
    get takesTextAsSent() {
      return Boolean(described()[AS_SENT])
    }
  }
}
