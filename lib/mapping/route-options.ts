import type {
  FastifyInstance,
  FastifySchema,
  onSendHookHandler,
  RouteShorthandOptions
} from 'fastify'
import { findAll } from '../reflection/annotation.js'
import { RouteOptions, type RouteOptionsSource } from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { cached, isObject, listOf, type Dictionary } from '../values.js'
import { misplacedError } from './placement.js'

export const HOOKS = [
  'onRequest',
  'preParsing',
  'preValidation',
  'preHandler',
  'preSerialization',
  'onSend',
  'onResponse',
  'onError',
  'onTimeout',
  'onRequestAbort'
] as const

export const isHook = (name: string): name is (typeof HOOKS)[number] =>
  (HOOKS as readonly string[]).includes(name)

const MERGED = ['config', 'constraints', 'limits']
const OF_THE_MAPPING = ['url', 'path', 'method', 'handler']

function addHooks(name: string, before: unknown, hooks: unknown): unknown[] {
  if (hooks === undefined || listOf(hooks).some((hook) => typeof hook !== 'function')) {
    throw misplacedError(
      `the ${name} hook in @RouteOptions is not a function. If a plugin provides it, register that plugin first`
    )
  }
  return [...listOf(before), ...listOf(hooks)]
}

/** Response schemas add up by status. */
function addSchema(
  before: FastifySchema | undefined,
  schema: FastifySchema | undefined
): FastifySchema {
  const sum = { ...before, ...schema }
  if (before?.response) sum.response = { ...before.response, ...(schema?.response as object) }
  return sum
}

function addOption(name: string, before: unknown, value: unknown): unknown {
  if (OF_THE_MAPPING.includes(name)) {
    throw misplacedError(`@RouteOptions cannot set \`${name}\`. Use the mapping for it`)
  }
  if (isHook(name)) return addHooks(name, before, value)
  if (name === 'schema') {
    return addSchema(before as FastifySchema | undefined, value as FastifySchema | undefined)
  }
  // Any other value is kept as it is, for the option's own check to refuse.
  const isMerged = MERGED.includes(name) && isObject(value ?? {})
  return isMerged ? { ...(before as object), ...(value as object) } : value
}

function add(sum: Dictionary, options: Dictionary): Dictionary {
  for (const [name, value] of Object.entries(options)) sum[name] = addOption(name, sum[name], value)
  return sum
}

/** Decided last, since an exception handler may turn a 401 into a redirect, or give its own. */
function challengeHook(challenge: string): onSendHookHandler {
  return (_request, reply, payload, done) => {
    if (reply.statusCode === 401 && !reply.hasHeader('www-authenticate')) {
      reply.header('www-authenticate', challenge)
    }
    done(null, payload)
  }
}

/** Gives each handler's Fastify options: its ancestors', its class's, its method's, then ours. */
export function routeOptionsReader(
  app: FastifyInstance,
  wwwAuthenticate?: string
): (handler: HandlerMethod) => RouteShorthandOptions {
  // A function is called once, so that the handlers of one class get the very same hooks.
  const evaluated = new Map<RouteOptionsSource, unknown>()
  function evaluate(source: RouteOptionsSource): Dictionary {
    const options =
      typeof source === 'function' ? cached(evaluated, source, () => source(app)) : source
    if (!isObject(options) || options instanceof Promise) {
      throw misplacedError('@RouteOptions needs an object, or a function that returns one at once')
    }
    return options
  }
  const ofPlugin = wwwAuthenticate === undefined ? [] : [{ onSend: challengeHook(wwwAuthenticate) }]
  return ({ facts }) => {
    const stated = findAll([...facts.classAnnotations, ...facts.annotations], RouteOptions)
    return [...stated.map(evaluate), ...ofPlugin].reduce<Dictionary>(add, {})
  }
}
