import type { HandlerMethod } from '../annotations/handler-method.js'
import { firstOf, itemsOf, splitAtCommas, type TextInput } from '../conversion/text-tree.js'
import { requestError } from '../errors.js'
import { FORM, isJson, MULTIPART } from '../request/media-types.js'
import type { RequestContext } from '../request/request-context.js'
import type { TypeNode } from '../types/node.js'
import { alternativesOf } from '../types/traits.js'
import { cached, isPlainObject, objectOf, quote, type Dictionary } from '../values.js'
import { consumesJson } from './consumes.js'
import type { ResolverSettings } from './settings.js'
import { isListType } from './value-source.js'

// A JSON body that is sent to a form object. It binds where the mapping consumes JSON. Anywhere else
// it would be lost, unless something else reads it.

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

/** As with a form, the path's variables win over the query, and that over the body. */
function withParameters(
  body: Dictionary,
  node: TypeNode,
  { input, variables }: RequestContext
): Dictionary {
  const sent: [string, TextInput][] = [...Object.entries(input.query), ...Object.entries(variables)]
  const overrides = sent.flatMap(([name, text]): [string, unknown][] => {
    const type = fieldTypeOf(node, name)
    return type ? [[name, isListType(type) ? itemsOf(text, splitAtCommas) : firstOf(text)]] : []
  })
  return overrides.length === 0 ? body : objectOf([...Object.entries(body), ...overrides])
}

/** The JSON to bind the form object from, if there is any. Throws a 415 for JSON that would be lost. */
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
  if (use !== 'bound') return undefined
  return isPlainObject(body) ? withParameters(body, node, context) : body
}
