import type { Issue } from '../../conversion/issue.js'
import { isThenable, then, type Eventually } from '../../eventually.js'
import type { TypeNode } from '../../types/node.js'
import { judgesSentText } from '../../types/rule-kinds.js'
import { isCondition, isConstraint, isOptionalMark, type Rule } from '../../types/rule.js'
import type { PropertyPlan, RulePlan } from '../generated/check.js'
import { shortcutFor } from './shortcuts.js'

/** Only a rule that is known to be its library's own is known to be synchronous. */
export const maySuspend = (rule: Rule): boolean =>
  isConstraint(rule) && (rule.isConditional || !rule.isStandard)

/** In the order of class-validator's own messages. */
export function constraintsAmong(rules: readonly Rule[]): Rule[] {
  const isFirst = ({ code }: Rule): number => Number(code === 'isDefined')
  return rules.filter(isConstraint).sort((one, other) => isFirst(other) - isFirst(one))
}

/**
 * As in class-validator, a promise counts as true. Nothing waits for it, so its rejection is
 * dropped.
 */
function conditionOf(rule: Rule): PropertyPlan['conditions'][number] {
  const { holds } = rule as { holds: (object: object, value: unknown) => unknown }
  if (isOptionalMark(rule)) return holds
  return (object, value) => {
    const verdict = holds(object, value)
    if (isThenable(verdict)) verdict.then(undefined, () => undefined)
    return verdict
  }
}

export function conditionsAmong(rules: readonly Rule[]): PropertyPlan['conditions'] {
  return rules.filter(isCondition).map(conditionOf)
}

/** The issue, if the value breaks the rule. */
export function issueOf(
  rule: Rule,
  object: object,
  value: unknown,
  path: string
): Eventually<Issue | undefined> {
  const { code, params } = rule
  return then(rule.judge(object, value), (words) =>
    words === undefined ? undefined : { path, code, params, value, words }
  )
}

/** `type` is absent for a property that does not bind. */
export function planRule(rule: Rule, name: string, type: TypeNode | undefined): RulePlan {
  const seesText = type !== undefined && judgesSentText(rule, type)
  const path = `.${name}`
  return {
    shortcut: seesText ? undefined : shortcutFor(rule),
    suspends: maySuspend(rule),
    apply(value, object, run, text) {
      // An initial value never was text.
      if (run.isFull || (seesText && text === undefined && value !== undefined)) return undefined
      return then(
        issueOf(rule, object, seesText ? text : value, path),
        (issue) => issue && run.report(issue)
      )
    }
  }
}
