import type { ValueType } from '../types/value-type.js'
import { classOf, isObject, isPlainObject } from '../values.js'

const PRIMITIVES: Partial<Record<string, ValueType>> = {
  string: String,
  number: Number,
  boolean: Boolean,
  bigint: BigInt
}

/** The type of a literal default or an initial value. */
function typeOfValue(value: unknown): ValueType | undefined {
  if (Array.isArray(value)) {
    const [item, ...others] = new Set(value.map(typeOfValue))
    return item === undefined || others.length > 0 ? Array : [item]
  }
  return isObject(value) && !isPlainObject(value) ? classOf(value) : PRIMITIVES[typeof value]
}

/** Emitted metadata as a type, unless it says nothing. */
export function usable(emittedType: unknown): ValueType | undefined {
  // For an imported enum, swc and oxc emit the enum's object where tsc emits String or Number.
  if (isPlainObject(emittedType))
    return Object.values(emittedType).some((value) => typeof value === 'number') ? Number : String
  return typeof emittedType === 'function' && emittedType !== Object && emittedType !== Function
    ? (emittedType as ValueType)
    : undefined
}

/** The emitted type, or that of the initial value where this says more. */
export function declaredType(emittedType: unknown, initial: unknown): ValueType | undefined {
  const type = usable(emittedType)
  return type === undefined || (type === Array && Array.isArray(initial))
    ? typeOfValue(initial)
    : type
}

/** Why a type is not known at run time, judged by what the compiler emitted. */
export function explainErasure(emittedType: unknown, hasMetadata: boolean): string {
  if (emittedType === Array || emittedType === Set)
    return `the ${emittedType === Set ? 'set' : 'list'}'s item type is not known at run time`
  const unknown = 'its type is not known at run time'
  if (!hasMetadata) {
    return `${unknown}: no metadata was emitted (emitDecoratorMetadata is off, or this is esbuild, tsx, standard decorators or a plain function)`
  }
  if (emittedType === Function)
    return `${unknown}: its class is probably imported with \`import type\``
  if (emittedType === undefined)
    return `${unknown}: its class is probably not defined yet, through a circular import; t.lazy(() => TheClass) waits for it`
  return `${unknown}: it is probably an interface, a union, or a class imported with \`import type\``
}
