import { isObject } from '../values.js'
import { enumMembers } from './enums.js'
import { scalarNode, type Literal, type TypeNode } from './node.js'
import type { Rule } from './rule.js'
import { BOOLEAN, DATE, NUMBER, STRING, type Scalar } from './scalars.js'
import { alternativesOf, isScalar, itemOf } from './traits.js'

// What the standard rules say about the type of the value that they judge.

const LENGTH_RULES = 'isString isLength minLength maxLength isByteLength notContains'
  .toLowerCase()
  .split(' ')

/** The rules that hold only for strings. */
const TEXT_RULES = new Set([
  ...LENGTH_RULES,
  ...`
  matches contains isNumberString isBooleanString isDateString isIso8601 isRFC3339 isMilitaryTime
  isTimeZone isAlpha isAlphanumeric isAscii isDecimal isOctal isHexadecimal isLowercase isUppercase
  isFullWidth isHalfWidth isVariableWidth isMultibyte isSurrogatePair isBase32 isBase58 isBase64
  isJson isJwt isHash isUuid isMongoId isFirebasePushId isEmail isUrl isFqdn isIp isPort
  isMacAddress isDataURI isMagnetURI isMimeType isSemVer isHexColor isRgbColor isHSL isLocale
  isISO6391 isISO31661Alpha2 isISO31661Alpha3 isISO31661Numeric isISO4217CurrencyCode isPhoneNumber
  isMobilePhone isPostalCode isPassportNumber isIdentityCard isTaxId isCreditCard isCurrency isIBAN
  isBIC isIsbn isIsin isISSN isISRC isEAN isBtcAddress isEthereumAddress isStrongPassword isLatLong
`
    .toLowerCase()
    .trim()
    .split(/\s+/)
])

/** Without options, these hold for no text that is a number, a boolean or a date. */
const WORD_RULES = new Set(
  'isEmail isUuid isUrl isFqdn isIp isJwt isDataURI isMagnetURI isMimeType isIBAN isSemVer'
    .toLowerCase()
    .split(' ')
)

const WORDLESS: readonly unknown[] = [Number, BigInt, Boolean, Date]

const SCALAR_RULES = new Map<string, Scalar>([
  ...['isInt', 'isNumber', 'min', 'max', 'isPositive', 'isNegative', 'isDivisibleBy'].map(
    (code) => [code, NUMBER] as const
  ),
  ...['isDate', 'minDate', 'maxDate'].map((code) => [code, DATE] as const),
  ['isBoolean', BOOLEAN]
])

export const isTextRule = (rule: Rule): boolean => TEXT_RULES.has(rule.code.toLowerCase())
export const isArrayRule = (rule: Rule): boolean => /^(?:isArray$|array[A-Z])/.test(rule.code)
export const isObjectRule = (rule: Rule): boolean =>
  rule.code === 'isObject' || rule.code === 'isNotEmptyObject'

/** The values that `@IsEnum` or `@IsIn` allows. */
export function membersOf(rule: Rule): unknown[] | undefined {
  const [values] = rule.arguments
  const hasMembers = rule.code === 'isEnum' || rule.code === 'isIn'
  return hasMembers && isObject(values) ? enumMembers(values) : undefined
}

/** Whether it asks text for a form, or for one of a few values, and not merely for a length. */
export function isFormatRule(rule: Rule): boolean {
  if (membersOf(rule) || ['isLatitude', 'isLongitude'].includes(rule.code)) return true
  return isTextRule(rule) && !LENGTH_RULES.includes(rule.code.toLowerCase())
}

/** The type that a rule implies, for a field whose own is erased. */
export function typeImpliedBy(rule: Rule): TypeNode | undefined {
  const scalar = isTextRule(rule) ? STRING : SCALAR_RULES.get(rule.code)
  if (scalar) return scalarNode(scalar)
  const members = membersOf(rule) ?? []
  const kinds = [...new Set(members.map((member) => typeof member))].sort().join()
  if (kinds === 'number,string') return { kind: 'literal', values: members as Literal[] }
  const common = { string: STRING, number: NUMBER, boolean: BOOLEAN }[kinds]
  return common && scalarNode(common)
}

/** The values that a rule compares with, whether it asks for one of them or for none. */
function comparedValues(rule: Rule): readonly unknown[] {
  const [first] = rule.arguments
  if (rule.code === 'equals' || rule.code === 'notEquals') return [first]
  return rule.code === 'isNotIn' && Array.isArray(first) ? first : (membersOf(rule) ?? [])
}

/** The type of what a rule is given: the field's, or with `each` that of its items. */
function subjectOf(rule: Rule, type: TypeNode): TypeNode {
  const isCollection = type.kind === 'list' || (type.kind === 'map' && !type.isRecord)
  return rule.isForItems && isCollection ? (itemOf(type) as TypeNode) : type
}

/** Whether the type's values are made from text, and are something else than that text. */
function isConverted(node: TypeNode): boolean {
  if (node.kind === 'literal') return node.values.some((value) => typeof value !== 'string')
  if (node.kind === 'union') return node.members.some(isConverted)
  return (
    node.kind === 'object' ||
    node.kind === 'opaque' ||
    (node.kind === 'scalar' && !isScalar(node, 'string'))
  )
}

/** Whether the rule is about text although the type is not, so that it judges what was sent. */
export function judgesSentText(rule: Rule, type: TypeNode): boolean {
  const subject = rule.isForItems ? (itemOf(type) ?? type) : type
  if (!isConverted(subject)) return false
  const values = comparedValues(rule)
  const hasNoText = subject.kind !== 'scalar' || subject.scalar.class !== String
  return (
    isTextRule(rule) ||
    (subject.kind === 'scalar' &&
      hasNoText &&
      values.length > 0 &&
      values.every((value) => typeof value === 'string'))
  )
}

function canBe(node: TypeNode, value: unknown, isText: boolean): boolean {
  if (node.kind === 'literal') return node.values.includes(value as Literal)
  if (node.kind !== 'scalar') return isObject(value)
  return isText ? node.scalar.parse(value as string) !== undefined : node.scalar.accepts(value)
}

function hasValuesOf(node: TypeNode, scalar: Scalar): boolean {
  if (node.kind === 'literal') return node.values.some(scalar.accepts)
  return node.kind === 'scalar' && node.scalar.class === scalar.class
}

function canMeet(node: TypeNode, rule: Rule, seesText: boolean): boolean {
  if (node.kind === 'unknown' || node.kind === 'schema' || node.kind === 'opaque') return true
  const isList = node.kind === 'tuple' || (node.kind === 'list' && !node.isSet)
  const scalar = SCALAR_RULES.get(rule.code)
  const allowed = rule.code === 'equals' ? rule.arguments.slice(0, 1) : membersOf(rule)
  if (scalar) return hasValuesOf(node, scalar)
  if (allowed) return allowed.some((value) => value === null || canBe(node, value, seesText))
  if (isArrayRule(rule)) return isList
  if (isTextRule(rule)) return seesText || hasValuesOf(node, STRING)
  if (!isObjectRule(rule)) return true
  const isPrimitive =
    node.kind === 'literal' || [STRING, NUMBER, BOOLEAN].some((each) => hasValuesOf(node, each))
  return !isList && !isPrimitive
}

function refusesAllTextOf(node: TypeNode, rule: Rule): boolean {
  const isWordless = node.kind === 'scalar' && WORDLESS.includes(node.scalar.class)
  return isWordless && WORD_RULES.has(rule.code.toLowerCase()) && !rule.arguments.some(isObject)
}

/**
 * Whether it is a standard rule that no value of the field's type can meet. With `isTransformed`,
 * any text may have led to a value.
 */
export function isImpossible(rule: Rule, type: TypeNode, isTransformed = false): boolean {
  if (rule.role !== 'constraint') return false
  const subjects = alternativesOf(type).flatMap((member) => alternativesOf(subjectOf(rule, member)))
  const seesText = judgesSentText(rule, type)
  const meets = (subject: TypeNode): boolean =>
    canMeet(subject, rule, seesText) && (isTransformed || !refusesAllTextOf(subject, rule))
  return !subjects.some(meets) && rule.isStandard
}
