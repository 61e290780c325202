import type { HandlerMethod } from '../annotations/handler-method.js'
import type { Converters } from '../conversion/converters.js'
import type { MappingSettings } from '../mapping/endpoints.js'
import type { MessageConverter } from '../request/message-converter.js'
import type { TypeSchemas } from './type-schemas.js'

/** What describing needs to know of a registration. */
export interface RegistrationFacts {
  readonly binders: { readonly converters: Converters }
  readonly mapping: MappingSettings
  readonly errors: { readonly problemDetails: boolean }
  readonly messageConverters: readonly MessageConverter[]
  /** The handler, and the model and binder methods that run with it. */
  readonly methodsOf: (handler: HandlerMethod) => readonly HandlerMethod[]
}

export interface OperationSettings extends RegistrationFacts {
  readonly schemas: TypeSchemas
}
