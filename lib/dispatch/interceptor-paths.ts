import { resolveText } from '../annotations/placeholders.js'
import { IMPLIED, type Endpoint, type MappingSettings } from '../mapping/endpoints.js'
import { segmentCount } from '../mapping/path-match.js'
import { joinPaths, PathPattern, type Segment } from '../mapping/path-pattern.js'
import type { PathReading } from '../mapping/path-readings.js'
import { listOf, type OneOrMany } from '../values.js'

/** Whether something holds for all requests to a mapping, or for none. Undefined for some. */
export type Coverage = boolean | undefined

/** An endpoint's pattern as interceptors see it: below the prefix, with no trailing slash. */
export interface MappedPath {
  readonly segments: readonly Segment[]
  readonly hasRest: boolean
}

export function mappedPathOf(endpoint: Endpoint, { prefix }: MappingSettings): MappedPath {
  const { pattern, implied, original } = endpoint
  const below = pattern.segments.slice(segmentCount(prefix))
  return {
    segments: below.at(-1)?.literal === '' ? below.slice(0, -1) : below,
    hasRest: pattern.rest !== undefined && (implied !== IMPLIED.byRest || original !== undefined)
  }
}

function allOf(coverages: Coverage[]): Coverage {
  if (coverages.includes(false)) return false
  return coverages.includes(undefined) ? undefined : true
}

function anyOf(coverages: Coverage[]): Coverage {
  if (coverages.includes(true)) return true
  return coverages.includes(undefined) ? undefined : false
}

function segmentCoverage(own: Segment, mapped: Segment): Coverage {
  if (mapped.literal !== undefined) return own.match(mapped.literal)
  return own.isOpen || own.key === mapped.key ? true : undefined
}

function patternCoverage(pattern: PathPattern, { segments, hasRest }: MappedPath): Coverage {
  const ofShared = allOf(
    pattern.segments
      .slice(0, segments.length)
      .map((segment, index) => segmentCoverage(segment, segments[index] as Segment))
  )
  const surplus = segments.length - pattern.segments.length
  if (pattern.rest && surplus >= 0) return ofShared
  const ofLength = hasRest && surplus <= 0 ? undefined : surplus === 0
  return allOf([ofShared, ofLength])
}

function staysWithin(pattern: PathPattern, { segments, untouchedDepth }: PathReading): boolean {
  if (untouchedDepth === undefined) return true
  // A path that leaves a folder and comes back by its name may end in another of that name.
  const fixedDepth = pattern.rest ? pattern.segments.length : 0
  return untouchedDepth >= fixedDepth && pattern.matches(segments)
}

/** An interceptor's patterns. A trailing slash never counts, so it is no way around a guard. */
export class InterceptorPaths {
  readonly #include: readonly PathPattern[]
  readonly #exclude: readonly PathPattern[]

  constructor(
    { include, exclude }: { include?: OneOrMany<string>; exclude?: OneOrMany<string> },
    { router, properties }: MappingSettings
  ) {
    function compile(text: string): PathPattern {
      const path = joinPaths(resolveText(text, properties))
      return new PathPattern(path.replace(/\/$/, ''), router.ignoresCase)
    }
    this.#include = listOf(include).map(compile)
    this.#exclude = listOf(exclude).map(compile)
  }

  get hasPatterns(): boolean {
    return this.#include.length + this.#exclude.length > 0
  }

  /** For the requests whose path has no other reading than the router's. */
  coverageOf(mapped: MappedPath): Coverage {
    const coverageBy = (patterns: readonly PathPattern[]): Coverage =>
      anyOf(patterns.map((pattern) => patternCoverage(pattern, mapped)))
    const isIncluded = this.#include.length === 0 || coverageBy(this.#include)
    const isExcluded = coverageBy(this.#exclude)
    return allOf([isIncluded, isExcluded === undefined ? undefined : !isExcluded])
  }

  /** Any reading can bring a path into `include`, and dot segments can take it out of `exclude`. */
  matches(path: readonly string[], readings: readonly PathReading[]): boolean {
    const includes = (pattern: PathPattern): boolean =>
      pattern.matches(path) || readings.some(({ segments }) => pattern.matches(segments))
    const excludes = (pattern: PathPattern): boolean =>
      pattern.matches(path) && readings.every((reading) => staysWithin(pattern, reading))
    const isIncluded = this.#include.length === 0 || this.#include.some(includes)
    return isIncluded && !this.#exclude.some(excludes)
  }
}
