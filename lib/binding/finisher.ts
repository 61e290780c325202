import type { Audience } from '../conversion/field-errors.js'
import type { Issue } from '../conversion/issue.js'
import { adopt, mapInOrder, then, type Eventually } from '../eventually.js'
import { BindingResult, type BoundType } from './binding-result.js'
import { REJECTED, type BindingRun } from './binding-run.js'
import type { Occasion, Requester } from './occasion.js'
import type { Check } from './reader.js'
import type { BinderRules } from './web-data-binder.js'

/** `reported` counts the issues from before reading, and `read` is what the reader gave. */
export type Finish = (
  input: unknown,
  run: BindingRun,
  reported: number,
  read: unknown,
  occasion: Occasion
) => Eventually<BindingResult>

/** A field that the binder has reported before reading has that one error. */
function withoutEchoes(issues: readonly Issue[], reported: number): readonly Issue[] {
  if (reported === 0) return issues
  const paths = new Set(issues.slice(0, reported).map(({ path }) => path))
  return issues.filter(
    ({ path, thrown }, index) => index < reported || thrown?.isServerFault || !paths.has(path)
  )
}

/** What follows reading: validation, then the binder's validators. */
export function finisher(
  type: BoundType,
  check: Check['check'] | undefined,
  validators: BinderRules['validators'],
  audienceFor: (requester: Requester | undefined) => (() => Audience | undefined) | undefined
): Finish {
  const conclude: Finish = (input, run, reported, target, occasion) => {
    const { requester } = occasion
    const bound = occasion.subject ? { ...type, subject: occasion.subject } : type
    const result = BindingResult.of(
      bound,
      input,
      target,
      withoutEchoes(run.issues, reported),
      audienceFor(requester)
    )
    if (validators.length === 0 || target === undefined || run.skipsConverters) return result
    return then(
      mapInOrder(validators, (validate) => adopt(validate(target, result))),
      () => result
    )
  }

  return function finish(input, run, reported, read, occasion): Eventually<BindingResult> {
    if (read instanceof Promise) {
      return read.then((value) => finish(input, run, reported, value, occasion))
    }
    const settled = run.settle(read, run.issues.length, '')
    const target = settled === REJECTED ? undefined : settled
    if (occasion.skipsConverters && settled === REJECTED && run.issues.length === 0) {
      return BindingResult.skipped()
    }
    const checked = target === undefined || run.skipsConverters ? undefined : check?.(target, run)
    if (checked instanceof Promise) {
      return checked.then(() => conclude(input, run, reported, target, occasion))
    }
    return conclude(input, run, reported, target, occasion)
  }
}
