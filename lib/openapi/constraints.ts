import type { Rule } from '../binding/class-validator.js'
import { membersOf } from '../binding/known-rules.js'
import { escapeRegExp, listOf, type Unchecked } from '../values.js'
import type { Schema } from './model.js'

const format = (name: string) => (): Schema => ({ format: name })

/** JSON Schema has no flags, so a pattern that needs one is left out. */
function matches(pattern: RegExp | string, modifiers?: unknown): Schema {
  const { source, flags } =
    typeof pattern === 'string'
      ? { source: pattern, flags: typeof modifiers === 'string' ? modifiers : '' }
      : pattern
  return /[imsv]/.test(flags) || (flags.includes('u') && /\\[pPu]\{/.test(source))
    ? {}
    : { pattern: source }
}

/** By rule, in lower case: its keywords, from its constraints. */
const KEYWORDS = new Map<string, (...constraints: Unchecked[]) => Schema>(
  Object.entries({
    min: (minimum: number) => ({ minimum }),
    max: (maximum: number) => ({ maximum }),
    ispositive: () => ({ exclusiveMinimum: 0 }),
    isnegative: () => ({ exclusiveMaximum: 0 }),
    isdivisibleby: (multipleOf: number) => ({ multipleOf }),
    minlength: (minLength: number) => ({ minLength }),
    maxlength: (maxLength: number) => ({ maxLength }),
    islength: (minLength: number, maxLength?: number) => ({
      minLength,
      ...(maxLength !== undefined && { maxLength })
    }),
    matches,
    contains: (text: string) => ({ pattern: escapeRegExp(text) }),
    equals: (value: unknown) =>
      Object(value) === value || typeof value === 'bigint' ? {} : { enum: [value] },
    isemail: format('email'),
    isurl: format('uri'),
    isuuid: format('uuid'),
    isfqdn: format('hostname'),
    isdatestring: format('date-time'),
    isiso8601: format('date-time'),
    isrfc3339: format('date-time'),
    isbase64: format('byte'),
    isip: (version?: unknown) => (version === undefined ? {} : { format: `ipv${Number(version)}` }),
    arrayminsize: (minItems: number) => ({ minItems }),
    arraymaxsize: (maxItems: number) => ({ maxItems }),
    arrayunique: () => ({ uniqueItems: true })
  })
)

function keywordsOf(rule: Rule, schema: Schema): Schema {
  const types = listOf(schema.type)
  const members = membersOf(rule)
  if (members) return { enum: types.includes('null') ? [...members, null] : members }
  if (rule.code === 'isInt')
    return types.includes('number')
      ? { type: types.length > 1 ? ['integer', 'null'] : 'integer' }
      : {}
  if (rule.code === 'isNotEmpty')
    return types.includes('string') ? { minLength: schema.minLength ?? 1 } : {}
  if (rule.code === 'arrayNotEmpty') return { minItems: schema.minItems ?? 1 }
  return KEYWORDS.get(rule.code.toLowerCase())?.(...(rule.constraints ?? [])) ?? {}
}

function applyRule(schema: Schema, rule: Rule): Schema {
  const itemsKey = ['items', 'additionalProperties'].find((key) => key in schema)
  if (rule.each && itemsKey)
    return {
      ...schema,
      [itemsKey]: applyRule(schema[itemsKey] as Schema, { ...rule, each: false })
    }
  return { ...schema, ...keywordsOf(rule, schema) }
}

/** The schema with class-validator's rules, as far as JSON Schema can say them. */
export function constrain(schema: Schema, rules: readonly Rule[]): Schema {
  return rules.filter((rule) => !rule.validateIf).reduce(applyRule, schema)
}

const PASS_UNDEFINED = ['isEmpty', 'notEquals', 'isNotIn']

/** Whether the rule fails where the field is not sent. */
export function refusesAbsence(rule: Rule): boolean {
  return rule.constraint !== undefined && !rule.validateIf && !PASS_UNDEFINED.includes(rule.code)
}
