import type { FastifyRequest } from 'fastify'
import Negotiator from 'negotiator'
import { LOCALE } from '../types/scalars.js'
import { memoize } from '../values.js'

/** The option `locale`. */
export type LocaleOption = (request: FastifyRequest) => Intl.Locale | string | undefined

/** A header may list any number of languages. */
const MAX_TRIED = 20

/** The request's locale: the option's, else the best of Accept-Language, else the process's. */
export function localeReader(
  option: LocaleOption | undefined
): (request: FastifyRequest) => Intl.Locale {
  const preferredIn = memoize((header): unknown => {
    const tags = new Negotiator({ headers: { 'accept-language': header } }).languages()
    const preferred = tags.slice(0, MAX_TRIED).map(LOCALE.parse).find(Boolean)
    return preferred ?? new Intl.Locale(new Intl.DateTimeFormat().resolvedOptions().locale)
  })
  return (request) => {
    const chosen = option?.(request)
    // The option may well hand on a client's text, which need not be a language tag.
    const locale = typeof chosen === 'string' ? LOCALE.parse(chosen) : chosen
    return (
      locale instanceof Intl.Locale ? locale : preferredIn(request.headers['accept-language'] ?? '')
    ) as Intl.Locale
  }
}
