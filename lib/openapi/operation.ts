import type { HandlerMethod } from '../annotations/handler-method.js'
import type { HandlerPlan } from '../dispatch/handler-plan.js'
import type { MessageConverter } from '../request/message-converter.js'
import type { Operation } from './model.js'
import type { PathTemplate } from './path-template.js'
import { RequestDescription } from './request.js'
import { responsesOf } from './responses.js'
import type { TypeSchemas } from './type-schemas.js'

export interface OperationSettings {
  readonly schemas: TypeSchemas
  readonly messageConverters: readonly MessageConverter[]
  /** The handler, and the model and binder methods that run with it. */
  methodsOf(handler: HandlerMethod): readonly HandlerMethod[]
}

/** What one handler takes and gives. `method` is HEAD, and not the endpoint's, for the route that Fastify adds to a GET. */
export function operationOf(
  { handler, endpoint }: HandlerPlan,
  template: PathTemplate,
  method: string,
  settings: OperationSettings
): Operation {
  const request = new RequestDescription(
    endpoint,
    template,
    settings.methodsOf(handler).flatMap(({ parameters }) => parameters),
    settings
  )
  const responses = responsesOf(endpoint, settings.schemas)
  if (method.toUpperCase() === 'HEAD')
    for (const response of Object.values(responses)) delete response.content
  return { parameters: request.parameters(), requestBody: request.body(), responses }
}
