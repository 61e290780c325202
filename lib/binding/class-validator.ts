import { StartupError } from '../errors.js'
import { adopt, mapInOrder, then, type Eventually, type MaybePromise } from '../eventually.js'
import { cached, classOf, lineage, type Class } from '../values.js'

// class-validator keeps its metadata in a global, so it is read here without loading the package.

interface ValidationArguments {
  targetName: string | undefined
  property: string
  object: object
  value: unknown
  constraints: unknown[] | undefined
}

interface Constraint {
  readonly name: string | undefined
  /** A getter that asks the application's container. */
  readonly instance: {
    validate(value: unknown, details: ValidationArguments): MaybePromise<unknown>
    defaultMessage?(details: ValidationArguments): string
  }
}

interface Metadata {
  type: string
  name?: string
  propertyName: string
  constraintCls?: Class
  constraints?: unknown[]
  message?: string | ((details: ValidationArguments) => string)
  groups?: string[]
  always?: boolean
  each?: boolean
  validateIf?: (object: object, value: unknown) => boolean
}

interface Storage {
  validationMetadatas: Map<Class, Metadata[]>
  getTargetValidatorConstraints(constraintClass: Class): Constraint[]
}

/** One decorator of class-validator on one property. */
export interface Rule extends Metadata {
  /** The constraint's name, such as `isInt`. */
  readonly code: string
  /** Absent for the decorators that only steer, such as `@IsOptional` and `@ValidateNested`. */
  readonly constraint: Constraint | undefined
  /** Set where a subclass has the same rule for other groups: this one then holds only when its groups are chosen. */
  readonly isReplaced?: boolean
}

export const isCondition = (rule: Rule): boolean => rule.type === 'conditionalValidation'
export const isNesting = (rule: Rule): boolean => rule.type === 'nestedValidation'

function codeOf(metadata: Metadata, constraint: Constraint | undefined): string {
  // Older versions of class-validator give @IsOptional no name.
  const isOptional =
    metadata.type === 'conditionalValidation' &&
    String(metadata.constraints?.[0]).includes('object[propertyName] !== null')
  return constraint?.name || metadata.name || (isOptional ? 'isOptional' : metadata.type)
}

/** What is left of an ancestor's rule beside the rules of its subclasses. */
function inherit(rule: Rule, nearer: readonly Rule[]): Rule[] {
  const replacements = nearer.filter((other) => isSameRule(other, rule))
  if (replacements.length === 0) return [rule]
  const groups = (rule.groups ?? []).filter(
    (group) => !replacements.some((other) => isInGroups(other, [group]))
  )
  return groups.length > 0 ? [{ ...rule, groups, always: false, isReplaced: true }] : []
}

/** The rules of each property. A subclass's rule replaces only the same rule of an ancestor. */
export function rulesOf(type: Class): Map<string, Rule[]> {
  const storage = (globalThis as { classValidatorMetadataStorage?: Storage })
    .classValidatorMetadataStorage
  const rules = new Map<string, Rule[]>()
  for (const ancestor of lineage(type)) {
    const declared = (storage?.validationMetadatas.get(ancestor) ?? []).map((metadata): Rule => {
      const constraint =
        metadata.constraintCls && storage?.getTargetValidatorConstraints(metadata.constraintCls)[0]
      return { ...metadata, constraint, code: codeOf(metadata, constraint) }
    })
    for (const rule of declared.flatMap((own) => inherit(own, rules.get(own.propertyName) ?? [])))
      cached(rules, rule.propertyName, () => []).push(rule)
  }
  return rules
}

/** class-validator passes over such a rule without a word. */
export function refuseUnregistered({ constraintCls, constraint }: Rule): void {
  if (constraintCls && !constraint) {
    throw new StartupError(
      'FST_MVC_UNSUPPORTED_CLASS',
      `${constraintCls.name} is not a constraint, so it would never run. Put @ValidatorConstraint() on it`
    )
  }
}

function isSameRule(one: Rule, other: Rule): boolean {
  const isNameless = one.code === 'customValidation'
  return (
    one.code === other.code &&
    Boolean(one.each) === Boolean(other.each) &&
    (!isNameless || one.constraintCls === other.constraintCls)
  )
}

/** With no groups chosen, every rule applies. */
export function isInGroups(rule: Rule, groups: readonly string[]): boolean {
  return groups.length === 0
    ? !rule.isReplaced
    : rule.always === true || (rule.groups ?? []).some((group) => groups.includes(group))
}

function tokenText(value: unknown): string {
  if (Array.isArray(value)) return value.join(', ')
  return typeof value === 'symbol' ? String(value.description) : String(value)
}

/** In one pass, so that a `$` in a client's value stays text. */
function fillTokens(
  template: string,
  { value, property, targetName, constraints }: ValidationArguments
): string {
  return template.replace(
    /\$(?:constraint(\d)|value|property|target)/g,
    (token: string, position?: string) => {
      if (position !== undefined) {
        const index = Number(position) - 1
        return constraints && index >= 0 && index < constraints.length
          ? tokenText(constraints[index])
          : token
      }
      if (token === '$value')
        return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : token
      return token === '$property' ? property : (targetName ?? token)
    }
  )
}

function detailsOf(rule: Rule, object: object, value: unknown): ValidationArguments {
  return {
    targetName: classOf(object)?.name,
    property: rule.propertyName,
    object,
    value,
    constraints: rule.constraints
  }
}

/** The message that the constraint has when a rule states none, with its tokens unfilled. */
export function defaultMessageOf(rule: Rule): string | undefined {
  try {
    return rule.constraint?.instance.defaultMessage?.(detailsOf(rule, {}, undefined))
  } catch {
    return undefined
  }
}

/** `@ArrayUnique` asks for the index of every item, which on an ordinary array takes quadratic time. */
class IndexedList extends Array<unknown> {
  #firstIndexes: Map<unknown, number> | undefined

  override indexOf(item: unknown): number {
    this.#firstIndexes ??= new Map(
      Array.from(this, (each, index) => [each, index] as const).reverse()
    )
    return Number.isNaN(item) ? -1 : (this.#firstIndexes.get(item) ?? -1)
  }
}

const indexed = (value: unknown): unknown =>
  Array.isArray(value) && value.length > 100 ? IndexedList.from(value) : value

/** Some of class-validator's own rules throw on what a client may send: a lone surrogate, or a number with an exponent. */
function verdictOf(rule: Rule, validate: () => unknown): unknown {
  try {
    return adopt(validate())
  } catch (error) {
    if (error instanceof URIError || (error instanceof TypeError && rule.code === 'isNumber'))
      return false
    throw error
  }
}

/** The rule's message if the value breaks it, else undefined. */
export function applyRule(
  rule: Rule,
  object: object,
  value: unknown
): Eventually<string | undefined> {
  if (rule.validateIf && !rule.validateIf(object, value)) return undefined
  const { instance } = rule.constraint as Constraint
  const details = detailsOf(rule, object, value)
  const isCollection =
    rule.each && (Array.isArray(value) || value instanceof Set || value instanceof Map)
  const values = isCollection ? [...(value.values() as Iterable<unknown>)] : [value]
  const judge = (item: unknown): unknown =>
    verdictOf(rule, () =>
      instance.validate(rule.code === 'arrayUnique' ? indexed(item) : item, details)
    )
  return then(mapInOrder(values, judge), (verdicts) => {
    if (verdicts.every(Boolean)) return undefined
    const message =
      typeof rule.message === 'function'
        ? rule.message(details)
        : rule.message || instance.defaultMessage?.(details)
    return message ? fillTokens(message, details) : `${rule.propertyName} fails ${rule.code}`
  })
}
