import type { Eventually } from '../eventually.js'
import type { Dictionary } from '../values.js'

/** The validation groups that apply: none for every rule, or false for no validation. */
export type Groups = readonly string[] | false

/** One validation rule on one property. */
export interface Rule {
  /** Such as `isInt`. It is the code of the error. */
  readonly code: string
  /** A condition decides whether the property is validated at all. A marker checks nothing. */
  readonly role: 'constraint' | 'condition' | 'nesting' | 'marker'
  /** What the decorator was given, as in `[3]` for `@Min(3)`. */
  readonly arguments: readonly unknown[]
  /** The same by name, as in `{ min: 3 }`. */
  readonly params: Dictionary
  /** Whether it judges each item of a collection. */
  readonly isForItems: boolean
  /** Whether it has a condition of its own. */
  readonly isConditional: boolean
  /** Whether it is one that its library ships, and so is synchronous and has no side effects. */
  readonly isStandard: boolean
  /** Whether it applies where these groups are chosen. */
  isIn(groups: readonly string[]): boolean
  /** For a constraint: its message if the value breaks it. */
  judge(object: object, value: unknown): Eventually<string | undefined>
  /** For a condition: whether the property is validated. */
  holds(object: object, value: unknown): unknown
}

export function rulesIn(rules: readonly Rule[], groups: Groups): Rule[] {
  return groups === false ? [] : rules.filter((rule) => rule.isIn(groups))
}

export const isCondition = (rule: Rule): boolean => rule.role === 'condition'
export const isConstraint = (rule: Rule): boolean => rule.role === 'constraint'
export const isNesting = (rule: Rule): boolean => rule.role === 'nesting'

/** Whether this is the condition that the value is neither undefined nor null. */
export const isOptionalMark = (rule: Rule): boolean => rule.code === 'isOptional'
