import type { FastifyReply, FastifyRequest } from 'fastify'
import type { ValueOf, ValueType } from '../types/value-type.js'
import type { HttpEntity } from './http-entity.js'
import type { Unchecked } from '../values.js'
import {
  builtIn,
  ownAnnotation,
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
  /** Default: every rule applies. */
  validate?: false | { groups: readonly string[] }
}

/** The options of `@RequestBody`. */
export interface BodyOptions extends Validation {
  /** The key of the body to take. Default: the whole body. */
  name?: string
  /** Default: the parameter's declared type. */
  type?: ValueType
  /** Default: true, unless the parameter is optional. */
  required?: boolean
}

/** The options of `@ModelAttribute`. */
export interface ModelAttributeOptions extends Validation {
  /** The name in the model. Default: that of the type, with a small first letter. */
  name?: string
  /** Default: the parameter's declared type. */
  type?: ValueType
  /** With false, the request changes nothing in the object. */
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

export function toNamedOptions<Options extends { name?: string; type?: ValueType }>(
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
 * Makes an annotation of the application's own that is called as `@RequestParam` is. It is meant
 * for `namedValueResolver`.
 * @example const Claim = createNamedValueAnnotation('Claim')
 */
export function createNamedValueAnnotation(
  name: string
): NamedValueDecorator & Records<NamedValue> {
  return ownAnnotation<NamedValueDecorator, NamedValue>(name, toNamedOptions)
}

/**
 * A query or form parameter; with a map or class type and no name, all of them.
 * @example list(@RequestParam() page = 1, @RequestParam('tag', [String]) tags: string[])
 */
export const RequestParam = namedValue('RequestParam')

/**
 * A variable of the mapping's path, or all of them.
 * @example @GetMapping('/pets/{id}') show(@PathVariable() id: number)
 */
export const PathVariable = namedValue('PathVariable')

/**
 * A `;name=value` pair in a path segment, or all of them. `pathVar` picks the segment.
 * @example @GetMapping('/cars/{make}') find(@MatrixVariable() color: string)
 */
export const MatrixVariable = namedValue<NamedValue & { pathVar?: string }>('MatrixVariable')

/**
 * A request header, or all of them.
 * @example show(@RequestHeader('x-request-id') requestId: string)
 */
export const RequestHeader = namedValue('RequestHeader')

/** The options of `@CookieValue`. */
export interface CookieOptions extends NamedValue {
  /** Verifies the signature through @fastify/cookie, and gives the value without it. */
  signed?: boolean
}

/**
 * A cookie, or all of them.
 * @example show(@CookieValue('cart', { signed: true }) cartId: string)
 */
export const CookieValue = builtIn<
  // With the plain call shapes too, it stays callable in a union with its kin.
  NamedValueDecorator & NamedValueDecorator<CookieOptions>,
  CookieOptions
>('CookieValue', toNamedOptions)

/**
 * An entry of `context.attributes`, else a decoration of the request.
 * @example list(@RequestAttribute() tenant: Tenant)
 */
export const RequestAttribute = namedValue('RequestAttribute')

/**
 * A value in the session of @fastify/session or @fastify/secure-session.
 * @example pay(@SessionAttribute() cart: Cart)
 */
export const SessionAttribute = namedValue('SessionAttribute')

/**
 * A part of a multipart body: a file, text or JSON.
 * @example add(@RequestPart() photo: MultipartFile, @RequestPart() pet: Pet)
 */
export const RequestPart = namedValue<NamedValue & Validation>('RequestPart')

/**
 * An entry of the `properties` option, by its key or as a placeholder.
 * @example list(@Value('${paging.size:20}') size: number)
 */
export const Value = namedValue('Value')

/**
 * The request's body, converted, bound and validated. A String or Buffer is the raw body. With a
 * name, it is that key of the body.
 * @example add(@RequestBody() pet: Pet)
 * @example signUp(@RequestBody('user') user: NewUser)
 */
export const RequestBody = builtIn<
  NamedValueDecorator<BodyOptions> &
    (<const Stated extends ValueType | BodyOptions>(
      stated: Stated | undefined
    ) => Annotation<Resolved<Stated>>),
  BodyOptions
>('RequestBody', toNamedOptions)

/**
 * For an `HttpEntity` parameter: the request's headers and its body, which may be absent.
 * @example add(@RequestEntity(Pet) entity: HttpEntity<Pet>)
 */
export const RequestEntity = builtIn<
  <const Type extends ValueType>(bodyType: Type) => Annotation<HttpEntity<ValueOf<Type>>>,
  { bodyType: ValueType }
>('RequestEntity', (bodyType: ValueType) => ({ bodyType }))

/**
 * On a parameter, an object bound from path variables and request parameters. On a method, a way to
 * fill the model.
 * @example save(@ModelAttribute('owner') owner: Owner, result: BindingResult)
 */
export const ModelAttribute = builtIn<
  {
    (name?: string): Annotation & MethodAnnotation
    <const Stated extends string | ValueType | ModelAttributeOptions>(
      stated: Stated | undefined
    ): Annotation<Resolved<Stated>> & MethodAnnotation
  },
  ModelAttributeOptions
>('ModelAttribute', toNamedOptions)

/**
 * Whoever is signed in: `request.user`, or what the `principal` option gives. Without one the
 * answer is 401, before any other argument is looked at.
 * @example profile(@Principal() user: User)
 */
export const Principal = builtIn<
  (options?: { required?: boolean }) => Annotation,
  { required?: boolean }
>('Principal', (options: { required?: boolean } = {}) => options)

/**
 * Fastify's request.
 * @example whoAmI(@Req() request: FastifyRequest)
 */
export const Req = builtIn<() => Annotation<FastifyRequest>, true>('Req', () => true)

/**
 * Fastify's reply. The method's return value still counts, unless the method sends the reply.
 * @example show(@Res() reply: FastifyReply) { reply.header('x-cache', 'miss') }
 */
export const Res = builtIn<() => Annotation<FastifyReply>, true>('Res', () => true)

/**
 * States an otherwise bare parameter's type, where the compiler emits none or too little.
 * @example find(@OfType([Number]) ids?: number[])
 */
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
