import type { Converters } from '../conversion/converters.js'
import { nameStep } from '../conversion/issue.js'
import type { TypeNode } from '../types/node.js'
import { alternativesOf } from '../types/traits.js'
import { isObject, objectOf } from '../values.js'
import type { BindingRun } from './binding-run.js'
import { FieldPatterns, type Progress } from './field-patterns.js'
import { Paths, stepText, type Step } from './paths.js'
import type { BinderRules } from './web-data-binder.js'

/** How far a path has come in the allowed and in the disallowed patterns. */
export interface FilterProgress {
  readonly allowed: Progress
  readonly disallowed: Progress
}

/** An object with nothing left stays as an empty one, so that its neighbours keep their indexes. */
function emptied(item: unknown): unknown {
  if (!isObject(item)) return undefined
  return Array.isArray(item) ? [] : {}
}

/**
 * A binder's allowed and disallowed fields. As in Spring, the disallowed ones match in any letter
 * case.
 */
export class FieldFilter {
  /** Whether JSON must be walked before it is bound. */
  readonly restricts: boolean
  readonly paths: Paths
  readonly #allowed: FieldPatterns
  readonly #disallowed: FieldPatterns
  readonly #start: FilterProgress

  constructor(
    private readonly rules: BinderRules,
    private readonly converters: Converters
  ) {
    const { allowed, disallowed, ignoresUnknown } = rules
    this.restricts = allowed.length > 0 || disallowed.length > 0 || !ignoresUnknown
    this.paths = new Paths(converters)
    this.#allowed = new FieldPatterns(allowed, false)
    this.#disallowed = new FieldPatterns(disallowed, true)
    this.#start = {
      allowed: allowed.length === 0 || this.#allowed.start,
      disallowed: this.#disallowed.start
    }
  }

  progressAfter(steps: readonly Step[]): FilterProgress {
    return this.restricts
      ? steps.reduce((progress, step) => this.#after(progress, step), this.#start)
      : this.#start
  }

  reportUnknown(run: BindingRun, name: string, value: unknown): void {
    if (!this.rules.ignoresUnknown) {
      run.report({ path: nameStep(name), code: 'unknownField', params: {}, value })
    }
  }

  /** Parsed JSON with only what may bind. The input is not changed. */
  prune(
    value: unknown,
    node: TypeNode,
    run: BindingRun,
    progress = this.#start,
    depth = 0
  ): unknown {
    const { allowed, disallowed } = progress
    if (disallowed === true) return undefined
    const isWhole = depth === 0 || allowed === true
    const isSettled =
      allowed === true &&
      disallowed.length === 0 &&
      (this.rules.ignoresUnknown || node.kind === 'unknown')
    if (isSettled || !isObject(value) || !this.#hasParts(value, node)) {
      return isWhole ? value : undefined
    }

    const inner = run.descend(depth)
    const prunePart = (key: string, part: unknown): unknown => {
      const step = this.paths.stepInto(node, key)
      if (!step) return this.reportUnknown(run, key, part)
      const mark = run.issues.length
      const pruned = this.prune(part, step.type, run, this.#after(progress, step), inner)
      if (run.issues.length !== mark) run.nest(mark, stepText(step))
      return pruned
    }

    if (Array.isArray(value)) {
      const items = value.map((item, index) => prunePart(String(index), item))
      if (!isWhole && items.every((item) => item === undefined)) return undefined
      return items
        .map((item, index) => (item === undefined ? emptied(value[index]) : item))
        .filter((item) => item !== undefined)
    }
    const kept = Object.entries(value)
      .map(([key, part]) => [key, prunePart(key, part)] as const)
      .filter(([, part]) => part !== undefined)
    return kept.length === 0 && !isWhole ? undefined : objectOf(kept)
  }

  /**
   * Whether the value is of a kind that the type has parts for. Any other is left for the reader to
   * refuse.
   */
  #hasParts(value: object, node: TypeNode): boolean {
    return alternativesOf(node).some((member) => {
      if (member.kind === 'schema' || member.kind === 'unknown') return true
      if (Array.isArray(value)) return member.kind === 'list' || member.kind === 'tuple'
      return member.kind === 'map' || this.converters.readsFields(member)
    })
  }

  #after({ allowed, disallowed }: FilterProgress, step: Step): FilterProgress {
    return {
      allowed: this.#allowed.after(allowed, step),
      disallowed: this.#disallowed.after(disallowed, step)
    }
  }
}
