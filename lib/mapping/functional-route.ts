import { recordedBy } from '../reflection/annotation.js'
import type { ArgumentsOf, ParameterEntry } from '../annotations/arguments.js'
import { RequestMapping, toMapping, type Mapping } from '../annotations/controllers.js'
import { HandlerMethod } from '../annotations/handler-method.js'
import type { Method, Recorded } from '../reflection/records.js'
import { sourceParameters } from '../reflection/signature.js'
import { StartupError } from '../errors.js'
import { listOf } from '../values.js'
import { annotationsInList } from './parameter-list.js'

/** A handler that is a plain function. List it in the option `routes`. */
export interface FunctionalRoute {
  /** Which requests it takes. */
  readonly mapping: Mapping
}

/** The handler's argument types are inferred from the list. Its result is the response's body, as in a `@RestController`. */
export type RouteFactory = <const List extends readonly ParameterEntry[]>(
  mapping: string | Mapping,
  parameters: List,
  handler: NoInfer<(...args: ArgumentsOf<List>) => unknown>
) => FunctionalRoute

interface Definition extends FunctionalRoute {
  readonly parameters: readonly ParameterEntry[]
  readonly handler: unknown
}

function factory(method: string): RouteFactory {
  return (mapping, parameters, handler): Definition => ({
    mapping: { ...toMapping(mapping), method },
    parameters,
    handler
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

export function readFunctionalRoute(functionalRoute: FunctionalRoute): HandlerMethod {
  const { mapping, parameters, handler } = Object(functionalRoute) as Definition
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
    controller: undefined,
    owner: undefined,
    name,
    method: handler as Method,
    emittedResult: undefined,
    annotations: [recordedBy(RequestMapping(mapping)) as Recorded],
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
