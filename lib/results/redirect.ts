import { toLocation } from '../request/header-text.js'
import type { RequestContext } from '../request/request-context.js'
import { queryTexts, UrlTemplate } from './url-template.js'

function withQuery(url: string, query: URLSearchParams): string {
  if (query.size === 0) return url
  const hash = url.search(/#|$/)
  const base = url.slice(0, hash)
  return `${base}${base.includes('?') ? '&' : '?'}${query.toString()}${url.slice(hash)}`
}

/** Fills each `{name}` from the attributes or the path variables. The others join the query. */
export function redirectLocation(
  target: string,
  attributes: ReadonlyMap<string, unknown>,
  context: RequestContext
): string {
  const template = new UrlTemplate('redirect', context, attributes)
  const filled = template.fill(target)
  const query = new URLSearchParams()
  for (const [name, value] of attributes) {
    if (template.usedNames.has(name)) continue
    for (const text of queryTexts(value)) query.append(name, text)
  }
  return toLocation(withQuery(filled, query))
}
