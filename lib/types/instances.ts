import { messageOf, StartupError } from '../errors.js'
import { constructorParameters, isCopyable } from '../reflection/class-source.js'
import { lineage, type Class, type Dictionary } from '../values.js'
import type { ConstructorField } from './from/decorators.js'

// What can be learnt of a class by making an instance, and by looking at its prototype.

/** Undefined where it cannot be made without the arguments that binding will give it. */
export function sampleOf(type: Class, takesArguments: boolean): Dictionary | undefined {
  try {
    return new (type as new () => Dictionary)()
  } catch (cause) {
    if (takesArguments) return undefined
    throw new StartupError(
      'FST_MVC_UNSUPPORTED_CLASS',
      `new ${type.name}() throws (${messageOf(cause)}). Let its constructor work without arguments, or put @Field() on each of its parameters`,
      { cause }
    )
  }
}

export function initialValue(sample: Dictionary | undefined, property: string): unknown {
  if (!sample || (property in Object.prototype && !Object.hasOwn(sample, property))) {
    return undefined
  }
  try {
    return sample[property]
  } catch {
    // The getter of a pair may need what its setter stores.
    return undefined
  }
}

/** That of an accessor or a method. */
export function descriptorOf(type: Class, property: string): PropertyDescriptor | undefined {
  return lineage(type)
    .map((ancestor) => Object.getOwnPropertyDescriptor(ancestor.prototype, property))
    .find(Boolean)
}

/** False for getters and methods, arrow functions among them. */
export function canAssign(type: Class, property: string, sample: Dictionary | undefined): boolean {
  const descriptor = descriptorOf(type, property)
  const isData = descriptor === undefined || descriptor.set !== undefined
  return isData && typeof initialValue(sample, property) !== 'function'
}

/**
 * The constructor's parameters, where each that needs a value is named like one of the properties.
 */
export function parameterProperties(
  type: Class,
  properties: readonly string[]
): Map<string, ConstructorField> {
  const fields = new Map<string, ConstructorField>()
  for (const [position, { name, hasDefault, literal }] of (type.length > 0
    ? (constructorParameters(type) ?? [])
    : []
  ).entries()) {
    if (name !== undefined && properties.includes(name)) {
      fields.set(name, { position, hasDefault, literal })
    } else if (!hasDefault) return new Map()
  }
  return fields
}

/** The keys by which an instance can be copied, if a copy is as good as the instance. */
export function keysToCopy(
  type: Class,
  sample: Dictionary,
  properties: readonly string[]
): string[] | undefined {
  const keys = [...new Set([...Object.keys(sample), ...properties])]
  // Setters and symbols keep state that a copy by these keys would lose.
  const hasSymbols = Reflect.ownKeys(sample).length !== Object.keys(sample).length
  return hasSymbols || keys.some((key) => key in type.prototype) || !isCopyable(type)
    ? undefined
    : keys
}
