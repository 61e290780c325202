import { nameStep } from '../conversion/rejection.js'
import { coreOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { isObject, objectOf } from '../values.js'
import type { BindingRun } from './binding-run.js'
import { declaresFields } from './class-model.js'
import { FieldPatterns, type Progress } from './field-patterns.js'
import { stepInto, type Step } from './paths.js'
import type { BinderRules } from './web-data-binder.js'

/** Where a path stands with the allowed and with the disallowed patterns. */
interface Standing {
  readonly allowed: Progress
  readonly disallowed: Progress
}

/** Whether the value is of the kind that the type has parts for. Any other is left for the reader to refuse. */
function hasParts(value: object, type: ValueType): boolean {
  const shape = coreOf(type)
  if (shape.is === 'schema' || shape.is === 'unknown') return true
  return (
    shape.is !== 'scalar' &&
    (shape.is !== 'class' || declaresFields(shape.type)) &&
    Array.isArray(value) === (shape.is === 'list')
  )
}

/** A binder's allowed and disallowed fields. As in Spring, the disallowed ones match in any letter case. */
export class FieldFilter {
  readonly #allowed: FieldPatterns
  readonly #disallowed: FieldPatterns
  readonly #start: Standing

  constructor(private readonly rules: BinderRules) {
    this.#allowed = new FieldPatterns(rules.allowed, false)
    this.#disallowed = new FieldPatterns(rules.disallowed, true)
    this.#start = {
      allowed: rules.allowed.length === 0 || this.#allowed.start,
      disallowed: this.#disallowed.start
    }
  }

  /** Whether JSON must be walked before it is bound. */
  get restricts(): boolean {
    return (
      this.rules.allowed.length > 0 ||
      this.rules.disallowed.length > 0 ||
      !this.rules.ignoresUnknown
    )
  }

  permits(steps: readonly Step[]): boolean {
    const { allowed, disallowed } = steps.reduce(
      (standing, step) => this.#after(standing, step),
      this.#start
    )
    return allowed === true && disallowed !== true
  }

  reportUnknown(run: BindingRun, name: string, value: unknown): void {
    if (!this.rules.ignoresUnknown)
      run.report(nameStep(name), 'unknownField', 'is not a known field', value)
  }

  /** Parsed JSON with only what may bind. The input is not changed. */
  prune(
    value: unknown,
    type: ValueType,
    run: BindingRun,
    standing = this.#start,
    depth = 0
  ): unknown {
    const { allowed, disallowed } = standing
    if (disallowed === true) return undefined
    const isWhole = depth === 0 || allowed === true
    const isSettled =
      allowed === true &&
      disallowed.length === 0 &&
      (this.rules.ignoresUnknown || coreOf(type).is === 'unknown')
    if (isSettled || !isObject(value) || !hasParts(value, type)) return isWhole ? value : undefined

    const inner = run.descend(depth)
    const prunePart = (key: string, part: unknown): unknown => {
      const step = stepInto(type, key)
      if (!step) return this.reportUnknown(run, key, part)
      const mark = run.issues.length
      const pruned = this.prune(part, step.type, run, this.#after(standing, step), inner)
      run.nest(mark, step.text)
      return pruned
    }

    if (Array.isArray(value)) {
      const items = value.map((item, index) => prunePart(String(index), item))
      if (!isWhole && items.every((item) => item === undefined)) return undefined
      // An object with nothing left stays as an empty one, so that its neighbours keep their indexes.
      const emptied = (item: unknown): unknown =>
        isObject(item) ? (Array.isArray(item) ? [] : {}) : undefined
      return items
        .map((item, index) => (item === undefined ? emptied(value[index]) : item))
        .filter((item) => item !== undefined)
    }
    const kept = Object.entries(value)
      .map(([key, part]) => [key, prunePart(key, part)] as const)
      .filter(([, part]) => part !== undefined)
    return kept.length === 0 && !isWhole ? undefined : objectOf(kept)
  }

  #after({ allowed, disallowed }: Standing, step: Step): Standing {
    return {
      allowed: this.#allowed.after(allowed, step),
      disallowed: this.#disallowed.after(disallowed, step)
    }
  }
}
