import type { FastifyRequest } from 'fastify'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import type { Binders } from '../binding/binders.js'
import type { ConversionService } from '../binding/conversion-service.js'
import type { WebDataBinder } from '../binding/web-data-binder.js'
import type { Doubts } from '../doubts.js'
import type { Eventually } from '../eventually.js'
import type { JsonOptions } from '../request/json.js'
import type { MessageConverter } from '../request/message-converter.js'
import type { RequestContext } from '../request/request-context.js'
import type { Sessions } from '../request/sessions.js'
import type { TypeGraph } from '../types/graph.js'

/** An `@InitBinder` method. */
export interface BinderMethod {
  /** The objects and values that it is for; none for all. */
  readonly names: readonly string[]
  /** Whether it takes nothing from the request, so that it can run at start-up. */
  readonly isFixed: boolean
  apply(binder: WebDataBinder, context?: RequestContext): Eventually<unknown>
}

/** What the resolvers of one registration share. */
export interface ResolverSettings {
  readonly binders: Binders
  readonly conversion: ConversionService
  readonly doubts: Doubts
  readonly properties: object
  /** The option `principal`. */
  readonly principal: ((request: FastifyRequest) => unknown) | undefined
  readonly localeOf: (request: FastifyRequest) => Intl.Locale
  readonly messageConverters: readonly MessageConverter[]
  readonly jsonOptions: JsonOptions
  readonly sessions: Sessions
  /** Checks that had to wait for an async converter. Start-up awaits them. */
  readonly pendingChecks: Promise<unknown>[]
  /** Whether Fastify reads the body of requests with this method. */
  hasBody(method: string): boolean
  /** Fails start-up unless the app can verify cookies by the time that it is ready. */
  requireCookieSecret(place: string): void
  binderMethodsFor(handler: HandlerMethod): readonly BinderMethod[]
  /**
   * Whether anything may put attributes in the handler's model before its arguments are resolved.
   */
  hasModelSources(handler: HandlerMethod): boolean
  /** Whether a model method with `binding: false` gives the handler this attribute. */
  isUnbound(handler: HandlerMethod, name: string): boolean
  /**
   * Whether the handler, or a method that runs with it, may read the body. Known once all are
   * planned.
   */
  mayReadBody(handler: HandlerMethod): boolean
}

/** A registration has one graph, so that a resolver can be a constant that serves them all. */
const byGraph = new WeakMap<TypeGraph, ResolverSettings>()

export function publishSettings(settings: ResolverSettings): void {
  byGraph.set(settings.binders.converters.graph, settings)
}

export function settingsOf({ handler }: MethodParameter): ResolverSettings {
  return byGraph.get(handler.facts.graph) as ResolverSettings
}
