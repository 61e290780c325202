import type { MatrixText } from '../request/context/mapping-facts.js'
import type { RequestContext } from '../request/request-context.js'
import { dictionary, type Dictionary } from '../values.js'
import { hostVariables, IMPLIED, type Endpoint, type MappingSettings } from './endpoints.js'
import type { RouteGroup } from './route-table.js'

/** Whether the request's path fits the endpoint. If so, the context has its variables. */
export type PathMatcher = (context: RequestContext) => boolean

type PathSettings = Pick<MappingSettings, 'hostPrefix' | 'router'>

export const segmentCount = (prefix: string): number => prefix.split('/').filter(Boolean).length

/** The still encoded segments of a URL's path. */
export function rawSegments(url: string, { router }: PathSettings): string[] {
  const path = url
    .replace(/^https?:\/\/[^/]*/i, '')
    .split(router.cutsAtSemicolon ? /[?#;]/ : /[?#]/, 1)[0] as string
  return (router.ignoresDuplicateSlashes ? path.replace(/\/+/g, '/') : path).split('/').slice(1)
}

export function withoutMatrix(segment: string): string {
  return segment.includes(';') ? segment.slice(0, segment.indexOf(';')) : segment
}

const belowHostPrefix = (segments: string[], { hostPrefix }: PathSettings): string[] =>
  segments.slice(segmentCount(hostPrefix))

/** The router's parameters are those of another pattern, so the URL is read. */
function neighbourSegments(
  { pattern, hasMatrix }: Endpoint,
  url: string,
  settings: PathSettings
): string[] {
  const raw = rawSegments(url, settings)
  if (settings.router.ignoresTrailingSlash && raw.length > 1 && raw.at(-1) === '') raw.pop()
  return belowHostPrefix(raw, settings).map((text, index) =>
    decodeURIComponent(
      hasMatrix && pattern.segments[index]?.literal === undefined ? withoutMatrix(text) : text
    )
  )
}

/** The decoded segments below the host's prefix, as the router and the handler see them. */
export function decodedSegments(
  endpoint: Endpoint,
  group: RouteGroup,
  { request }: RequestContext,
  settings: PathSettings
): string[] {
  if (endpoint.original) return neighbourSegments(endpoint, request.url, settings)
  const params = request.params as Dictionary
  // A schema has Ajv change the parameters, as from 007 to 7.
  const readsUrl = endpoint.hasMatrix || endpoint.options.schema?.params
  const raw = readsUrl ? belowHostPrefix(rawSegments(request.url, settings), settings) : undefined
  const decode = (text = ''): string =>
    decodeURIComponent(endpoint.hasMatrix ? withoutMatrix(text) : text)
  const segments = endpoint.pattern.segments.map(
    ({ literal }, index) =>
      literal ?? (raw ? decode(raw[index]) : String(params[group.parameterNames[index] as string]))
  )
  return endpoint.pattern.rest && endpoint.implied !== IMPLIED.byRest
    ? [...segments, ...String(params['*']).split('/')]
    : segments
}

/** The `request.params` that a neighbour's own route would have given. */
export function paramsOnOwnRoute(
  endpoint: Endpoint,
  own: RouteGroup,
  { request }: RequestContext,
  settings: PathSettings
): Dictionary {
  const path = neighbourSegments(endpoint, request.url, settings)
  const params = dictionary()
  for (const name of hostVariables(settings.hostPrefix)) {
    params[name] = (request.params as Dictionary)[name]
  }
  for (const [index, name] of own.parameterNames.entries()) {
    if (name !== undefined) params[name] = path[index]
  }
  if (endpoint.pattern.rest) params['*'] = path.slice(own.parameterNames.length).join('/')
  return params
}

function matrixText(
  { pattern }: Endpoint,
  { request }: RequestContext,
  settings: PathSettings
): MatrixText[] {
  const raw = belowHostPrefix(rawSegments(request.url, settings), settings)
  return pattern.segments.flatMap(({ variables, literal }, index) =>
    literal === undefined && raw[index]?.includes(';')
      ? [{ variables, text: raw[index].slice(raw[index].indexOf(';')) }]
      : []
  )
}

/** Undefined where the router's match is enough, and there are no variables. */
export function pathMatcher(
  endpoint: Endpoint,
  group: RouteGroup,
  settings: PathSettings
): PathMatcher | undefined {
  const { pattern } = endpoint
  const isNeighbour = endpoint.original !== undefined
  const inherited = hostVariables(settings.hostPrefix)
  const dynamic = pattern.segments.flatMap((segment, index) =>
    segment.literal === undefined ? [{ segment, name: group.parameterNames[index] as string }] : []
  )
  if (
    !isNeighbour &&
    dynamic.length === 0 &&
    pattern.rest?.name === undefined &&
    inherited.length === 0
  ) {
    return undefined
  }

  const routerHasAll =
    !isNeighbour &&
    !pattern.rest &&
    !endpoint.hasMatrix &&
    endpoint.options.schema === undefined &&
    dynamic.every(({ segment, name }) => segment.isOpen && segment.wholeVariable === name)
  if (routerHasAll) {
    return (context) => {
      const params = (context.variables = context.request.params as Dictionary<string>)
      // The router lets a parameter be empty.
      for (const { name } of dynamic) if (params[name] === '') return false
      return true
    }
  }

  // A neighbour's literal where the route has a parameter rules most requests out at once.
  const decisiveIndex =
    isNeighbour && endpoint.options.schema === undefined
      ? pattern.segments.findIndex(
          ({ literal }, index) => literal !== undefined && group.parameterNames[index] !== undefined
        )
      : -1

  return (context) => {
    const params = context.request.params as Dictionary
    if (
      decisiveIndex !== -1 &&
      !pattern.segments[decisiveIndex]?.match(
        String(params[group.parameterNames[decisiveIndex] as string])
      )
    ) {
      return false
    }
    const variables = dictionary<string>()
    const path = decodedSegments(endpoint, group, context, settings)
    for (const name of inherited) variables[name] = String(params[name])
    if (
      (isNeighbour && pattern.isTooLong(path, settings.router)) ||
      !pattern.matches(path, variables)
    ) {
      return false
    }
    if (pattern.rest?.name !== undefined) {
      variables[pattern.rest.name] = path
        .slice(pattern.segments.length)
        .map((segment) => `/${segment}`)
        .join('')
    }
    if (endpoint.hasMatrix) context.matrixText = matrixText(endpoint, context, settings)
    context.variables = variables
    return true
  }
}
