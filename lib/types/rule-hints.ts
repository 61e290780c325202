// The lines that a hint asks for, where a rule stands on the wrong type or in the wrong place.
import { inspect } from 'node:util'
import type { DeclaredRule } from './from/class-validator.js'
import { exportedNameOf } from './from/validator-store.js'
import { listNode, type TypeNode } from './node.js'
import { isArrayRule, isImpossible, typeImpliedBy } from './rule-kinds.js'
import { isOptionalMark } from './rule.js'
import { classOfNode } from './traits.js'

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

function codeOf(value: unknown): string {
  if (typeof value === 'function') return value.name || '…'
  if (value instanceof Date) return `new Date('${value.toJSON()}')`
  return inspect(value, { breakLength: Infinity, compact: true })
}

function argumentsOf(rule: DeclaredRule): string[] {
  if (rule.code === 'isEnum') return ['TheEnum']
  return isOptionalMark(rule) ? [] : rule.arguments.map(codeOf)
}

/** The decorator with its arguments, as in `@Min(1, { each: true })`. */
function ruleText(rule: DeclaredRule, each = rule.isForItems): string {
  const { groups = [], message } = rule.metadata
  const options = [
    each && 'each: true',
    groups.length > 0 && `groups: ${codeOf(groups)}`,
    typeof message === 'string' && `message: ${codeOf(message)}`
  ].filter(Boolean)
  const given = argumentsOf(rule)
  if (options.length > 0) given.push(`{ ${options.join(', ')} }`)
  while (given.at(-1) === 'undefined' || given.at(-1) === '{}') given.pop()
  return `${decoratorOf(rule)}(${given.join(', ')})`
}

const PRIMITIVES: readonly unknown[] = [String, Number, Boolean, BigInt]

/** How a type is declared in TypeScript, and how it is stated. */
function formsOf(node: TypeNode | undefined, depth = 0): { declared: string; stated: string } {
  if (node?.kind === 'list' && depth === 0) {
    const { declared, stated } = formsOf(node.item, depth + 1)
    return { declared: `${declared}[]`, stated: `[${stated}]` }
  }
  const type = node?.kind === 'scalar' ? node.scalar.class : node && classOfNode(node)
  const name = type?.name ?? 'TheType'
  return { declared: PRIMITIVES.includes(type) ? name.toLowerCase() : name, stated: name }
}

/** A type whose values can meet the rule. `current` is the one that the field has. */
function typeMeeting(rule: DeclaredRule, current?: TypeNode): TypeNode | undefined {
  if (isArrayRule(rule) && !rule.isForItems) return current && listNode(current)
  const implied = typeImpliedBy(rule)
  return implied && rule.isForItems ? listNode(implied) : implied
}

/** `stating` gives the decorator that states a type, where the field has or needs one. */
export function lineMeeting(
  rule: DeclaredRule,
  property: string,
  type: TypeNode,
  stating: (stated: string, isErased: boolean) => string | undefined
): string {
  if (!rule.isForItems && !isImpossible({ ...rule, isForItems: true }, type)) {
    return `${ruleText(rule, true)} ${property}`
  }
  const meeting = typeMeeting(rule, type)
  const { declared, stated } = formsOf(meeting)
  const isEnum = rule.code === 'isEnum' && !rule.isForItems
  const decorators = [stating(stated, meeting?.kind !== 'scalar'), ruleText(rule)]
  return `${decorators.filter(Boolean).join(' ')} ${property}: ${isEnum ? 'TheEnum' : declared}`
}

/** A parameter on which a rule may stand. */
export interface RuleSubject {
  readonly name: string | undefined
  readonly type: TypeNode | undefined
}

/** class-validator does not say which parameter has the rule, so it is the first that could. */
function subjectOf(rule: DeclaredRule, parameters: readonly RuleSubject[]): RuleSubject {
  const isSimple = (type: TypeNode): boolean => ['scalar', 'literal', 'list'].includes(type.kind)
  const found = parameters.find(({ type }) => type && isSimple(type) && !isImpossible(rule, type))
  return { name: found?.name ?? 'value', type: found?.type ?? typeMeeting(rule) }
}

/** A field that takes the place of the parameter, as in `@Min(1) page!: number`. */
export function fieldLine(rule: DeclaredRule, parameters: readonly RuleSubject[]): string {
  const { name, type } = subjectOf(rule, parameters)
  const { declared, stated } = formsOf(type)
  return `@Field(${stated}) ${ruleText(rule)} ${name}!: ${declared}`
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
  const { name, type } = subjectOf(rule, parameters)
  return constraint && `${name}: ${formsOf(type).declared} & ${constraint}`
}
