import { Rejection, type Issue } from '../conversion/issue.js'
import { limitError } from '../errors.js'
import { MAX_ERRORS, type Limits } from '../limits.js'
import type { InputField, TypeNode } from '../types/node.js'
import { cached, isObject, isPlainObject } from '../values.js'
import { JsonSources, type JsonTools } from './json-sources.js'

/** Stands for a value whose issues are already in the run. */
export const REJECTED = new Rejection([])

/** Stands for a field that a `_name` marker empties. */
export const CLEARED = Symbol('cleared')

/**
 * By property: REJECTED where it has an error already, else the text that its value was made from.
 */
export type Notes = Map<string, unknown>

export interface RunSettings {
  readonly limits: Limits
  readonly json: JsonTools
}

/** A null that its field's rules will judge, once the whole object is there. */
export interface PendingNull {
  readonly field: InputField
  readonly previous: unknown
}

/** What few runs need. A trial shares it with its run. */
class Scratch {
  /** By bound object. */
  notes: Map<object, Notes> | undefined
  /** By an object's input. */
  nulls: Map<object, PendingNull[]> | undefined
  /** The member of a union that each object or list was read as. */
  members: Map<object, TypeNode> | undefined
  /** By who asks, and then by input: results that are costly to get again. */
  results: Map<object, Map<object, unknown>> | undefined
  visited: Set<object> | undefined
  json: JsonSources | undefined
}

const MAX_REPORTS = 10 * MAX_ERRORS
const UNREAD = new Set(['typeMismatch', 'unknownField', 'required'])

/**
 * The state of binding one value. Issues start with a relative path, which each level extends on
 * the way out.
 */
export class BindingRun {
  readonly issues: Issue[] = []
  /** To read without making it. */
  knownScratch: Scratch | undefined = undefined
  /** Set once the rest of the input's lists and maps is not worth reading. */
  hasGivenUp = false
  /** Set for a request that has failed, for which no converter of the application's is to run. */
  skipsConverters = false
  /** How many issues there were, kept or not. */
  reports = 0
  /** A JSON body, and the way to its text. Few runs need them. */
  parsed: unknown = undefined
  readText: (() => string) | undefined = undefined
  #maxReports = MAX_REPORTS
  #gaps = 0

  constructor(readonly settings: RunSettings) {}

  get scratch(): Scratch {
    return (this.knownScratch ??= new Scratch())
  }

  /** Whether no more issues are kept. Rules are then skipped. */
  get isFull(): boolean {
    return this.issues.length >= MAX_ERRORS
  }

  /** A run for finding out whether input fits a type, which ends at the first issue. */
  trial(): BindingRun {
    const trial = new BindingRun(this.settings)
    this.jsonSources()
    trial.knownScratch = this.scratch
    trial.skipsConverters = this.skipsConverters
    trial.#maxReports = 0
    trial.#gaps = this.#gaps
    return trial
  }

  /** Takes over what a trial has used up, once its result is kept. */
  keep(trial: BindingRun): void {
    this.#gaps = trial.#gaps
  }

  report(issue: Issue): void {
    const isFault = issue.thrown?.isServerFault === true
    if (++this.reports > this.#maxReports || isFault) this.hasGivenUp = true
    if (isFault) this.skipsConverters = true
    else if (this.isFull) return
    // No reader has been through such a value, and the application may well write it out.
    if (UNREAD.has(issue.code)) this.checkDepth(issue.value, 0)
    this.issues.push(issue)
  }

  note(target: object, property: string, note: unknown): void {
    const notes = (this.scratch.notes ??= new Map<object, Notes>())
    cached(notes, target, (): Notes => new Map()).set(property, note)
  }

  /** What `asker` has got for each input so far. */
  resultsOf(asker: object): Map<object, unknown> {
    const results = (this.scratch.results ??= new Map<object, Map<object, unknown>>())
    return cached(results, asker, () => new Map<object, unknown>())
  }

  /** The texts that the input was parsed from. Undefined where none is known. */
  jsonSources(): JsonSources | undefined {
    if (this.readText) this.addJson(this.parsed, this.readText)
    this.readText = undefined
    return this.knownScratch?.json
  }

  addJson(parsed: unknown, readText: () => string): void {
    this.scratch.json ??= new JsonSources(this.settings.json)
    this.scratch.json.add(parsed, readText)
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
    const keyOf = ({ path, code, words = '' }: Issue): string => `${path} ${code} ${words}`
    this.issues.push(...new Map(issues.map((issue) => [keyOf(issue), issue])).values())
  }

  /** Takes in what a reader returned. Any Rejection comes back as REJECTED. */
  settle(result: unknown, mark: number, step: string): unknown {
    const isRejected = result instanceof Rejection
    if (isRejected) for (const issue of result.issues) this.report({ ...issue })
    if (this.issues.length !== mark) this.nest(mark, step)
    return isRejected ? REJECTED : result
  }

  /** Called before a level is entered; `depth` counts those around it. */
  descend(depth: number): number {
    const { limits } = this.settings
    if (depth >= limits.depth) throw limitError('depth', limits)
    return depth + 1
  }

  /**
   * Data that no type describes still obeys the depth limit, so that no later walk can overflow the
   * stack.
   */
  checkDepth(value: unknown, depth: number): unknown {
    if (Array.isArray(value) || isPlainObject(value)) {
      const inner = this.descend(depth)
      for (const item of Array.isArray(value) ? value : Object.values(value)) {
        if (isObject(item)) this.checkDepth(item, inner)
      }
    }
    return value
  }

  leaveGaps(count: number): void {
    const { limits } = this.settings
    this.#gaps += count
    if (!(this.#gaps <= limits.listGaps)) throw limitError('listGaps', limits)
  }

  /** True the first time only: stored objects may refer to each other. */
  visit(object: object): boolean {
    const visited = (this.scratch.visited ??= new Set())
    return visited.size !== visited.add(object).size
  }
}
