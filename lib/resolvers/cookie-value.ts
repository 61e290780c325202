import { parseCookie } from 'cookie'
import { CookieValue } from '../annotations/arguments.js'
import { addValue } from '../request/parsing.js'
import type { RequestContext } from '../request/request-context.js'
import { dictionary, type Dictionary } from '../values.js'
import { namedValueResolver } from './named-value.js'

const cookiesOf = ({ input }: RequestContext): Dictionary<string> => input.cookies

/** A browser sends a name once for each path and domain that has set it. Parsers keep only the first. */
function everyCookie({ input, request }: RequestContext): Dictionary<string | string[]> {
  const sent = dictionary<string | string[]>()
  for (const pair of request.headers.cookie?.split(';') ?? []) {
    for (const [name, value = ''] of Object.entries(parseCookie(pair)))
      addValue(sent, name, value.replace(/^"(.*)"$/s, '$1'))
  }
  // A cookie that a hook has set or removed counts as the hook left it.
  const cookies = dictionary<string | string[]>()
  for (const [name, first] of Object.entries(input.cookies))
    cookies[name] = Array.isArray(sent[name]) && sent[name][0] === first ? sent[name] : first
  return cookies
}

/** `@CookieValue()`: one cookie, or all of them. */
export const cookieValueResolver = namedValueResolver(CookieValue, {
  source: 'cookie',
  values: cookiesOf,
  lists: everyCookie,
  place: (name, isList) => (isList ? undefined : { values: cookiesOf, key: name }),
  lookup: (name, wants) =>
    wants.list ? (context) => everyCookie(context)[name] : ({ input }) => input.cookies[name]
})
