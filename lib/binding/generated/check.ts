import type { BindingRun } from '../binding-run.js'
import type { Check } from '../reader.js'
import { access, Code, literal } from './code.js'

/** How one rule is checked. */
export interface RulePlan {
  /** True where the rule surely holds, so that `apply` can be skipped. */
  readonly shortcut: ((value: unknown) => boolean) | undefined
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

function checkRule(code: Code, { shortcut, apply, suspends }: RulePlan): string {
  return `${shortcut ? `if (!${code.constant(shortcut)}(value))` : ''} {
    ${code.assign('result', `${code.constant(apply)}(value, target, run, noted)`, suspends)}
  }`
}

function checkNested(code: Code, { check, suspends }: Check, name: string): string {
  return `if (value !== undefined && value !== null) {
    mark = run.issues.length
    ${code.assign('result', `${code.constant(check)}(value, run)`, suspends)}
    if (run.issues.length !== mark) run.nest(mark, ${literal(`.${name}`)})
  }`
}

function checkProperty(
  code: Code,
  { property, name, conditions, rules, nested }: PropertyPlan
): string {
  const guards = conditions.map((condition) => `${code.constant(condition)}(target, value)`)
  return `
    value = ${access('target', property)}
    noted = notes?.get(${literal(property)})
    if (${['noted !== REJECTED', ...guards].join(' && ')}) {
      ${rules.map((rule) => checkRule(code, rule)).join('\n')}
      ${nested ? checkNested(code, nested, name) : ''}
    }`
}

export function generateCheck(plans: readonly PropertyPlan[]): Check['check'] {
  const code = new Code()
  return code.compile(
    'target, run',
    `
    if (typeof target !== 'object' || target === null || target === REJECTED) return
    const notes = run.knownScratch?.notes?.get(target)
    let value, noted, mark, result
    ${plans.map((plan) => checkProperty(code, plan)).join('\n')}`
  )
}
