import { mismatch, type Issue } from '../../conversion/issue.js'
import { attempt, mapInOrder, then, type Eventually } from '../../eventually.js'
import type { InputField } from '../../types/node.js'
import { rulesIn, type Groups, type Rule } from '../../types/rule.js'
import { cached, type Dictionary } from '../../values.js'
import { REJECTED, type BindingRun, type PendingNull } from '../binding-run.js'
import type { FillPlan } from '../generated/fill.js'
import type { Reader } from '../reader.js'
import { conditionsAmong, constraintsAmong, issueOf, maySuspend } from '../validate/rules.js'

// A null for a field whose type has none. Whether it passes, and what is said if it does not, is up
// to the field's rules. They may look at the other fields, so they are asked once the object is
// filled.

function isJudgedByRules(
  { type, takesNull, position, hasSetter, rules }: InputField,
  groups: Groups
): boolean {
  const decidesItself =
    type.isNullable === true ||
    type.kind === 'unknown' ||
    type.kind === 'schema' ||
    takesNull === 'always'
  return !decidesItself && position === undefined && !hasSetter && rulesIn(rules, groups).length > 0
}

export function withNullRule(field: InputField, reader: Reader, groups: Groups): Reader {
  const isJudged = isJudgedByRules(field, groups)
  if (!isJudged && field.takesNull !== 'always') return reader
  return {
    ...reader,
    read(input, run, depth, current, parent, key) {
      if (input !== null) return reader.read(input, run, depth, current, parent, key)
      if (isJudged) {
        const nulls = (run.scratch.nulls ??= new Map<object, PendingNull[]>())
        cached(nulls, parent as object, () => []).push({ field, previous: current })
      }
      return null
    }
  }
}

/** A rule of the application's may never have been given a null, and then has nothing to say. */
const issueWithNull = (rule: Rule, target: object, path: string): Eventually<Issue | undefined> =>
  attempt(
    () => issueOf(rule, target, null, path),
    () => undefined
  )

function judge(
  { field, previous }: PendingNull,
  target: Dictionary,
  run: BindingRun,
  groups: Groups
): Eventually<void> {
  const { property, name, type } = field
  const rules = rulesIn(field.rules, groups)
  const isValidated = conditionsAmong(rules).every((holds) => holds(target, null))
  if (!isValidated && field.takesNull !== 'never') return undefined
  const judged = mapInOrder(isValidated ? constraintsAmong(rules) : [], (rule) =>
    issueWithNull(rule, target, `.${name}`)
  )
  return then(judged, (found) => {
    const issues = found.filter((issue) => issue !== undefined)
    for (const issue of issues) run.report(issue)
    if (issues.length === 0) run.settle(mismatch(null, type), run.issues.length, `.${name}`)
    run.note(target, property, REJECTED)
    if (previous === undefined) Reflect.deleteProperty(target, property)
    else target[property] = previous
  })
}

export function nullJudge(fields: readonly InputField[], groups: Groups): FillPlan['judgeNulls'] {
  const judged = fields.filter((field) => isJudgedByRules(field, groups))
  if (judged.length === 0) return undefined
  return {
    suspends: judged.some(({ rules }) => rulesIn(rules, groups).some(maySuspend)),
    apply(target, input, run) {
      const pending = run.scratch.nulls?.get(input)?.splice(0) ?? []
      return mapInOrder(pending, (each) => judge(each, target as Dictionary, run, groups))
    }
  }
}
