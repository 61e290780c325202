import { isActiveContent, mediaTypeOf } from '../request/media-types.js'
import type { RequestContext } from '../request/request-context.js'

/** The type that the application has set, else the one that negotiation chose. */
export function chosenType({ response, knownAnswer }: RequestContext): string | undefined {
  return (response.getHeader('content-type') as string | undefined) ?? knownAnswer?.negotiatedType
}

/** Whether only the client has named the chosen type, inside a wildcard of `produces`. */
export function isClientsChoice({ response, knownAnswer, mapping }: RequestContext): boolean {
  const negotiated = knownAnswer?.negotiatedType
  if (negotiated === undefined || response.hasHeader('content-type')) return false
  return !mapping.produces.includes(negotiated)
}

/** The chosen type for text or bytes that leave as they are. No client can make them a page. */
export function verbatimType(context: RequestContext): string | undefined {
  const type = chosenType(context)
  if (type === undefined || !isClientsChoice(context)) return type
  return isActiveContent(mediaTypeOf(type)) ? undefined : type
}

/** Text is always sent as UTF-8, and its type says so. */
export function withCharset(contentType: string): string {
  if (/charset=/i.test(contentType)) {
    return contentType.replace(/charset=(?!"?utf-8)[^;]*/i, 'charset=utf-8')
  }
  const isText = mediaTypeOf(contentType).startsWith('text/')
  return isText ? `${contentType}; charset=utf-8` : contentType
}
