import { recordedBy } from '../reflection/annotation.js'
import type { ArgumentsOf, ParameterEntry } from '../annotations/arguments.js'
import {
  RequestMapping,
  RouteOptions,
  toMapping,
  type Mapping,
  type RouteOptionsSource
} from '../annotations/controllers.js'
import { HandlerMethod } from '../annotations/handler-method.js'
import type { Method, Recorded } from '../reflection/records.js'
import { sourceParameters } from '../reflection/signature.js'
import { StartupError } from '../errors.js'
import type { TypeGraph } from '../types/graph.js'
import { listOf } from '../values.js'
import { annotationsInList } from './parameter-list.js'

/** A handler that is a plain function. List it in the option `routes`. */
export interface FunctionalRoute {
  /** Which requests it takes. */
  readonly mapping: Mapping
}

/**
 * The handler's argument types are inferred from the list. Its result is the response's body, as in
 * a `@RestController`. `options` are Fastify's route options, as `@RouteOptions` takes them.
 */
export type RouteFactory = <const List extends readonly ParameterEntry[]>(
  mapping: string | Mapping,
  parameters: List,
  handler: NoInfer<(...args: ArgumentsOf<List>) => unknown>,
  options?: RouteOptionsSource
) => FunctionalRoute

interface Definition extends FunctionalRoute {
  readonly parameters: readonly ParameterEntry[]
  readonly handler: unknown
  readonly options: RouteOptionsSource | undefined
}

function factory(method: string): RouteFactory {
  return (mapping, parameters, handler, options): Definition => ({
    mapping: { ...toMapping(mapping), method },
    parameters,
    handler,
    options
  })
}

/**
 * Handlers as plain functions, with no decorators and no compiler.
 * @example route.get('/pets/{id}', [PathVariable('id', t.integer)], (id) => pets.find(id))
 */
export const route: Readonly<Record<'get' | 'post' | 'put' | 'patch' | 'delete', RouteFactory>> = {
  get: factory('GET'),
  post: factory('POST'),
  put: factory('PUT'),
  patch: factory('PATCH'),
  delete: factory('DELETE')
}

function recordedOptions(options: RouteOptionsSource | undefined, place: string): Recorded[] {
  if (options === undefined) return []
  // A decorator is a function too, and a list is an object. Either would leave the route unguarded.
  if (recordedBy(options) || Array.isArray(options)) {
    throw new StartupError(
      'FST_MVC_INVALID_OPTION',
      `${place}: after the handler come Fastify's route options. Write them like { onRequest: hook }`
    )
  }
  return [recordedBy(RouteOptions(options)) as Recorded]
}

export function readFunctionalRoute(
  functionalRoute: FunctionalRoute,
  graph: TypeGraph
): HandlerMethod {
  const { mapping, parameters, handler, options } = Object(functionalRoute) as Definition
  if (!Array.isArray(parameters) || typeof handler !== 'function') {
    throw new StartupError(
      'FST_MVC_INVALID_OPTION',
      "each of `routes` is made like route.get('/path', [ …parameters ], handler)"
    )
  }
  const name = `route.${String(mapping.method).toLowerCase()}('${listOf(mapping.path).join("', '")}')`
  if (handler.length > parameters.length) {
    throw new StartupError(
      'FST_MVC_NO_RESOLVER',
      `${name}: the handler takes ${handler.length} parameters, and the list has ${parameters.length}. Add an entry for each`
    )
  }
  const source = sourceParameters(handler as Method)
  return new HandlerMethod({
    graph,
    controller: undefined,
    owner: undefined,
    name,
    method: handler as Method,
    emittedResult: undefined,
    annotations: [
      recordedBy(RequestMapping(mapping)) as Recorded,
      ...recordedOptions(options, name)
    ],
    classAnnotations: [],
    parameters: annotationsInList(parameters, name).map((annotations, index) => ({
      annotations,
      emittedType: undefined,
      hasMetadata: false,
      isNamed: false,
      source: source[index]
    }))
  })
}
