import { StartupError } from '../errors.js'
import type { Class, Unchecked } from '../values.js'
import { record, type Recorded } from './records.js'
import { refuseUncalled } from './uncalled.js'

const KEY = Symbol.for('fastify-web-mvc.key')
const RECORDED = Symbol.for('fastify-web-mvc.recorded')

declare const resolvesTo: unique symbol
declare const holds: unique symbol

/** A parameter decorator that can also stand in an `Args` or `route` list, where it gives a `T`. */
export interface Annotation<T = Unchecked> {
  (target: object, method: string | symbol | undefined, index: number): void
  readonly [resolvesTo]?: { value: T }
  /** Refuses a decorator that was not called, as `Req` for `Req()`. */
  readonly [holds]?: never
}

/** A class decorator, legacy or standard. */
export type ClassAnnotation = ClassDecorator &
  ((type: Class, context: ClassDecoratorContext) => void)

/** A method decorator, legacy or standard. */
export type MethodAnnotation = MethodDecorator &
  ((method: Unchecked, context: ClassMethodDecoratorContext) => void)

/** A field decorator, legacy or standard. */
export type FieldAnnotation = PropertyDecorator &
  ((
    field: unknown,
    context:
      ClassFieldDecoratorContext | ClassAccessorDecoratorContext | ClassSetterDecoratorContext
  ) => void)

/** Makes annotations that hold a `T`, and is the key to read them back. */
export type AnnotationKind<T> = ((value: T) => Annotation & MethodAnnotation & ClassAnnotation) &
  Records<T>

/** A decorator, as the key to the `T` that it records. */
export interface Records<T> {
  /** The annotation's name, for messages. */
  readonly name: string
  readonly [holds]?: T
}

function defineKind(
  key: symbol,
  name: string,
  toValue: (...args: Unchecked[]) => unknown
): unknown {
  function kind(...args: unknown[]): unknown {
    refuseUncalled(name, args)
    const recorded: Recorded = { key, name, value: toValue(...args) }
    const decorator = (target: unknown, member: unknown, detail: unknown): void =>
      record(recorded, target, member, detail)
    decorator[RECORDED] = recorded
    return decorator
  }
  return Object.defineProperties(kind, { name: { value: name }, [KEY]: { value: key } })
}

/**
 * Makes an annotation of the application's own, for parameters, methods and classes.
 * @example const Roles = createAnnotation<string[]>('Roles')
 */
export function createAnnotation<T = void>(name: string): AnnotationKind<T> {
  return defineKind(Symbol(name), name, (value: T) => value) as AnnotationKind<T>
}

/** Makes a built-in decorator with the call shape `Signature`, which records a `T`. */
export function builtIn<Signature, T>(
  name: string,
  toValue: (...args: Unchecked[]) => T
): Signature & Records<T> {
  return defineKind(Symbol.for(`fastify-web-mvc.${name}`), name, toValue) as Signature & Records<T>
}

/** The same for a decorator of the application's. */
export function ownAnnotation<Signature, T>(
  name: string,
  toValue: (...args: Unchecked[]) => T
): Signature & Records<T> {
  return defineKind(Symbol(name), name, toValue) as Signature & Records<T>
}

export function isKind(recorded: Recorded, kind: object): boolean {
  return recorded.key === (kind as { [KEY]?: symbol })[KEY]
}

export function isBuiltIn(recorded: Recorded): boolean {
  return Symbol.keyFor(recorded.key) !== undefined
}

/** Whether this is a decorator factory, such as `Req` where `Req()` was meant. */
export function isUncalled(entry: unknown): boolean {
  return typeof entry === 'function' && KEY in entry
}

/** What an entry of an `Args` or `route` list records, if it is an annotation. */
export function recordedBy(entry: unknown): Recorded | undefined {
  return typeof entry === 'function'
    ? (Reflect.get(entry, RECORDED) as Recorded | undefined)
    : undefined
}

/**
 * Start-up asks this some hundred times for each handler, so it makes no closure and no iterator.
 */
function indexOfKind(annotations: readonly Recorded[], kind: object, start = 0): number {
  for (let index = start; index < annotations.length; index++) {
    if (isKind(annotations[index] as Recorded, kind)) return index
  }
  return -1
}

export function findAll<T>(annotations: readonly Recorded[], kind: Records<T>): T[] {
  const values: T[] = []
  for (let index = -1; (index = indexOfKind(annotations, kind, index + 1)) !== -1;) {
    values.push((annotations[index] as Recorded).value as T)
  }
  return values
}

export function find<T>(annotations: readonly Recorded[], kind: Records<T>): T | undefined {
  const index = indexOfKind(annotations, kind)
  return index === -1 ? undefined : ((annotations[index] as Recorded).value as T)
}

export function has(annotations: readonly Recorded[], kind: object): boolean {
  return indexOfKind(annotations, kind) !== -1
}

/** A misspelt option would otherwise be skipped in silence. */
export function checkOptions(owner: string, options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name))
  if (unknown !== undefined) {
    const mayBeEnum = known.includes('type') && /^[A-Z\d]/.test(unknown)
    throw new StartupError(
      'FST_MVC_INVALID_ANNOTATION',
      `${owner} has no option "${unknown}". ${mayBeEnum ? 'For an enum, write t.enum(TheEnum)' : `Its options are: ${known.join(', ')}`}`
    )
  }
}
