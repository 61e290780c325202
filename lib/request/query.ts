import { parse as parseQuery } from 'fast-querystring'
import type { FastifyRequest } from 'fastify'
import type { Limits } from '../limits.js'
import { isObject, type Dictionary } from '../values.js'
import { editsBetween, isUnambiguousText, withEdits, type Edits } from './edits.js'
import { checkPairs, NOTHING, onlyBareNames, type Parameters } from './parsing.js'
import { editsSince, isValidated } from './validated-input.js'

export interface QuerySettings {
  readonly limits: Limits
  /** Whether a query starts at a semicolon too, as with the router's `useSemicolonDelimiter`. */
  readonly cutsAtSemicolon: boolean
  /** The route's, by which the router finds it again. */
  readonly constraints: Dictionary | undefined
}

function DefaultQuery(): void {
  /* What Fastify's own parser makes. `instanceof` is much quicker than asking for the prototype. */
}
DefaultQuery.prototype = Object.getPrototypeOf(parseQuery('a')) as object

/** The query as the router cuts it from the URL. */
export function queryTextOf({ url }: FastifyRequest, cutsAtSemicolon: boolean): string {
  const mark = cutsAtSemicolon ? url.search(/[?;]/) : url.indexOf('?')
  return mark === -1 ? '' : url.slice(mark + 1)
}

export function bareNamesInQuery(text: string): string[] {
  return Object.keys(parseQuery(onlyBareNames(text)))
}

/** What the host's query parser gave before any hook ran. Only the router can call that parser. */
function parsedByHost(request: FastifyRequest, { constraints }: QuerySettings): unknown {
  const { method, url, headers, server } = request
  // A pattern is no value to look a route up by.
  const sought = constraints?.host ? { ...constraints, host: headers.host } : constraints
  return server.findRoute({ method, url, constraints: sought })?.searchParams
}

/** What hooks have done to `request.query`. `sent` is our own reading of the URL. */
function editsTo(sent: Parameters, request: FastifyRequest, settings: QuerySettings): Edits {
  const isSimple = !isValidated(request, 'query')
  if (isSimple && editsBetween(sent, request.query).size === 0) return new Map()
  return editsSince(parsedByHost(request, settings) ?? sent, request, 'query')
}

export function queryEditsOf(request: FastifyRequest, settings: QuerySettings): Edits {
  return editsTo(parseQuery(queryTextOf(request, settings.cutsAtSemicolon)), request, settings)
}

function isEmpty(query: unknown): boolean {
  if (isObject(query)) for (const _name in query) return false
  return true
}

/** The parameters in the URL, with the edits of the host's hooks. */
export function queryOf(request: FastifyRequest, settings: QuerySettings): Parameters {
  const text = queryTextOf(request, settings.cutsAtSemicolon)
  checkPairs(text, settings.limits)
  if (!isValidated(request, 'query')) {
    const query = request.query as Dictionary
    if (text === '' && isEmpty(query)) return NOTHING
    if (query instanceof DefaultQuery && isUnambiguousText(query)) return query
  }
  const sent = parseQuery(text)
  return withEdits(sent, editsTo(sent, request, settings))
}
