import type { RouteShorthandOptions } from 'fastify'
import { checkOptions } from '../reflection/annotation.js'
import { MatrixVariable } from '../annotations/arguments.js'
import { RequestMapping, type Mapping } from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { resolveText } from '../annotations/placeholders.js'
import type { Doubts } from '../doubts.js'
import { StartupError } from '../errors.js'
import { listOf } from '../values.js'
import { Conditions } from './conditions.js'
import { joinPaths, PathPattern } from './path-pattern.js'
import type { RouterSettings } from './router-settings.js'

/** How a pattern comes about. On one route, the lower number wins. */
export const IMPLIED = {
  /** It is as it was written. */
  no: 0,
  /** `/a`, from a method's path of `/`. */
  bySlash: 1,
  /** `/a`, from `/a/**`. */
  byRest: 2
} as const

/** One method and one pattern of one handler. */
export interface Endpoint {
  readonly handler: HandlerMethod
  readonly method: string
  /** Whether the mapping names no method. */
  readonly takesAnyMethod: boolean
  /** With the registration's prefix, but not that of the host's scope. */
  readonly pattern: PathPattern
  /** The pattern as written, below the prefix. */
  readonly path: string
  readonly implied: (typeof IMPLIED)[keyof typeof IMPLIED]
  /**
   * Only on a neighbour, the copy of an endpoint that is offered the requests of another route than
   * its own.
   */
  readonly original?: Endpoint
  readonly conditions: Conditions
  /** Whether segments are cut at `;`. */
  readonly hasMatrix: boolean
  readonly options: RouteShorthandOptions
}

export interface MappingSettings {
  readonly prefix: string
  /** The prefix of the Fastify scope that the plugin is registered in. */
  readonly hostPrefix: string
  readonly properties: object
  readonly doubts: Doubts
  readonly router: RouterSettings
  readonly supportedMethods: readonly string[]
  routeOptionsOf(handler: HandlerMethod): RouteShorthandOptions
}

type MappedPattern = Pick<Endpoint, 'pattern' | 'path' | 'implied'>

const ANY_METHOD = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']
const MAPPING_OPTIONS = ['path', 'method', 'params', 'headers', 'consumes', 'produces']

export function hostVariables(hostPrefix: string): string[] {
  return !hostPrefix.includes(':')
    ? []
    : [...hostPrefix.matchAll(/(?<!:):(\w+)/g)].map(([, name]) => name as string)
}

function methodsOf(ofClass: Mapping, ofMethod: Mapping, supported: readonly string[]): string[] {
  const methods: string[] = []
  for (const stated of [...listOf(ofClass.method), ...listOf(ofMethod.method)]) {
    const method = stated.toUpperCase()
    if (!supported.includes(method)) {
      throw new StartupError(
        'FST_MVC_INVALID_PATTERN',
        `Fastify does not know the method ${method}. Use one of ${supported.join(', ')}, or call app.addHttpMethod`
      )
    }
    if (!methods.includes(method)) methods.push(method)
  }
  return methods
}

/** The pattern, and the shorter one that it also stands for. */
function patternsOf(
  classPath: string,
  methodPath: string,
  { prefix, router, hostPrefix }: MappingSettings
): MappedPattern[] {
  const path = joinPaths(classPath, methodPath)
  const root = hostPrefix === '' ? '/' : ''
  const full = joinPaths(prefix, path)
  const compile = (text: string): PathPattern =>
    new PathPattern(
      (router.ignoresTrailingSlash ? text.replace(/\/$/, '') : text) || root,
      router.ignoresCase
    )
  const written = { pattern: compile(full), path, implied: IMPLIED.no } as const
  const isRoot = methodPath === '/' || path === '/'
  if (isRoot && full !== root && !router.ignoresTrailingSlash) {
    return [written, { pattern: compile(full.slice(0, -1)), path, implied: IMPLIED.bySlash }]
  }
  return written.pattern.rest && written.pattern.segments.length + hostPrefix.length > 0
    ? [written, { ...written, implied: IMPLIED.byRest }]
    : [written]
}

function pathsOf({ path }: Mapping, { properties }: MappingSettings): string[] {
  return listOf(path).length === 0
    ? ['']
    : listOf(path).map((text) => resolveText(text, properties))
}

function allPatternsOf(
  ofClass: Mapping,
  ofMethod: Mapping,
  settings: MappingSettings
): MappedPattern[] {
  const patterns: MappedPattern[] = []
  for (const classPath of pathsOf(ofClass, settings)) {
    for (const methodPath of pathsOf(ofMethod, settings)) {
      patterns.push(...patternsOf(classPath, methodPath, settings))
    }
  }
  return patterns
}

/** By itself such a path fails start-up. With more after it, it is valid, but seldom meant. */
function flagFinalStar(place: string, path: string, { doubts }: MappingSettings): void {
  if (!path.endsWith('/*')) return
  const stem = path.slice(0, -2)
  doubts.flag({
    code: 'FST_MVC_DOUBTFUL_PATH',
    place: `${place} "${path}"`,
    message:
      `the * takes one segment, so a method's path "x" answers ${stem}/anything/x and not ` +
      `${stem}/x. Write "${stem || '/'}", or "${stem}/{name}" to keep the segment`
  })
}

/**
 * A handler's mappings, each combined with its class's. It also tells the handler its path
 * variables.
 */
export function endpointsOf(
  handler: HandlerMethod,
  ofClass: Mapping,
  settings: MappingSettings
): Endpoint[] {
  const options = settings.routeOptionsOf(handler)
  const hasMatrix = handler.parameters.some((parameter) => parameter.hasAnnotation(MatrixVariable))
  if (hasMatrix && settings.router.cutsAtSemicolon) {
    throw new StartupError(
      'FST_MVC_HOST_SETUP',
      "the router's useSemicolonDelimiter cuts off matrix variables. Turn it off, or use @RequestParam"
    )
  }
  const endpoints: Endpoint[] = []
  const variables = (handler.pathVariables = new Set(hostVariables(settings.hostPrefix)))
  for (const ofMethod of handler.declared(RequestMapping)) {
    checkOptions('a mapping', ofClass, MAPPING_OPTIONS)
    checkOptions('a mapping', ofMethod, MAPPING_OPTIONS)
    const conditions = Conditions.of(ofClass, ofMethod)
    const methods = methodsOf(ofClass, ofMethod, settings.supportedMethods)
    const takesAnyMethod = methods.length === 0
    for (const { pattern, path, implied } of allPatternsOf(ofClass, ofMethod, settings)) {
      for (const name of pattern.variables) variables.add(name)
      for (const method of takesAnyMethod ? ANY_METHOD : methods) {
        endpoints.push({
          pattern,
          path,
          implied,
          handler,
          method,
          takesAnyMethod,
          conditions,
          hasMatrix,
          options
        })
      }
    }
  }
  flagFinalStar('the prefix', settings.prefix, settings)
  for (const path of pathsOf(ofClass, settings)) {
    flagFinalStar(`${handler.facts.owner?.name}, path`, path, settings)
  }
  return endpoints
}
