import type { FastifyInstance, RouteShorthandOptions } from 'fastify'
import type { ValueType } from '../types/value-type.js'
import { StartupError } from '../errors.js'
import type { HandlerLimits } from '../limits.js'
import { listOf, type Class, type OneOrMany } from '../values.js'
import { builtIn, type ClassAnnotation, type MethodAnnotation } from '../reflection/annotation.js'
import { refuseUncalled } from '../reflection/uncalled.js'

/** Which requests a handler takes. A class's mapping is combined with each of its methods'. */
export interface Mapping {
  /** Path patterns, such as `/owners/{id}`. */
  path?: OneOrMany<string>
  /** HTTP methods. Default: GET, POST, PUT, PATCH and DELETE. */
  method?: OneOrMany<string>
  /** Conditions on request parameters: `name`, `!name`, `name=value` or `name!=value`. */
  params?: OneOrMany<string>
  /** Conditions on headers, written like those on parameters. */
  headers?: OneOrMany<string>
  /** Media types of the body, such as `text/*` or `!text/plain`. */
  consumes?: OneOrMany<string>
  /** Media types of the answer, matched against Accept. */
  produces?: OneOrMany<string>
}

/** The call shape of `@RequestMapping` and its shortcuts. */
export type MappingDecorator = (
  mapping?: OneOrMany<string> | Mapping
) => ClassAnnotation & MethodAnnotation

/** Fastify's options for a route, and ours. */
export type MvcRouteOptions = RouteShorthandOptions & {
  /** Limits of the handler's own, over those of the plugin. */
  limits?: HandlerLimits
}

export type RouteOptionsSource = MvcRouteOptions | ((app: FastifyInstance) => MvcRouteOptions)

/** The options of `@ControllerAdvice`. */
export interface AdviceOptions {
  /** The controllers that it serves. Default: all. */
  controllers?: readonly Class[]
}

/** What `@ResponseStatus` records. */
export interface StatedStatus {
  /** The status of the answer. */
  status: number
  /** The message of the error body, if there is to be one. */
  reason: string | undefined
}

/** The options of `@Returns`. */
export interface ReturnsOptions {
  /** The status of the answers that have this type. Default: the handler's usual one. */
  status?: number
  /** For OpenAPI. */
  description?: string
  /** The class-transformer groups whose fields and transforms apply. Default: none. */
  groups?: readonly string[]
}

/** What `@Returns` records. */
export interface StatedResult extends ReturnsOptions {
  /** The type of the body, or of each item of a stream. */
  type: ValueType
}

export function toMapping(mapping: OneOrMany<string> | Mapping = {}): Mapping {
  return typeof mapping === 'string' || Array.isArray(mapping)
    ? { path: mapping as OneOrMany<string> }
    : (mapping as Mapping)
}

/**
 * A class of handlers whose results name views.
 * @example @Controller('/owners') class OwnerPages { … }
 */
export const Controller = builtIn<(path?: string) => ClassAnnotation, { path?: string }>(
  'Controller',
  (path?: string) => ({ path })
)

/**
 * A class of handlers whose results are the response's body.
 * @example @RestController('/owners') class OwnerController { … }
 */
export const RestController = builtIn<(path?: string) => ClassAnnotation, { path?: string }>(
  'RestController',
  (path?: string) => ({ path })
)

/**
 * Maps requests to a method, or narrows every mapping of a class.
 * @example @RequestMapping({ path: '/pets', method: ['PUT', 'PATCH'] })
 */
export const RequestMapping = builtIn<MappingDecorator, Mapping>('RequestMapping', toMapping)

/** Each shortcut records a `RequestMapping`, so that one key reads them all. */
function shortcut(method: string): MappingDecorator {
  const name = `${method.charAt(0)}${method.slice(1).toLowerCase()}Mapping`
  return (...args) => {
    refuseUncalled(name, args)
    const mapping = toMapping(args[0])
    if (listOf(mapping.method).some((stated) => stated.toUpperCase() !== method)) {
      const paths = listOf(mapping.path).join("', '")
      throw new StartupError(
        'FST_MVC_INVALID_ANNOTATION',
        `@${name}('${paths}') maps ${method} alone. For another method, write @RequestMapping({ method })`
      )
    }
    return RequestMapping({ ...mapping, method })
  }
}

/**
 * `@RequestMapping` for GET, which also answers HEAD.
 * @example @GetMapping('/{id}') show(@PathVariable() id: number) { … }
 */
export const GetMapping = shortcut('GET')
/**
 * `@RequestMapping` for POST.
 * @example @PostMapping() create(@RequestBody() pet: Pet) { … }
 */
export const PostMapping = shortcut('POST')
/**
 * `@RequestMapping` for PUT.
 * @example @PutMapping({ path: '/{id}', consumes: 'application/json' })
 */
export const PutMapping = shortcut('PUT')
/**
 * `@RequestMapping` for PATCH.
 * @example @PatchMapping('/{id}')
 */
export const PatchMapping = shortcut('PATCH')
/**
 * `@RequestMapping` for DELETE.
 * @example @DeleteMapping('/{id}') remove(@PathVariable() id: number) { … }
 */
export const DeleteMapping = shortcut('DELETE')

/**
 * Fastify's own route options (hooks, config, schema, bodyLimit, constraints), and the handler's
 * `limits`. A class's and a method's add up.
 * @example @RouteOptions((app) => ({ onRequest: app.authenticate }))
 */
export const RouteOptions = builtIn<
  (options: RouteOptionsSource) => ClassAnnotation & MethodAnnotation,
  RouteOptionsSource
>('RouteOptions', (options: RouteOptionsSource) => options)

/**
 * A method that sets up the `WebDataBinder` for the named objects and values, or for all.
 * @example @InitBinder('owner') setUp(binder: WebDataBinder) { binder.setDisallowedFields('id') }
 */
export const InitBinder = builtIn<(...names: string[]) => MethodAnnotation, string[]>(
  'InitBinder',
  (...names: string[]) => names
)

/**
 * Keeps the named model attributes in the session, until `SessionStatus.setComplete()`.
 * @example @Controller() @SessionAttributes('order') class Checkout { … }
 */
export const SessionAttributes = builtIn<(...names: string[]) => ClassAnnotation, string[]>(
  'SessionAttributes',
  (...names: string[]) => names
)

/**
 * In a `@Controller`: the result is the response's body, and names no view.
 * @example @GetMapping('/count') @ResponseBody() count() { return this.pets.length }
 */
export const ResponseBody = builtIn<() => ClassAnnotation & MethodAnnotation, true>(
  'ResponseBody',
  () => true
)

/**
 * The status for a handler, an exception handler or an error class. With a reason, the answer is an
 * error body.
 * @example @PostMapping() @ResponseStatus(201) create(@RequestBody() pet: Pet) { … }
 */
export const ResponseStatus = builtIn<
  (status: number, reason?: string) => ClassAnnotation & MethodAnnotation,
  StatedStatus
>('ResponseStatus', (status: number, reason?: string) => ({ status, reason }))

/**
 * What the method answers with. The type's decorators apply to the result, even to a plain row, and
 * OpenAPI shows it. Use it once for each status.
 * @example @Returns([User], { groups: ['admin'] }) list() { return this.db.users() }
 */
export const Returns = builtIn<
  (type: ValueType, options?: ReturnsOptions) => MethodAnnotation,
  StatedResult
>('Returns', (type: ValueType, options?: object) => ({ ...options, type }))

/**
 * A class of exception handlers, binder methods and model methods for all controllers, or for those
 * listed.
 * @example @ControllerAdvice({ controllers: [OwnerPages] }) class ErrorPages { … }
 */
export const ControllerAdvice = builtIn<
  (options?: AdviceOptions) => ClassAnnotation,
  AdviceOptions
>('ControllerAdvice', (options: AdviceOptions = {}) => options)

/**
 * `@ControllerAdvice` whose exception handlers' results are the response's body.
 * @example @RestControllerAdvice() class ApiErrors { … }
 */
export const RestControllerAdvice = builtIn<
  (options?: AdviceOptions) => ClassAnnotation,
  AdviceOptions
>('RestControllerAdvice', (options: AdviceOptions = {}) => options)

/**
 * A method that answers an error, which is its first argument. With no class listed, that
 * parameter's type is the one handled.
 * @example @ExceptionHandler(NoSuchPet) @ResponseStatus(404) missing() { return { found: false } }
 */
export const ExceptionHandler = builtIn<
  (...errors: Class<Error>[]) => MethodAnnotation,
  Class<Error>[]
>('ExceptionHandler', (...errors: Class<Error>[]) => errors)
