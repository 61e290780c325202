import { coreOf } from '../conversion/shape.js'
import type { ValueType } from '../conversion/value-type.js'
import { StartupError } from '../errors.js'
import { isObject, setOwn, type Dictionary } from '../values.js'
import type { BindingRun } from './binding-run.js'
import { declaresFields } from './class-model.js'
import { parsePath, pathText, stepInto, type Step } from './paths.js'
import type { BinderRules } from './web-data-binder.js'

/** Joins steps for matching. A map's key may hold dots, which must not look like further steps. */
const SEPARATOR = '\0'

export function keysOfField(field: string): readonly string[] {
  const keys = parsePath(field)?.keys
  if (!keys) throw new StartupError('FST_MVC_INVALID_PATTERN', `"${field}" is not a field's path. Write it like pets[0].name`)
  return keys
}

/** `*` stands for any text. Taking each piece at its first place needs no backtracking. */
function globMatcher(pattern: string): (text: string) => boolean {
  const [head = '', ...pieces] = pattern.split('*')
  const tail = pieces.pop()
  if (tail === undefined) return (text) => text === head
  return (text) => {
    if (!text.startsWith(head)) return false
    let position = head.length
    for (const piece of pieces) {
      const found = text.indexOf(piece, position)
      if (found === -1) return false
      position = found + piece.length
    }
    return text.length - tail.length >= position && text.endsWith(tail)
  }
}

/** Whether a pattern matches the path or one of its parents, written with or without its indexes. */
function coverage(patterns: readonly string[], normalize: (text: string) => string): (steps: readonly Step[]) => boolean {
  const matchers = patterns.map((pattern) => globMatcher(normalize(keysOfField(pattern).map((key) => key || '*').join(SEPARATOR))))
  function covers(steps: readonly Step[]): boolean {
    let text: string | undefined
    return steps.some(({ key }) => {
      const step = normalize(key).replaceAll(SEPARATOR, '\uFFFD')
      const path = text = text === undefined ? step : text + SEPARATOR + step
      return matchers.some((matches) => matches(path))
    })
  }
  return (steps) => covers(steps) || covers(steps.filter(({ isIndex }) => !isIndex))
}

/** A binder's allowed and disallowed fields. As in Spring, the disallowed ones match in any letter case. */
export class FieldFilter {
  readonly #isAllowed: (steps: readonly Step[]) => boolean
  readonly #isDisallowed: (steps: readonly Step[]) => boolean

  constructor(private readonly rules: BinderRules) {
    this.#isAllowed = rules.allowed.length === 0 ? () => true : coverage(rules.allowed, (text) => text)
    const isDisallowed = coverage(rules.disallowed, (text) => text.toLowerCase())
    // A renamed field is kept out under either of its names.
    const byProperty = (step: Step): Step => ({ ...step, key: step.field?.property ?? step.key })
    this.#isDisallowed = rules.disallowed.length === 0 ? () => false
      : (steps) => isDisallowed(steps) || (steps.some(({ field }) => field && field.property !== field.name) && isDisallowed(steps.map(byProperty)))
  }

  /** Whether JSON must be walked before it is bound. */
  get restricts(): boolean {
    return this.rules.allowed.length > 0 || this.rules.disallowed.length > 0 || !this.rules.ignoresUnknown
  }

  permits(steps: readonly Step[]): boolean {
    return this.#isAllowed(steps) && !this.#isDisallowed(steps)
  }

  reportUnknown(run: BindingRun, path: string, value: unknown): void {
    if (!this.rules.ignoresUnknown) run.report(path, 'unknownField', 'is not a known field', value)
  }

  /** A copy of parsed JSON with only what may bind. */
  prune(value: unknown, type: ValueType, run: BindingRun, steps: readonly Step[] = []): unknown {
    if (this.#isDisallowed(steps)) return undefined
    const isWhole = steps.length === 0 || this.#isAllowed(steps)
    const shape = coreOf(type)
    const { is } = shape
    const hasParts = is === 'class' ? declaresFields(shape.type) : is !== 'scalar'
    const isContainer = isObject(value) && hasParts && (is === 'schema' || is === 'unknown' || Array.isArray(value) === (is === 'list'))
    if (!isContainer) return isWhole ? value : undefined

    run.descend(steps.length)
    const kept: [string, unknown][] = []
    for (const [key, child] of Object.entries(value)) {
      const step = stepInto(type, key)
      if (!step) this.reportUnknown(run, `${pathText(steps)}.${key}`, child)
      const pruned = step && this.prune(child, step.type, run, [...steps, step])
      if (pruned !== undefined) kept.push([key, pruned])
    }
    if (kept.length === 0 && !isWhole) return undefined
    if (Array.isArray(value)) return this.#keepPlaces(value, new Map(kept))
    const copy: Dictionary = {}
    for (const [key, child] of kept) setOwn(copy, key, child)
    return copy
  }

  /** An object with nothing left stays as an empty one, so that its neighbours keep their indexes. */
  #keepPlaces(list: readonly unknown[], kept: ReadonlyMap<string, unknown>): unknown[] {
    return list.flatMap((item, index) => kept.has(String(index)) ? [kept.get(String(index))] : isObject(item) ? [Array.isArray(item) ? [] : {}] : [])
  }
}
