import { requestError, ResponseStatusError } from '../errors.js'
import { percentEncode, toLocation } from '../request/header-text.js'
import type { RequestContext } from '../request/request-context.js'
import { isObject } from '../values.js'

const isSimple = (value: unknown): boolean =>
  value instanceof Date ||
  value instanceof URL ||
  value instanceof Intl.Locale ||
  (!isObject(value) && typeof value !== 'function')

const itemsOf = (value: unknown): unknown[] =>
  Array.isArray(value) || value instanceof Set ? [...(value as Iterable<unknown>)] : [value]

const asText = (value: unknown): string =>
  value instanceof Date ? value.toISOString() : String(value)

const encodeComponent = (text: string): string => text.replace(/[^\w.~-]+/g, percentEncode)

const pathSegments = (url: string): string[] => (url.split(/[?#]/, 1)[0] as string).split('/')

/** A browser resolves `.` and `..` however they are encoded, so no URL can carry them as a segment's text. */
function refuseDotSegments(template: string, filled: string): void {
  const written = pathSegments(template)
  for (const [index, segment] of pathSegments(filled).entries()) {
    if ((segment === '.' || segment === '..') && segment !== written[index]) {
      throw new ResponseStatusError(
        400,
        `the redirect cannot have "${segment}" for ${written[index]}, since that would lead to another path`
      )
    }
  }
}

/** The simple entries of a model. Objects are for views, and have no place in a URL. */
export function simpleEntries(model: ReadonlyMap<string, unknown>): [string, unknown][] {
  return [...model].filter(([, value]) => itemsOf(value).every(isSimple))
}

/** Fills each `{name}` from the attributes, else from the path variables. The other attributes join the query. */
export function redirectLocation(
  template: string,
  attributes: ReadonlyMap<string, unknown>,
  context: RequestContext
): string {
  const unused = new Map(attributes)
  const filled = template.replace(/\{([\w$.-]+)\}/g, (_, name: string) => {
    const value = attributes.get(name) ?? context.variables[name]
    if (value === undefined)
      throw requestError(
        'FST_MVC_VIEW',
        `the redirect needs {${name}}. Add it with RedirectAttributes.addAttribute`
      )
    unused.delete(name)
    return itemsOf(value)
      .map((item) => encodeComponent(asText(item)))
      .join(',')
  })
  refuseDotSegments(template, filled)

  const query = new URLSearchParams()
  for (const [name, value] of unused) {
    for (const item of itemsOf(value))
      if (item !== undefined && item !== null) query.append(name, asText(item))
  }
  const hash = filled.includes('#') ? filled.indexOf('#') : filled.length
  const base = filled.slice(0, hash)
  const location = toLocation(
    `${base}${query.size === 0 ? '' : base.includes('?') ? '&' : '?'}${query.toString()}${filled.slice(hash)}`
  )
  // An empty variable must not turn a path into the address of another host.
  return location.startsWith('//') && !template.startsWith('//') ? `/.${location}` : location
}
