import { inspect, isDeepStrictEqual } from 'node:util'
import { StartupError } from '../errors.js'
import { cached } from '../values.js'
import { IMPLIED, type Endpoint } from './endpoints.js'
import { neighboursFinder, type RouterPath } from './neighbours.js'
import type { Segment } from './path-pattern.js'
import { compareRanks, rankOf } from './rank.js'

/** The endpoints that share one Fastify route, the most specific first. */
export interface RouteGroup {
  readonly method: string
  /** In the router's syntax. */
  readonly url: string
  /** The router's name for each segment that is a parameter. */
  readonly parameterNames: readonly (string | undefined)[]
  readonly endpoints: readonly Endpoint[]
  /** Endpoints of other routes that some of this route's requests belong to. */
  readonly neighbours: readonly Endpoint[]
}

const hasRest = ({ pattern, implied }: Endpoint): boolean =>
  pattern.rest !== undefined && implied !== IMPLIED.byRest

/** The router sees a segment with its matrix text, so it cannot be asked to check that segment. */
const routerRegexOf = (segment: Segment, { hasMatrix }: Endpoint): string | undefined =>
  hasMatrix ? undefined : segment.routerRegex

/**
 * The router takes two paths with the same shape for the same route, even where their regular
 * expressions differ.
 */
function shapeOf(endpoint: Endpoint): string {
  const {
    method,
    pattern,
    options: { constraints }
  } = endpoint
  const segments = pattern.segments.map((segment) => {
    if (segment.literal !== undefined) return `/=${segment.key}`
    return routerRegexOf(segment, endpoint) ? '/regex' : '/any'
  })
  const constrained = constraints
    ? Object.entries(constraints)
        .map(([name, value]) => `${name}=${inspect(value)}`)
        .sort()
        .join()
    : ''
  return `${method} ${segments.join('')}${hasRest(endpoint) ? '/rest' : ''} ${constrained}`
}

function ambiguous(one: Endpoint, other: Endpoint, problem: string): StartupError {
  return new StartupError(
    'FST_MVC_AMBIGUOUS_MAPPING',
    `${one.handler.place} and ${other.handler.place} both map ${one.method} ${one.pattern.text}${problem}`
  )
}

/** Sorts one route's endpoints, and leaves out those that a more specific one hides. */
function arrange(all: Endpoint[]): Endpoint[] {
  if (all.length === 1) return all
  const sorted = all.toSorted(
    (one, other) =>
      one.implied - other.implied ||
      compareRanks(rankOf(one), rankOf(other)) ||
      Number(one.takesAnyMethod) - Number(other.takesAnyMethod)
  )
  const first = sorted[0] as Endpoint
  const kept = new Map<string, Endpoint>()
  for (const endpoint of sorted) {
    const key = `${endpoint.pattern.segments.map((segment) => segment.key).join('/')} ${endpoint.conditions.key}`
    const twin = kept.get(key)
    if (
      twin &&
      twin.handler !== endpoint.handler &&
      twin.implied === endpoint.implied &&
      twin.takesAnyMethod === endpoint.takesAnyMethod
    ) {
      throw ambiguous(
        twin,
        endpoint,
        ' with the same conditions. Change a path, or tell them apart with params, headers, consumes or produces'
      )
    }
    const sharesOptions = isDeepStrictEqual(first.options, endpoint.options)
    if (twin || (!sharesOptions && endpoint.implied > first.implied)) continue
    if (!sharesOptions) {
      throw ambiguous(
        first,
        endpoint,
        ', so they share one Fastify route, but their @RouteOptions differ. Give both the same options, or different paths'
      )
    }
    kept.set(key, endpoint)
  }
  return [...kept.values()]
}

function toRouterPath(endpoints: Endpoint[]): RouterPath {
  const [first] = endpoints as [Endpoint]
  const steps = first.pattern.segments.map((segment, index): RouterPath['steps'][number] => {
    if (segment.literal !== undefined) return { is: 'literal', key: segment.key }
    if (!routerRegexOf(segment, first)) return { is: 'any', key: '' }
    return {
      is: 'regex',
      key: [...new Set(endpoints.map(({ pattern }) => pattern.segments[index]?.routerRegex))].join(
        '|'
      )
    }
  })
  return { steps, hasRest: hasRest(first), endpoints }
}

function toGroup({ steps, endpoints }: RouterPath, neighbours: readonly Endpoint[]): RouteGroup {
  const [first] = endpoints as [Endpoint]
  // The host's hooks find `request.params` under the names that the pattern gives.
  const parameterNames = first.pattern.segments.map(({ literal, wholeVariable = '' }, index) => {
    if (literal !== undefined) return undefined
    return /^\w+$/.test(wholeVariable) ? wholeVariable : `segment${index + 1}`
  })
  const segments = first.pattern.segments.map(({ literal }, index) => {
    if (literal !== undefined) return `/${literal.replaceAll(':', '::')}`
    const regex = steps[index]?.is === 'regex' ? `(${steps[index].key})` : ''
    return `/:${parameterNames[index]}${regex}`
  })
  return {
    method: first.method,
    url: segments.join('') + (hasRest(first) ? '/*' : ''),
    parameterNames,
    endpoints,
    neighbours
  }
}

/**
 * Groups endpoints into Fastify routes. HEAD comes first, since Fastify adds its own with each GET.
 */
export function toRouteGroups(endpoints: readonly Endpoint[]): RouteGroup[] {
  const byShape = new Map<string, Endpoint[]>()
  for (const endpoint of endpoints) cached(byShape, shapeOf(endpoint), () => []).push(endpoint)
  const paths = [...byShape.values()].map((shared) => toRouterPath(arrange(shared)))
  const neighboursOf = neighboursFinder(paths)
  return paths
    .map((path) => toGroup(path, neighboursOf(path)))
    .sort((one, other) => Number(other.method === 'HEAD') - Number(one.method === 'HEAD'))
}
