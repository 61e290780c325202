import { parse } from 'content-type'
import Negotiator from 'negotiator'
import { requestError } from '../errors.js'
import { memoize } from '../values.js'

export const FORM = 'application/x-www-form-urlencoded'
export const MULTIPART = 'multipart/form-data'
export const JSON_TYPE = 'application/json'
export const OCTET_STREAM = 'application/octet-stream'

const parseMediaType = memoize((header) => parse(header, { parameters: false }).type)

/** A Content-Type without its parameters, in lower case. */
export function mediaTypeOf(contentType: string | undefined): string {
  if (contentType === JSON_TYPE || contentType === FORM) return contentType
  return contentType === undefined ? OCTET_STREAM : parseMediaType(contentType)
}

export function isMediaRange(text: string): boolean {
  return /^[\w!#$&^.+*-]+\/[\w!#$&^.+*-]+$/.test(mediaTypeOf(text))
}

export function isJson(mediaType: string): boolean {
  return mediaType === JSON_TYPE || mediaType.endsWith('+json')
}

const ACTIVE_CONTENT =
  /^multipart\/|^message\/|[/+]xml$|\/(?:html|xsl|unknown|pdf|(?:x-)?(?:java|ecma|j)script)$/

/** Whether a browser may run scripts that it finds in content of the type. */
export function isActiveContent(mediaType: string): boolean {
  return ACTIVE_CONTENT.test(mediaType)
}

export function notAcceptable(offers: readonly string[]): Error {
  const accept = offers.join(', ')
  return requestError('FST_MVC_NOT_ACCEPTABLE', `the Accept header takes none of ${accept}`, {
    headers: { accept }
  })
}

/** Whether a range such as `text/*` or `application/*+json` takes in the type. */
export function includes(range: string, mediaType: string): boolean {
  if (range === mediaType || range === '*/*') return true
  const star = range.indexOf('*')
  return (
    star !== -1 &&
    mediaType.startsWith(range.slice(0, star)) &&
    mediaType.endsWith(range.slice(star + 1))
  )
}

/** Higher for a range that takes in fewer types. */
export function specificity(range: string): number {
  if (range === '*/*') return 0
  if (range.endsWith('*')) return 1
  return range.includes('*') ? 2 : 3
}

/** The best few types inside a wildcard are enough. All those of a long header would be slow. */
const MOST_INSIDE = 10

/** Chooses among media types by an Accept header. */
export type Negotiation = (accept: string | undefined) => readonly string[]

/** The acceptable offers, best first. An offer with a wildcard gives the accepted types in it. */
export function negotiation(offers: readonly string[]): Negotiation {
  const concrete = offers.filter((offer) => !offer.includes('*'))
  const ranges = offers.filter((offer) => offer.includes('*'))
  const meaningful = new Set([
    'q',
    ...offers.flatMap((offer) => Object.keys(parse(offer).parameters))
  ])
  const negotiate = memoize((accept): readonly string[] => {
    // A parameter that no offer has, such as a charset, would keep a range from matching at all.
    const plain = accept.replace(/;\s*([\w-]+)=(?:"[^"]*"|[^;,]*)/g, (parameter, name: string) =>
      meaningful.has(name.toLowerCase()) ? parameter : ''
    )
    const negotiator = new Negotiator({ headers: { accept: plain } })
    const accepted =
      ranges.length === 0 ? [] : negotiator.mediaTypes().map((type) => type.toLowerCase())
    const inside = accepted
      .filter(
        (type) =>
          !type.includes('*') && isMediaRange(type) && ranges.some((range) => includes(range, type))
      )
      .slice(0, MOST_INSIDE)
    const open = ranges.filter((range) => accepted.some((type) => includes(type, range)))
    return [...negotiator.mediaTypes([...concrete, ...inside]), ...open]
  })
  return (accept) => negotiate(accept || '*/*')
}

/** Whether the header names the type or its family, and does not merely take anything. */
export function asksFor(accept: string | undefined, mediaType: string): boolean {
  const text = accept?.toLowerCase() ?? ''
  return (
    text.includes(mediaTypeOf(mediaType)) ||
    text.includes(`${mediaType.slice(0, mediaType.indexOf('/'))}/*`)
  )
}
