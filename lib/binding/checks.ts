import { indexStep, keyStep } from '../conversion/rejection.js'
import { coreOf, type UnionShape } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { at } from '../errors.js'
import { then } from '../eventually.js'
import { MAX_ERRORS } from '../limits.js'
import { classOf, isObject, isPlainObject, type Class } from '../values.js'
import type { Check } from './binding-run.js'
import { declaresFields, modelOf, type FieldModel } from './class-model.js'
import { ClassPlans } from './class-plans.js'
import { applyRule, isCondition, isInGroups, isNesting, type Rule } from './class-validator.js'
import { hintedType } from './field-type.js'
import { generateCheck, generateItemsCheck, type PropertyPlan, type RulePlan } from './generated.js'
import { isTextRule, shortcutFor } from './known-rules.js'

/** Whether the field's rules about text need the text as it arrived, because its values are something else. */
export function needsText({ type, rules }: Pick<FieldModel, 'type' | 'rules'>): boolean {
  const shape = coreOf(type)
  if (shape.is === 'list' || shape.is === 'map') return needsText({ type: shape.item, rules })
  const isText =
    shape.is === 'unknown' ||
    shape.is === 'schema' ||
    (shape.is === 'scalar' && shape.type === String)
  return !isText && rules.some(isTextRule)
}

function planRule(rule: Rule, name: string, isConverted: boolean): RulePlan {
  const seesText = isConverted && isTextRule(rule)
  const shortcut = seesText ? undefined : shortcutFor(rule)
  return {
    shortcut,
    // Only a rule that is known to be class-validator's own is known to be synchronous.
    suspends: shortcut === undefined,
    apply(value, object, run, text) {
      // An initial value never was text.
      if (
        run.issues.length >= MAX_ERRORS ||
        (seesText && text === undefined && value !== undefined)
      )
        return undefined
      const subject = seesText ? text : value
      return then(applyRule(rule, object, subject), (message) => {
        if (message !== undefined) run.report(`.${name}`, rule.code, message, subject)
      })
    }
  }
}

/** The order of class-validator's own messages. */
const isDefinedFirst = (one: Rule, other: Rule): number =>
  Number(other.type === 'isDefined') - Number(one.type === 'isDefined')

const isPresent = (_object: object, value: unknown): boolean =>
  value !== undefined && value !== null

function conditionOf(rule: Rule): PropertyPlan['conditions'][number] {
  return rule.code === 'isOptional'
    ? isPresent
    : (rule.constraints?.[0] as PropertyPlan['conditions'][number])
}

function checkList(item: Check): Check['check'] {
  const checkItems = generateItemsCheck(item)
  return (list, run) =>
    checkItems(Array.isArray(list) ? list : list instanceof Set ? [...list] : [], indexStep, run)
}

function checkMap(item: Check): Check['check'] {
  const checkItems = generateItemsCheck(item)
  return (map, run) => {
    const entries =
      map instanceof Map
        ? [...(map as Map<unknown, unknown>)]
        : Object.entries(isObject(map) ? map : {})
    return checkItems(
      entries.map(([, value]) => value),
      (index) => keyStep(String(entries[index]?.[0])),
      run
    )
  }
}

/** Plans validation for one choice of groups. It always goes into nested objects, lists and maps. */
export class Checks {
  readonly #classes = new ClassPlans<Check | undefined>(
    (type) => this.#planClass(type),
    (finished, like) =>
      like && { check: (value, run) => finished()?.check(value, run), suspends: like.suspends }
  )

  /** `groups` is false where validation is off. */
  constructor(private readonly groups: readonly string[] | false) {}

  /** Undefined where the type has nothing to validate. */
  for(type: ValueType): Check | undefined {
    if (this.groups === false) return undefined
    const shape = coreOf(type)
    if (shape.is === 'class') return this.#classes.for(shape.type)
    if (shape.is === 'union') return this.#forUnion(shape)
    const item = shape.is === 'list' || shape.is === 'map' ? this.for(shape.item) : undefined
    return (
      item && { check: (shape.is === 'list' ? checkList : checkMap)(item), suspends: item.suspends }
    )
  }

  #forField({ type, mapping, rules }: FieldModel): Check | undefined {
    const hinted = hintedType(mapping?.type)
    const holdsInstances =
      rules.some(isNesting) || (hinted !== undefined && this.for(hinted) !== undefined)
    return mapping?.transforms.length && holdsInstances ? this.#byOwnClass() : this.for(type)
  }

  /** A `@Transform` may pick the class of what it makes, so that only the value itself can tell. */
  #byOwnClass(): Check {
    const byOwnClass: Check = {
      suspends: true,
      check: (value, run) => {
        if (!isObject(value)) return undefined
        if (Array.isArray(value) || value instanceof Set) return inList(value, run)
        if (value instanceof Map || isPlainObject(value))
          return run.visit(value) ? inMap(value, run) : undefined
        return this.#classes.for(classOf(value) as Class)?.check(value, run)
      }
    }
    const inList = checkList(byOwnClass)
    const inMap = checkMap(byOwnClass)
    return byOwnClass
  }

  #forUnion({ variants }: UnionShape): Check {
    const checks = new Map<unknown, Check | undefined>(
      [...variants.values()].map((variant) => [variant, this.#classes.for(variant)])
    )
    return {
      check: (value, run) =>
        isObject(value) ? checks.get(classOf(value))?.check(value, run) : undefined,
      suspends: [...checks.values()].some((check) => check?.suspends)
    }
  }

  #planClass(type: Class): Check | undefined {
    const plans = declaresFields(type) ? this.#planProperties(type) : []
    if (plans.length === 0) return undefined
    const { check, suspends } = generateCheck(plans)
    return {
      suspends,
      check: this.#classes.isRecursive(type)
        ? (value, run) => (isObject(value) && run.visit(value) ? check(value, run) : undefined)
        : check
    }
  }

  #planProperties(type: Class): PropertyPlan[] {
    const { fields, derived } = modelOf(type)
    const plan = (
      property: string,
      name: string,
      rules: readonly Rule[],
      field?: FieldModel
    ): PropertyPlan => {
      const chosen = rules.filter((rule) => isInGroups(rule, this.groups as readonly string[]))
      const constraints = chosen.filter(({ constraint }) => constraint).sort(isDefinedFirst)
      return {
        property,
        name,
        conditions: chosen.filter(isCondition).map(conditionOf),
        rules: constraints.map((rule) =>
          planRule(rule, name, field !== undefined && needsText(field))
        ),
        nested: field && at(`${type.name}.${property}`, () => this.#forField(field))
      }
    }
    return [
      ...[...fields.values()].map((field) => plan(field.property, field.name, field.rules, field)),
      ...[...derived].map(([property, rules]) => plan(property, property, rules))
    ].filter(({ rules, nested }) => rules.length > 0 || nested)
  }
}
