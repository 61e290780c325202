import { Rejection, type Issue } from '../conversion/rejection.js'
import { limitError } from '../errors.js'
import { MAX_ERRORS, type Limits } from '../limits.js'
import { isObject, isPlainObject } from '../values.js'

/** Stands for a value whose issues are already in the run. */
export const REJECTED = new Rejection([])

/** Stands for a field that a `_name` marker empties. */
export const CLEARED = Symbol('cleared')

/** By property: REJECTED where it has an error already, else the text that its value was converted from. */
export type Notes = Map<string, unknown>

const MAX_REPORTS = 10 * MAX_ERRORS
const UNREAD = new Set(['typeMismatch', 'unknownField', 'required'])

/** The state of binding one object. Issues start with a relative path, which each level extends on the way out. */
export class BindingRun {
  readonly issues: Issue[] = []
  notes: Map<object, Notes> | undefined = undefined
  /** By field, and then by its object's input: what a `@Transform` has given, where that input may be read again. */
  transformed: Map<object, Map<object, unknown>> | undefined = undefined
  #visited: Set<object> | undefined = undefined
  /** Set once the input has so many errors that the rest of its lists and maps is not worth reading. */
  hasGivenUp = false
  #reports = 0
  #gaps = 0
  #roundedNumbers: Set<number> | undefined = undefined

  /** `readJson` gives the text that the input was parsed from, where it is known. */
  constructor(
    readonly limits: Limits,
    private readonly readJson?: () => string
  ) {}

  report(path: string, code: string, message: string, value: unknown): void {
    if (++this.#reports > MAX_REPORTS) this.hasGivenUp = true
    if (this.issues.length >= MAX_ERRORS) return
    // No reader has been through such a value, and the application may well write it out.
    if (UNREAD.has(code)) this.checkDepth(value, 0)
    this.issues.push({ path, code, message, value })
  }

  /** Puts the issues since `mark` under `step`. */
  nest(mark: number, step: string): void {
    for (let index = mark; index < this.issues.length; index++) {
      const issue = this.issues[index] as Issue
      issue.path = step + issue.path
    }
  }

  /** For input that was read twice: keeps one of each issue since `mark`. */
  dropRepeats(mark: number): void {
    const issues = this.issues.splice(mark)
    this.issues.push(
      ...new Map(issues.map((issue) => [issue.path + issue.message, issue])).values()
    )
  }

  /** Takes in what a reader returned. Any Rejection comes back as REJECTED. */
  settle(result: unknown, mark: number, step: string): unknown {
    const isRejected = result instanceof Rejection
    if (isRejected)
      for (const { path, code, message, value } of result.issues)
        this.report(path, code, message, value)
    if (this.issues.length !== mark) this.nest(mark, step)
    return isRejected ? REJECTED : result
  }

  /** Called before a level is entered; `depth` counts those around it. */
  descend(depth: number): number {
    if (depth >= this.limits.depth) throw limitError('depth', this.limits)
    return depth + 1
  }

  /** Data that no type describes still obeys the depth limit, so that no later walk can overflow the stack. */
  checkDepth(value: unknown, depth: number): unknown {
    if (Array.isArray(value) || isPlainObject(value)) {
      const inner = this.descend(depth)
      for (const item of Array.isArray(value) ? value : Object.values(value))
        if (isObject(item)) this.checkDepth(item, inner)
    }
    return value
  }

  leaveGaps(count: number): void {
    this.#gaps += count
    if (!(this.#gaps <= this.limits.listGaps)) throw limitError('listGaps', this.limits)
  }

  /** True the first time only: stored objects may refer to each other. */
  visit(object: object): boolean {
    this.#visited ??= new Set()
    return this.#visited.size !== this.#visited.add(object).size
  }

  /** For a number beyond 2^53: whether it was written in plain digits, some of which parsing has lost. */
  wasRounded(value: number): boolean {
    // JSON.stringify turns to exponents at 1e21.
    if (this.readJson === undefined) return Math.abs(value) < 1e21
    this.#roundedNumbers ??= new Set(
      this.readJson()
        .match(/(?<![\d.eE"+-])-?\d{16,}(?![\d.eE])/g)
        ?.map(Number)
    )
    return this.#roundedNumbers.has(value)
  }
}

/** Makes a type from one part of the input. */
export interface Reader<Input = unknown> {
  /**
   * Gives a value, undefined for no value, or a Rejection.
   * `current` is what the field holds now, and `siblings` the input of the object that has the field.
   */
  readonly read: (
    input: Input,
    run: BindingRun,
    depth: number,
    current?: unknown,
    siblings?: object
  ) => unknown
  /** Whether `read` may give a promise. */
  readonly suspends: boolean
  /** True for input that is its own result, so that `read` can be skipped. */
  readonly isReady?: (input: unknown) => boolean
  /** The result for input that is plainly right, so that `read` can be skipped. Undefined for any other. */
  readonly readQuickly?: (input: Input) => unknown
}

/** Validates a value, and reports to the run. */
export interface Check {
  readonly check: (value: unknown, run: BindingRun) => unknown
  /** Whether `check` may give a promise. */
  readonly suspends: boolean
}
