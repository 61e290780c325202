import { causeOf } from '../conversion/field-errors.js'
import {
  InputError,
  TypeMismatchError,
  type InputProblem,
  type Source
} from '../conversion/input-errors.js'
import type { BindingResult } from './binding-result.js'

/** One object may be bound from several sources, so the source is asked for each field. */
type SourceOf = (field?: string) => Source

/** `partName` goes in front of each path. */
function problemsOf(
  { globalErrors, fieldErrors }: BindingResult,
  sourceOf: SourceOf,
  partName = ''
): InputProblem[] {
  const errors = [...globalErrors.map((error) => ({ ...error, field: '' })), ...fieldErrors]
  return errors.map(({ field, code, message }) => ({
    code,
    message,
    field: [partName, field].filter(Boolean).join(field.startsWith('[') ? '' : '.'),
    source: sourceOf(field || undefined)
  }))
}

/**
 * An object has binding or validation errors, and the handler takes no `BindingResult` for it.
 * @example @ExceptionHandler() invalid(error: BindError) { return error.bindingResult.fieldErrors }
 */
export class BindError extends InputError {
  /** `FST_MVC_BIND`. */
  override readonly code: string = 'FST_MVC_BIND'
  /** Every error that was found. */
  declare readonly bindingResult: BindingResult

  /** @internal */
  constructor(sourceOf: SourceOf, bindingResult: BindingResult, partName?: string) {
    super(problemsOf(bindingResult, sourceOf, partName), 400)
    // Not enumerable: a logger would write out everything that the client sent.
    Object.defineProperty(this, 'bindingResult', { value: bindingResult })
  }
}

/** The error for a single value whose result has errors. */
export function mismatchError(
  source: Source,
  name: string,
  result: BindingResult,
  status?: number
): TypeMismatchError {
  const thrown = result.issues.find((issue) => issue.thrown)
  const options = thrown && { cause: causeOf(thrown, result.subject) }
  const problems = problemsOf(result, () => source, result.subject.name === '' ? name : '')
  return new TypeMismatchError(
    name,
    problems.map((problem) => ({ ...problem, field: problem.field || name })),
    status,
    options
  )
}
