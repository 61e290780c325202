import type { FastifyInstance, preParsingHookHandler } from 'fastify'
import { requestError } from '../errors.js'
import { allowedMethods, endpointsOnPath } from '../mapping/allowed-methods.js'
import type { MappingSettings } from '../mapping/endpoints.js'
import { logFailure } from '../request/logging.js'
import { RequestContext } from '../request/request-context.js'
import { asError } from '../results/sending.js'
import type { ErrorSettings } from './dispatcher.js'
import { dispatchError } from './error-handling.js'
import type { HandlerPlan } from './handler-plan.js'

/**
 * Answers OPTIONS, and a wrong method with 405, on the controllers' paths. It acts only on requests
 * that no route took, so the host keeps its routes and its not-found handler. It comes after all
 * onRequest hooks, so CORS has had its turn.
 */
export function wrongMethodHook(
  app: FastifyInstance,
  plans: readonly HandlerPlan[],
  mapping: MappingSettings,
  errors: ErrorSettings
): preParsingHookHandler {
  return (request, reply, _payload, done) => {
    if (!request.is404) return done()
    const onPath = endpointsOnPath(plans, request, mapping)
    // With the right method, it was a constraint that failed.
    if (onPath.length === 0 || onPath.some(({ endpoint }) => endpoint.method === request.method)) {
      return done()
    }
    const methods = allowedMethods(
      app,
      request,
      onPath.map(({ endpoint }) => endpoint)
    )
    if (methods.includes(request.method) && request.method !== 'OPTIONS') return done()

    const allow = methods.join(', ')
    if (request.method === 'OPTIONS') return void reply.header('allow', allow).send()
    const error = requestError(
      'FST_MVC_METHOD_NOT_ALLOWED',
      `the method ${request.method} is not allowed here; expected one of ${allow}`,
      { headers: { allow } }
    )
    const context = new RequestContext(request, reply, onPath[0] as HandlerPlan)
    dispatchError(error, context, errors.sharedHandlers, errors.problemDetails, (unhandled) =>
      done(asError(unhandled) as never)
    ).catch((failure: unknown) => logFailure(request.log, failure, 'the 405 answer failed'))
  }
}
