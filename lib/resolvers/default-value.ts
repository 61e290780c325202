import type { MethodParameter } from '../annotations/handler-method.js'
import { resolvePlaceholders } from '../annotations/placeholders.js'
import type { Binders } from '../binding/binders.js'
import { noConverter } from '../binding/conversion-service.js'
import { locate, StartupError } from '../errors.js'
import { then } from '../eventually.js'
import type { TypeNode } from '../types/node.js'
import { describeValue, isObject } from '../values.js'
import { copierOf } from './copier.js'
import type { ResolverSettings } from './settings.js'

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
export function converting(copy: Maker, node: TypeNode, binders: Binders): Maker {
  const { converters } = binders
  const isText = typeof copy() === 'string'
  if (isText && !converters.readsFromText(node)) throw noConverter(node, converters)
  const bind = isText ? binders.forAnyValue(node) : binders.forValue(node)
  return () =>
    then(bind(copy(), {}), ({ globalErrors, fieldErrors, target }) => {
      const located = fieldErrors.map(({ field, message }) =>
        isText ? message : `${field}: ${message}`
      )
      const problems = [...globalErrors.map(({ message }) => message), ...located]
      if (problems.length > 0) throw unfit(problems.join('; '))
      return target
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

/**
 * Tries the value out at start-up. An object is made anew for each request, so that none is shared.
 */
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
  node: TypeNode | undefined,
  parameter: MethodParameter,
  binders: Binders,
  settings: ResolverSettings
): Maker {
  const value = configuredValue(defaultValue, settings.properties)
  const copy = copierOf(value, mayShareDefault)
  if (value === undefined || node === undefined || (value === null && node.isNullable)) return copy
  // A schema's default is its output, which need not be a valid input.
  if (node.kind === 'schema' && typeof value !== 'string') return copy
  const make = converting(copy, node, binders)
  const fixed = checked(make, parameter, settings)
  // An application's converter may give another answer later, as for "now".
  return binders.callsOut(node) ? make : fixed
}
