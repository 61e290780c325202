import { RequestHeader } from '../annotations/arguments.js'
import { StartupError } from '../errors.js'
import type { RequestContext } from '../request/request-context.js'
import { dictionary, listOf, type Dictionary } from '../values.js'
import { namedValueResolver } from './named-value.js'

/** A token, or one of HTTP/2's pseudo-headers. */
const HEADER_NAME = /^:?[\w!#$%&'*+.^`|~-]+$/

/** A comma inside a quoted string does not split. */
function splitOutsideQuotes(text: string): string[] {
  const items: string[] = []
  let start = 0
  for (let index = 0, isQuoted = false; index < text.length; index++) {
    if (isQuoted && text[index] === '\\') index++
    else if (text[index] === '"') isQuoted = !isQuoted
    else if (text[index] === ',' && !isQuoted) {
      items.push(text.slice(start, index).trim())
      start = index + 1
    }
  }
  return [...items, text.slice(start).trim()]
}

/** A route's schema may have made a number of it, and Node keeps Set-Cookie as a list. */
const asText = (value: unknown): string =>
  typeof value === 'string' ? value : listOf(value).join(', ')

function joinedHeaders({ request }: RequestContext): Dictionary<string> {
  const headers = dictionary<string>()
  for (const [name, value] of Object.entries(request.headers)) {
    if (!name.startsWith(':') && value !== undefined) headers[name] = asText(value)
  }
  return headers
}

function headerLines(context: RequestContext): Dictionary<string | string[]> {
  const lines = dictionary<string[]>()
  const { rawHeaders } = context.request.raw
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const sent = (lines[(rawHeaders[index] as string).toLowerCase()] ??= [])
    sent.push(String(rawHeaders[index + 1]))
  }
  // A header that a hook has set or removed counts as the hook left it.
  const headers: Dictionary<string | string[]> = joinedHeaders(context)
  for (const [name, sent] of Object.entries(lines)) {
    if (sent.length > 1 && headers[name]?.includes(sent[0] as string)) headers[name] = sent
  }
  return headers
}

/** `@RequestHeader()`: one header, or all of them. */
export const requestHeaderResolver = namedValueResolver({
  annotation: RequestHeader,
  source: 'header',
  values: joinedHeaders,
  lists: headerLines,
  split: splitOutsideQuotes,
  finder({ name, isField }) {
    if (!isField && !HEADER_NAME.test(name)) {
      throw new StartupError(
        'FST_MVC_UNKNOWN_NAME',
        `no header can be named "${name}". Write it like x-request-id`
      )
    }
    const key = name.toLowerCase()
    return ({ request }) => {
      const value: unknown = request.headers[key]
      return value === undefined || typeof value === 'function' ? undefined : asText(value)
    }
  }
})
