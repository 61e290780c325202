import type { FastifyReply, FastifyRequest } from 'fastify'
import { at, bodyLimitError } from '../errors.js'
import type { Limits } from '../limits.js'
import type { Endpoint, MappingSettings } from '../mapping/endpoints.js'
import { PartStore } from '../request/part-store.js'
import { payloadOf, type Payload } from '../request/payload.js'
import type { RequestContext } from '../request/request-context.js'
import type { InputSettings } from '../request/request-input.js'
import { handlerLimitsOf } from '../stated-limits.js'
import { isObject } from '../values.js'
import type { BodyNeeds } from './body-needs.js'
import type { Stage } from './stages.js'

/** The rest of a refused body is not waited for. */
function closeIfUnread({ raw }: FastifyRequest, reply: FastifyReply): void {
  if (raw.httpVersionMajor === 1 && !raw.readableEnded) reply.header('connection', 'close')
}

function refuse(error: unknown, { request, response }: RequestContext): never {
  closeIfUnread(request, response)
  throw error
}

function readParts(context: RequestContext, takesFiles: boolean): Promise<void> {
  const store = takesFiles ? new PartStore() : undefined
  if (store) context.onCompletion(() => store.removeFiles())
  return context.input.readMultipart(store).catch((error: unknown) => refuse(error, context))
}

/** Nothing of ours will read this upload. A hook of the host may have, as multer does. */
function checkIgnoredUpload(payload: Payload, context: RequestContext): void {
  const isTooLarge = payload.declaredLength > payload.bodyLimit
  if (!isTooLarge || context.request.raw.readableDidRead) return
  refuse(payload.refuse(bodyLimitError(payload.bodyLimit)), context)
}

/**
 * What has to be done about the body once the host's hooks and the interceptors have let the
 * request in: its failure is raised, and multipart is read.
 */
export function bodyStageFor(
  endpoint: Endpoint,
  needs: BodyNeeds,
  { router }: MappingSettings
): Stage | undefined {
  if (!router.hasBody(endpoint.method)) return undefined
  const takesBytes = needs.raw || needs.stream
  const takesFiles = needs.takesFiles()
  const ignoresUploads = !(takesFiles || takesBytes || needs.hasRequest || needs.hostParts)
  return (context) => {
    const payload = payloadOf(context.request)
    if (payload === undefined) return true
    if (payload.failure) {
      payload.isFailureExcused = takesBytes && payload.isMerelyMalformed
      if (!payload.isFailureExcused) refuse(payload.failure, context)
    }
    if (!payload.isUnread || !context.input.hasUnreadMultipart) return true
    if (needs.parts) return readParts(context, takesFiles)
    if (ignoresUploads) checkIgnoredUpload(payload, context)
    return true
  }
}

/**
 * While a body's failure waits, `request.body` is undefined. A body schema, or a hook that counts
 * on a body, then fails for want of it. This gives the cause in the place of such an error.
 */
export function bodyFailureBehind(
  error: unknown,
  request: FastifyRequest,
  reply: FastifyReply
): unknown {
  const payload = payloadOf(request)
  if (!payload?.failure || !isObject(error)) return error
  const isOfSchema = error.validationContext === 'body'
  const isOfHook = error instanceof TypeError && !payload.isFailureExcused
  if (!isOfSchema && !isOfHook) return error
  closeIfUnread(request, reply)
  return payload.failure
}

export function inputSettingsFor(
  { handler, options }: Endpoint,
  limits: Limits,
  { router }: MappingSettings
): InputSettings {
  return {
    limits: at(handler.place, () => handlerLimitsOf(Reflect.get(options, 'limits'), limits)),
    cutsAtSemicolon: router.cutsAtSemicolon,
    constraints: options.constraints
  }
}
