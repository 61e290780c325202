import { StartupError } from '../../errors.js'
import type { MaybePromise } from '../../eventually.js'
import { cached, isObject, type Class, type Dictionary } from '../../values.js'
import { loadedModules } from './loaded-modules.js'

// class-validator keeps its metadata in a global, so an app that does not use it never loads it.

export interface ValidationArguments {
  targetName: string | undefined
  property: string
  object: object
  value: unknown
  constraints: unknown[] | undefined
}

export interface Constraint {
  readonly name: string | undefined
  /** A getter that asks the application's container. */
  readonly instance: {
    validate(value: unknown, details: ValidationArguments): MaybePromise<unknown>
    defaultMessage?(details: ValidationArguments): string
  }
}

/** One use of a decorator. */
export interface Metadata {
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

interface Store {
  validationMetadatas: Map<unknown, Metadata[]>
  getTargetValidatorConstraints(constraintClass: Class): Constraint[]
}

type DecoratorFactory = (...args: unknown[]) => (target: object, property: string) => void

/** The package's decorators by their names in lower case, once it has been loaded. */
let exported: Map<string, { name: string; factory: unknown }> | undefined

/** As in `IsUUID` for the code `isUuid`. */
export const exportedNameOf = (code: string): string | undefined =>
  exported?.get(code.toLowerCase())?.name

const PACKAGE_FILE = /class-validator[^\\/]*[\\/]cjs[\\/]index\.js$/

function unreadable(): StartupError {
  return new StartupError(
    'FST_MVC_HOST_SETUP',
    'the metadata of class-validator is not kept as expected, so its rules would be skipped. Install class-validator 0.14.1 or 0.15'
  )
}

function findStore(): Store | undefined {
  const store = (globalThis as { classValidatorMetadataStorage?: Partial<Store> })
    .classValidatorMetadataStorage
  if (store === undefined) return undefined
  const isAsExpected =
    store.validationMetadatas instanceof Map &&
    typeof store.getTargetValidatorConstraints === 'function'
  if (!isAsExpected) throw unreadable()
  return store as Store
}

/** What the decorators of exactly this class recorded. */
export function metadataOf(type: unknown): readonly Metadata[] {
  const entries = findStore()?.validationMetadatas.get(type) ?? []
  if (
    !Array.isArray(entries) ||
    !entries.every((entry) => isObject(entry) && typeof entry.type === 'string')
  ) {
    throw unreadable()
  }
  return entries
}

export function constraintOf({ constraintCls }: Metadata): Constraint | undefined {
  return constraintCls && findStore()?.getTargetValidatorConstraints(constraintCls)[0]
}

/** What the package's own decorator of that name records. */
function sampleOf(name: string, args: readonly unknown[]): Metadata | undefined {
  const factory = exported?.get(name)?.factory as DecoratorFactory | undefined
  if (typeof factory !== 'function') return undefined
  class Sample {}
  // The last parameter is for options.
  factory(...args.slice(0, factory.length - 1))(Sample.prototype, 'field')
  const [metadata] = metadataOf(Sample)
  findStore()?.validationMetadatas.delete(Sample)
  return metadata
}

const samples = new Map<string, Constraint | null>()

function standardConstraint(code: string, args: readonly unknown[]): Constraint | null {
  const name = code === 'isLength' ? 'length' : code.toLowerCase()
  const sample = sampleOf(name, args)
  return (sample && constraintOf(sample)) ?? null
}

/**
 * Whether a rule is the package's own, and not an application's of the same name. It is held
 * against what the package's decorator makes. False where the package cannot be loaded, which only
 * costs time.
 */
export function isStandardRule(metadata: Metadata, constraint: Constraint): boolean {
  const { name } = constraint
  if (exported === undefined || !name) return false
  const { constraints, propertyName: property } = metadata
  const details = { targetName: undefined, property, object: {}, value: undefined, constraints }
  try {
    const standard = cached(samples, name, () => standardConstraint(name, constraints ?? []))
    const message =
      standard?.name === name ? standard.instance.defaultMessage?.(details) : undefined
    if (!message) return false
    const own = constraint.instance.defaultMessage?.(details)
    // With `each`, the message has a few words in front.
    return metadata.each ? own?.endsWith(message) === true : own === message
  } catch {
    return false
  }
}

async function loadPackage(): Promise<Dictionary | undefined> {
  try {
    const module: Dictionary = await import('class-validator')
    return isObject(module.default) ? module.default : module
  } catch {
    return undefined
  }
}

/** Fails start-up unless what the decorators record can be read back. */
export async function checkValidatorStore(): Promise<void> {
  // A version that keeps its store elsewhere must not pass for one that is not in use.
  if (findStore() === undefined && loadedModules(PACKAGE_FILE).length === 0) return
  if (exported === undefined) {
    const entries = Object.entries((await loadPackage()) ?? {})
    if (entries.length === 0) return
    exported = new Map(
      entries
        .filter(([name]) => /^[A-Z][a-z]/.test(name))
        .map(([name, factory]) => [name.toLowerCase(), { name, factory }])
    )
  }
  const sample = sampleOf('min', [3])
  const isWhole = sample?.propertyName === 'field' && sample.constraints?.[0] === 3
  if (!isWhole || typeof constraintOf(sample)?.instance.validate !== 'function') throw unreadable()
}
