import type { Doubt } from '../doubts.js'
import { at, StartupError } from '../errors.js'
import { cached, type Class, type Dictionary } from '../values.js'
import { ClassDeclarations, signatureAlone } from './declarations.js'
import { doubtsAbout, refuseUntyped } from './field-doubts.js'
import { apiPropertyDoc } from './from/api-property.js'
import { refuseUnregistered, strayRules } from './from/class-validator.js'
import { checkStatedField, constructorFieldsOf, type ConstructorField } from './from/decorators.js'
import type { NodeSource } from './from/stated.js'
import {
  canAssign,
  descriptorOf,
  initialValue,
  keysToCopy,
  parameterProperties,
  sampleOf
} from './instances.js'
import type { InputField, InputModel } from './node.js'
import { decoratorOf, fieldLine } from './rule-hints.js'
import { isOptionalMark, type Rule } from './rule.js'
import { settle, type Declarations } from './settle.js'
import type { ObjectSignature, PropertySignature } from './signatures.js'

/** The properties of one class that may bind, and what is said of each. */
class BoundClass {
  readonly parameters: ReadonlyMap<string, ConstructorField>
  readonly sample: Dictionary | undefined
  /** The constructor's first. */
  readonly properties: readonly string[]

  /**
   * `described` are its public properties, which bind where it has no decorator that declares one.
   */
  constructor(
    readonly declared: ClassDeclarations,
    described: readonly string[],
    isMade: boolean
  ) {
    const { type, declaresFields } = declared
    this.parameters = declaresFields
      ? constructorFieldsOf(type)
      : parameterProperties(type, described)
    this.sample = sampleOf(type, this.parameters.size > 0 || !isMade)
    const declaredFields = new Set(declared.fields)
    const candidates = new Set([
      ...this.parameters.keys(),
      // Where the source is known, its order holds.
      ...described.filter((property) => !declaresFields || declaredFields.has(property)),
      ...(declaresFields ? declaredFields : [])
    ])
    this.properties = [...candidates].filter((property) => {
      const { mapping, stated } = this.declarationsOf(property, undefined)
      return (
        !mapping?.isExcluded &&
        (!declared.excludesAll || mapping?.isExposed === true || stated.length > 0)
      )
    })
  }

  canAssign(property: string): boolean {
    return this.parameters.has(property) || canAssign(this.declared.type, property, this.sample)
  }

  declarationsOf(property: string, signature: PropertySignature | undefined): Declarations {
    const own = this.declared.of(property, signature)
    const parameter = this.parameters.get(property)
    if (!parameter) return { ...own, initial: initialValue(this.sample, property) }
    const stated = parameter.stated ? [...own.stated, parameter.stated] : own.stated
    return { ...own, stated, emitted: parameter.emitted ?? own.emitted, initial: parameter.literal }
  }
}

/** Gathers the fields of one object. */
class FieldList {
  readonly fields = new Map<string, InputField>()
  readonly doubts: Doubt[] = []

  constructor(
    private readonly owner: string,
    private readonly graph: NodeSource
  ) {}

  add(
    property: string,
    all: Declarations,
    bound: BoundClass | undefined,
    adjust: (field: InputField) => InputField
  ): void {
    if (property === '__proto__') return
    const place = `${this.owner}.${property}`
    const field = adjust(at(place, () => this.#toField(property, all, bound)))
    const twin = this.fields.get(field.name)
    if (twin) {
      throw new StartupError(
        'FST_MVC_UNSUPPORTED_CLASS',
        `${place} and ${twin.property} are both named "${field.name}" in the request. Rename one`
      )
    }
    this.fields.set(field.name, field)
  }

  #toField(property: string, all: Declarations, bound: BoundClass | undefined): InputField {
    const { mapping, stated, initial, signature } = all
    if (stated[0]) checkStatedField(stated[0])
    const unhonoured = mapping?.unhonoured()
    if (unhonoured) throw new StartupError('FST_MVC_UNSUPPORTED_CLASS', unhonoured)
    const settled = settle(all, this.graph)
    refuseUntyped(property, all, settled)
    if (bound) {
      this.doubts.push(
        ...doubtsAbout(bound.declared.type.name, property, all, settled, bound.declared.hasRules)
      )
    }
    const { type, hint, rules, isOptional, takesNull, isDemanded } = settled
    return {
      property,
      type,
      hint,
      rules,
      isOptional,
      takesNull,
      initial,
      name: stated[0]?.options.name ?? mapping?.name ?? property,
      doc: apiPropertyDoc(bound?.declared.type, property, signature?.doc),
      isExposed: mapping?.isExposed === true,
      groups: mapping?.groups ?? [],
      transforms: mapping?.transforms ?? [],
      isRequired: isDemanded && type.kind !== 'schema',
      position: undefined,
      hasSetter: false
    }
  }
}

function strayRuleDoubts(type: Class, fields: Iterable<InputField>): Doubt[] {
  const parameters = [...fields]
    .filter(({ position }) => position !== undefined)
    .map(({ property, type, isRequired }) => ({ name: property, type, isRequired }))
  return strayRules()
    .slice(0, 1)
    .map((rule) => ({
      code: 'FST_MVC_IGNORED_RULE',
      place: `${type.name}'s constructor`,
      message: `${decoratorOf(rule)} stands on a parameter of this or another constructor, where it is never applied. Declare that parameter as a field, as in ${fieldLine(rule, parameters)}`
    }))
}

/** How instances of a class are bound. */
export function classInput(
  declared: ClassDeclarations,
  signature: ObjectSignature | undefined,
  graph: NodeSource
): InputModel {
  const { type } = declared
  const signatures = new Map(signature?.properties().map((each) => [each.property, each]))
  const bound = new BoundClass(declared, [...signatures.keys()], true)
  const list = new FieldList(type.name, graph)
  const derived = new Map<string, readonly Rule[]>()
  for (const property of bound.properties) {
    const all = bound.declarationsOf(property, signatures.get(property))
    at(`${type.name}.${property}`, () => all.rules.forEach(refuseUnregistered))
    if (!bound.canAssign(property)) {
      derived.set(property, all.rules)
      continue
    }
    const parameter = bound.parameters.get(property)
    list.add(property, all, bound, (field) => ({
      ...field,
      position: parameter?.position,
      isRequired: field.isRequired && !parameter?.hasDefault,
      hasSetter: !parameter && descriptorOf(type, property) !== undefined
    }))
  }

  const { fields, doubts } = list
  const { sample = {} } = bound
  if (bound.parameters.size > 0) {
    return {
      fields,
      derived,
      hasEmptyKeys: true,
      doubts: [...doubts, ...strayRuleDoubts(type, fields.values())]
    }
  }
  const hasEmptyKeys = Object.values(sample).includes(undefined)
  const properties = [...fields.values()].map(({ property }) => property)
  return {
    fields,
    derived,
    doubts,
    hasEmptyKeys,
    copyableKeys: hasEmptyKeys ? keysToCopy(type, sample, properties) : undefined
  }
}

/**
 * Skips the rules of a field that a type such as `Partial` has made optional, where it is absent.
 */
const IF_PRESENT: Rule = {
  code: 'isOptional',
  role: 'condition',
  arguments: [],
  params: {},
  isForItems: false,
  isConditional: false,
  isStandard: true,
  isIn: () => true,
  judge: () => undefined,
  holds: (_object, value) => value !== undefined && value !== null
}

function asOptional(field: InputField): InputField {
  const needsCondition = field.rules.length > 0 && !field.rules.some(isOptionalMark)
  const rules = needsCondition ? [IF_PRESENT, ...field.rules] : field.rules
  return { ...field, rules, isOptional: true, isRequired: false, initial: undefined }
}

/** How plain objects are bound. A property that comes from a class binds as it does there. */
export function plainInput(signature: ObjectSignature, graph: NodeSource): InputModel {
  const properties = signature.properties()
  const list = new FieldList(signature.name, graph)
  const classes = new Map<Class, BoundClass>()
  const withInitial: [property: string, from: Class][] = []
  for (const each of properties.filter(({ isComputed }) => !isComputed)) {
    const { property, declaredBy, isOptional } = each
    if (!declaredBy) {
      list.add(property, signatureAlone(each), undefined, (field) => field)
      continue
    }
    const names = properties.map((other) => other.property)
    const bound = cached(
      classes,
      declaredBy,
      () => new BoundClass(new ClassDeclarations(declaredBy, 'in'), names, false)
    )
    if (!bound.properties.includes(property) || !bound.canAssign(property)) continue
    const all = bound.declarationsOf(property, each)
    const hasInitial = !isOptional && initialValue(bound.sample, property) !== undefined
    if (hasInitial) withInitial.push([property, declaredBy])
    list.add(property, all, bound, (field) =>
      isOptional ? asOptional(field) : { ...field, initial: hasInitial ? field.initial : undefined }
    )
  }

  const create = (): Dictionary =>
    Object.fromEntries(
      withInitial.map(([property, from]) => [property, sampleOf(from, true)?.[property]])
    )
  const { fields, doubts } = list
  return {
    fields,
    doubts,
    derived: new Map(),
    hasEmptyKeys: false,
    create: withInitial.length > 0 ? create : undefined
  }
}
