import type { FastifyReply } from 'fastify'
import { requestError } from '../errors.js'
import { quote, type Dictionary } from '../values.js'
import type { ViewResolver } from './model-and-view.js'

type Render = (this: FastifyReply, page: string, data: Dictionary) => Promise<string>

/** The `…Async` methods that @fastify/view has added under a `propertyName`. */
function renamedRenderers(reply: FastifyReply): string[] {
  const names: string[] = []
  for (const name in reply) {
    if (!name.endsWith('Async')) continue
    const decoration: unknown = Reflect.get(reply.server, name.slice(0, -'Async'.length))
    if (typeof decoration === 'function' && 'clearCache' in decoration) names.push(name)
  }
  return names
}

function rendererName(reply: FastifyReply, view: string): string | undefined {
  if ('viewAsync' in reply) return 'viewAsync'
  if (!reply.server.hasPlugin('@fastify/view')) return undefined
  const names = renamedRenderers(reply)
  if (names.length === 1) return names[0]
  throw requestError(
    'FST_MVC_VIEW',
    `no view is named ${quote(view)}: @fastify/view has no reply.viewAsync here. Leave out its propertyName and asyncPropertyName, or add a view resolver that calls the right method`
  )
}

/** @fastify/view, which comes after the application's resolvers. */
export const templateResolver: ViewResolver = {
  resolveViewName(view, { response }) {
    const name = rendererName(response, view)
    if (name === undefined) return undefined
    const render = Reflect.get(response, name) as Render
    return { render: (model) => render.call(response, view, model) }
  }
}
