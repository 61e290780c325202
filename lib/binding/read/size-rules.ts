import { Rejection, type Issue } from '../../conversion/issue.js'
import { convertLeaf, isLeaf } from '../../conversion/leaves.js'
import { attempt, then } from '../../eventually.js'
import type { InputField, ObjectModel } from '../../types/node.js'
import { isCondition, isOptionalMark, rulesIn, type Rule } from '../../types/rule.js'
import { objectOf } from '../../values.js'
import type { Reader } from '../reader.js'
import { issueOf, maySuspend } from '../validate/rules.js'
import { layoutOf } from './lists.js'
import type { Planner } from './syntax.js'

/** The rule of that code, if it holds whatever the other fields say. */
function boundAmong(rules: readonly Rule[], code: string): Rule | undefined {
  if (rules.some((rule) => isCondition(rule) && !isOptionalMark(rule))) return undefined
  return rules.find(
    (rule) =>
      rule.code === code &&
      !rule.isForItems &&
      !rule.isConditional &&
      typeof rule.arguments[0] === 'number'
  )
}

/** Refuses a list of the wrong size before any work is spent on its items. */
export function withSizeRules<Input>(
  field: InputField,
  model: ObjectModel,
  reader: Reader<Input>,
  planner: Planner<Input>
): Reader<Input> {
  const { syntax, family } = planner
  const list = field.type
  if (list.kind !== 'list' || family.converters.has(list)) return reader
  const layout = layoutOf(list, planner)
  const rules = rulesIn(field.rules, family.groups)
  const upper = boundAmong(rules, 'arrayMaxSize')
  // A form edits the objects that are there, so it may send fewer than the list has. And the errors
  // of a few objects are worth having.
  const lower = layout.editsItems ? undefined : boundAmong(rules, 'arrayMinSize')
  if (!upper && !lower) return reader
  const most = (upper?.arguments[0] ?? Infinity) as number
  const least = (lower?.arguments[0] ?? 0) as number
  const brokenBy = ({ length }: readonly unknown[]): Rule | undefined =>
    length > most ? upper : length > 0 && length < least ? lower : undefined
  const { isReady } = planner.for(list.item)
  const leaf = isLeaf(list.item) && !family.converters.has(list.item) ? list.item : undefined
  const isSound = (item: unknown): boolean =>
    leaf !== undefined && !(convertLeaf(leaf, item) instanceof Rejection)
  /** Items that cost nothing to convert are read, and then all the field's rules have their say. */
  const areCheap = (items: readonly unknown[]): boolean =>
    (isReady !== undefined && items.every(isReady)) ||
    (items.length < least && items.every(isSound))
  /** The object is not bound yet, so a message that looks at other fields gets them as sent. */
  const holderOf = (parent: object = {}): object => {
    const sent = Object.entries(parent).map(
      ([name, value]) => [name, syntax.toPlain(value as Input)] as const
    )
    return Object.setPrototypeOf(
      objectOf(sent),
      (model.class ?? Object).prototype as object
    ) as object
  }
  return {
    suspends: reader.suspends || [upper, lower].some((rule) => rule && maySuspend(rule)),
    read(input, run, depth, current, parent, key) {
      const items = syntax.itemsAsSent(input, list, layout, run)
      const rule = items && brokenBy(items)
      if (!rule || areCheap(items)) {
        return reader.read(input, run, depth, current, parent, key)
      }
      run.checkDepth(items, 0)
      const toRejection = (issue: Issue | undefined): unknown =>
        issue ? new Rejection([issue]) : reader.read(input, run, depth, current, parent, key)
      // A message that cannot do with that waits for the bound object.
      const issue = attempt(
        () => issueOf(rule, holderOf(parent), items, ''),
        () => undefined
      )
      return then(issue, toRejection)
    }
  }
}
