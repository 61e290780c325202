import type { FastifyInstance } from 'fastify'
import type { Doubts } from '../doubts.js'
import type { MessageConverter } from '../request/message-converter.js'
import type { RequestContext } from '../request/request-context.js'
import { Sessions } from '../request/sessions.js'
import type { ViewResolver } from './model-and-view.js'
import { BodyWriter, type ReturnValueHandler } from './return-value-handlers.js'
import { Streams } from './streaming.js'
import { ViewRenderer } from './views.js'

/** The plugin's options that are about results. */
export interface ResultOptions {
  /** Asked before the built-in ones. */
  returnValueHandlers?: readonly ReturnValueHandler[]
  /** Asked before the built-in JSON. */
  messageConverters?: readonly MessageConverter[]
  /** Asked in order; @fastify/view comes last. */
  viewResolvers?: readonly ViewResolver[]
}

/** What writes the results of one registration. */
export interface ResultSettings {
  readonly bodies: BodyWriter
  readonly views: ViewRenderer
  readonly sessions: Sessions
  readonly streams: Streams
}

export function storeFlash(
  sessions: Sessions,
  location: string,
  { request, knownExtras }: RequestContext
): void {
  if (knownExtras?.redirectAttributes)
    sessions.storeFlash(request, location, knownExtras.redirectAttributes.flashAttributes)
}

export function resultSettingsOf(
  _app: FastifyInstance,
  options: ResultOptions,
  _doubts: Doubts
): ResultSettings {
  const { returnValueHandlers = [], messageConverters = [], viewResolvers = [] } = options
  const sessions = new Sessions()
  const streams = new Streams()
  return {
    sessions,
    streams,
    bodies: new BodyWriter(returnValueHandlers, messageConverters, streams),
    views: new ViewRenderer(viewResolvers, (location, context) =>
      storeFlash(sessions, location, context)
    )
  }
}
