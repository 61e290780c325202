import type ts from 'typescript'
import type { ClassImport } from '../../source-types/module-format.js'
import {
  formOf,
  type PropertyData,
  type Refinements,
  type TypeData,
  type TypeForm
} from '../../types/from/typescript-data.js'
import { isObject, type Dictionary } from '../../values.js'

/** What the command knows of a type or a property, and does not write into the module. */
export const NOTES = Symbol('notes')

/** Why a type cannot serve, and the mend. */
export interface Fault {
  readonly message: string
  /** Where to mend it. Default: where the type is used. */
  readonly node?: ts.Node
  /** A result cannot have the type either, since something hidden might be sent. */
  readonly stopsResults?: boolean
  /** A converter cannot make it either. */
  readonly stopsConverters?: boolean
}

export interface Notes {
  readonly fault?: Fault
  readonly declaration?: ts.Node
  /** For a property: a request may not set it, or its decorators may say what it takes. */
  readonly mayNotBind?: boolean
  /** For a type: a class, which a converter may make. */
  readonly isClass?: boolean
  /** For an opaque type: it is the project's, a package's or an error, and so may be data. */
  readonly mayBeData?: boolean
}

export type Described = TypeData<ClassImport>
export type DescribedForm = TypeForm<ClassImport>
export type DescribedProperty = PropertyData<ClassImport>

export function noted<T extends object>(data: T, notes: Notes): T {
  return { ...data, [NOTES]: { ...notesOf(data), ...notes } }
}

export function notesOf(data: Described | object): Notes {
  return (data as { [NOTES]?: Notes })[NOTES] ?? {}
}

/** A type that no request can carry. */
export function unfit(name: string, message: string, more?: Omit<Fault, 'message'>): DescribedForm {
  return noted({ opaque: name, reason: message }, { fault: { message, ...more } })
}

export function refined(type: Described, refinements: Refinements): Described {
  return Object.keys(refinements).length === 0 ? type : { ...formOf(type), ...refinements }
}

/** Calls `visit` with each reference in the data, and with what holds it. */
export function forEachReference(
  data: unknown,
  visit: (reference: { ref: string }, holder: Dictionary | undefined) => void,
  holder?: Dictionary
): void {
  if (!isObject(data)) return
  // A property that is named "ref" holds an object.
  if (typeof data.ref === 'string') visit(data as { ref: string }, holder)
  for (const value of Object.values(data)) forEachReference(value, visit, data)
}

/** `{ [key]: true }` or nothing, to spread into data that leaves out what is false. */
export function flag<Key extends string>(key: Key, isSet: unknown): { [K in Key]?: true } {
  return isSet ? ({ [key]: true } as { [K in Key]: true }) : {}
}
