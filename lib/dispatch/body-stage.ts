import type { Limits } from '../limits.js'
import type { Endpoint, MappingSettings } from '../mapping/endpoints.js'
import { PartStore } from '../request/part-store.js'
import type { InputSettings } from '../request/request-input.js'
import type { BodyNeeds } from './body-needs.js'
import type { Stage } from './stages.js'

/** Multipart is read only now, after the host's hooks and the interceptors have let the request in. */
const multipartStage: Stage = (context) => {
  if (!context.input.hasUnreadMultipart) return true
  const store = new PartStore()
  context.onCompletion(() => store.removeFiles())
  return context.input.readMultipart(store).catch((error: unknown) => {
    // The rest of a refused upload is not waited for.
    if (context.request.raw.httpVersionMajor === 1 && !context.request.raw.readableEnded)
      context.response.header('connection', 'close')
    throw error
  })
}

/** What has to be done about the body once the request has been let in, if anything. */
export function bodyStageFor(endpoint: Endpoint, needs: BodyNeeds): Stage | undefined {
  return needs.parts && endpoint.method !== 'GET' ? multipartStage : undefined
}

export function inputSettingsFor(
  endpoint: Endpoint,
  limits: Limits,
  _mapping: MappingSettings
): InputSettings {
  return { limits, hasSchema: endpoint.options.schema !== undefined }
}
