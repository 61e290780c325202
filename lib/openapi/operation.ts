import type { Endpoint } from '../mapping/endpoints.js'
import { badRequest } from './error-responses.js'
import type { Operation } from './model.js'
import type { PathTemplate } from './path-template.js'
import { RequestDescription } from './request-description.js'
import { responsesOf } from './responses.js'
import type { OperationSettings } from './settings.js'
import { mapValues } from './subschemas.js'

/** What one handler takes and gives. `method` is HEAD for the route that Fastify adds to a GET. */
export function operationOf(
  endpoint: Endpoint,
  template: PathTemplate,
  method: string,
  settings: OperationSettings
): Operation {
  const request = new RequestDescription(endpoint, template, settings)
  const { summary, description, isDeprecated } = endpoint.handler.facts.doc ?? {}
  const parameters = request.parameters()
  const requestBody = request.body()
  const responses = {
    ...(request.canBeRefused && { 400: badRequest(settings.errors.problemDetails) }),
    ...responsesOf(endpoint, settings.schemas)
  }
  const isHead = method.toUpperCase() === 'HEAD'
  return {
    ...(summary && { summary }),
    ...(description && { description }),
    ...(isDeprecated && { deprecated: true }),
    parameters,
    requestBody,
    responses: isHead
      ? mapValues(responses, (each) => ({ description: each.description }))
      : responses
  }
}
