import type { TypeNode } from '../types/node.js'
import { judgesSentText, membersOf } from '../types/rule-kinds.js'
import { isConstraint, type Rule } from '../types/rule.js'
import { itemOf } from '../types/traits.js'
import { escapeRegExp, isObject, listOf, type Unchecked } from '../values.js'
import { narrowed, orNull, withoutNull } from './combine.js'
import type { Schema } from './model.js'
import { TEXT, type View } from './schema-parts.js'

const format = (name: string) => (): Schema => ({ format: name })

/** With options or a locale, such a rule takes other characters. */
const plainPattern =
  (pattern: string) =>
  (...options: unknown[]): Schema =>
    options.every((option) => option === undefined) ? { pattern } : {}

const isJsonScalar = (value: unknown): boolean =>
  ['string', 'number', 'boolean'].includes(typeof value)

function noneOf(values: readonly unknown[]): Schema {
  const refused = values.filter(isJsonScalar)
  return refused.length > 0 ? { not: { enum: refused } } : {}
}

/** JSON Schema has no flags, so a pattern that needs one is left out. */
function matches(pattern: RegExp | string, modifiers?: unknown): Schema {
  const source = typeof pattern === 'string' ? pattern : pattern.source
  const flags = typeof pattern === 'string' ? modifiers : pattern.flags
  const has = (flag: RegExp): boolean => typeof flags === 'string' && flag.test(flags)
  const needsFlag = has(/[imsv]/) || (has(/u/) && /\\[pPu]\{/.test(source))
  return needsFlag ? {} : { pattern: source }
}

/** By a rule's code in lower case: its keywords, from its arguments. */
const KEYWORDS = new Map<string, (...args: Unchecked[]) => Schema>(
  Object.entries({
    min: (minimum: number) => ({ minimum }),
    max: (maximum: number) => ({ maximum }),
    ispositive: () => ({ exclusiveMinimum: 0 }),
    isnegative: () => ({ exclusiveMaximum: 0 }),
    isdivisibleby: (multipleOf: number) => ({ multipleOf }),
    minlength: (minLength: number) => ({ minLength }),
    maxlength: (maxLength: number) => ({ maxLength }),
    islength: (minLength: number, maxLength?: number) => ({ minLength, maxLength }),
    matches,
    contains: (text: string) => ({ pattern: escapeRegExp(text) }),
    notcontains: (text: string) => ({ not: { ...TEXT, pattern: escapeRegExp(text) } }),
    notequals: (value: unknown) => noneOf([value]),
    isnotin: (values: unknown[]) => noneOf(listOf(values)),
    isalpha: plainPattern('^[A-Za-z]+$'),
    isalphanumeric: plainPattern('^[A-Za-z0-9]+$'),
    isnumberstring: plainPattern('^[+-]?([0-9]*[.])?[0-9]+$'),
    ismongoid: plainPattern('^[0-9a-fA-F]{24}$'),
    isemail: format('email'),
    isurl: format('uri'),
    isuuid: format('uuid'),
    isfqdn: format('hostname'),
    isbase64: format('byte'),
    isip: (version?: unknown) => (version === undefined ? {} : { format: `ipv${Number(version)}` }),
    isnotemptyobject: () => ({ minProperties: 1 }),
    arraynotempty: () => ({ minItems: 1 }),
    arrayminsize: (minItems: number) => ({ minItems }),
    arraymaxsize: (maxItems: number) => ({ maxItems }),
    arrayunique: () => ({ uniqueItems: true })
  })
)

const DATE_RULES = ['isdatestring', 'isiso8601', 'isrfc3339']

/** The values that `@Equals`, `@IsIn` or `@IsEnum` allows, where JSON has them all. */
function allowedBy(rule: Rule): unknown[] | undefined {
  const listed = rule.code === 'equals' ? rule.arguments.slice(0, 1) : membersOf(rule)
  const values = listed?.filter((value) => value !== null && value !== undefined)
  return values?.length && values.every(isJsonScalar) ? values : undefined
}

function withRule(schema: Schema, rule: Rule, seesText: boolean): Schema {
  const code = rule.code.toLowerCase()
  const allowed = allowedBy(rule)
  if (allowed) return narrowed(seesText ? { ...schema, ...TEXT } : schema, { enum: allowed })
  if (code === 'isint') return schema.type === 'number' ? { ...schema, type: 'integer' } : schema
  if (code === 'isnotempty') {
    return schema.type === 'string' ? narrowed(schema, { minLength: 1 }) : schema
  }
  // These take a day too, so a type that is a day stays one.
  if (DATE_RULES.includes(code)) {
    return (schema.format ?? schema.pattern) ? schema : { ...schema, format: 'date-time' }
  }
  return narrowed(schema, KEYWORDS.get(code)?.(...rule.arguments) ?? {})
}

function withRuleOnItems(schema: Schema, rule: Rule, type: TypeNode, seesText: boolean): Schema {
  const key = type.kind === 'map' ? 'additionalProperties' : 'items'
  const items = schema[key]
  if (!isObject(items)) return withRule(schema, rule, seesText)
  const ruled = withRule(withoutNull(items), rule, seesText)
  const keepsNull = itemOf(type)?.isNullable === true && !refusesAbsence(rule)
  return { ...schema, [key]: keepsNull ? orNull(ruled) : ruled }
}

/** A field's schema, which has no null yet, with its rules as far as JSON Schema can say them. */
export function withRules(
  schema: Schema,
  rules: readonly Rule[],
  type: TypeNode,
  side: View['side']
): Schema {
  return rules.reduce((result, rule) => {
    const seesText = judgesSentText(rule, type)
    if (rule.isConditional || (seesText && side === 'output')) return result
    return rule.isForItems
      ? withRuleOnItems(result, rule, type, seesText)
      : withRule(result, rule, seesText)
  }, schema)
}

const PASS_ABSENCE = ['isEmpty', 'notEquals', 'isNotIn']

/** Whether the rule fails where the field is not sent, or is null. */
export function refusesAbsence(rule: Rule): boolean {
  return isConstraint(rule) && !rule.isConditional && !PASS_ABSENCE.includes(rule.code)
}
