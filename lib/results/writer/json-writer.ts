import { cached, classOf, isPlainObject, type Class, type Dictionary } from '../../values.js'
import type { Expectation, WriterSource } from './expectations.js'
import { InstanceCopy, withCopiesMarked } from './instance-copy.js'
import { objectFieldsOf, type ObjectFields } from './object-fields.js'
import { ObjectWriter } from './object-writer.js'
import { deeper, type Pass, type Writer } from './pass.js'

/** Writes what a toJSON has given by the type that is declared for that. */
export class JsonWriter {
  readonly #byClass = new WeakMap<Class, ObjectFields>()

  constructor(
    private readonly ofJson: Writer,
    private readonly writers: WriterSource
  ) {}

  write(given: unknown, instance: Dictionary, pass: Pass, depth: number): unknown {
    const type = classOf(instance) ?? Object
    const own = cached(this.#byClass, type, () => objectFieldsOf(type, [], this.writers))
    const marked =
      given === instance || isPlainObject(given)
        ? new InstanceCopy(given as Dictionary, instance)
        : withCopiesMarked(given, instance, own, pass, depth)
    return this.ofJson.write(marked, pass, deeper(depth))
  }
}

/** Writes an `InstanceCopy` as its instance's class would have it. `anyClass` is for its parts. */
export function copyWriter(
  expectations: readonly Expectation[],
  writers: WriterSource,
  anyClass: Writer
): Writer {
  const byClass = new WeakMap<Class, ObjectWriter>()
  const make = (type: Class): ObjectWriter =>
    new ObjectWriter(expectations, type, writers, anyClass)
  return {
    write(copy: InstanceCopy, pass, depth) {
      const instance = InstanceCopy.instanceOf(copy)
      const writer = cached(byClass, classOf(instance) ?? Object, make)
      return writer.writeJson({ ...copy }, instance, pass, depth)
    }
  }
}
