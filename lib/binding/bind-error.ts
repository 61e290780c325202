import { InputError, type Source } from '../conversion/input-errors.js'
import type { BindingResult } from './binding-result.js'

/** An object has binding or validation errors, and the handler takes no `BindingResult` for it. */
export class BindError extends InputError {
  override readonly code: string = 'FST_MVC_BIND'
  /** Every error that was found. */
  declare readonly bindingResult: BindingResult

  /** @internal One object may be bound from several sources, so `sourceOf` is asked for each field. */
  constructor(
    sourceOf: (field?: string) => Source,
    bindingResult: BindingResult,
    partName?: string
  ) {
    const problems = [
      ...bindingResult.globalErrors.map((error) => ({ field: '', ...error })),
      ...bindingResult.fieldErrors
    ]
    const inPart = (field: string): string =>
      [partName, field].filter(Boolean).join(field.startsWith('[') ? '' : '.')
    const located = problems.map((problem) => ({
      ...problem,
      field: inPart(problem.field),
      source: sourceOf(problem.field || undefined)
    }))
    super(located[0]?.source ?? sourceOf(), located, 400)
    // Not enumerable: a logger would write out everything that the client sent.
    Object.defineProperty(this, 'bindingResult', { value: bindingResult })
  }
}
