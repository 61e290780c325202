import type { MethodParameter } from '../annotations/handler-method.js'
import { resolvePlaceholders } from '../annotations/placeholders.js'
import type { BindingResult } from '../binding/binding-result.js'
import type { Binders } from '../binding/object-binder.js'
import { noConverter } from '../conversion/conversion-service.js'
import { Rejection } from '../conversion/rejection.js'
import { coreOf, shapeOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { locate, StartupError } from '../errors.js'
import { then } from '../eventually.js'
import { describeValue, isObject } from '../values.js'
import type { ResolverSettings } from './argument-resolver.js'
import { copierOf } from './copier.js'

/** Makes a value that no request has sent, or a promise of it. */
export type Maker = () => unknown

export function unfit(problem: string): StartupError {
  return new StartupError(
    'FST_MVC_INVALID_DEFAULT',
    `its default or configured value does not fit: ${problem}. Change the value, or the type`
  )
}

function mayShareDefault(instance: object, canCopy: boolean): boolean {
  if (canCopy || Object.isFrozen(instance)) return !canCopy
  throw new StartupError(
    'FST_MVC_INVALID_DEFAULT',
    `its default holds ${describeValue(instance)} that cannot be copied for each request. ` +
      'Write the default as text or in the signature, or freeze it to share it'
  )
}

/** Converts text, and binds anything else. `copy` gives the value. */
export function converting(copy: Maker, type: ValueType, binders: Binders): Maker {
  const value = copy()
  if (typeof value === 'string') {
    const convert = binders.conversion.fromText(type)
    if (!convert) throw noConverter(type)
    return () =>
      then(convert(value), (result) => {
        if (result instanceof Rejection)
          throw unfit(result.issues.map(({ message }) => message).join('; '))
        return result
      })
  }
  const bind = binders.forValue(type)
  return () =>
    then(bind(copy()), (result: BindingResult) => {
      const problems = [
        ...result.globalErrors.map(({ message }) => message),
        ...result.fieldErrors.map(({ field, message }) => `${field}: ${message}`)
      ]
      if (problems.length > 0) throw unfit(problems.join('; '))
      return result.target
    })
}

/** Lets start-up wait for an async check. */
export function awaitAtStartup(
  check: Promise<unknown>,
  parameter: MethodParameter,
  { pendingChecks }: ResolverSettings
): void {
  const located = check.catch((error: unknown) => {
    throw locate(parameter.place, error)
  })
  // Start-up may fail for another reason before it awaits this.
  located.catch(() => undefined)
  if (!Object.isFrozen(pendingChecks)) pendingChecks.push(located)
}

/** Tries the value out at start-up. An object is made anew for each request, so that none is shared. */
export function checked(
  make: Maker,
  parameter: MethodParameter,
  settings: ResolverSettings
): Maker {
  const first = make()
  if (first instanceof Promise) awaitAtStartup(first, parameter, settings)
  return isObject(first) ? make : () => first
}

/** A property may be a number where text is wanted, so it is read as text would be. */
export function asInput(property: unknown): unknown {
  return ['number', 'boolean', 'bigint'].includes(typeof property) ? String(property) : property
}

/** A `defaultValue` with its placeholders filled. */
export function configuredValue(value: unknown, properties: object): unknown {
  return typeof value === 'string' ? asInput(resolvePlaceholders(value, properties)) : value
}

/** Plans a `defaultValue`. Without a type it is only copied. */
export function defaultMaker(
  defaultValue: unknown,
  type: ValueType | undefined,
  parameter: MethodParameter,
  binders: Binders,
  settings: ResolverSettings
): Maker {
  const value = configuredValue(defaultValue, settings.properties)
  const copy = copierOf(value, mayShareDefault)
  if (
    value === undefined ||
    type === undefined ||
    (value === null && shapeOf(type).is === 'nullable')
  )
    return copy
  // A schema's default is its output, which need not be a valid input.
  if (coreOf(type).is === 'schema' && typeof value !== 'string') return copy
  const make = converting(copy, type, binders)
  const fixed = checked(make, parameter, settings)
  // An application's converter may give another answer later, as for "now".
  return binders.conversion.callsOut(type) ? make : fixed
}
