import type { BindingResult } from '../../binding/binding-result.js'
import type { RedirectAttributes, SessionStatus } from '../model.js'

/** Attributes that one request has left in the session for the next. */
export type FlashAttributes = readonly [name: string, value: unknown][]

/** What views, redirects and sessions need beside the model. Most requests have none of it. */
export class ModelState {
  /** Each form object's errors, under the object's name. */
  bindingResults: Map<string, BindingResult> | undefined = undefined
  redirectAttributes: RedirectAttributes | undefined = undefined
  /** Those that the request has taken from the session. */
  flash: FlashAttributes | undefined = undefined
  sessionStatus: SessionStatus | undefined = undefined
}
