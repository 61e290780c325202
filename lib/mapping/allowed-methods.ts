import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { Endpoint, MappingSettings } from './endpoints.js'
import { rawSegments, withoutMatrix } from './path-match.js'

const ORDER = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE']

/**
 * The endpoints whose pattern fits the request's path, whatever their method. The router has
 * refused any bad escape by now.
 */
export function endpointsOnPath<E extends { readonly endpoint: Endpoint }>(
  entries: readonly E[],
  request: FastifyRequest,
  settings: MappingSettings
): E[] {
  const { router, hostPrefix } = settings
  const all = rawSegments(request.url, settings)
  const prefix = hostPrefix.split('/').filter(Boolean)
  const fold = (text: string): string => (router.ignoresCase ? text.toLowerCase() : text)
  const fitsPrefix = prefix.every(
    (segment, index) =>
      segment.includes(':') || fold(segment) === fold(decodeURIComponent(all[index] ?? ''))
  )
  if (!fitsPrefix) return []

  const raw = all.slice(prefix.length)
  if (router.ignoresTrailingSlash && raw.at(-1) === '' && all.length > 1) raw.pop()
  const plain = raw.map(decodeURIComponent)
  const cut = raw.map((segment) => decodeURIComponent(withoutMatrix(segment)))
  return entries.filter(({ endpoint: { pattern, hasMatrix } }) => {
    const path = hasMatrix
      ? plain.map((segment, index) =>
          pattern.segments[index]?.literal === undefined ? (cut[index] as string) : segment
        )
      : plain
    return !pattern.isTooLong(path, router) && pattern.matches(path)
  })
}

/** The methods that the path answers, the host's own routes included. */
export function allowedMethods(
  app: FastifyInstance,
  request: FastifyRequest,
  endpoints: readonly Endpoint[]
): string[] {
  const { exposeHeadRoutes } = app.initialConfig as { exposeHeadRoutes?: boolean }
  const own = endpoints.flatMap(({ method, options }) =>
    method === 'GET' && (options.exposeHeadRoute ?? exposeHeadRoutes) ? [method, 'HEAD'] : [method]
  )
  // Without `constraints`, the router throws on a path that has a constrained route.
  const isRouted = (method: string): boolean =>
    app.findRoute({ method, url: request.url, constraints: {} }) !== null
  const methods = app.supportedMethods.filter(
    (method) => method !== 'OPTIONS' && (own.includes(method) || isRouted(method))
  )
  return [
    ...ORDER.filter((method) => methods.includes(method)),
    ...methods.filter((method) => !ORDER.includes(method)),
    'OPTIONS'
  ]
}
