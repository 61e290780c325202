import type { HandlerMethod } from '../annotations/handler-method.js'
import { requestError } from '../errors.js'
import { FORM, isJson, MULTIPART } from '../request/media-types.js'
import type { RequestContext } from '../request/request-context.js'
import type { TypeNode } from '../types/node.js'
import { alternativesOf } from '../types/traits.js'
import { cached, isPlainObject, objectOf, ownValue, quote } from '../values.js'
import { consumesJson } from './consumes.js'
import type { ResolverSettings } from './settings.js'

// A JSON body that is sent to a form object. It binds where the mapping consumes JSON. Anywhere
// else it would be lost, unless something else reads it.

type JsonUse = 'bound' | 'read elsewhere' | 'lost'

const uses = new WeakMap<HandlerMethod, JsonUse>()

function jsonUseOf(handler: HandlerMethod, settings: ResolverSettings): JsonUse {
  return cached(uses, handler, (): JsonUse => {
    const takesBody = handler.parameters.some(({ input }) => input?.source === 'body')
    if (!takesBody && consumesJson(handler)) return 'bound'
    return settings.mayReadBody(handler) ? 'read elsewhere' : 'lost'
  })
}

function fieldTypeOf(node: TypeNode, name: string): TypeNode | undefined {
  for (const member of alternativesOf(node.kind === 'schema' ? node.outline : node)) {
    const field = member.kind === 'object' ? member.model.input().fields.get(name) : undefined
    if (field) return field.type
  }
  return undefined
}

function refuseLost(body: unknown, node: TypeNode, { input, variables }: RequestContext): void {
  const isLost = (key: string): boolean =>
    fieldTypeOf(node, key) !== undefined && !(key in variables) && !(key in input.parameters)
  const lost = isPlainObject(body) ? Object.keys(body).find(isLost) : undefined
  if (lost === undefined) return
  const accept = `${FORM}, ${MULTIPART}`
  throw requestError(
    'FST_MVC_UNSUPPORTED_MEDIA_TYPE',
    `the body is JSON, but ${quote(lost)} is read from a form or the query. Send ${FORM}; or, on the server, put @RequestBody() on the parameter, or name both media types in \`consumes\``,
    { headers: { accept } }
  )
}

/** `over` wins, key by key at every depth. */
export function mergeData(base: unknown, over: unknown): unknown {
  if (!isPlainObject(base) || !isPlainObject(over)) return over
  const merged = Object.entries(over).map(
    ([key, value]) => [key, mergeData(ownValue(base, key), value)] as const
  )
  return merged.length === 0 ? base : objectOf([...Object.entries(base), ...merged])
}

/**
 * The JSON to bind the form object from, if there is any. Throws a 415 for JSON that would be lost.
 */
export function jsonForForm(
  node: TypeNode,
  context: RequestContext,
  settings: ResolverSettings
): unknown {
  const { input, request } = context
  const { body } = request
  if (body === undefined || body === null || !isJson(input.mediaType)) return undefined
  const use = jsonUseOf(context.handler, settings)
  if (use === 'lost') refuseLost(body, node, context)
  return use === 'bound' ? body : undefined
}
