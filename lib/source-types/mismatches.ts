import type { MethodFacts, ParameterFacts } from '../annotations/handler-method.js'
import { emitted } from '../reflection/records.js'
import { signatureOf } from '../reflection/signature.js'
import { ClassDeclarations } from '../types/declarations.js'
import { classFrom, staleTypes, type DescribedTypes } from '../types/from/typescript.js'
import {
  formOf,
  type ControllerData,
  type Keyword,
  type ObjectData,
  type ParameterData,
  type TypeData,
  type TypeForm
} from '../types/from/typescript-data.js'
import { isSubclass, lineage, type Class } from '../values.js'

// What compiled code still shows of its source is compared with the module. Only what is certain
// counts, since a false alarm would keep a sound build from starting.

const EMITTED_FOR: Partial<Record<Keyword, unknown>> = {
  string: String,
  number: Number,
  integer: Number,
  boolean: Boolean,
  date: Date,
  day: Date
}

const TELLING = new Set<unknown>([String, Number, Boolean, Array])

/** What every compiler emits for the type, if it emits anything but Object. */
function expectedEmission(form: TypeForm): unknown {
  if ('is' in form) return EMITTED_FOR[form.is]
  if ('list' in form || 'tuple' in form) return Array
  return 'properties' in form ? (classFrom(form.class) ?? Object) : undefined
}

function contradicts(emittedType: unknown, type: TypeData, types: DescribedTypes): boolean {
  if (typeof emittedType !== 'function' || emittedType === Object || emittedType === Function) {
    return false
  }
  const expected = expectedEmission(types.resolve(type))
  if (expected === undefined || expected === emittedType) return false
  if (TELLING.has(emittedType)) return true
  // For a type parameter, its bound is emitted, and the module has what fills it.
  return (
    types.classes.has(emittedType as Class) &&
    expected !== Object &&
    !isSubclass(expected, emittedType as Class)
  )
}

/** Bundlers turn `id` into `id2` or `id$1`, and compilers into `_id` or `id_1`. */
const stem = (name: string): string => name.replace(/^_+|[_$\d]+$/g, '')

/** A minifier leaves no parameter with a name this long. */
const LONG_NAME = 4

function showsNames(methods: readonly MethodFacts[]): boolean {
  return methods.some(({ parameters }) =>
    parameters.some(({ source }) => stem(source?.name ?? '').length >= LONG_NAME)
  )
}

function parameterMismatch(
  { source, emittedType }: ParameterFacts,
  data: ParameterData,
  compares: { names: boolean; types: boolean },
  types: DescribedTypes
): string | undefined {
  const name = source?.name
  if (compares.names && name && data.name && stem(name) !== '' && stem(name) !== stem(data.name)) {
    return `is now named ${name}, and not ${data.name}`
  }
  if (source?.hasDefault && !data.default) return 'now has a default'
  const hasOtherType = compares.types && contradicts(emittedType, data.type, types)
  return hasOtherType ? 'now has another type' : undefined
}

/** Whether the method that runs is the one for which types were emitted. */
function isDecoratedItself({ owner, name }: MethodFacts): boolean {
  const implementer = lineage(owner as Class).find((type) =>
    Object.hasOwn(type.prototype as object, name)
  )
  return implementer !== undefined && emitted('paramtypes', implementer, name) !== undefined
}

/** Throws where a controller's methods are not the ones described. */
export function checkController(
  type: Class,
  methods: readonly MethodFacts[],
  described: ControllerData,
  readsNames: boolean,
  types: DescribedTypes
): void {
  const gone = Object.keys(described.methods).find((name) => !(name in type.prototype))
  if (gone !== undefined) throw staleTypes(`${type.name} no longer has the method ${gone}`)
  const comparesNames = readsNames && showsNames(methods)
  for (const method of methods) {
    const place = `${type.name}.${method.name}`
    if (!Object.hasOwn(described.methods, method.name)) throw staleTypes(`it lacks ${place}`)
    const expected = described.methods[method.name]?.parameters ?? []
    const actual = method.parameters
    if (actual.length !== expected.length && !signatureOf(method.method).hasRest) {
      throw staleTypes(`${place} now has ${actual.length} parameters, and not ${expected.length}`)
    }
    const compares = { names: comparesNames, types: isDecoratedItself(method) }
    actual.forEach((parameter, index) => {
      const data = expected[index]
      const mismatch = data && parameterMismatch(parameter, data, compares, types)
      if (mismatch) throw staleTypes(`${place}, parameter ${index + 1}, ${mismatch}`)
    })
  }
}

/** Throws where the decorators of a class show fields that are not the ones described. */
export function checkClasses(types: DescribedTypes): void {
  for (const [type, key] of types.classes) {
    const { properties, hidden = [] } = types.resolve({ ref: key }) as ObjectData
    const isKnown = (field: string): boolean =>
      Object.hasOwn(properties, field) || hidden.includes(field) || field in type.prototype
    const added = new ClassDeclarations(type, 'in').fields.find((field) => !isKnown(field))
    if (added !== undefined) throw staleTypes(`it lacks the field ${type.name}.${added}`)
    for (const [field, data] of Object.entries(properties)) {
      if (contradicts(emitted('type', type, field), formOf(data.type), types)) {
        throw staleTypes(`${type.name}.${field} now has another type`)
      }
    }
  }
}
