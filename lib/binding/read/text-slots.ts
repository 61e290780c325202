import { refusesBlank } from '../../conversion/constraints.js'
import { asTree, firstOf, TextTree, type SentText } from '../../conversion/text-tree.js'
import type { InputField, TypeNode } from '../../types/node.js'
import { isFormatRule } from '../../types/rule-kinds.js'
import { isCondition, isConstraint, isOptionalMark, type Rule } from '../../types/rule.js'
import { alternativesOf, isScalar } from '../../types/traits.js'
import type { CLEARED } from '../binding-run.js'
import type { InitialValues } from '../initial-values.js'
import type { Reader } from '../reader.js'

// What a form means by a name that has only a marker, or a value that was left blank.

/** What a `_name` marker alone stands for. */
function untickedValue(node: TypeNode): unknown {
  if (alternativesOf(node).some((member) => isScalar(member, 'boolean'))) return false
  if (node.kind === 'list') return node.isSet ? new Set() : []
  if (node.kind === 'map') return node.isRecord ? {} : new Map()
  return node.isNullable ? null : undefined
}

/** A marker alone empties the slot, or gives `cleared`. A shared initial value is never edited. */
export function withMarker(
  node: TypeNode,
  reader: Reader<SentText>,
  initialValues: InitialValues,
  cleared?: typeof CLEARED
): Reader<SentText> {
  // A schema's own input tells what a marker means.
  if (node.kind === 'schema') return reader
  return {
    ...reader,
    read(input, run, depth, current, parent, key) {
      if (!(input instanceof TextTree) || !input.isEmpty) {
        return reader.read(input, run, depth, initialValues.editable(current), parent, key)
      }
      const value = input.isMarked ? untickedValue(node) : undefined
      return input.isMarked && value === undefined ? cleared : value
    }
  }
}

export function blankTextIn(input: SentText): string | undefined {
  const { value, children } = asTree(input)
  const text = value === undefined || children ? undefined : firstOf(value)
  return typeof text === 'string' && text.trim() === '' ? text : undefined
}

/** Whether blank text cannot meet the string's format, by its constraints or by these rules. */
function blankTest(
  node: TypeNode,
  rules: readonly Rule[]
): ((blank: string) => boolean) | undefined {
  const text = alternativesOf(node).find((member) => isScalar(member, 'string'))
  const formats = rules.filter(
    (rule) => isConstraint(rule) && isFormatRule(rule) && !rule.isConditional
  )
  const { format, pattern } = text?.constraints ?? {}
  if (!text || (formats.length === 0 && (format ?? pattern) === undefined)) return undefined
  const takesEmpty = alternativesOf(node).some(
    (member) => member.kind === 'literal' && member.values.includes('')
  )
  const breaks = (rule: Rule, blank: string): boolean => {
    const verdict = rule.judge({}, blank)
    if (verdict instanceof Promise) verdict.catch(() => undefined)
    return typeof verdict === 'string'
  }
  return (blank) =>
    !takesEmpty &&
    (refusesBlank(text.constraints, blank) || formats.some((rule) => breaks(rule, blank)))
}

/** Browsers send the inputs that were left blank. For a string with a format, that is no value. */
export function withBlankAsAbsent(
  field: Pick<InputField, 'type' | 'rules' | 'isOptional' | 'initial'>,
  reader: Reader<SentText>
): Reader<SentText> {
  const { type, rules, isOptional, initial } = field
  // A condition such as `value !== ''` is the application's own word on blank text.
  if (rules.some(isCondition) && !rules.some(isOptionalMark)) return reader
  const isRefused =
    isOptional || initial !== undefined || type.isNullable ? blankTest(type, rules) : undefined
  if (!isRefused) return reader
  const { readQuickly } = reader
  const filled = (value: unknown): unknown =>
    typeof value === 'string' && value.trim() === '' ? undefined : value
  return {
    suspends: reader.suspends,
    readQuickly: readQuickly && ((input) => filled(readQuickly(input))),
    read(input, ...rest) {
      const blank = input === undefined ? undefined : blankTextIn(input)
      if (blank === undefined || !isRefused(blank)) return reader.read(input, ...rest)
      return type.isNullable ? null : undefined
    }
  }
}
