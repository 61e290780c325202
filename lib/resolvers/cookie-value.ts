import { CookieValue } from '../annotations/arguments.js'
import { TypeMismatchError } from '../conversion/input-errors.js'
import { parseCookies } from '../request/cookies.js'
import { addValue } from '../request/parsing.js'
import type { RequestContext } from '../request/request-context.js'
import { dictionary, listOf, ownValue, type Dictionary } from '../values.js'
import { namedValueResolver } from './named-value.js'
import { settingsOf } from './settings.js'
import type { ValueSource, WantedValue } from './value-source.js'

type Cookies = Dictionary<string | string[]>

/**
 * A browser sends a name once for each path and domain that has set it. Parsers keep only the
 * first.
 */
function everyCookie({ input, request }: RequestContext): Cookies {
  const sent: Cookies = dictionary()
  for (const pair of request.headers.cookie?.split(';') ?? []) {
    for (const [name, value] of Object.entries(parseCookies(pair, request))) {
      addValue(sent, name, value)
    }
  }
  // A cookie that a hook has set or removed counts as the hook left it.
  const cookies: Cookies = dictionary()
  for (const [name, first] of Object.entries(input.cookies)) {
    const all = sent[name]
    cookies[name] = Array.isArray(all) && all[0] === first ? all : first
  }
  return cookies
}

function findCookie({ name, isList }: WantedValue, context: RequestContext): unknown {
  const cookies = isList ? everyCookie(context) : context.input.cookies
  return ownValue(cookies, name)
}

/** Undefined where the signature is not the app's. */
function unsign(cookie: string, { request }: RequestContext): string | undefined {
  const signer = request.server as unknown as {
    unsignCookie(cookie: string): { valid: boolean; value: string }
  }
  const { valid, value } = signer.unsignCookie(cookie)
  return valid ? value : undefined
}

/** Of all the cookies, those that the app has signed. The others are some other code's. */
function onlySigned(cookies: Cookies, context: RequestContext): Cookies {
  const signed: Cookies = dictionary()
  for (const [name, sent] of Object.entries(cookies)) {
    const values = listOf(sent).flatMap((cookie) => unsign(cookie, context) ?? [])
    if (values.length > 0) signed[name] = Array.isArray(sent) ? values : (values[0] as string)
  }
  return signed
}

const SIGNED: Partial<ValueSource> = {
  values: (context) => onlySigned(context.input.cookies, context),
  lists: (context) => onlySigned(everyCookie(context), context),
  finder: (wanted) => (context) => {
    const { name } = wanted
    const verify = (cookie: string): string => {
      const value = unsign(cookie, context)
      if (value !== undefined) return value
      const problem = {
        source: 'cookie',
        field: name,
        code: 'invalidSignature',
        message: 'has no valid signature'
      } as const
      throw new TypeMismatchError(name, [problem])
    }
    const sent = findCookie(wanted, context) as string | string[] | undefined
    return Array.isArray(sent) ? sent.map(verify) : sent === undefined ? undefined : verify(sent)
  }
}

/** `@CookieValue()`: one cookie, or all of them. */
export const cookieValueResolver = namedValueResolver({
  annotation: CookieValue,
  source: 'cookie',
  values: ({ input }) => input.cookies,
  lists: everyCookie,
  finder: (wanted) => (context) => findCookie(wanted, context),
  moreOptions: ['signed'],
  adapt({ signed }, parameter) {
    if (!signed) return undefined
    settingsOf(parameter).requireCookieSecret(parameter.place)
    return SIGNED
  }
})
