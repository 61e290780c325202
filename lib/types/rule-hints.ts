// The lines that a hint asks for, where a rule stands on the wrong type or in the wrong place.
import type { DeclaredRule } from './from/class-validator.js'
import { exportedNameOf } from './from/validator-store.js'
import { listNode, type TypeNode } from './node.js'
import { isArrayRule, isImpossible, judgesSentText, typeImpliedBy } from './rule-kinds.js'
import { isOptionalMark } from './rule.js'
import { itemOf } from './traits.js'
import { codeOf, typeText } from './type-text.js'

/** The decorators whose names are not their codes. */
const NAMES: Partial<Record<string, string>> = {
  isLength: 'Length',
  conditionalValidation: 'ValidateIf',
  nestedValidation: 'ValidateNested',
  whitelistValidation: 'Allow',
  customValidation: 'Validate'
}

export function decoratorOf({ code }: DeclaredRule): string {
  return `@${NAMES[code] ?? exportedNameOf(code) ?? code.charAt(0).toUpperCase() + code.slice(1)}`
}

function argumentsOf(rule: DeclaredRule): string[] {
  if (rule.code === 'isEnum') return ['TheEnum']
  return isOptionalMark(rule) ? [] : rule.arguments.map(codeOf)
}

/** The decorator with its arguments, as in `@Min(1, { each: true })`. */
function ruleText(rule: DeclaredRule): string {
  const { groups = [], always, message } = rule.metadata
  const options = [
    rule.isForItems && 'each: true',
    groups.length > 0 && `groups: ${codeOf(groups)}`,
    always && 'always: true',
    message !== undefined && `message: ${codeOf(message)}`
  ].filter(Boolean)
  const given = argumentsOf(rule)
  if (options.length > 0) given.push(`{ ${options.join(', ')} }`)
  while (given.at(-1) === 'undefined' || given.at(-1) === '{}') given.pop()
  return `${decoratorOf(rule)}(${given.join(', ')})`
}

/** A type whose values can meet the rule. `current` is the one that the field has. */
function typeMeeting(rule: DeclaredRule, current?: TypeNode): TypeNode | undefined {
  if (isArrayRule(rule) && !rule.isForItems) return current && listNode(itemOf(current) ?? current)
  const implied = typeImpliedBy(rule)
  return implied && rule.isForItems ? listNode(implied) : implied
}

/** `stating` gives the decorator that states a type, where the field has or needs one. */
export function lineMeeting(
  written: DeclaredRule,
  property: string,
  type: TypeNode,
  stating: (stated: string, isErased: boolean) => string | undefined
): string {
  const ofItems = { ...written, isForItems: true }
  if (!isImpossible(ofItems, type)) return `${ruleText(ofItems)} ${property}`
  const rule = type.kind === 'list' && !isArrayRule(written) ? ofItems : written
  const meeting = typeMeeting(rule, type)
  const { declared, stated } = typeText(meeting)
  const isEnum = rule.code === 'isEnum' && !rule.isForItems
  const decorators = [stating(stated, meeting?.kind !== 'scalar'), ruleText(rule)]
  return `${decorators.filter(Boolean).join(' ')} ${property}: ${isEnum ? 'TheEnum' : declared}`
}

/** A parameter on which a rule may stand. */
export interface RuleSubject {
  readonly name: string | undefined
  readonly type: TypeNode | undefined
  readonly isRequired: boolean
}

/** class-validator does not say which parameter has the rule, so only a sole candidate is named. */
function subjectOf(rule: DeclaredRule, parameters: readonly RuleSubject[]): RuleSubject {
  const isSimple = (type: TypeNode): boolean => ['scalar', 'literal', 'list'].includes(type.kind)
  const possible = parameters.filter(
    ({ type }) => type && isSimple(type) && !isImpossible(rule, type)
  )
  const likely = possible.filter(({ type }) => !judgesSentText(rule, type as TypeNode))
  const [only, rival] = likely.length > 0 ? likely : possible
  if (only?.name !== undefined && !rival) return only
  return { name: 'theParameter', type: typeMeeting(rule) ?? only?.type, isRequired: true }
}

/** A field that takes the place of the parameter, as in `@Field(Number) @Min(1) page!: number`. */
export function fieldLine(rule: DeclaredRule, parameters: readonly RuleSubject[]): string {
  const { name, type, isRequired } = subjectOf(rule, parameters)
  const { declared, stated } = typeText(type)
  const decorators = `@Field(${stated}) ${isRequired ? '' : '@IsOptional() '}${ruleText(rule)}`
  return `${decorators} ${name}${isRequired ? '!' : '?'}: ${declared}`
}

const CONSTRAINTS: Partial<Record<string, (first: unknown) => string>> = {
  isInt: () => 'Int',
  min: (bound) => `Min<${codeOf(bound)}>`,
  max: (bound) => `Max<${codeOf(bound)}>`,
  minLength: (count) => `MinLength<${codeOf(count)}>`,
  maxLength: (count) => `MaxLength<${codeOf(count)}>`,
  arrayMinSize: (count) => `MinItems<${codeOf(count)}>`,
  arrayMaxSize: (count) => `MaxItems<${codeOf(count)}>`,
  isEmail: () => "Format<'email'>",
  isUuid: () => "Format<'uuid'>"
}

/** The parameter with a constraint type in the place of the rule, where one says the same. */
export function constraintLine(
  rule: DeclaredRule,
  parameters: readonly RuleSubject[]
): string | undefined {
  const constraint = rule.isForItems ? undefined : CONSTRAINTS[rule.code]?.(rule.arguments[0])
  const { name, type, isRequired } = subjectOf(rule, parameters)
  return constraint && `${name}${isRequired ? '' : '?'}: ${typeText(type).declared} & ${constraint}`
}
