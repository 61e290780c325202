import { checkOptions, find, has, isBuiltIn, isKind } from '../reflection/annotation.js'
import { Field, type FieldOptions } from '../annotations/arguments.js'
import { usable } from '../annotations/declared-type.js'
import { emitted, recordOf, type Recorded } from '../reflection/records.js'
import { constructorParameters, isCopyable, passesArgumentsOn } from '../reflection/class-source.js'
import { coreOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { at, messageOf, StartupError } from '../errors.js'
import { cached, lineage, type Class, type Dictionary } from '../values.js'
import {
  classMappingOf,
  refuseUnhonouredOptions,
  type PropertyMapping
} from './class-transformer.js'
import { isCondition, refuseUnregistered, rulesOf, type Rule } from './class-validator.js'
import { fieldType } from './field-type.js'

/** A field that binds. */
export interface FieldModel {
  readonly property: string
  /** Its name in the request. */
  readonly name: string
  readonly type: ValueType
  /** Its position among the constructor's parameters, if it is one. */
  readonly position: number | undefined
  /** Whether it must hold a value after binding. Other fields leave that to their rules or schema. */
  readonly isRequired: boolean
  /** Whether it was declared to be optional. */
  readonly isOptional: boolean
  /** Whether a JSON null is kept although the type is not `t.nullable`. */
  readonly allowsNull: boolean
  readonly initial: unknown
  /** Whether a setter takes the value, which may throw, and may have no getter. */
  readonly hasSetter: boolean
  readonly mapping: PropertyMapping | undefined
  readonly rules: readonly Rule[]
}

/** All that the decorators of a class say about binding it. */
export interface ClassModel {
  readonly type: Class
  readonly fields: ReadonlyMap<string, FieldModel>
  /** The rules of properties that do not bind, such as getters. */
  readonly derived: ReadonlyMap<string, readonly Rule[]>
  /** A new instance's own keys, if some are undefined and a copy without them is as good as the instance. */
  readonly copyableKeys: readonly string[] | undefined
  /** Whether a new instance may have own keys that are undefined. */
  readonly hasEmptyKeys: boolean
}

/** What `@Field` says of a property. All but `options` is for a constructor's parameter. */
interface Declaration {
  options?: FieldOptions
  position?: number
  emittedType?: unknown
  hasMetadata?: boolean
  hasDefault?: boolean
  literal?: unknown
}

/** All that is written for one property. */
interface Property extends Declaration {
  readonly property: string
  readonly mapping: PropertyMapping | undefined
  readonly rules: readonly Rule[]
}

function fieldAnnotations(type: Class): [string, Recorded[]][] {
  const members = lineage(type)
    .reverse()
    .flatMap((ancestor) => [...(recordOf(ancestor)?.members ?? [])])
  return members
    .filter(
      ([property, { annotations }]) => typeof property === 'string' && has(annotations, Field)
    )
    .map(([property, { annotations }]) => [property as string, annotations])
}

function constructorOwner(type: Class): Class | undefined {
  const ancestors = lineage(type)
  const owner = ancestors.find((ancestor) =>
    recordOf(ancestor)?.constructorParameters.some((annotations) => find(annotations ?? [], Field))
  )
  // A subclass's own constructor hides the owner's.
  return owner && ancestors.slice(0, ancestors.indexOf(owner)).every(passesArgumentsOn)
    ? owner
    : undefined
}

const declaring = new WeakMap<Class, boolean>()

/** Whether binding could fill anything. It never throws, so it can be asked of any class. */
export function declaresFields(type: Class): boolean {
  return cached(
    declaring,
    type,
    () =>
      fieldAnnotations(type).length > 0 ||
      constructorOwner(type) !== undefined ||
      rulesOf(type).size > 0 ||
      [...classMappingOf(type, 'in').properties.values()].some(isDeclaredBy)
  )
}

function isDeclaredBy(mapping: PropertyMapping): boolean {
  return mapping.type !== undefined || mapping.expose !== undefined || mapping.transforms.length > 0
}

function constructorDeclarations(type: Class): [string, Declaration][] {
  const owner = constructorOwner(type)
  if (!owner) return []
  const source = constructorParameters(owner) ?? []
  const annotated = recordOf(owner)?.constructorParameters ?? []
  const types = emitted('paramtypes', owner) as unknown[] | undefined
  return Array.from({ length: Math.max(annotated.length, owner.length) }).flatMap(
    (_, position): [string, Declaration][] => {
      const options = find(annotated[position] ?? [], Field)
      const { name = options?.name, hasDefault, literal } = source[position] ?? {}
      if (!options && hasDefault) return []
      const place = `${type.name}'s constructor, parameter ${position + 1}`
      if (!options)
        throw new StartupError(
          'FST_MVC_UNSUPPORTED_CLASS',
          `${place}: nothing gives it a value. Add @Field(), or a default`
        )
      if (name === undefined)
        throw new StartupError(
          'FST_MVC_UNKNOWN_NAME',
          `${place}: its name is not known. State it: @Field({ name: 'theName' })`
        )
      return [
        [
          name,
          {
            options,
            position,
            emittedType: types?.[position],
            hasMetadata: types !== undefined,
            hasDefault,
            literal
          }
        ]
      ]
    }
  )
}

function sampleOf(type: Class, takesArguments: boolean): Dictionary | undefined {
  try {
    return new (type as new () => Dictionary)()
  } catch (cause) {
    if (takesArguments) return undefined
    throw new StartupError(
      'FST_MVC_UNSUPPORTED_CLASS',
      `new ${type.name}() throws (${messageOf(cause)}). Let its constructor work without arguments, or put @Field() on each of its parameters`,
      { cause }
    )
  }
}

function descriptorOf(type: Class, property: string): PropertyDescriptor | undefined {
  return lineage(type)
    .map((ancestor) => Object.getOwnPropertyDescriptor(ancestor.prototype, property))
    .find(Boolean)
}

/** False for getters and methods, arrow functions among them. */
function canAssign(type: Class, property: string, sample: Dictionary | undefined): boolean {
  const descriptor = descriptorOf(type, property)
  return (
    property !== '__proto__' &&
    (descriptor === undefined || descriptor.set !== undefined) &&
    typeof initialValue(sample, property) !== 'function'
  )
}

function toField(type: Class, declaration: Property, sample: Dictionary | undefined): FieldModel {
  const { property, options, position, mapping, rules } = declaration
  if (options) checkOptions('@Field', options, ['type', 'name', 'required'])
  if (mapping) refuseUnhonouredOptions(mapping)
  const emittedTypes = lineage(type).map((ancestor) => emitted('type', ancestor, property))
  const emittedType =
    declaration.emittedType ?? emittedTypes.find((candidate) => candidate !== undefined)
  const hasMetadata =
    declaration.hasMetadata ??
    Reflect.hasMetadata('design:type', type.prototype as object, property)
  const initial = position === undefined ? initialValue(sample, property) : declaration.literal
  const valueType = fieldType({
    property,
    stated: options?.type,
    emittedType,
    hasMetadata,
    initial,
    mapping,
    rules
  })
  const conditions = rules.filter(isCondition)
  const isOptional = options?.required === false || conditions.length > 0
  return {
    property,
    position,
    initial,
    mapping,
    rules,
    isOptional,
    hasSetter: position === undefined && descriptorOf(type, property) !== undefined,
    name: options?.name ?? mapping?.expose?.options?.name ?? property,
    type: valueType,
    isRequired:
      options !== undefined &&
      !isOptional &&
      !declaration.hasDefault &&
      coreOf(valueType).is !== 'schema',
    // `@ValidateIf` on a union is the usual way to write "or null".
    allowsNull:
      conditions.some(({ code }) => code === 'isOptional') ||
      (conditions.length > 0 && !options?.type && !usable(emittedType))
  }
}

function initialValue(sample: Dictionary | undefined, property: string): unknown {
  try {
    return sample && !(property in Object.prototype && !Object.hasOwn(sample, property))
      ? sample[property]
      : undefined
  } catch {
    // The getter of a pair may need what its setter stores.
    return undefined
  }
}

/** The properties that are declared and not excluded, the constructor's first. */
function declaredProperties(type: Class, parameters: readonly [string, Declaration][]): Property[] {
  const { excludesAll, properties: mappings } = classMappingOf(type, 'in')
  const rules = rulesOf(type)
  const declarations = new Map(parameters)
  for (const [property, annotations] of fieldAnnotations(type)) {
    const misplaced = annotations.find(
      (recorded) => isBuiltIn(recorded) && !isKind(recorded, Field)
    )
    if (misplaced) {
      throw new StartupError(
        'FST_MVC_INVALID_ANNOTATION',
        `${type.name}.${property}: @${misplaced.name} does not apply to a field. Remove it`
      )
    }
    declarations.set(property, { ...declarations.get(property), options: find(annotations, Field) })
  }
  const mapped = [...mappings]
    .filter(([, mapping]) => isDeclaredBy(mapping))
    .map(([property]) => property)
  return [...new Set([...declarations.keys(), ...rules.keys(), ...mapped])]
    .map((property) => ({
      ...declarations.get(property),
      property,
      mapping: mappings.get(property),
      rules: rules.get(property) ?? []
    }))
    .filter(
      ({ mapping, options }) => !mapping?.isExcluded && (!excludesAll || mapping?.expose || options)
    )
}

function buildModel(type: Class): ClassModel {
  const parameters = constructorDeclarations(type)
  const sample = sampleOf(type, parameters.length > 0)
  const fields = new Map<string, FieldModel>()
  const derived = new Map<string, readonly Rule[]>()
  for (const declaration of declaredProperties(type, parameters)) {
    const { property, position, rules } = declaration
    const place = `${type.name}.${property}`
    at(place, () => rules.forEach(refuseUnregistered))
    if (position === undefined && !canAssign(type, property, sample)) {
      derived.set(property, rules)
      continue
    }
    const field = at(place, () => toField(type, declaration, sample))
    const twin = fields.get(field.name)
    if (twin) {
      throw new StartupError(
        'FST_MVC_UNSUPPORTED_CLASS',
        `${place} and ${twin.property} are both named "${field.name}" in the request. Rename one`
      )
    }
    fields.set(field.name, field)
  }

  const hasEmptyKeys = parameters.length > 0 || Object.values(sample ?? {}).includes(undefined)
  const copyableKeys =
    hasEmptyKeys && parameters.length === 0 && isCopyable(type)
      ? ownKeysToCopy(type, sample as Dictionary, fields)
      : undefined
  return { type, fields, derived, hasEmptyKeys, copyableKeys }
}

function ownKeysToCopy(
  type: Class,
  sample: Dictionary,
  fields: ReadonlyMap<string, FieldModel>
): string[] | undefined {
  const keys = [
    ...new Set([...Object.keys(sample), ...[...fields.values()].map(({ property }) => property)])
  ]
  // Setters and symbols keep state that a copy by these keys would lose.
  return Reflect.ownKeys(sample).length === Object.keys(sample).length &&
    keys.every((key) => !(key in type.prototype))
    ? keys
    : undefined
}

const models = new WeakMap<Class, ClassModel>()

export function modelOf(type: Class): ClassModel {
  return cached(models, type, buildModel)
}
