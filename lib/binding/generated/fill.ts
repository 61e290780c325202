import { missing } from '../../conversion/issue.js'
import type { InputField, InputModel } from '../../types/node.js'
import type { Class, Dictionary } from '../../values.js'
import type { BindingRun } from '../binding-run.js'
import type { Reader } from '../reader.js'
import { access, Code, literal } from './code.js'

/** How one field is filled. */
export interface FieldPlan {
  readonly field: InputField
  readonly reader: Reader<never>
  /** Whether the reader also runs when nothing was sent. */
  readonly readsAbsent: boolean
  /** The text to keep for the rules that are about text. */
  readonly textOf: ((input: never, run: BindingRun, parent: object) => unknown) | undefined
  /** For a field with a setter: calls it, and gives the value, or a Rejection if it throws. */
  readonly callSetter: ((target: Dictionary, value: unknown) => unknown) | undefined
  /** What a marker does to a stored object. */
  readonly reset: (target: Dictionary) => void
}

/** How one object type is filled. */
export interface FillPlan {
  /** Absent for a plain object. */
  readonly type: Class | undefined
  readonly input: InputModel
  readonly fields: readonly FieldPlan[]
  /** Judges the nulls that the readers have left to the rules, and gives the target. */
  readonly judgeNulls:
    | { apply(target: object, input: object, run: BindingRun): unknown; suspends: boolean }
    | undefined
}

/** Fills `target`, or a new object, from an object of inputs. */
export type Fill = (input: Dictionary, run: BindingRun, depth: number, target?: object) => unknown

const note = (property: string, value: string): string =>
  `;(notes ??= new Map()).set(${literal(property)}, ${value})`

const argumentOf = ({ position }: InputField): string => `argument${position}`

function requireField(code: Code, field: InputField, current: string): string {
  const issue = (): unknown => missing(`.${field.name}`, field.type)
  // A setter need not have a getter, so there the value itself tells.
  const wasNotSet = field.hasSetter ? '(value === undefined || value === CLEARED) && ' : ''
  return `if (${wasNotSet}${current} === undefined && notes?.get(${literal(field.property)}) !== REJECTED) {
    run.report(${code.constant(issue)}())
    ${note(field.property, 'REJECTED')}
  }`
}

function fillField(
  code: Code,
  { field, reader, readsAbsent, textOf, callSetter, reset }: FieldPlan
): string {
  const { property, name } = field
  const isParameter = field.position !== undefined
  const slot = isParameter ? argumentOf(field) : `target[${literal(property)}]`
  const current = isParameter ? slot : access('target', property)
  const clear = isParameter
    ? `${slot} = isNew ? undefined : ${code.constant(field.initial)}`
    : `isNew || ${code.constant(reset)}(target)`
  const start =
    field.initial === undefined && !isParameter ? `isNew ? undefined : ${current}` : current
  const read = `${code.constant(reader.read)}(sent, run, depth, ${start}, input, ${literal(name)})`
  return `
    sent = ${access('input', name)}
    ${callSetter || textOf ? 'value = undefined' : code.shortcut(reader, slot)}
    if (${readsAbsent || 'sent !== undefined'}) {
      mark = run.issues.length
      ${code.assign('value', read, reader.suspends)}
      ${callSetter ? `value = ${code.constant(callSetter)}(target, value)` : ''}
      value = run.settle(value, mark, ${literal(`.${name}`)})
      if (value === REJECTED) { ${note(property, 'REJECTED')} }
      else if (value === CLEARED) ${clear}
      else if (value !== undefined) {
        ${callSetter ? '' : `${slot} = value`}
        ${textOf ? note(property, `${code.constant(textOf)}(sent, run, input)`) : ''}
      }
    }
    ${field.isRequired ? requireField(code, field, current) : ''}`
}

function deleteEmptyKeys(target: Dictionary): void {
  for (const key of Object.keys(target)) {
    if (target[key] === undefined) Reflect.deleteProperty(target, key)
  }
}

/**
 * A field that was not sent is no own key. `delete` makes an object slow, so where it can, this
 * copies the rest.
 */
function dropEmptyKeys(
  code: Code,
  { type, input: { hasEmptyKeys, copyableKeys } }: FillPlan
): string {
  if (!copyableKeys || !type) {
    return hasEmptyKeys ? `if (isNew) ${code.constant(deleteEmptyKeys)}(target)` : ''
  }
  function Blank(): void {
    // An instance without its initializers.
  }
  Blank.prototype = type.prototype as object
  const keys = copyableKeys.map((key) => literal(key))
  return `if (isNew && (${keys.map((key) => `target[${key}] === undefined`).join(' || ')})) {
    const full = target
    target = new ${code.constant(Blank)}()
    ${keys.map((key) => `if (full[${key}] !== undefined) target[${key}] = full[${key}]`).join('\n')}
  }`
}

function create(code: Code, { type, input }: FillPlan): string {
  if (type) return `new ${code.constant(type)}()`
  return input.create ? `${code.constant(input.create)}()` : '{}'
}

/** Fills the constructor's parameters, and makes the target from them. */
function construct(code: Code, plan: FillPlan): string {
  const plans = plan.fields.filter(({ field }) => field.position !== undefined)
  if (plans.length === 0) return `if (isNew) target = ${create(code, plan)}`
  const fields = plans.map(({ field }) => field)
  const args: string[] = []
  for (const field of fields) args[field.position as number] = argumentOf(field)
  const declare = (field: InputField): string =>
    `let ${argumentOf(field)} = isNew ? undefined : ${access('target', field.property)}`
  const update = (field: InputField): string =>
    `if (${argumentOf(field)} !== ${access('target', field.property)}) target[${literal(field.property)}] = ${argumentOf(field)}`
  return `
    ${fields.map(declare).join('\n')}
    ${plans.map((each) => fillField(code, each)).join('\n')}
    if (isNew) {
      try {
        target = new ${code.constant(plan.type)}(${Array.from(args, (name) => name ?? 'undefined').join(', ')})
      } catch (error) {
        if (run.issues.length === 0) throw error
        return REJECTED
      }
    } else {
      ${fields.map(update).join('\n')}
    }`
}

function judgeNulls(code: Code, { judgeNulls: judge }: FillPlan): string {
  if (!judge) return ''
  const call = `${code.constant(judge)}.apply(target, input, run)`
  return `if (run.knownScratch?.nulls !== undefined) { ${code.assign('value', call, judge.suspends)} }`
}

export function generateFill(plan: FillPlan): Fill {
  const code = new Code()
  const properties = plan.fields.filter(({ field }) => field.position === undefined)
  return code.compile(
    'input, run, depth, target',
    `
    const isNew = target === undefined
    let sent, value, mark, notes
    ${construct(code, plan)}
    ${properties.map((each) => fillField(code, each)).join('\n')}
    ${dropEmptyKeys(code, plan)}
    if (notes !== undefined) (run.scratch.notes ??= new Map()).set(target, notes)
    ${judgeNulls(code, plan)}
    return target`
  )
}
