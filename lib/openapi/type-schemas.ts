import type { StandardSchemaV1 } from '@standard-schema/spec'
import { declaresFields } from '../binding/class-model.js'
import type { ConversionService } from '../conversion/conversion-service.js'
import { Rejection } from '../conversion/rejection.js'
import { DATE } from '../conversion/scalars.js'
import { coreOf, shapeOf, type UnionShape } from '../conversion/shape.js'
import { applySchema } from '../conversion/standard-schema.js'
import type { ValueType } from '../types/value-type.js'
import { cached, type Class } from '../values.js'
import { inputPropertiesOf, outputPropertiesOf } from './class-properties.js'
import { Definition } from './components.js'
import type { Schema } from './model.js'
import { BINARY, objectSchema, orNull, type View } from './schema-parts.js'
import { importSchema } from './standard-schemas.js'

/** Gives the JSON Schema of each type. */
export class TypeSchemas {
  readonly #definitions = new Map<Class, Map<string, Definition>>()
  readonly #imported = {
    input: new Map<StandardSchemaV1, Schema>(),
    output: new Map<StandardSchemaV1, Schema>()
  }

  constructor(private readonly conversion: ConversionService) {}

  /** The type as JSON. */
  of(type: ValueType, view: View): Schema {
    const shape = shapeOf(type)
    switch (shape.is) {
      case 'unknown':
        return {}
      // Every Date is written with its time.
      case 'scalar':
        return view.side === 'output' && shape.scalar.jsonSchema.format === 'date'
          ? DATE.jsonSchema
          : shape.scalar.jsonSchema
      case 'nullable':
        return orNull(this.of(shape.inner, view))
      case 'list':
        return {
          type: 'array',
          items: this.of(shape.item, view),
          ...(shape.asSet && { uniqueItems: true })
        }
      case 'map':
        return { type: 'object', additionalProperties: this.of(shape.item, view) }
      case 'schema':
        return cached(this.#imported[view.side], shape.schema, () =>
          importSchema(shape.schema, view.side)
        )
      case 'union':
        return this.#ofUnion(shape, view)
      case 'class':
        return this.#ofClass(shape.type, view)
    }
  }

  /** The type as text, in which there is no null, and an object is what a converter makes it from. */
  ofText(type: ValueType): Schema {
    const shape = coreOf(type)
    const view: View = { side: 'input', groups: [] }
    if (shape.is === 'class') return this.#ofConverted(shape.type)
    if (shape.is === 'list')
      return {
        type: 'array',
        items: this.ofText(shape.item),
        ...(shape.asSet && { uniqueItems: true })
      }
    if (shape.is === 'map') return { type: 'object', additionalProperties: this.ofText(shape.item) }
    return shape.is === 'scalar'
      ? shape.scalar.jsonSchema
      : this.of(shape.is === 'schema' ? shape.schema : type, view)
  }

  hasConverter(type: ValueType): boolean {
    const shape = coreOf(type)
    return this.conversion.convertersTo(shape.is === 'class' ? shape.type : type).length > 0
  }

  /** False for a Standard Schema that takes an absent value. */
  needsValue(type: ValueType): boolean {
    const shape = coreOf(type)
    if (shape.is !== 'schema') return true
    try {
      const outcome = applySchema(shape.schema, undefined)
      if (outcome instanceof Promise) outcome.catch(() => undefined)
      return outcome instanceof Rejection || outcome instanceof Promise
    } catch {
      return true
    }
  }

  #ofConverted(type: Class): Schema {
    const sources = this.conversion.convertersTo(type).map(({ from = String }) => from)
    return this.of(sources.includes(String) ? String : (sources[0] ?? String), {
      side: 'input',
      groups: []
    })
  }

  #ofUnion({ property, variants }: UnionShape, view: View): Schema {
    const kindOf = (name: string): Schema =>
      objectSchema([{ name: property, schema: { type: 'string', enum: [name] }, required: true }])
    return {
      oneOf: [...variants].map(([name, variant]) => ({
        allOf: [this.#reference(variant, view), kindOf(name)]
      }))
    }
  }

  #ofClass(type: Class, view: View): Schema {
    if (type === Buffer) return BINARY
    if (view.side === 'input')
      return declaresFields(type) ? this.#reference(type, view) : this.#ofConverted(type)
    return 'toJSON' in type.prototype ? {} : this.#reference(type, view)
  }

  #reference(type: Class, view: View): Schema {
    const { side, groups } = view
    const variant =
      side === 'output'
        ? 'Output'
        : groups === false
          ? 'Unvalidated'
          : groups.map((group) => group.charAt(0).toUpperCase() + group.slice(1)).join('') ||
            'Input'
    const build = (): Schema =>
      objectSchema(
        side === 'input'
          ? inputPropertiesOf(type, view, this, 'json')
          : outputPropertiesOf(type, this)
      )
    const views = cached(this.#definitions, type, () => new Map<string, Definition>())
    return {
      $ref: cached(
        views,
        JSON.stringify(view),
        () => new Definition(type.name, build, { of: type, name: variant })
      )
    }
  }
}
