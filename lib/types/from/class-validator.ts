import { StartupError } from '../../errors.js'
import { cached, isObject, lineage, once, type Class, type Dictionary } from '../../values.js'
import { enumMembers } from '../enums.js'
import { isCondition, isOptionalMark, type Rule } from '../rule.js'
import {
  constraintOf,
  isStandardRule,
  metadataOf,
  type Constraint,
  type Metadata
} from './validator-store.js'
import { judge } from './validator-verdict.js'

/** A rule, with what inheritance needs to know of it. */
export interface DeclaredRule extends Rule {
  /** How many classes above the bound one it stands. */
  readonly level: number
  readonly metadata: Metadata
}

const ROLES: Partial<Record<string, Rule['role']>> = {
  conditionalValidation: 'condition',
  nestedValidation: 'nesting'
}

/** The names of each rule's arguments, for an error's `params`. */
const PARAMETER_NAMES = new Map<string, readonly string[]>(
  Object.entries({
    min: ['min'],
    minLength: ['min'],
    minDate: ['min'],
    arrayMinSize: ['min'],
    max: ['max'],
    maxLength: ['max'],
    maxDate: ['max'],
    arrayMaxSize: ['max'],
    isLength: ['min', 'max'],
    isByteLength: ['min', 'max'],
    isDivisibleBy: ['divisor'],
    matches: ['pattern'],
    contains: ['text'],
    notContains: ['text'],
    equals: ['value'],
    notEquals: ['value'],
    isIn: ['values'],
    isNotIn: ['values'],
    isEnum: ['values'],
    arrayContains: ['values'],
    arrayNotContains: ['values']
  })
)

function paramsOf(code: string, args: readonly unknown[]): Dictionary {
  const names = PARAMETER_NAMES.get(code)
  if (!names) return args.some((value) => value !== undefined) ? { constraints: args } : {}
  const toParam = (value: unknown): unknown => {
    if (value instanceof RegExp) return value.source
    return code === 'isEnum' && isObject(value) ? enumMembers(value) : value
  }
  const entries = names.map((name, index) => [name, toParam(args[index])] as const)
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
}

function codeOf({ type, name, constraints }: Metadata, constraint: Constraint | undefined): string {
  // Older versions of class-validator give @IsOptional no name.
  const isOptional =
    type === 'conditionalValidation' &&
    String(constraints?.[0]).includes('object[propertyName] !== null')
  return constraint?.name || name || (isOptional ? 'isOptional' : type)
}

const isPresent = (_object: object, value: unknown): boolean =>
  value !== undefined && value !== null

/** `replacements` are a subclass's rules. This one is left with the groups that they are not in. */
function toRule(
  metadata: Metadata,
  level: number,
  replacements: readonly Rule[] = []
): DeclaredRule {
  const constraint = constraintOf(metadata)
  const code = codeOf(metadata, constraint)
  const args = metadata.constraints ?? []
  // The same rule in a subclass is meant to stand in for it, whatever the groups.
  const isAlways = metadata.always === true && replacements.every((other) => other.code !== code)
  const isInGroup = (group: string): boolean =>
    (isAlways || metadata.groups?.includes(group) === true) &&
    !replacements.some((other) => other.isIn([group]))
  const isStandard = once(() => constraint !== undefined && isStandardRule(metadata, constraint))
  return {
    code,
    level,
    metadata,
    role: constraint ? 'constraint' : (ROLES[metadata.type] ?? 'marker'),
    arguments: args,
    params: Object.freeze(paramsOf(code, args)),
    isForItems: Boolean(metadata.each),
    isConditional: metadata.validateIf !== undefined,
    get isStandard() {
      return isStandard()
    },
    isIn: (chosen) => (chosen.length === 0 ? replacements.length === 0 : chosen.some(isInGroup)),
    judge: (object, value) => constraint && judge(metadata, constraint, object, value),
    holds: code === 'isOptional' ? isPresent : (args[0] as Rule['holds'])
  }
}

function replaces(nearer: DeclaredRule, inherited: DeclaredRule): boolean {
  if (isOptionalMark(inherited)) return isCondition(nearer) || nearer.code === 'isDefined'
  if (nearer.code !== inherited.code || nearer.isForItems !== inherited.isForItems) return false
  const isNameless = nearer.code === 'customValidation'
  return !isNameless || nearer.metadata.constraintCls === inherited.metadata.constraintCls
}

/** What is left of an ancestor's rule beside the rules of its subclasses. */
function inherit(rule: DeclaredRule, nearer: readonly DeclaredRule[]): DeclaredRule[] {
  const replacements = nearer.filter((other) => replaces(other, rule))
  if (replacements.length === 0) return [rule]
  const { always, groups = [] } = rule.metadata
  const rest = toRule(rule.metadata, rule.level, replacements)
  const isLeftAnywhere =
    (always === true &&
      replacements.every(({ code, metadata }) => code !== rule.code && !metadata.always)) ||
    groups.some((group) => rest.isIn([group]))
  return isLeftAnywhere ? [rest] : []
}

/** The rules of each property. A subclass's rule replaces only the same rule of an ancestor. */
export function rulesOf(type: Class): Map<string, DeclaredRule[]> {
  const rules = new Map<string, DeclaredRule[]>()
  for (const [level, ancestor] of lineage(type).entries()) {
    const declared = metadataOf(ancestor).map((metadata) => toRule(metadata, level))
    const kept = declared.flatMap((rule) =>
      inherit(rule, rules.get(rule.metadata.propertyName) ?? [])
    )
    for (const rule of kept) cached(rules, rule.metadata.propertyName, () => []).push(rule)
  }
  return rules
}

/** The rules that a class and its ancestors have under one name. */
export function rulesOn(type: Class, name: string): DeclaredRule[] {
  const all = lineage(type).flatMap((ancestor) => metadataOf(ancestor))
  return all
    .filter(({ propertyName }) => propertyName === name)
    .map((metadata) => toRule(metadata, 0))
}

/**
 * The rules on constructors' parameters. class-validator files them under no class and no property.
 */
export function strayRules(): DeclaredRule[] {
  return metadataOf(Function)
    .filter(({ propertyName }) => propertyName === undefined)
    .map((metadata) => toRule(metadata, 0))
}

/** class-validator passes over such a rule without a word. */
export function refuseUnregistered({ metadata: { constraintCls }, role }: DeclaredRule): void {
  if (constraintCls && role !== 'constraint') {
    throw new StartupError(
      'FST_MVC_UNSUPPORTED_CLASS',
      `${constraintCls.name} is not a constraint, so it would never run. Put @ValidatorConstraint() on it`
    )
  }
}
