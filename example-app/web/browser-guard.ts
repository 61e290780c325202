import { ResponseStatusError, type HandlerInterceptor, type RequestContext } from 'fastify-web-mvc'

const HEADERS = {
  'content-security-policy':
    "default-src 'self'; script-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff'
}

/** Browsers say where a request comes from. Other clients send neither header, and are let in. */
function isFromAnotherSite({ request, url }: RequestContext): boolean {
  const { 'sec-fetch-site': site, origin } = request.headers
  return site === undefined
    ? origin !== undefined && origin !== url.origin
    : site !== 'same-origin' && site !== 'none'
}

/**
 * Forbids scripts in every answer, and refuses a change that another site asks for. It runs before
 * an upload is read. Under `strict`, only `true` admits a request.
 */
export const browserGuard: HandlerInterceptor = {
  preHandle(context) {
    context.reply.headers(HEADERS)
    const isChange = !['GET', 'HEAD', 'OPTIONS'].includes(context.request.method)
    if (isChange && isFromAnotherSite(context)) {
      throw new ResponseStatusError(403, "Another site may not change the clinic's records.")
    }
    return true
  }
}
