import { adopt, mapInOrder, then, type Eventually } from '../eventually.js'
import type { Endpoint, MappingSettings } from '../mapping/endpoints.js'
import { decodedSegments, segmentCount } from '../mapping/path-match.js'
import { mayBeMisread, readingsOf } from '../mapping/path-readings.js'
import type { RouteGroup } from '../mapping/route-table.js'
import type { RequestContext } from '../request/request-context.js'
import type { ModelAndView } from '../results/model-and-view.js'
import { cached } from '../values.js'
import { mappedPathOf } from './interceptor-paths.js'
import type { MappedInterceptor } from './interceptors.js'
import { askPreHandle } from './pre-handle.js'
import { runStages, type Stage } from './stages.js'

/** The interceptors of one endpoint. */
export interface InterceptorChain {
  readonly preHandle: Stage
  readonly postHandle:
    | ((context: RequestContext, modelAndView: ModelAndView | undefined) => Eventually<unknown>)
    | undefined
}

/** The interceptors that apply to a request, with a stage for each. */
interface Selection {
  readonly entries: readonly MappedInterceptor[]
  readonly stages: readonly Stage[]
}

/** For each request, a stage for each `preHandle` that has read a parameter too early. */
const secondLooks = new WeakMap<RequestContext, Stage[]>()

/**
 * The stage after a multipart body has been read. An interceptor that admitted the request on a
 * parameter which that body has changed is asked again, so it sees what the handler gets.
 */
export const askAgainStage: Stage = (context) => {
  if (context.earlyParameters === undefined) return true
  return runStages(secondLooks.get(context) ?? [], context)
}

function planSecondLook(entry: MappedInterceptor, context: RequestContext, start: number): void {
  const seen = context.earlyParameters?.slice(start) ?? []
  const isUnchanged = (): boolean => seen.every(([name, text]) => context.parameter(name) === text)
  const stages = cached(secondLooks, context, () => [])
  stages.push(
    () => isUnchanged() || askPreHandle(entry, context),
    () => context.rereadInput()
  )
}

function planCompletion({ interceptor }: MappedInterceptor, context: RequestContext): void {
  context.onCompletion(() => {
    const isServerError = context.response.statusCode >= 500
    const error = isServerError ? context.knownAnswer?.unhandledError : undefined
    return interceptor.afterCompletion?.(context, error)
  })
}

function admit(entry: MappedInterceptor, context: RequestContext): Eventually<boolean> {
  const readBefore = context.earlyParameters?.length ?? 0
  return then(askPreHandle(entry, context), (isAdmitted) => {
    if (!isAdmitted) return false
    context.rereadInput()
    if (context.earlyParameters) planSecondLook(entry, context, readBefore)
    if (entry.interceptor.afterCompletion) planCompletion(entry, context)
    return true
  })
}

function selectionOf(entries: readonly MappedInterceptor[]): Selection {
  return { entries, stages: entries.map((entry) => (context) => admit(entry, context)) }
}

function postHandle(
  { entries }: Selection,
  context: RequestContext,
  modelAndView: ModelAndView | undefined
): Eventually<unknown> {
  return mapInOrder(entries.toReversed(), ({ interceptor }) => {
    const result: unknown = interceptor.postHandle?.(context, modelAndView)
    return result === context.response ? undefined : adopt(result)
  })
}

/**
 * Undefined where no interceptor can apply. A request's path is matched only where start-up cannot
 * tell: a pattern covers some values of a variable, or the path has more than one reading.
 */
export function chainFor(
  all: readonly MappedInterceptor[],
  endpoint: Endpoint,
  group: RouteGroup,
  settings: MappingSettings
): InterceptorChain | undefined {
  if (all.length === 0) return undefined
  const mapped = mappedPathOf(endpoint, settings)
  const coverages = all.map(({ paths }) => paths.coverageOf(mapped))
  const usual = selectionOf(all.filter((_entry, index) => coverages[index] !== false))
  const isDecided = !coverages.includes(undefined)
  const hasVariables =
    mapped.hasRest || mapped.segments.some(({ literal }) => literal === undefined)
  const mindsReadings = hasVariables && all.some(({ paths }) => paths.hasPatterns)
  const possible = mindsReadings ? all : usual.entries
  if (possible.length === 0) return undefined

  const prefixLength = segmentCount(settings.prefix)
  function select(context: RequestContext): Selection {
    const isDoubtful = mindsReadings && mayBeMisread(context.request.url)
    if (isDecided && !isDoubtful) return usual
    const segments = decodedSegments(endpoint, group, context, settings).slice(prefixLength)
    const path = segments.filter((segment) => segment !== '')
    const readings = isDoubtful ? readingsOf(segments) : []
    const candidates = isDoubtful ? all : usual.entries
    return selectionOf(candidates.filter(({ paths }) => paths.matches(path, readings)))
  }

  const hasPostHandle = possible.some(({ interceptor }) => interceptor.postHandle !== undefined)
  return {
    preHandle: (context) => runStages(select(context).stages, context),
    postHandle: hasPostHandle
      ? (context, modelAndView) => postHandle(select(context), context, modelAndView)
      : undefined
  }
}
