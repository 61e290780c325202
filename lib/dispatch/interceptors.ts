import type { FastifyReply } from 'fastify'
import { resolveText } from '../annotations/placeholders.js'
import { at, StartupError } from '../errors.js'
import { adopt, mapInOrder, then, type Eventually, type MaybePromise } from '../eventually.js'
import type { Endpoint, MappingSettings } from '../mapping/endpoints.js'
import { decodedSegments, segmentCount } from '../mapping/path-match.js'
import { joinPaths, PathPattern, type Segment } from '../mapping/path-pattern.js'
import type { RouteGroup } from '../mapping/route-table.js'
import type { RequestContext } from '../request/request-context.js'
import type { ModelAndView } from '../results/model-and-view.js'
import { listOf, type OneOrMany } from '../values.js'
import { runStages, type Stage } from './stages.js'

/** Runs around handlers: `preHandle` in the order of the list, the other two in reverse. */
export interface HandlerInterceptor {
  /** Path patterns, below the registration's prefix. Default: every handler. */
  include?: OneOrMany<string>
  /** Path patterns that are left out. */
  exclude?: OneOrMany<string>
  /** Before the arguments are resolved. False stops the request, with a 403 unless a status was set. */
  preHandle?(context: RequestContext): MaybePromise<boolean | void>
  /** After the handler has returned, and before its result is written. */
  postHandle?(context: RequestContext, modelAndView: ModelAndView | undefined): MaybePromise<void>
  /** Once, after the response, if `preHandle` let the request in. `error` is one that no exception handler took and that ended in a 5xx. */
  afterCompletion?(context: RequestContext, error: unknown): MaybePromise<void>
}

/** Undefined where it depends on the request. */
type Verdict = boolean | undefined

const every = (verdicts: Verdict[]): Verdict =>
  verdicts.includes(false) ? false : verdicts.includes(undefined) ? undefined : true
const some = (verdicts: Verdict[]): Verdict =>
  verdicts.includes(true) ? true : verdicts.includes(undefined) ? undefined : false

function segmentCovers(own: Segment, mapped: Segment): Verdict {
  if (mapped.literal !== undefined) return own.match(mapped.literal)
  return own.isOpen || own.key === mapped.key ? true : undefined
}

/** Whether the pattern matches every request to the mapping, or none. */
function covers(pattern: PathPattern, mapped: readonly Segment[], hasRest: boolean): Verdict {
  const shared = every(
    pattern.segments
      .slice(0, mapped.length)
      .map((segment, index) => segmentCovers(segment, mapped[index] as Segment))
  )
  const extra = mapped.length - pattern.segments.length
  if (pattern.rest && extra >= 0) return shared
  return every([shared, hasRest && extra <= 0 ? undefined : extra === 0])
}

/** An interceptor with its patterns compiled. A trailing slash never counts, so that it is no way around a guard. */
export class MappedInterceptor {
  readonly #include: readonly PathPattern[]
  readonly #exclude: readonly PathPattern[]

  constructor(
    readonly interceptor: HandlerInterceptor,
    index: number,
    { router, properties }: MappingSettings
  ) {
    const place = `interceptor ${index + 1}`
    if (!interceptor.preHandle && !interceptor.postHandle && !interceptor.afterCompletion) {
      throw new StartupError(
        'FST_MVC_INVALID_OPTION',
        `${place} has none of preHandle, postHandle and afterCompletion. List an instance that has one`
      )
    }
    const compile = (text: string): PathPattern =>
      at(
        place,
        () =>
          new PathPattern(
            joinPaths(resolveText(text, properties)).replace(/\/$/, ''),
            router.ignoresCase
          )
      )
    this.#include = listOf(interceptor.include).map(compile)
    this.#exclude = listOf(interceptor.exclude).map(compile)
  }

  appliesTo(mapped: readonly Segment[], hasRest: boolean): Verdict {
    const isExcluded = some(this.#exclude.map((pattern) => covers(pattern, mapped, hasRest)))
    const isIncluded =
      this.#include.length === 0 ||
      some(this.#include.map((pattern) => covers(pattern, mapped, hasRest)))
    return every([isIncluded, isExcluded === undefined ? undefined : !isExcluded])
  }

  matches(path: readonly string[]): boolean {
    const fits = (pattern: PathPattern): boolean => pattern.matches(path)
    return (this.#include.length === 0 || this.#include.some(fits)) && !this.#exclude.some(fits)
  }
}

export interface InterceptorChain {
  readonly preHandle: Stage
  readonly postHandle:
    | ((context: RequestContext, modelAndView: ModelAndView | undefined) => Eventually<unknown>)
    | undefined
}

/** Only Fastify's own mark tells a 200 that was set from the default. */
function hasStatus(reply: FastifyReply): boolean {
  return Object.getOwnPropertySymbols(reply).some(
    (key) => key.description === 'fastify.reply.hasStatusCode' && Reflect.get(reply, key) === true
  )
}

function admit(interceptor: HandlerInterceptor, context: RequestContext): Eventually<boolean> {
  const { response } = context
  const before = response.statusCode
  const result = interceptor.preHandle?.(context) as unknown
  // `return reply` means that the interceptor answers.
  if (result === response) return false
  return then(adopt(result), (verdict) => {
    if (context.isOver) return false
    if (verdict === false)
      response
        .code(response.statusCode !== before || hasStatus(response) ? response.statusCode : 403)
        .send()
    else if (interceptor.afterCompletion) {
      context.onCompletion(() =>
        interceptor.afterCompletion?.(
          context,
          response.statusCode >= 500 ? context.answer.unhandledError : undefined
        )
      )
    }
    return verdict !== false
  })
}

function toStages(interceptors: readonly HandlerInterceptor[]): Stage[] {
  return interceptors.map((interceptor) => (context) => admit(interceptor, context))
}

/** The interceptors of one endpoint. Only where a pattern may or may not match, as with a variable, is the request's path looked at. */
export function chainFor(
  all: readonly MappedInterceptor[],
  endpoint: Endpoint,
  group: RouteGroup,
  settings: MappingSettings
): InterceptorChain | undefined {
  if (all.length === 0) return undefined
  const skipped = segmentCount(settings.prefix)
  const below = endpoint.pattern.segments.slice(skipped)
  const mapped = below.at(-1)?.literal === '' ? below.slice(0, -1) : below
  const hasRest =
    endpoint.pattern.rest !== undefined &&
    (endpoint.implied !== 2 || endpoint.original !== undefined)
  const possible = all
    .map((entry) => ({ entry, verdict: entry.appliesTo(mapped, hasRest) }))
    .filter(({ verdict }) => verdict !== false)
  if (possible.length === 0) return undefined

  const fixed = possible.every(({ verdict }) => verdict)
    ? possible.map(({ entry }) => entry.interceptor)
    : undefined
  function interceptorsOf(context: RequestContext): readonly HandlerInterceptor[] {
    if (fixed) return fixed
    const path = decodedSegments(endpoint, group, context, settings)
      .slice(skipped)
      .filter((segment) => segment !== '')
    return possible.filter(({ entry }) => entry.matches(path)).map(({ entry }) => entry.interceptor)
  }
  const fixedStages = fixed && toStages(fixed)

  return {
    preHandle: (context) => runStages(fixedStages ?? toStages(interceptorsOf(context)), context),
    postHandle: possible.some(({ entry }) => entry.interceptor.postHandle !== undefined)
      ? (context, modelAndView) =>
          mapInOrder(interceptorsOf(context).toReversed(), (interceptor) => {
            const result = interceptor.postHandle?.(context, modelAndView) as unknown
            return result === context.response ? undefined : adopt(result)
          })
      : undefined
  }
}
