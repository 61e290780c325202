import { CookieValue } from '../annotations/arguments.js'
import { namedValueResolver } from './named-value.js'

/** `@CookieValue()`: one cookie, or all of them. */
export const cookieValueResolver = namedValueResolver(CookieValue, {
  source: 'cookie',
  values: ({ input }) => input.cookies
})
