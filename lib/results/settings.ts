import type { MessageConverter } from '../request/message-converter.js'
import type { RequestContext } from '../request/request-context.js'
import { Sessions } from '../request/sessions.js'
import { BodyWriter } from './body-writer.js'
import { JsonSender } from './json-sender.js'
import type { ViewResolver } from './model-and-view.js'
import { ResultWriters } from './result-writer.js'
import type { ReturnValueHandler } from './return-value-handlers.js'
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
  readonly json: JsonSender
  readonly writers: ResultWriters
  readonly views: ViewRenderer
  readonly sessions: Sessions
  readonly streams: Streams
  /** Makes what the application gives to `reply.send` fit to leave. It never throws. */
  readonly filterSent: (payload: unknown, context: RequestContext) => unknown
}

export function storeFlash(
  sessions: Sessions,
  location: string,
  { request, knownModelState }: RequestContext
): void {
  const flash = knownModelState?.redirectAttributes?.flashAttributes
  if (flash) sessions.storeFlash(request, location, flash)
}

export function resultSettingsOf(options: ResultOptions): ResultSettings {
  const { returnValueHandlers = [], messageConverters = [], viewResolvers = [] } = options
  const sessions = new Sessions()
  const streams = new Streams()
  const json = new JsonSender()
  const writers = new ResultWriters()
  return {
    json,
    writers,
    sessions,
    streams,
    filterSent: (payload, { handler, response }) =>
      json.filterSent(payload, () => writers.undeclared(handler), response),
    bodies: new BodyWriter(returnValueHandlers, messageConverters, streams, json),
    views: new ViewRenderer(viewResolvers, (location, context) =>
      storeFlash(sessions, location, context)
    )
  }
}
