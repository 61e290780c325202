import { at, StartupError } from '../errors.js'
import type { MaybePromise } from '../eventually.js'
import type { MappingSettings } from '../mapping/endpoints.js'
import type { RequestContext } from '../request/request-context.js'
import type { ModelAndView } from '../results/model-and-view.js'
import type { OneOrMany } from '../values.js'
import { InterceptorPaths } from './interceptor-paths.js'

/**
 * Runs around handlers: `preHandle` in the order of the list, the other two in reverse.
 * @example { include: '/admin/**', preHandle: ({ request }) => request.session.role === 'admin' }
 */
export interface HandlerInterceptor {
  /** Path patterns, below the registration's prefix. Default: every handler. */
  include?: OneOrMany<string>
  /** Path patterns that are left out. */
  exclude?: OneOrMany<string>
  /**
   * Before the arguments are resolved. False, null, 0 and '' refuse the request, with a 403 unless
   * a status was set, and so does setting an error status. Under `strict`, only true admits it.
   */
  preHandle?(context: RequestContext): MaybePromise<boolean | null | 0 | '' | void>
  /** After the handler has returned, and before its result is written. */
  postHandle?(context: RequestContext, modelAndView: ModelAndView | undefined): MaybePromise<void>
  /**
   * Once, after the response, if `preHandle` let the request in. `error` is one that no exception
   * handler took and that ended in a 5xx.
   */
  afterCompletion?(context: RequestContext, error: unknown): MaybePromise<void>
}

/** An interceptor of one registration, with its patterns compiled. */
export class MappedInterceptor {
  readonly place: string
  readonly paths: InterceptorPaths
  /** Whether nothing but `true` admits a request. */
  readonly isStrict: boolean

  constructor(
    readonly interceptor: HandlerInterceptor,
    index: number,
    settings: MappingSettings
  ) {
    this.place = `interceptor ${index + 1}`
    if (!interceptor.preHandle && !interceptor.postHandle && !interceptor.afterCompletion) {
      throw new StartupError(
        'FST_MVC_INVALID_OPTION',
        `${this.place} has none of preHandle, postHandle and afterCompletion. List an instance that has one`
      )
    }
    this.paths = at(this.place, () => new InterceptorPaths(interceptor, settings))
    this.isStrict = settings.doubts.isStrict
  }
}
