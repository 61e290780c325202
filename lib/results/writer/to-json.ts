import { describeValue, isPlainObject, objectOf, setOwn, type Dictionary } from '../../values.js'
import { hasToJson } from './containers.js'
import type { FieldWriter } from './field-writer.js'
import { isSpreadOf, propertyHolding, withCopiesMarked } from './instance-copy.js'
import type { ObjectFields } from './object-fields.js'
import { deeper, unwritable, type Pass } from './pass.js'

/** JSON.stringify calls no toJSON on what a toJSON has given. */
export function withoutToJson(object: Dictionary): Dictionary {
  return objectOf(Object.entries(object).filter(([key]) => key !== 'toJSON'))
}

/** Writes what one instance's toJSON has given. A `{ ...this }` in it must undo no decorator. */
export class JsonForm {
  /** `own` is what the instance's class alone says, and `fields` adds the declared types. */
  constructor(
    private readonly instance: Dictionary,
    private readonly fields: ObjectFields,
    private readonly own: ObjectFields,
    private readonly pass: Pass
  ) {}

  /** For an object whose keys are taken to be the instance's. */
  writeSpread(json: Dictionary, depth: number): Dictionary {
    const { others, hidden } = this.fields
    const copy: Dictionary = {}
    for (const [key, value] of Object.entries(json)) {
      if (others === 'undeclared' && this.#isUnexposed(key)) continue
      const field = this.#fieldOf(key, value)
      if (field) {
        copy[others === 'undeclared' ? field.name : key] = this.#writeField(field, value, depth)
        continue
      }
      const isUnexposed = others === 'unexposed' && Object.hasOwn(this.instance, key)
      if (hidden.has(key) || isUnexposed || others === 'undeclared') continue
      const written = this.#isHeld(key, value)
        ? this.fields.otherValues.write(value, this.pass, depth)
        : this.writePart(value, depth)
      setOwn(copy, key, written)
    }
    if (others === 'undeclared' && Object.keys(copy).length === 0) this.#refuseToEmpty(json)
    return copy
  }

  /** The type describes the instance, and its toJSON gives something else. */
  #refuseToEmpty(json: Dictionary): void {
    const held = [...this.fields.byProperty.keys()].find((key) => this.instance[key] !== undefined)
    if (held === undefined || Object.keys(json).length === 0) return
    throw unwritable(
      `the result's type declares ${held}, but the toJSON of ${describeValue(this.instance)} gives none of its fields. Declare the class, or what its toJSON gives`
    )
  }

  /** For any other part, which may have a copy of the instance inside it. */
  writePart(part: unknown, depth: number): unknown {
    const inner = (item: unknown): unknown => this.writePart(item, deeper(depth))
    const field = this.#fieldHolding(part)
    if (field) return field.write(part, this.instance, this.pass, depth)
    if (Array.isArray(part)) return part.map(inner)
    if (isPlainObject(part) && isSpreadOf(part, this.instance, this.own)) {
      return this.writeSpread(withoutToJson(part), deeper(depth))
    }
    if (!isPlainObject(part) || hasToJson(part)) {
      return this.fields.otherValues.write(part, this.pass, depth)
    }
    return objectOf(Object.entries(part).map(([key, value]) => [key, inner(value)]))
  }

  /** The field whose object toJSON has put under another key. */
  #fieldHolding(part: unknown): FieldWriter | undefined {
    const key = propertyHolding(part, this.instance)
    return key === undefined ? undefined : this.fields.byProperty.get(key)
  }

  #isUnexposed(key: string): boolean {
    const { others, byProperty, renamed } = this.own
    const isExposed = byProperty.has(key) || renamed.has(key)
    return others === 'unexposed' && !isExposed && Object.hasOwn(this.instance, key)
  }

  #isHeld(property: string, value: unknown): boolean {
    return property in this.instance && Object.is(value, this.instance[property])
  }

  /** A key may be a field's name in an answer, unless it holds a hidden property of that name. */
  #fieldOf(key: string, value: unknown): FieldWriter | undefined {
    const { byProperty, renamed } = this.fields
    const named = renamed.get(key)
    if (!named) return byProperty.get(key)
    const isOwnProperty = this.#isHeld(key, value) && !this.#isHeld(named.property, value)
    return isOwnProperty ? byProperty.get(key) : named
  }

  /** A value that toJSON has made anew, as by `instanceToPlain`, is not transformed again. */
  #writeField(field: FieldWriter, value: unknown, depth: number): unknown {
    const { instance, own, pass } = this
    if (this.#isHeld(field.property, value)) return field.write(value, instance, pass, depth)
    if (this.fields.others !== 'undeclared') {
      return field.writeDerived(value, instance[field.property], pass, depth)
    }
    if (field.byType === pass.anyWriter) {
      return new JsonForm(instance, own, own, pass).writePart(value, depth)
    }
    const marked = withCopiesMarked(value, instance, own, pass, depth)
    if (field.isSimple) return field.byType.write(marked, pass, depth)
    return field.writeDerived(marked, instance[field.property], pass, depth)
  }
}
