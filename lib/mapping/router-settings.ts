import type { FastifyInstance } from 'fastify'
import { methodHasBodyIn } from '../request/body-methods.js'
import { isObject, type Dictionary } from '../values.js'

/** The settings of the host's router that patterns follow. */
export interface RouterSettings {
  readonly ignoresCase: boolean
  readonly ignoresTrailingSlash: boolean
  readonly ignoresDuplicateSlashes: boolean
  readonly cutsAtSemicolon: boolean
  readonly maxParamLength: number
  /** Whether Fastify reads the body of the method. */
  readonly hasBody: (method: string) => boolean
}

/**
 * Early releases of Fastify 5 leave `caseSensitive` out of `initialConfig.routerOptions`, and show
 * it nowhere else. Those releases no longer change, so their private copy is safe to read.
 */
function unreportedOptionsOf(app: FastifyInstance): Dictionary | undefined {
  const minorVersion = Number(app.version.split('.')[1])
  if (minorVersion >= 12) return undefined
  for (let scope: unknown = app; isObject(scope); scope = Object.getPrototypeOf(scope)) {
    const key = Object.getOwnPropertySymbols(scope).find(
      ({ description }) => description === 'fastify.options'
    )
    if (key) return (Reflect.get(scope, key) as { routerOptions?: Dictionary }).routerOptions
  }
  return undefined
}

export function routerSettingsOf(app: FastifyInstance): RouterSettings {
  const { initialConfig } = app
  const unreported = initialConfig.routerOptions && unreportedOptionsOf(app)
  // Each may be set in `routerOptions`, or in the older way beside it. Where one place has the
  // default, the other decides.
  const reported = [initialConfig.routerOptions ?? {}, initialConfig] as Dictionary[]
  const places = unreported ? [unreported] : reported
  function setting<T>(name: string, usual: T): T {
    const stated = places.map((place) => (place[name] ?? usual) as T)
    return stated.find((value) => value !== usual) ?? usual
  }
  return {
    ignoresCase: !setting<boolean>('caseSensitive', true),
    ignoresTrailingSlash: setting('ignoreTrailingSlash', false),
    ignoresDuplicateSlashes: setting('ignoreDuplicateSlashes', false),
    cutsAtSemicolon: setting('useSemicolonDelimiter', false),
    maxParamLength: setting('maxParamLength', 100),
    hasBody: methodHasBodyIn(app)
  }
}
