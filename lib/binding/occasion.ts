import type { Subject } from '../conversion/field-errors.js'

/** The request that a value is bound for. Binding hands it on, and knows nothing of it. */
export type Requester = object

/** How one request is bound. */
export interface Occasion {
  readonly requester?: Requester
  /** What a form is bound onto. */
  readonly existing?: unknown
  /** Gives the text that JSON was parsed from. */
  readonly readText?: () => string
  /** What the value is called, where that differs from one value to the next. */
  readonly subject?: Subject
  /** Set for a request that has failed already. */
  readonly skipsConverters?: boolean
}
