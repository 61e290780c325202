import { STATUS_CODES } from 'node:http'
import { ControllerAdvice, ExceptionHandler, ModelAndView, RequestContext } from 'fastify-web-mvc'
import { MAX_PHOTO_MIB } from '../clinic/photos.js'

/** Answers an error with a page. The API is another registration, which this does not reach. */
@ControllerAdvice()
export class ErrorPageAdvice {
  /** The reply already has the error's status. A fault of our own is logged, and never shown. */
  @ExceptionHandler()
  show(error: Error, { request, reply }: RequestContext) {
    const page = (message: string) =>
      new ModelAndView('error', { title: STATUS_CODES[reply.statusCode], message })

    if (reply.statusCode === 413) {
      return page(`That is too much to send at once. A photo may have up to ${MAX_PHOTO_MIB} MiB.`)
    }
    if (reply.statusCode < 500) return page(error.message)
    request.log.error({ err: error }, 'a page failed')
    return page('Something went wrong on our side. Please try again.')
  }
}
