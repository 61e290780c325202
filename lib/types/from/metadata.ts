import { emitted } from '../../reflection/records.js'
import { classOf, isObject, isPlainObject, lineage, type Class } from '../../values.js'
import type { ValueType } from '../value-type.js'

// What `emitDecoratorMetadata` says of a type, and what an initial value adds to that.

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

/** The compiler emits Object or Function for a type that it cannot name. */
export const isTelling = (emittedType: unknown): emittedType is Class =>
  typeof emittedType === 'function' && emittedType !== Object && emittedType !== Function

/** Emitted metadata as a type, unless it says nothing. */
export function typeOfEmitted(emittedType: unknown): ValueType | undefined {
  // For an imported enum, swc and oxc emit the enum's object where tsc emits String or Number.
  if (isPlainObject(emittedType)) {
    return Object.values(emittedType).some((value) => typeof value === 'number') ? Number : String
  }
  return isTelling(emittedType) ? emittedType : undefined
}

/** The emitted type, or that of the initial value where this says more. */
export function declaredType(emittedType: unknown, initial: unknown): ValueType | undefined {
  const type = typeOfEmitted(emittedType)
  return type === undefined || (type === Array && Array.isArray(initial))
    ? typeOfValue(initial)
    : type
}

/** False for a collection whose items' type is erased. */
export function isWholeType(type: ValueType | undefined): type is ValueType {
  return type !== undefined && type !== Array && type !== Set
}

/** What was emitted for one property. */
export interface EmittedType {
  readonly type: unknown
  readonly hasMetadata: boolean
  /** How many classes above the bound one it was emitted. */
  readonly level: number
}

/** The nearest class's. For a method it is the type of the result. */
export function emittedTypeOf(type: Class, property: string): EmittedType {
  const types = lineage(type).map(
    (ancestor) => emitted('returntype', ancestor, property) ?? emitted('type', ancestor, property)
  )
  const level = types.findIndex((candidate) => candidate !== undefined)
  const hasMetadata = Reflect.hasMetadata('design:type', type.prototype as object, property)
  return { type: types[level], hasMetadata, level: level === -1 ? Infinity : level }
}

/** Why a type is not known at run time, judged by what the compiler emitted. */
export function explainErasure(emittedType: unknown, hasMetadata: boolean): string {
  if (emittedType === Array || emittedType === Set) {
    return `the ${emittedType === Set ? 'set' : 'list'}'s item type is not known at run time`
  }
  const unknown = 'its type is not known at run time'
  if (!hasMetadata) {
    return `${unknown}: no metadata was emitted (emitDecoratorMetadata is off, or this is esbuild, tsx, standard decorators or a plain function)`
  }
  if (emittedType === Function) {
    return `${unknown}: its class is probably imported with \`import type\``
  }
  if (emittedType === undefined) {
    return `${unknown}: its class is probably not defined yet, through a circular import; t.lazy(() => TheClass) waits for it`
  }
  return `${unknown}: it is probably an interface, a union, or a class imported with \`import type\``
}

/** Ends a message about something that the source says and the compiler has dropped. */
export function offerMends(line: string): string {
  return ` Either run \`npx fastify-web-mvc types\` and pass its module as the option \`types\`, or:\nState it: ${line}`
}
