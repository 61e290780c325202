import type { FastifyInstance, FastifySchema, RouteShorthandOptions } from 'fastify'
import { findAll } from '../annotations/annotation.js'
import { RouteOptions, type RouteOptionsSource } from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { StartupError } from '../errors.js'
import { cached, isObject, listOf, type Dictionary } from '../values.js'

export const HOOKS = [
  'onRequest', 'preParsing', 'preValidation', 'preHandler', 'preSerialization', 'onSend', 'onResponse', 'onError', 'onTimeout', 'onRequestAbort'
] as const

const MERGED = ['config', 'schema', 'constraints']

function add(sum: Dictionary, options: Dictionary): Dictionary {
  for (const [name, value] of Object.entries(options)) {
    const isHook = (HOOKS as readonly string[]).includes(name)
    if (isHook && (value === undefined || listOf(value).some((hook) => typeof hook !== 'function'))) {
      throw new StartupError('FST_MVC_INVALID_ANNOTATION', `the ${name} hook in @RouteOptions is not a function. If a plugin provides it, register that plugin first`)
    }
    if (['url', 'path', 'method', 'handler'].includes(name)) throw new StartupError('FST_MVC_INVALID_ANNOTATION', `@RouteOptions cannot set \`${name}\`. Use the mapping for it`)
    const before = sum.schema as FastifySchema | undefined
    sum[name] = isHook ? [...listOf(sum[name]), ...listOf(value)] : MERGED.includes(name) ? { ...sum[name] as object, ...value as object } : value
    // Response schemas add up by status.
    if (name === 'schema' && before?.response) (sum.schema as FastifySchema).response = { ...before.response, ...(value as FastifySchema | undefined)?.response as object }
  }
  return sum
}

/** Gives each handler's Fastify options: its ancestors', its class's, then its method's. */
export function routeOptionsReader(app: FastifyInstance): (handler: HandlerMethod) => RouteShorthandOptions {
  // A function is called once, so that the handlers of one class get the very same hooks.
  const evaluated = new Map<RouteOptionsSource, unknown>()
  function evaluate(source: RouteOptionsSource): Dictionary {
    const options = typeof source === 'function' ? cached(evaluated, source, () => source(app)) : source
    if (!isObject(options) || options instanceof Promise) throw new StartupError('FST_MVC_INVALID_ANNOTATION', '@RouteOptions needs an object, or a function that returns one at once')
    return options
  }
  return ({ facts }) => findAll([...facts.classAnnotations, ...facts.annotations], RouteOptions).map(evaluate).reduce(add, {})
}
