import type { MethodFacts, ParameterFacts } from '../annotations/handler-method.js'
import { StartupError } from '../errors.js'
import { emitted, recordOf } from '../reflection/records.js'
import { signatureOf } from '../reflection/signature.js'
import { ClassDeclarations } from '../types/declarations.js'
import { isDecorated } from '../types/from/class-transformer.js'
import { classFrom, staleTypes, type DescribedTypes } from '../types/from/typescript.js'
import {
  COMMAND,
  type ControllerData,
  type Keyword,
  type ObjectData,
  type ParameterData,
  type TypeData,
  type TypeForm
} from '../types/from/typescript-data.js'
import { escapeRegExp, isSubclass, lineage, type Class } from '../values.js'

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
  compares: { names: boolean; isOverridden: boolean },
  types: DescribedTypes
): string | undefined {
  const name = source?.name
  if (compares.names && name && data.name && stem(name) !== '' && stem(name) !== stem(data.name)) {
    return `is now named ${name}, and not ${data.name}`
  }
  // A package's declarations show a default as a question mark.
  if (source?.hasDefault && !data.default && !data.optional) return 'now has a default'
  // What is recorded may then be of one declaration, and what is described of another.
  if (compares.isOverridden) return undefined
  if (source?.hasDefault === false && data.default) return 'no longer has a default'
  return contradicts(emittedType, data.type, types) ? 'now has another type' : undefined
}

function isOverridden(type: Class, name: string): boolean {
  return lineage(type).filter((one) => Object.hasOwn(one.prototype as object, name)).length > 1
}

/**
 * Whether it takes any arguments and passes them on, as what a decorator wraps a method in does.
 */
function hidesParameters({ method, parameters }: MethodFacts): boolean {
  if (parameters.some(({ source }) => source !== undefined)) return false
  return (
    /\barguments\b/.test(Function.prototype.toString.call(method)) || signatureOf(method).hasRest
  )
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
    if (actual.length !== expected.length && !hidesParameters(method)) {
      throw staleTypes(
        `the number of parameters of ${place} is now ${actual.length}, and not ${expected.length}`
      )
    }
    const compares = { names: comparesNames, isOverridden: isOverridden(type, method.name) }
    actual.forEach((parameter, index) => {
      const data = expected[index]
      const mismatch = data && parameterMismatch(parameter, data, compares, types)
      if (mismatch) throw staleTypes(`${place}, parameter ${index + 1}, ${mismatch}`)
    })
  }
}

/** A validator on a whole class registers its rule under a name that no field has. */
function isDeclaredField(type: Class, field: string): boolean {
  const declaration = new RegExp(`[{;\\n]\\s*${escapeRegExp(String(field))}\\s*[;=}]`)
  return lineage(type).some(
    (one) =>
      recordOf(one)?.members.has(field) === true ||
      emitted('type', one, field) !== undefined ||
      declaration.test(Function.prototype.toString.call(one))
  )
}

/** A copy of class-transformer inside a bundle leaves no other trace. */
function unseenDecorators({ name }: Class): StartupError {
  return new StartupError(
    'FST_MVC_HOST_SETUP',
    `${name} has decorators of class-transformer, but of a copy that the plugin cannot read, so @Exclude and its kin would be ignored. Keep class-transformer out of the bundle, or bundle one installation together with the plugin. If you have removed them, run \`${COMMAND}\``
  )
}

/** Throws where the decorators of a class show fields that are not the ones described. */
export function checkClasses(types: DescribedTypes): void {
  for (const [type, key] of types.classes) {
    const { properties, hidden = [], transformed } = types.resolve({ ref: key }) as ObjectData
    if (transformed && !isDecorated(type)) throw unseenDecorators(type)
    const isKnown = (field: string): boolean =>
      Object.hasOwn(properties, field) || hidden.includes(field) || field in type.prototype
    const added = new ClassDeclarations(type, 'in').fields.find(
      (field) => !isKnown(field) && isDeclaredField(type, field)
    )
    if (added !== undefined) throw staleTypes(`it lacks the field ${type.name}.${added}`)
    for (const [field, data] of Object.entries(properties)) {
      // For an accessor, the type that its setter takes is emitted.
      if (field in type.prototype) continue
      if (contradicts(emitted('type', type, field), data.type, types)) {
        throw staleTypes(`${type.name}.${field} now has another type`)
      }
    }
  }
}
