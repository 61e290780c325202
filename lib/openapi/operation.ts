import type { HandlerPlan } from '../dispatch/handler-plan.js'
import type { Operation } from './model.js'
import type { PathTemplate } from './path-template.js'
import { RequestDescription } from './request.js'
import { responsesOf } from './responses.js'
import type { OperationSettings } from './settings.js'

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
