import type { RequestContext } from '../request/request-context.js'
import type { Sessions } from '../request/sessions.js'
import type { Stage } from './stages.js'

/** Puts into the model what the request before a redirect has left for this one. */
export function flashStage(sessions: Sessions): Stage {
  return (context) => {
    const flash = sessions.takeFlash(context.request) ?? context.forwarded?.flash
    if (!flash) return
    context.modelState.flash = flash
    for (const [name, value] of flash) context.model.addAttribute(name, value)
  }
}

/** `@SessionAttributes`: into the model before the handler, and back into the session after it. */
export function sessionAttributeStages(
  names: readonly string[],
  sessions: Sessions
): { load: Stage; store: (context: RequestContext) => void } {
  return {
    load({ request, model }) {
      for (const name of names) {
        const value = model.containsAttribute(name) ? undefined : sessions.attribute(request, name)
        if (value !== undefined) model.addAttribute(name, value)
      }
    },
    store({ request, model, modelState }) {
      const isComplete = modelState.sessionStatus?.isComplete()
      const changed = names.filter((name) => isComplete || model.containsAttribute(name))
      sessions.storeAttributes(
        request,
        changed.map((name) => [
          name,
          isComplete ? undefined : (model.getAttribute(name) ?? undefined)
        ])
      )
    }
  }
}
