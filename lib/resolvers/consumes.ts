import { RequestMapping, type Mapping } from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { find } from '../reflection/annotation.js'
import { FORM, isJson, mediaTypeOf, MULTIPART } from '../request/media-types.js'
import { listOf } from '../values.js'

/**
 * The media types that the handler's mappings name in so many words. A method's replace its
 * class's.
 */
function consumedBy(handler: HandlerMethod): string[] {
  const typesOf = (mapping: Mapping | undefined): readonly string[] => listOf(mapping?.consumes)
  const ofClass = typesOf(find(handler.facts.classAnnotations, RequestMapping))
  return handler
    .declared(RequestMapping)
    .flatMap((mapping) => (typesOf(mapping).length > 0 ? typesOf(mapping) : ofClass))
    .filter((type) => !type.startsWith('!'))
    .map(mediaTypeOf)
}

export const isFormType = (mediaType: string): boolean =>
  mediaType === FORM || mediaType === MULTIPART

export const consumesJson = (handler: HandlerMethod): boolean => consumedBy(handler).some(isJson)

export const consumesForm = (handler: HandlerMethod): boolean =>
  consumedBy(handler).some(isFormType)
