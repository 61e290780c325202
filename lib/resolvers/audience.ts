import type { FastifyRequest } from 'fastify'
import type { Audience, FieldError } from '../conversion/field-errors.js'
import { messageOf } from '../errors.js'
import { once } from '../values.js'

/** The option `messages`. */
export type MessagesOption = (error: FieldError, locale: Intl.Locale) => string | undefined

/** Words one request's errors in its locale, and logs to its logger. */
export function audienceOf(
  request: FastifyRequest,
  messages: MessagesOption | undefined,
  localeOf: (request: FastifyRequest) => Intl.Locale
): Audience {
  const locale = once(() => localeOf(request))
  return {
    word: (error) => messages?.(error, locale()),
    logThrown(error, field) {
      const message =
        'a converter, transform or setter threw; for bad input, throw an InvalidValueError'
      try {
        request.log.warn({ err: error, field }, message)
      } catch {
        // pino throws on a frozen error.
        request.log.warn({ field }, `${message}: ${messageOf(error)}`)
      }
    }
  }
}
