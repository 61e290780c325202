import { resolveText } from '../annotations/placeholders.js'
import type { Endpoint, MappingSettings } from '../mapping/endpoints.js'
import { joinPaths } from '../mapping/path-pattern.js'
import { listOf, type OneOrMany } from '../values.js'
import { InterceptorPaths, mappedPathOf } from './interceptor-paths.js'
import type { HandlerInterceptor } from './interceptors.js'

type CanMatch = (include: string, exclude?: OneOrMany<string>) => boolean

/** The pattern without its first segment, without its first two, and so on. */
function tailsOf(pattern: string): string[] {
  const tails = [...pattern.matchAll(/(?<=.)\/(?![^{]*\})/g)].map(({ index }) =>
    pattern.slice(index)
  )
  return tails.filter((tail) => tail !== '/' && !/^\/(?:\*\*|\{\*[^}]*\})$/.test(tail))
}

function mendFor(pattern: string, canMatch: CanMatch, settings: MappingSettings): string {
  if (canMatch(pattern)) return '`exclude` leaves out all that it matches. Narrow `exclude`'
  const prefix = settings.hostPrefix + settings.prefix
  if (prefix !== '' && pattern === `${prefix}/**`) {
    return `Patterns are below the prefix ${prefix}, so write '/**'`
  }
  const tail = prefix === '' ? undefined : tailsOf(pattern).find((shorter) => canMatch(shorter))
  if (tail) return `Patterns are below the prefix ${prefix}, so write '${tail}'`
  const folder = joinPaths(pattern, '**')
  if (!pattern.includes('*') && canMatch(folder)) return `For the paths below it, write '${folder}'`
  return 'Correct the pattern, or remove it'
}

/** Flags each pattern in an `include` that guards nothing. */
export function flagUnmatchedIncludes(
  interceptors: readonly HandlerInterceptor[],
  endpoints: readonly Endpoint[],
  settings: MappingSettings
): void {
  const canMatch: CanMatch = (include, exclude) => {
    const paths = new InterceptorPaths({ include, exclude }, settings)
    return endpoints.some(
      (endpoint) => paths.coverageOf(mappedPathOf(endpoint, settings)) !== false
    )
  }
  for (const [index, { include, exclude }] of interceptors.entries()) {
    for (const text of listOf(include)) {
      if (canMatch(text, exclude)) continue
      const pattern = joinPaths(resolveText(text, settings.properties))
      settings.doubts.flag({
        code: 'FST_MVC_UNMATCHED_INCLUDE',
        place: `interceptor ${index + 1}, include '${text}'`,
        message: `it can match no handler. ${mendFor(pattern, canMatch, settings)}`
      })
    }
  }
}
