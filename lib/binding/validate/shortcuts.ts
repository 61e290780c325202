import { attempt } from '../../eventually.js'
import { enumMembers } from '../../types/enums.js'
import type { Rule } from '../../types/rule.js'
import { isObject, type Unchecked } from '../../values.js'

type Predicate = (value: unknown) => boolean

// A length counts characters, of which there are never more than code units.
const hasOnlyShortCharacters = (text: string): boolean =>
  !/[\uD800-\uDBFF]|\uFE0E|\uFE0F/.test(text)

const hasAtLeast = (value: unknown, length: number): boolean =>
  typeof value === 'string' && value.length >= length && hasOnlyShortCharacters(value)

const hasAtMost = (value: unknown, length: number): boolean =>
  typeof value === 'string' && value.length <= length

function isAmong(values: unknown[]): Predicate {
  const allowed = new Set(values)
  return (value) => allowed.has(value)
}

/** By the code of a standard rule: a quick test, made from the rule's arguments. */
const SHORTCUTS = new Map<string, (...args: Unchecked[]) => Predicate>(
  Object.entries({
    isDefined: () => (value: unknown) => value !== undefined && value !== null,
    isNotEmpty: () => (value: unknown) => value !== '' && value !== undefined && value !== null,
    isString: () => (value: unknown) => typeof value === 'string',
    isBoolean: () => (value: unknown) => typeof value === 'boolean',
    isInt: () => Number.isInteger,
    isNumber: (options?: { maxDecimalPlaces?: number }) =>
      options?.maxDecimalPlaces === undefined ? Number.isFinite : Number.isSafeInteger,
    isDate: () => (value: unknown) => value instanceof Date && !Number.isNaN(value.getTime()),
    isObject: () => (value: unknown) => isObject(value) && !Array.isArray(value),
    isArray: () => Array.isArray,
    min: (least: unknown) => (value: unknown) =>
      typeof value === 'number' && typeof least === 'number' && value >= least,
    max: (most: unknown) => (value: unknown) =>
      typeof value === 'number' && typeof most === 'number' && value <= most,
    isPositive: () => (value: unknown) => typeof value === 'number' && value > 0,
    minLength: (least: number) => (value: unknown) => hasAtLeast(value, least),
    maxLength: (most: number) => (value: unknown) => hasAtMost(value, most),
    isLength:
      (least: number, most: number = Infinity) =>
      (value: unknown) =>
        hasAtLeast(value, least) && hasAtMost(value, most),
    arrayNotEmpty: () => (value: unknown) => Array.isArray(value) && value.length > 0,
    arrayMinSize: (least: number) => (value: unknown) =>
      Array.isArray(value) && value.length >= least,
    arrayMaxSize: (most: number) => (value: unknown) =>
      Array.isArray(value) && value.length <= most,
    isEnum: (values: object) => isAmong(enumMembers(values)),
    isIn: (values: unknown) => (value: unknown) =>
      Array.isArray(values) && values.indexOf(value) !== -1
  })
)

/**
 * class-validator keeps no trace of whose a rule is. An application may copy one, name and message
 * and all, to make it stricter, and would then refuse one of these.
 */
const SAMPLES = [
  ...['', ' ', 'a', ' a ', 'A', '0', '<\0>', 'é'.repeat(300)],
  ...[0, -1, 1, 1.5, 2 ** 40, true, false, new Date(0), new Date(2 ** 45)],
  ...[[], [''], [null], [1, 1], {}]
]

function surelyTakes(rule: Rule, sample: unknown): boolean {
  const judge = (): unknown => rule.judge({}, rule.isForItems ? [sample] : sample)
  return attempt(judge, () => 'it has thrown') === undefined
}

/**
 * A quick test that is true only where the rule surely holds. Any other value is left to the rule.
 */
export function shortcutFor(rule: Rule): Predicate | undefined {
  const makeTest = SHORTCUTS.get(rule.code)
  if (!makeTest || !rule.isStandard || rule.isConditional) return undefined
  const holds = makeTest(...rule.arguments)
  if (!SAMPLES.filter((sample) => holds(sample)).every((sample) => surelyTakes(rule, sample))) {
    return undefined
  }
  return rule.isForItems
    ? (value) => Array.isArray(value) && value.every((item) => holds(item))
    : holds
}
