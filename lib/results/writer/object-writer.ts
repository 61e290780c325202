import { isPlainObject, lineage, once, setOwn, type Class, type Dictionary } from '../../values.js'
import { hasToJson, isOwnKey, withEntry, writeEntries } from './containers.js'
import type { Expectation, WriterSource } from './expectations.js'
import type { FieldWriter } from './field-writer.js'
import { fieldsCopier, type WriteFields } from './generated.js'
import { withCopiesMarked } from './instance-copy.js'
import { objectFieldsOf, type ObjectFields } from './object-fields.js'
import type { Pass, Writer, WriteRows } from './pass.js'
import { JsonForm, withoutToJson } from './to-json.js'

function gettersOf(type: Class): string[] {
  const descriptors = lineage(type)
    .filter((ancestor) => ancestor !== Object)
    .flatMap(({ prototype }) => Object.entries(Object.getOwnPropertyDescriptors(prototype ?? {})))
  return [...new Set(descriptors.filter(([, member]) => 'get' in member).map(([name]) => name))]
}

/** Writes objects of one class by their properties. */
export class ObjectWriter implements Writer {
  readonly writeRows: WriteRows | undefined
  readonly #fields: ObjectFields
  readonly #alwaysRead: readonly FieldWriter[]
  /** The getters that are not hidden, and are written only where a response schema asks. */
  readonly #getters: readonly string[]
  readonly #writeFields: WriteFields
  /** For what a toJSON gives: with the declared types, and by the class alone. */
  readonly #jsonFields: () => readonly [ObjectFields, ObjectFields]

  /** `anyClass` writes a value of another class of which the same is declared. */
  constructor(
    expectations: readonly Expectation[],
    type: Class,
    writers: WriterSource,
    private readonly anyClass: Writer
  ) {
    const fields = (this.#fields = objectFieldsOf(type, expectations, writers))
    this.#jsonFields = once(() => [
      fields.others === 'undeclared' ? objectFieldsOf(type, expectations, writers, true) : fields,
      objectFieldsOf(type, [], writers)
    ])
    const { byProperty, others, hidden } = fields
    this.#alwaysRead = [...byProperty.values()].filter(({ isAlwaysRead }) => isAlwaysRead)
    this.#getters = gettersOf(type).filter((name) => {
      const field = byProperty.get(name)
      return field ? !field.isAlwaysRead : others === 'written' && !hidden.has(name)
    })
    const copier = others === 'undeclared' ? fieldsCopier([...byProperty.values()]) : undefined
    this.#writeFields = copier?.writeFields ?? this.#fieldsWriter()
    this.writeRows = copier?.writeRows
  }

  write(object: Dictionary, pass: Pass, depth: number): unknown {
    if (hasToJson(object)) return this.writeJson(object.toJSON(), object, pass, depth)
    const written = this.#writeFields(object, pass, depth)
    if (pass.reader !== 'schema' || this.#getters.length === 0) return written
    return this.#withGetters(written === object ? { ...object } : written, object, pass, depth)
  }

  #fieldsWriter(): WriteFields {
    const { isPlain, keepsKeys, otherValues } = this.#fields
    if (isPlain) return (object, pass, depth) => writeEntries(object, otherValues, pass, depth)
    if (keepsKeys) return (object, pass, depth) => this.#patch(object, pass, depth)
    return (object, pass, depth) => this.#copy(object, pass, depth)
  }

  /** Copies only where a value has to change. */
  #patch(object: Dictionary, pass: Pass, depth: number): Dictionary {
    const { byProperty, otherValues } = this.#fields
    let copy: Dictionary | undefined
    for (const key in object) {
      if (!Object.prototype.hasOwnProperty.call(object, key)) continue
      const value = object[key]
      const field = byProperty.get(key)
      const written = field
        ? field.write(value, object, pass, depth)
        : otherValues.write(value, pass, depth)
      if (written !== value) copy = withEntry(object, copy, key, written)
    }
    return copy ?? object
  }

  #copy(object: Dictionary, pass: Pass, depth: number): Dictionary {
    const { byProperty, others, hidden, otherValues } = this.#fields
    const copy: Dictionary = {}
    for (const key of Object.keys(object)) {
      const field = byProperty.get(key)
      if (field) {
        copy[field.name] = field.write(object[key], object, pass, depth)
      } else if (!hidden.has(key) && (others === 'written' || this.#isWritten(key, object))) {
        setOwn(copy, key, otherValues.write(object[key], pass, depth))
      }
    }
    for (const field of this.#alwaysRead) {
      if (isOwnKey(object, field.property) || this.#isWritten(field.name, object)) continue
      const value = field.write(object[field.property], object, pass, depth)
      if (value !== undefined) copy[field.name] = value
    }
    return copy
  }

  /** Whether the object has a field under its name in an answer, as `instanceToPlain` leaves it. */
  #isWritten(name: string, object: Dictionary): boolean {
    const field = this.#fields.renamed.get(name)
    if (field === undefined || this.#fields.hidden.has(name)) return false
    return isOwnKey(object, name) && !(field.property in object)
  }

  /** Nothing but a response schema that names a getter sees it, or makes it run. */
  #withGetters(copy: Dictionary, instance: Dictionary, pass: Pass, depth: number): Dictionary {
    const { byProperty, otherValues } = this.#fields
    for (const name of this.#getters) {
      if (Object.hasOwn(copy, name)) continue
      const field = byProperty.get(name)
      const get = field
        ? () => field.write(instance[name], instance, pass, depth)
        : () => otherValues.write(instance[name], pass, depth)
      Object.defineProperty(copy, name, { get })
    }
    return copy
  }

  /** Writes what the instance's toJSON has given. */
  writeJson(given: unknown, instance: Dictionary, pass: Pass, depth: number): unknown {
    if (given === instance) return withoutToJson(this.#writeFields(instance, pass, depth))
    const json = isPlainObject(given) && hasToJson(given) ? withoutToJson(given) : given
    const { isPlain, others } = this.#fields
    if (isPlain) return this.anyClass.write(json, pass, depth)
    const form = new JsonForm(instance, ...this.#jsonFields(), pass)
    if (isPlainObject(json)) return form.writeSpread(json, depth)
    if (others !== 'undeclared') return form.writePart(json, depth)
    const [, own] = this.#jsonFields()
    return this.anyClass.write(withCopiesMarked(json, instance, own, pass, depth), pass, depth)
  }
}
