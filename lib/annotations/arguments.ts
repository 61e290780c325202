import type { FastifyReply, FastifyRequest } from 'fastify'
import type { ValueOf, ValueType } from '../types/value-type.js'
import type { HttpEntity } from './http-entity.js'
import type { Unchecked } from '../values.js'
import {
  builtIn,
  type Annotation,
  type MethodAnnotation,
  type Records
} from '../reflection/annotation.js'
import { optionsOf } from '../types/stated-options.js'

/** The options of a value that is looked up by name. */
export interface NamedValue {
  /** The name in the request. Default: the parameter's own. */
  name?: string
  /** Default: the parameter's declared type. */
  type?: ValueType
  /** Default: true, unless there is a default value. */
  required?: boolean
  /** Used when the value is missing or empty. Text is converted like input. */
  defaultValue?: unknown
}

/** Picks the class-validator groups that apply, or turns validation off. */
export interface Validation {
  validate?: false | { groups: readonly string[] }
}

export interface BodyOptions extends Validation {
  type?: ValueType
  required?: boolean
}
export interface ModelAttributeOptions extends Validation {
  name?: string
  type?: ValueType
  binding?: boolean
}

type StatedValue<Options> = Options extends { type: infer Type extends ValueType }
  ? ValueOf<Type>
  : Unchecked
type Absence<Options> = Options extends { defaultValue: NonNullable<unknown> }
  ? never
  : Options extends { required: infer Required }
    ? false extends Required
      ? undefined
      : never
    : never

/** The argument that a decorator gives for a type, or for options that hold one. */
type Resolved<Stated> = Stated extends ValueType
  ? ValueOf<Stated>
  : StatedValue<Stated> | Absence<Stated>

/** The call shapes of `@RequestParam` and its kin. */
export interface NamedValueDecorator<Options = NamedValue> {
  (name?: string): Annotation
  <const Stated extends ValueType | Options>(
    name: string | undefined,
    typeOrOptions: Stated | undefined
  ): Annotation<Resolved<Stated>>
  <const Stated extends ValueType | Options>(typeOrOptions: Stated): Annotation<Resolved<Stated>>
}

function toNamedOptions<Options extends { name?: string; type?: ValueType }>(
  first?: string | ValueType | Options,
  second?: ValueType | Options
): Options {
  if (typeof first === 'string') return { ...optionsOf(second), name: first }
  return optionsOf(first ?? second)
}

function namedValue<Options extends NamedValue = NamedValue>(
  name: string
): NamedValueDecorator<Options> & Records<Options> {
  return builtIn<NamedValueDecorator<Options>, Options>(name, toNamedOptions)
}

/**
 * A query or form parameter; with a map or class type and no name, all of them.
 * @example list(@RequestParam() page = 1, @RequestParam('tag', [String]) tags: string[])
 */
export const RequestParam = namedValue('RequestParam')

/** A variable of the mapping's path, or all of them. */
export const PathVariable = namedValue('PathVariable')

/** A `;name=value` pair in a path segment, or all of them. `pathVar` picks the segment. */
export const MatrixVariable = namedValue<NamedValue & { pathVar?: string }>('MatrixVariable')

/** A request header, or all of them. */
export const RequestHeader = namedValue('RequestHeader')

/** A cookie, or all of them. */
export const CookieValue = namedValue('CookieValue')

/** An entry of `context.attributes`, else a decoration of the request. */
export const RequestAttribute = namedValue('RequestAttribute')

/** A value in the session of @fastify/session or @fastify/secure-session. */
export const SessionAttribute = namedValue('SessionAttribute')

/** A part of a multipart body: a file, text or JSON. */
export const RequestPart = namedValue<NamedValue & Validation>('RequestPart')

/**
 * An entry of the `properties` option, by its key or as a placeholder.
 * @example list(@Value('${paging.size:20}') size: number)
 */
export const Value = namedValue('Value')

/** The request's body, converted, bound and validated. A String or Buffer is the raw body. */
export const RequestBody = builtIn<
  {
    (): Annotation
    <const Stated extends ValueType | BodyOptions>(
      typeOrOptions: Stated | undefined
    ): Annotation<Resolved<Stated>>
  },
  BodyOptions
>('RequestBody', optionsOf)

/** For an `HttpEntity` parameter: the request's headers and its body, which may be absent. */
export const RequestEntity = builtIn<
  <const Type extends ValueType>(bodyType: Type) => Annotation<HttpEntity<ValueOf<Type>>>,
  { bodyType: ValueType }
>('RequestEntity', (bodyType: ValueType) => ({ bodyType }))

/** On a parameter, an object bound from path variables and request parameters. On a method, a way to fill the model. */
export const ModelAttribute = builtIn<
  {
    (name?: string): Annotation & MethodAnnotation
    <const Stated extends string | ValueType | ModelAttributeOptions>(
      stated: Stated | undefined
    ): Annotation<Resolved<Stated>> & MethodAnnotation
  },
  ModelAttributeOptions
>('ModelAttribute', toNamedOptions)

/** Whoever is signed in: `request.user`, or what the `principal` option gives. Without one the answer is 401. */
export const Principal = builtIn<
  (options?: { required?: boolean }) => Annotation,
  { required?: boolean }
>('Principal', (options: { required?: boolean } = {}) => options)

/** Fastify's request. */
export const Req = builtIn<() => Annotation<FastifyRequest>, true>('Req', () => true)

/** Fastify's reply. The method's return value still counts, unless the method sends the reply. */
export const Res = builtIn<() => Annotation<FastifyReply>, true>('Res', () => true)

/** States an otherwise bare parameter's type, where the compiler emits none or too little. */
export const OfType = builtIn<
  <const Type extends ValueType>(type: Type) => Annotation<ValueOf<Type>>,
  { type: ValueType }
>('OfType', (type: ValueType) => ({ type }))

/** An entry of an `Args` or `route` list. A bare type stands for a bare parameter. */
export type ParameterEntry = Annotation | ValueType

type ArgumentOf<Entry> = ParameterEntry extends Entry
  ? Unchecked
  : Entry extends ValueType
    ? ValueOf<Entry>
    : Entry extends Annotation<infer T>
      ? T
      : never

/** The arguments that a list of entries gives. */
export type ArgumentsOf<List extends readonly ParameterEntry[]> = {
  -readonly [Index in keyof List]: ArgumentOf<List[Index]>
}

/** A decorator for methods that accept these arguments. */
export interface ArgsAnnotation<Arguments extends readonly unknown[]> {
  (method: (...args: Arguments) => unknown, context: ClassMethodDecoratorContext): void
  <Method extends (...args: Arguments) => unknown>(
    target: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<Method>
  ): void
}

/**
 * The method's parameters in order, for standard decorators, which cannot decorate a parameter.
 * @example @Args(PathVariable('id', t.integer), Search)
 */
export const Args = builtIn<
  <const List extends readonly ParameterEntry[]>(
    ...parameters: List
  ) => ArgsAnnotation<ArgumentsOf<List>>,
  readonly ParameterEntry[]
>('Args', (...parameters: ParameterEntry[]) => parameters)

export { Field, type FieldOptions } from '../types/field.js'
