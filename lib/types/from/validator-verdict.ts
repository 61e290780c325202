import { adopt, mapInOrder, then, type Eventually } from '../../eventually.js'
import { classOf } from '../../values.js'
import type { Constraint, Metadata, ValidationArguments } from './validator-store.js'

// Runs one constraint of class-validator as its own `validate` would.

function tokenText(value: unknown): string {
  if (Array.isArray(value)) return value.join(', ')
  return typeof value === 'symbol' ? String(value.description) : String(value)
}

/** In one pass, so that a `$` in a client's value stays text. */
function fillTokens(
  template: string,
  { value, property, targetName, constraints = [] }: ValidationArguments
): string {
  return template.replace(
    /\$(?:constraint(\d)|value|property|target)/g,
    (token: string, position?: string) => {
      if (position !== undefined) {
        const index = Number(position) - 1
        return index >= 0 && index < constraints.length ? tokenText(constraints[index]) : token
      }
      if (token === '$value') {
        return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : token
      }
      return token === '$property' ? property : (targetName ?? token)
    }
  )
}

/**
 * `@ArrayUnique` asks for the index of every item, which on an ordinary array takes quadratic time.
 */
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

function verdictOf(
  { name, instance }: Constraint,
  value: unknown,
  details: ValidationArguments
): unknown {
  try {
    return adopt(instance.validate(name === 'arrayUnique' ? indexed(value) : value, details))
  } catch (error) {
    // Some of the package's own rules throw on a lone surrogate, or on a number with an exponent.
    if (error instanceof URIError || (error instanceof TypeError && name === 'isNumber')) {
      return false
    }
    throw error
  }
}

/** The rule's message if the value breaks it, else undefined. */
export function judge(
  rule: Metadata,
  constraint: Constraint,
  object: object,
  value: unknown
): Eventually<string | undefined> {
  const { propertyName: property, constraints } = rule
  const details = { targetName: classOf(object)?.name, property, object, value, constraints }

  function message(): string {
    const stated = typeof rule.message === 'function' ? rule.message(details) : rule.message
    const template = stated || constraint.instance.defaultMessage?.(details)
    return template
      ? fillTokens(template, details)
      : `${property} fails ${constraint.name || rule.name || rule.type}`
  }

  function judgeValues(): Eventually<string | undefined> {
    const isCollection = Array.isArray(value) || value instanceof Set || value instanceof Map
    const values = rule.each && isCollection ? [...(value.values() as Iterable<unknown>)] : [value]
    const verdicts = mapInOrder(values, (item) => verdictOf(constraint, item, details))
    return then(verdicts, (all) => (all.every(Boolean) ? undefined : message()))
  }

  const applies: unknown = rule.validateIf ? adopt(rule.validateIf(object, value)) : true
  // As in class-validator, a promise counts as true. It is waited for, so that a rejection is not
  // lost.
  if (applies instanceof Promise) return applies.then(judgeValues)
  return applies ? judgeValues() : undefined
}
