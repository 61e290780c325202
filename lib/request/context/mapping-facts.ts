import type { HandlerMethod } from '../../annotations/handler-method.js'
import type { ConversionService } from '../../binding/conversion-service.js'
import type { Limits } from '../../limits.js'
import type { InputSettings } from '../request-input.js'
import type { ParameterUse } from './bound-parameter.js'

/** What is fixed for all requests to one mapping. `Context` is the request's context. */
export interface MappingFacts<Context> {
  readonly handler: HandlerMethod
  /** The mapping's path pattern, below the prefix. */
  readonly pattern: string
  /** The media types of its `produces`. */
  readonly produces: readonly string[]
  readonly conversion: ConversionService
  readonly limits: Limits
  readonly inputSettings: InputSettings
  readonly parameterUse: ParameterUse
  /** Gives what is sent in place of a payload that the application hands to `reply.send`. */
  readonly filterSent?: (payload: unknown, context: Context) => unknown
}

/** The still encoded `;name=value` text of one segment, with that segment's path variables. */
export interface MatrixText {
  readonly variables: readonly string[]
  readonly text: string
}
