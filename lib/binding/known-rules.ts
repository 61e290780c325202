import { enumMembers } from '../conversion/scalars.js'
import { t, type ValueType } from '../types/value-type.js'
import { isObject, type Unchecked } from '../values.js'
import { defaultMessageOf, type Rule } from './class-validator.js'

export type Predicate = (value: unknown) => boolean

/** The rules that hold only for strings. */
const TEXT_RULES = new Set(
  `
  isString isLength minLength maxLength isByteLength matches contains notContains isNumberString isBooleanString isDateString
  isIso8601 isRFC3339 isMilitaryTime isTimeZone isAlpha isAlphanumeric isAscii isDecimal isOctal isHexadecimal isLowercase
  isUppercase isFullWidth isHalfWidth isVariableWidth isMultibyte isSurrogatePair isBase32 isBase58 isBase64 isJson isJwt isHash
  isUuid isMongoId isFirebasePushId isEmail isUrl isFqdn isIp isPort isMacAddress isDataURI isMagnetURI isMimeType isSemVer
  isHexColor isRgbColor isHSL isLocale isISO6391 isISO31661Alpha2 isISO31661Alpha3 isISO31661Numeric isISO4217CurrencyCode
  isPhoneNumber isMobilePhone isPostalCode isPassportNumber isIdentityCard isTaxId isCreditCard isCurrency isIBAN isBIC isIsbn
  isIsin isISSN isISRC isEAN isBtcAddress isEthereumAddress isStrongPassword isLatLong
`
    .toLowerCase()
    .trim()
    .split(/\s+/)
)

const NUMBER_RULES = new Set([
  'isInt',
  'isNumber',
  'min',
  'max',
  'isPositive',
  'isNegative',
  'isDivisibleBy'
])
const DATE_RULES = new Set(['isDate', 'minDate', 'maxDate'])

export const isTextRule = (rule: Rule): boolean => TEXT_RULES.has(rule.code.toLowerCase())
export const isArrayRule = (rule: Rule): boolean => /^(?:isArray$|array[A-Z])/.test(rule.code)
export const isObjectRule = (rule: Rule): boolean =>
  rule.code === 'isObject' || rule.code === 'isNotEmptyObject'

/** The values that `@IsEnum` or `@IsIn` allows. */
export function membersOf(rule: Rule): unknown[] | undefined {
  const [values] = rule.constraints ?? []
  return (rule.code === 'isEnum' || rule.code === 'isIn') && isObject(values)
    ? enumMembers(values)
    : undefined
}

/** The type that a rule implies, for a field whose metadata is erased. */
export function typeImpliedBy(rule: Rule): ValueType | undefined {
  if (NUMBER_RULES.has(rule.code)) return Number
  if (DATE_RULES.has(rule.code)) return Date
  if (rule.code === 'isBoolean') return Boolean
  if (isTextRule(rule)) return String
  const members = membersOf(rule) ?? []
  const kinds = [...new Set(members.map((member) => typeof member))].sort().join()
  return {
    string: String,
    number: Number,
    boolean: Boolean,
    'number,string': t.enum(members as string[])
  }[kinds]
}

// A length counts characters, of which there are never more than code units.
const hasOnlyShortCharacters = (text: string): boolean =>
  !/[\uD800-\uDBFF]|\uFE0E|\uFE0F/.test(text)
const hasAtLeast = (value: unknown, length: number): boolean =>
  typeof value === 'string' && value.length >= length && hasOnlyShortCharacters(value)
const hasAtMost = (value: unknown, length: number): boolean =>
  typeof value === 'string' && value.length <= length

/** By rule: words of its default message, which tell it from an application's rule of the same name; and a quick test. */
const SHORTCUTS: Partial<Record<string, [string, (...constraints: Unchecked[]) => Predicate]>> = {
  isDefined: ['null or undefined', () => (value) => value !== undefined && value !== null],
  isNotEmpty: [
    'should not be empty',
    () => (value) => value !== '' && value !== undefined && value !== null
  ],
  isString: ['must be a string', () => (value) => typeof value === 'string'],
  isBoolean: ['boolean value', () => (value) => typeof value === 'boolean'],
  isInt: ['integer number', () => Number.isInteger],
  isNumber: [
    'number conforming',
    (options?: { maxDecimalPlaces?: number }) =>
      options?.maxDecimalPlaces === undefined ? Number.isFinite : Number.isSafeInteger
  ],
  isDate: [
    'Date instance',
    () => (value) => value instanceof Date && !Number.isNaN(value.getTime())
  ],
  isObject: ['must be an object', () => (value) => isObject(value) && !Array.isArray(value)],
  isArray: ['must be an array', () => Array.isArray],
  min: [
    'not be less than',
    (least: number) => (value) =>
      typeof value === 'number' && typeof least === 'number' && value >= least
  ],
  max: [
    'not be greater than',
    (most: number) => (value) =>
      typeof value === 'number' && typeof most === 'number' && value <= most
  ],
  isPositive: ['positive number', () => (value) => typeof value === 'number' && value > 0],
  minLength: ['longer than or equal', (least: number) => (value) => hasAtLeast(value, least)],
  maxLength: ['shorter than or equal', (most: number) => (value) => hasAtMost(value, most)],
  isLength: [
    'longer than or equal',
    (least: number, most: number = Infinity) =>
      (value) =>
        hasAtLeast(value, least) && hasAtMost(value, most)
  ],
  arrayNotEmpty: ['should not be empty', () => (value) => Array.isArray(value) && value.length > 0],
  arrayMinSize: [
    'contain at least',
    (least: number) => (value) => Array.isArray(value) && value.length >= least
  ],
  arrayMaxSize: [
    'contain no more than',
    (most: number) => (value) => Array.isArray(value) && value.length <= most
  ],
  isEnum: ['one of the following', (values: object) => isAmong(enumMembers(values))],
  isIn: [
    'one of the following',
    (values: unknown) => (value) => Array.isArray(values) && values.indexOf(value) !== -1
  ]
}

function isAmong(values: unknown[]): Predicate {
  const allowed = new Set(values)
  return (value) => allowed.has(value)
}

/** A quick test that is true only where the rule surely holds. Any other value is left to class-validator's own constraint. */
export function shortcutFor(rule: Rule): Predicate | undefined {
  const shortcut = Object.hasOwn(SHORTCUTS, rule.code) ? SHORTCUTS[rule.code] : undefined
  if (!shortcut || !defaultMessageOf(rule)?.includes(shortcut[0])) return undefined
  const holds = shortcut[1](...(rule.constraints ?? []))
  return rule.each ? (value) => Array.isArray(value) && value.every((item) => holds(item)) : holds
}
