import type { Class } from '../values.js'
import type { Doc, TypeNode } from './node.js'
import type { ValueType } from './value-type.js'

// What TypeScript's source says, before it is settled against the decorators.

/** A class, an interface, an object type, or one instance of a generic one. */
export interface ObjectSignature {
  readonly name: string
  readonly doc?: Doc
  /** The class of its values, if they are instances. */
  readonly class?: Class
  /** Whether a value with other keys is not of this type. */
  readonly isExact?: boolean
  /** Whether any property may be missing from a result. */
  readonly isPartial?: boolean
  /** Its public properties, without methods. */
  properties(): readonly PropertySignature[]
  /** The type of its index signature. */
  rest?(): TypeNode
  /** What its toJSON gives. */
  json?(): TypeNode
}

export interface PropertySignature {
  readonly property: string
  readonly type: TypeNode
  /** Whether it has `?` or `undefined`. */
  readonly isOptional: boolean
  /** Whether it has lost the `?` that it has in a class, as in `Required<Pet>` or a subclass. */
  readonly isMadeRequired?: boolean
  /** Whether it is written only where it is an own key. */
  readonly isOwnOnly?: boolean
  /** Whether it is a getter without a setter. */
  readonly isComputed?: boolean
  /** In a type made from a class, as by `Partial`: that class, whose decorators still hold. */
  readonly declaredBy?: Class
  readonly doc?: Doc
}

export interface ParameterSignature {
  /** Absent for a destructured parameter. */
  readonly name: string | undefined
  /** The type as an application's resolver sees it. */
  readonly type: ValueType
  readonly node: TypeNode
  /** Whether it has `?`, `undefined` or a default. */
  readonly isOptional: boolean
  readonly doc?: Doc
}

/** A return type, without its Promise or ResponseEntity. */
export interface ResultSignature {
  /** Absent where it never gives data. */
  readonly body?: TypeNode
  /** The body under an error's status, where that may be more than `body`. */
  readonly failure?: TypeNode
  /** The type of the items and of events' data, where it may give an async iterable. */
  readonly items?: TypeNode
  /** The type of those items that are no events, where it has both. */
  readonly bareItems?: TypeNode
  /** Whether it was put together from the method's branches. */
  readonly isInferred: boolean
}
