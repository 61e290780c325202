import type { Converters } from '../../conversion/converters.js'
import { indexStep, keyStep } from '../../conversion/issue.js'
import { at } from '../../errors.js'
import { mapInOrder, then } from '../../eventually.js'
import {
  isChosen,
  type InputField,
  type ObjectModel,
  type TupleNode,
  type TypeNode,
  type UnionNode
} from '../../types/node.js'
import { isConstraint, isNesting, rulesIn, type Groups, type Rule } from '../../types/rule.js'
import { classOfNode, InputSearch } from '../../types/traits.js'
import { classOf, isObject, isPlainObject, type Class } from '../../values.js'
import { generateCheck, type PropertyPlan } from '../generated/check.js'
import { generateItemsCheck } from '../generated/items.js'
import { Plans } from '../plans.js'
import type { Check } from '../reader.js'
import { conditionsAmong, constraintsAmong, maySuspend, planRule } from './rules.js'

type CheckValue = Check['check']

function checkList(item: Check): CheckValue {
  const checkItems = generateItemsCheck(item)
  return (list, run) =>
    checkItems(Array.isArray(list) ? list : list instanceof Set ? [...list] : [], indexStep, run)
}

/** Leaves out the keys in `named`. */
function checkMap(item: Check, named: ReadonlySet<string> = new Set()): CheckValue {
  const checkItems = generateItemsCheck(item)
  return (map, run) => {
    const all =
      map instanceof Map
        ? [...(map as Map<string, unknown>)]
        : Object.entries(isObject(map) ? map : {})
    const entries = all.filter(([key]) => !named.has(key))
    return checkItems(
      entries.map(([, value]) => value),
      (index) => keyStep(String(entries[index]?.[0])),
      run
    )
  }
}

/**
 * Plans validation for one choice of groups. It always goes into nested objects, lists and maps.
 */
export class Checks {
  readonly #plans = new Plans<CheckValue, TypeNode | ObjectModel>(
    (key) => this.#planOnce(key),
    (_key, finished) => (value, run) => finished()(value, run)
  )
  readonly #anyRule = this.#search(isConstraint)
  readonly #asyncRule = this.#search(maySuspend)

  constructor(
    private readonly groups: Groups,
    private readonly converters: Converters
  ) {}

  /** Undefined where the type has nothing to validate. */
  for(node: TypeNode): Check | undefined {
    if (this.groups === false || !this.#anyRule.finds(node)) return undefined
    const check = this.#plans.for(node.kind === 'object' ? node.model : node)
    return { check, suspends: this.suspends(node) }
  }

  suspends(node: TypeNode): boolean {
    return this.groups !== false && this.#asyncRule.finds(node)
  }

  #search(isWanted: (rule: Rule) => boolean): InputSearch {
    const hasWanted = (rules: readonly Rule[]): boolean =>
      rulesIn(rules, this.groups).some(isWanted)
    const readsFields = (node: TypeNode): boolean => this.converters.readsFields(node)
    return new InputSearch((node) => {
      if (node.kind !== 'object' || !readsFields(node)) return false
      const { fields, derived } = node.model.input()
      return (
        [...fields.values()].some((field) => hasWanted(field.rules) || picksClass(field)) ||
        [...derived.values()].some(hasWanted)
      )
    }, readsFields)
  }

  /**
   * Stored objects may refer to each other, so a type that contains itself checks each value once.
   */
  #planOnce(key: TypeNode | ObjectModel): CheckValue {
    const check = 'kind' in key ? this.#plan(key) : this.#planObject(key)
    if (!this.#plans.isRecursive(key)) return check
    return (value, run) => (isObject(value) && run.visit(value) ? check(value, run) : undefined)
  }

  #plan(node: TypeNode): CheckValue {
    switch (node.kind) {
      case 'list':
        return checkList(this.for(node.item) as Check)
      case 'map':
        return checkMap(this.for(node.value) as Check)
      case 'tuple':
        return this.#planTuple(node)
      case 'union':
        return this.#planUnion(node)
      case 'object':
        return this.#plans.for(node.model)
      case 'scalar':
      case 'literal':
      case 'schema':
      case 'opaque':
      case 'unknown':
        return () => undefined
    }
  }

  #planTuple({ items, rest }: TupleNode): CheckValue {
    const checks = items.map((item) => this.for(item))
    const ofRest = rest && this.for(rest)
    return (tuple, run) =>
      mapInOrder(Array.isArray(tuple) ? tuple : [], (value, index) => {
        const mark = run.issues.length
        const checked = (index < checks.length ? checks[index] : ofRest)?.check(value, run)
        return then(checked, () => run.nest(mark, indexStep(index)))
      })
  }

  #planUnion({ members }: UnionNode): CheckValue {
    const checks = new Map(members.map((member) => [member, this.for(member)]))
    // An initial or stored value has not been read, so it has to tell for itself.
    const memberOf = (value: object): TypeNode | undefined =>
      members.find((member) =>
        Array.isArray(value) ? member.kind === 'list' : classOfNode(member) === classOf(value)
      )
    return (value, run) => {
      if (!isObject(value)) return undefined
      const read = run.knownScratch?.members?.get(value)
      const member = read && checks.has(read) ? read : memberOf(value)
      return member && checks.get(member)?.check(value, run)
    }
  }

  /** A `@Transform` may pick the class of what it makes, so that only the value itself can tell. */
  #byOwnClass(): Check {
    const byOwnClass: Check = {
      suspends: true,
      check: (value, run) => {
        if (!isObject(value)) return undefined
        if (Array.isArray(value) || value instanceof Set) return inList(value, run)
        if (value instanceof Map || isPlainObject(value)) {
          return run.visit(value) ? inMap(value, run) : undefined
        }
        const { graph } = this.converters
        const type = classOf(value) as Class
        return graph.modelOf(type).bindsBy === 'decorators'
          ? this.for(graph.of(type))?.check(value, run)
          : undefined
      }
    }
    const inList = checkList(byOwnClass)
    const inMap = checkMap(byOwnClass)
    return byOwnClass
  }

  #planObject(model: ObjectModel): CheckValue {
    const { fields } = model.input()
    const checkFields = generateCheck(this.#planProperties(model))
    const ofRest = model.rest && this.for(model.rest)
    const checkRest =
      ofRest && checkMap(ofRest, new Set([...fields.values()].map(({ property }) => property)))
    return checkRest
      ? (value, run) => then(checkFields(value, run), () => checkRest(value, run))
      : checkFields
  }

  #planProperties(model: ObjectModel): PropertyPlan[] {
    const { fields, derived } = model.input()
    const plan = (property: string, rules: readonly Rule[], field?: InputField): PropertyPlan => {
      const name = field?.name ?? property
      const chosen = rulesIn(rules, this.groups)
      return {
        property,
        name,
        conditions: conditionsAmong(chosen),
        rules: constraintsAmong(chosen).map((rule) => planRule(rule, name, field?.type)),
        nested:
          field &&
          at(`${model.name}.${property}`, () =>
            picksClass(field) ? this.#byOwnClass() : this.for(field.type)
          )
      }
    }
    return [
      ...[...fields.values()]
        .filter((field) => isChosen(field, this.groups))
        .map((field) => plan(field.property, field.rules, field)),
      ...[...derived].map(([property, rules]) => plan(property, rules))
    ].filter(({ rules, nested }) => rules.length > 0 || nested)
  }
}

/** Whether a `@Transform` gives the field instances, of classes that only they can tell. */
function picksClass({ transforms, rules, hint }: InputField): boolean {
  return (
    transforms.length > 0 &&
    (rules.some(isNesting) || hint?.kind === 'object' || hint?.kind === 'union')
  )
}
