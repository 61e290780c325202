import { Rejection, rejectThrown } from '../conversion/rejection.js'
import { attempt, drive, type Eventually } from '../eventually.js'
import { MAX_ERRORS } from '../limits.js'
import type { Class, Dictionary } from '../values.js'
import { CLEARED, REJECTED, type BindingRun, type Check, type Reader } from './binding-run.js'
import type { ClassModel, FieldModel } from './class-model.js'
import type { Predicate } from './known-rules.js'

// The only module that generates code. Each class and each list gets its own two functions, one that reads and one that
// checks, and each method one for its arguments. So the engine sees one shape of object at each access and one callee at
// each call, however many classes there are. The source holds nothing but this file's text and declared names, as JSON strings.
// All else, and all that a request sends, arrives as arguments.

let functionCount = 0

class Source {
  readonly #constants = new Map<string, unknown>([
    ['REJECTED', REJECTED],
    ['CLEARED', CLEARED],
    ['Rejection', Rejection]
  ])
  suspends = false

  /** The name by which the generated code reaches a value. */
  constant(value: unknown): string {
    const name = `$${this.#constants.size}`
    this.#constants.set(name, value)
    return name
  }

  /** A statement that assigns the call's result, after waiting for it if it is a promise. */
  assign(variable: string, call: string, suspends: boolean): string {
    this.suspends ||= suspends
    return `${variable} = ${call}${suspends ? `\nif (${variable} instanceof Promise) ${variable} = yield ${variable}` : ''}`
  }

  compile<F>(parameters: string, body: string): F {
    // The number keeps the engine from sharing one function between classes that look alike.
    const source = `'use strict'; return function${this.suspends ? '*' : ''} generated${++functionCount}(${parameters}) {\n${body}\n}`
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- see the top of this file
    const factory = new Function(...this.#constants.keys(), source) as (
      ...constants: unknown[]
    ) => (...args: unknown[]) => never
    const generated = factory(...this.#constants.values())
    return (this.suspends ? (...args: unknown[]) => drive(generated(...args)) : generated) as F
  }
}

const text = JSON.stringify

/** A property's value, but not one that every object inherits, such as `valueOf`. */
function access(object: string, key: string): string {
  const value = `${object}[${text(key)}]`
  return key in Object.prototype
    ? `(Object.hasOwn(${object}, ${text(key)}) ? ${value} : undefined)`
    : value
}

const note = (property: string, value: string): string =>
  `(notes ??= new Map()).set(${text(property)}, ${value})`

/** How one field is filled. */
export interface FieldPlan {
  readonly field: FieldModel
  readonly reader: Reader<never>
  /** Whether the reader also runs when nothing was sent. */
  readonly readsAbsent: boolean
  /** The text to keep for the rules that are about text. */
  readonly textOf: ((input: never) => unknown) | undefined
  /** The message for a required field that has no value. */
  readonly missing: string
}

/** Fills `target`, or a new instance, from an object of inputs. */
export type Fill = (input: Dictionary, run: BindingRun, depth: number, target?: object) => unknown

/** What a marker does to a stored object: the field gets what a new instance has. */
function resetter(
  type: Class,
  { property, initial, hasSetter }: FieldModel
): (target: Dictionary) => void {
  return (target) => {
    if (initial !== undefined) target[property] = new (type as new () => Dictionary)()[property]
    else if (hasSetter) target[property] = undefined
    else Reflect.deleteProperty(target, property)
  }
}

/** Gives the value, or a Rejection if the setter throws. */
function callSetter(target: Dictionary, property: string, value: unknown): unknown {
  if (value === undefined || value === CLEARED || value instanceof Rejection) return value
  return attempt(
    () => (target[property] = value),
    (error) => rejectThrown(value, error)
  )
}

/** The start of an if-else that fills the slot without a call to `read`, where the reader has a way. */
function shortcut(
  source: Source,
  { isReady, readQuickly }: Reader<never>,
  slot: string,
  keepsText: boolean
): string {
  if (isReady) return `if (${source.constant(isReady)}(sent)) ${slot} = sent; else`
  return readQuickly && !keepsText
    ? `if (sent !== undefined && (value = ${source.constant(readQuickly)}(sent)) !== undefined) ${slot} = value; else`
    : ''
}

function fillField(
  source: Source,
  type: Class,
  { field, reader, readsAbsent, textOf, missing }: FieldPlan
): string {
  const { property, hasSetter } = field
  const isParameter = field.position !== undefined
  const slot = isParameter ? `argument${field.position}` : `target[${text(property)}]`
  const current = isParameter ? slot : access('target', property)
  const step = text(`.${field.name}`)
  const reset = isParameter
    ? `${slot} = isNew ? undefined : ${source.constant(field.initial)}`
    : `isNew || ${source.constant(resetter(type, field))}(target)`
  const start =
    field.initial === undefined && !isParameter ? `isNew ? undefined : ${current}` : current
  // A setter need not have a getter, so there the value itself tells.
  const isMissing = `${hasSetter ? '(value === undefined || value === CLEARED) && ' : ''}${current} === undefined`
  return `
    sent = ${access('input', field.name)}
    ${hasSetter ? 'value = undefined' : shortcut(source, reader, slot, textOf !== undefined)}
    if (${readsAbsent || 'sent !== undefined'}) {
      mark = run.issues.length
      ${source.assign('value', `${source.constant(reader.read)}(sent, run, depth, ${start}, input)`, reader.suspends)}
      ${hasSetter ? `value = ${source.constant(callSetter)}(target, ${text(property)}, value)` : ''}
      value = run.settle(value, mark, ${step})
      if (value === REJECTED) ${note(property, 'REJECTED')}
      else if (value === CLEARED) ${reset}
      else if (value !== undefined) {
        ${hasSetter ? '' : `${slot} = value`}
        ${textOf ? `;${note(property, `${source.constant(textOf)}(sent)`)}` : ''}
      }
    }
    ${
      field.isRequired
        ? `if (${isMissing} && notes?.get(${text(property)}) !== REJECTED) {
      run.report(${step}, 'required', ${source.constant(missing)}, undefined)
      ;${note(property, 'REJECTED')}
    }`
        : ''
    }`
}

function deleteEmptyKeys(target: Dictionary): void {
  for (const key of Object.keys(target))
    if (target[key] === undefined) Reflect.deleteProperty(target, key)
}

/** A field that was not sent is not an own key. `delete` makes an object slow, so where it can, this copies the rest. */
function dropEmptyKeys(source: Source, { type, hasEmptyKeys, copyableKeys }: ClassModel): string {
  if (!copyableKeys)
    return hasEmptyKeys ? `if (isNew) ${source.constant(deleteEmptyKeys)}(target)` : ''
  function Blank(): void {
    /* An instance without its initializers. */
  }
  Blank.prototype = type.prototype as object
  return `if (isNew && (${copyableKeys.map((key) => `target[${text(key)}] === undefined`).join(' || ')})) {
    const full = target
    target = new ${source.constant(Blank)}()
    ${copyableKeys.map((key) => `if (full[${text(key)}] !== undefined) target[${text(key)}] = full[${text(key)}]`).join('\n')}
  }`
}

function construct(source: Source, { type }: ClassModel, plans: readonly FieldPlan[]): string {
  if (plans.length === 0) return `if (isNew) target = new ${source.constant(type)}()`
  const parameters = plans.map(({ field }) => ({
    variable: `argument${field.position}`,
    property: field.property,
    position: field.position as number
  }))
  const positions = Array.from(
    { length: Math.max(...parameters.map(({ position }) => position)) + 1 },
    (_, position) =>
      parameters.find((parameter) => parameter.position === position)?.variable ?? 'undefined'
  )
  return `
    ${parameters.map(({ variable, property }) => `let ${variable} = isNew ? undefined : ${access('target', property)}`).join('\n')}
    ${plans.map((plan) => fillField(source, type, plan)).join('\n')}
    if (isNew) {
      try {
        target = new ${source.constant(type)}(${positions.join(', ')})
      } catch (error) {
        if (run.issues.length === 0) throw error
        return REJECTED
      }
    } else {
      ${parameters.map(({ variable, property }) => `if (${variable} !== ${access('target', property)}) target[${text(property)}] = ${variable}`).join('\n')}
    }`
}

export function generateFill(
  model: ClassModel,
  plans: readonly FieldPlan[]
): { fill: Fill; suspends: boolean } {
  const source = new Source()
  const fill = source.compile<Fill>(
    'input, run, depth, target',
    `
    const isNew = target === undefined
    let sent, value, mark, notes
    ${construct(
      source,
      model,
      plans.filter(({ field }) => field.position !== undefined)
    )}
    ${plans
      .filter(({ field }) => field.position === undefined)
      .map((plan) => fillField(source, model.type, plan))
      .join('\n')}
    ${dropEmptyKeys(source, model)}
    if (notes !== undefined) (run.notes ??= new Map()).set(target, notes)
    return target`
  )
  return { fill, suspends: source.suspends }
}

/** The items of one list or map. */
export interface Items<Input> {
  readonly inputs: readonly Input[]
  readonly stepOf: (index: number) => string
  /** What each slot holds now. */
  readonly current?: readonly unknown[]
}

/** Reads items in order. A result is a value, undefined or REJECTED; the results end in REJECTED where the run gives up. */
type ReadItems<Input> = (
  items: Items<Input>,
  run: BindingRun,
  depth: number
) => Eventually<unknown[]>

export function generateItemsReader<Input>(reader: Reader<Input>): ReadItems<Input> {
  const source = new Source()
  return source.compile(
    '{ inputs, current, stepOf }, run, depth',
    `
    const results = [...inputs]
    for (let index = 0, value; index < results.length; index++) {
      if (run.hasGivenUp) return [...results.slice(0, index), REJECTED]
      const sent = results[index]
      ${shortcut(source, reader, 'results[index]', false)} {
        const mark = run.issues.length
        ${source.assign('value', `${source.constant(reader.read)}(sent, run, depth, current?.[index])`, reader.suspends)}
        results[index] = value instanceof Rejection || run.issues.length !== mark ? run.settle(value, mark, stepOf(index)) : value
      }
    }
    return results`
  )
}

export type CheckItems = (
  values: readonly unknown[],
  stepOf: (index: number) => string,
  run: BindingRun
) => unknown

export function generateItemsCheck({ check, suspends }: Check): CheckItems {
  const source = new Source()
  return source.compile(
    'values, stepOf, run',
    `
    for (let index = 0, result; index < values.length && run.issues.length < ${MAX_ERRORS}; index++) {
      const mark = run.issues.length
      ${source.assign('result', `${source.constant(check)}(values[index], run)`, suspends)}
      if (run.issues.length !== mark) run.nest(mark, stepOf(index))
    }`
  )
}

/** How one rule is checked. */
export interface RulePlan {
  /** True where the rule surely holds, so that `apply` can be skipped. */
  readonly shortcut: Predicate | undefined
  /** `text` is what the value was converted from, where that was noted. */
  readonly apply: (value: unknown, object: object, run: BindingRun, text: unknown) => unknown
  readonly suspends: boolean
}

/** How one property is validated. */
export interface PropertyPlan {
  readonly property: string
  readonly name: string
  /** All must hold, or the property is not validated. */
  readonly conditions: readonly ((object: object, value: unknown) => unknown)[]
  readonly rules: readonly RulePlan[]
  readonly nested: Check | undefined
}

function checkProperty(
  source: Source,
  { property, name, conditions, rules, nested }: PropertyPlan
): string {
  const checkRule = ({ shortcut, apply, suspends }: RulePlan): string =>
    `${shortcut ? `if (!${source.constant(shortcut)}(value))` : ''} {
      ${source.assign('result', `${source.constant(apply)}(value, target, run, noted)`, suspends)}
    }`
  return `
    value = ${access('target', property)}
    noted = notes?.get(${text(property)})
    if (${['noted !== REJECTED', ...conditions.map((condition) => `${source.constant(condition)}(target, value)`)].join(' && ')}) {
      ${rules.map(checkRule).join('\n')}
      ${
        nested
          ? `if (value !== undefined && value !== null) {
        mark = run.issues.length
        ${source.assign('result', `${source.constant(nested.check)}(value, run)`, nested.suspends)}
        if (run.issues.length !== mark) run.nest(mark, ${text(`.${name}`)})
      }`
          : ''
      }
    }`
}

export function generateCheck(plans: readonly PropertyPlan[]): Check {
  const source = new Source()
  const check = source.compile<Check['check']>(
    'target, run',
    `
    if (typeof target !== 'object' || target === null || target === REJECTED) return
    const notes = run.notes?.get(target)
    let value, noted, mark, result
    ${plans.map((plan) => checkProperty(source, plan)).join('\n')}`
  )
  return { check, suspends: source.suspends }
}

/** The short way to an argument that is plainly right. */
export interface Shortcut<Context> {
  readonly values: (context: Context) => Dictionary
  readonly key: string
  /** Gives undefined for whatever needs the long way. */
  readonly parse: (sent: unknown, values: Dictionary) => unknown
}

/** Gives one argument, or a native promise of it. */
export interface Argument<Context> {
  (context: Context): unknown
  readonly shortcut?: Shortcut<Context>
}

/** Takes over at the first argument that has to be waited for. */
type Resume<Context> = (
  pending: Promise<unknown>,
  earlier: unknown[],
  context: Context
) => Promise<unknown[]>

export function generateArguments<Context>(
  all: readonly Argument<Context>[],
  resume: Resume<Context>
): (context: Context) => Eventually<unknown[]> {
  const source = new Source()
  const variables = all.map((_, index) => `argument${index}`)
  const statements = all.map((supply, index) => {
    const { shortcut } = supply
    const longWay = `if ((value = ${source.constant(supply)}(context)) instanceof Promise) {
      return ${source.constant(resume)}(value, [${variables.slice(0, index).join(', ')}], context)
    }`
    if (!shortcut) return longWay
    return `
      ${shortcut.values === all[index - 1]?.shortcut?.values ? '' : `values = ${source.constant(shortcut.values)}(context)`}
      if ((value = ${source.constant(shortcut.parse)}(values[${text(shortcut.key)}], values)) === undefined) ${longWay}`
  })
  return source.compile(
    'context',
    `
    let values, value
    ${statements.map((statement, index) => `${statement}\nconst ${variables[index]} = value`).join('\n')}
    return [${variables.join(', ')}]`
  )
}
