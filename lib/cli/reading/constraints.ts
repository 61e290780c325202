import type { ConstraintData } from '../../types/from/typescript-data.js'
import { formOf } from '../../types/from/typescript-data.js'
import { refined, unfit, type Described } from './described.js'

/** Starts the key of each mark in types/constraint-types.ts. */
export const MARK = 'fastify-web-mvc:'

const NUMBERS = { kinds: ['number', 'integer', 'bigint'], example: 'number' }
const TEXT = { kinds: ['string'], example: 'string' }
const LISTS = { kinds: ['list', 'set', 'tuple'], example: 'string[]' }

const APPLIES_TO: Record<string, { kinds: string[]; example: string } | undefined> = {
  int: NUMBERS,
  day: { kinds: ['date'], example: 'Date' },
  min: NUMBERS,
  max: NUMBERS,
  minLength: TEXT,
  maxLength: TEXT,
  pattern: TEXT,
  format: TEXT,
  minItems: LISTS,
  maxItems: LISTS
}

const BOUNDS = [
  ['min', 'max'],
  ['minLength', 'maxLength'],
  ['minItems', 'maxItems']
] as const

type Rule = readonly [name: string, argument: string]

function ruleOf(mark: string): Rule {
  const [name = '', ...argument] = mark.slice(MARK.length).split(':')
  return [name, argument.join(':')]
}

const typeName = (rule: string): string => rule.charAt(0).toUpperCase() + rule.slice(1)

function mistakeIn([name, argument]: Rule, kind: string): string | undefined {
  const applies = APPLIES_TO[name]
  const written = `${typeName(name)}<${argument}>`
  if (!applies?.kinds.includes(kind)) {
    return `${typeName(name)} does not apply to this type. Join it to one that it can check, as in ${applies?.example} & ${typeName(name)}<…>`
  }
  if (/Length|Items/.test(name) && !/^\d+$/.test(argument)) {
    return `${written} is no count. Give it a whole number from 0`
  }
  if (kind === 'bigint' && !/^-?\d+$/.test(argument)) {
    return `${written} is no bound for a bigint. Give it a whole number`
  }
  if (name !== 'pattern') return undefined
  try {
    new RegExp(argument, 'u')
    return undefined
  } catch (error) {
    return `${(error as Error).message}. Mend the Pattern, which is read with the flag u`
  }
}

/** One expression that matches where all of them do. */
function allOf(patterns: readonly string[]): string | undefined {
  if (patterns.length < 2) return patterns[0]
  return `^${patterns.map((pattern) => `(?=[\\s\\S]*?(?:${pattern}))`).join('')}`
}

function constraintsOf(rules: readonly Rule[], kind: string): ConstraintData {
  const argumentsOf = (name: string): string[] =>
    rules.filter((rule) => rule[0] === name).map((rule) => rule[1])
  const toBound = kind === 'bigint' ? BigInt : Number
  const ascending = (name: string): (number | string)[] =>
    argumentsOf(name)
      .map((argument) => toBound(argument))
      .sort((one, other) => (one < other ? -1 : 1))
      .map((bound) => (typeof bound === 'bigint' ? String(bound) : bound))
  const entries = [
    ...BOUNDS.flatMap(([lower, upper]) => [
      [lower, ascending(lower).at(-1)],
      [upper, ascending(upper)[0]]
    ]),
    ['pattern', allOf(argumentsOf('pattern'))],
    ['format', argumentsOf('format')[0]]
  ]
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as ConstraintData
}

function contradictionIn(constraints: ConstraintData, rules: readonly Rule[]): string | undefined {
  if (rules.filter(([name]) => name === 'format').length > 1) {
    return 'it has two formats. Keep one, or write a union of two strings'
  }
  const crossed = BOUNDS.find(
    ([lower, upper]) => Number(constraints[lower]) > Number(constraints[upper])
  )
  return crossed && `its ${crossed.map(typeName).join(' is above its ')}. Swap them`
}

/** Applies the marks of `Int`, `Min<1>` and their kin to the type that they are joined to. */
export function constrained(base: Described, marks: readonly string[]): Described {
  const form = formOf(base)
  // A literal says more than any rule.
  if (marks.length === 0 || 'values' in form || 'reason' in form) return base
  const kind = 'is' in form ? form.is : (LISTS.kinds.find((key) => key in form) ?? 'object')
  // The pattern of a template literal type counts as one more rule.
  const inherent = form.pattern === undefined ? [] : [`${MARK}pattern:${form.pattern}`]
  const rules = [...new Set([...inherent, ...marks])].sort().map(ruleOf)
  const refuse = (message: string): Described => unfit(kind, message, { stopsConverters: true })

  const mistake = rules.map((rule) => mistakeIn(rule, kind)).find(Boolean)
  if (mistake) return refuse(mistake)
  const constraints = constraintsOf(rules, kind)
  const contradiction = contradictionIn(constraints, rules)
  if (contradiction) return refuse(contradiction)

  if (marks.includes(`${MARK}day`)) return 'day'
  return refined(marks.includes(`${MARK}int`) ? 'integer' : base, constraints)
}
