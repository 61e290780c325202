import type { MethodParameter } from '../annotations/handler-method.js'
import { resolvePlaceholders } from '../annotations/placeholders.js'
import type { BindingResult } from '../binding/binding-result.js'
import type { Binders } from '../binding/object-binder.js'
import { noConverter } from '../conversion/conversion-service.js'
import { Rejection } from '../conversion/rejection.js'
import { coreOf, shapeOf } from '../conversion/shape.js'
import type { ValueType } from '../conversion/value-type.js'
import { locate, StartupError } from '../errors.js'
import { then } from '../eventually.js'
import { classOf, isObject, isPlainObject } from '../values.js'
import type { ResolverSettings } from './argument-resolver.js'

/** A deep copy that keeps classes. */
export function copyOf(value: unknown): unknown {
  if (!isObject(value) || value instanceof Intl.Locale) return value
  if (Array.isArray(value)) return value.map(copyOf)
  if (value instanceof Date) return new Date(value)
  if (value instanceof URL) return new URL(value)
  if (Buffer.isBuffer(value)) return Buffer.from(value)
  if (value instanceof Set) return new Set([...value].map(copyOf))
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, copyOf(item)]))
  // Private members cannot be copied.
  if (!isPlainObject(value) && /[\s.;{]#\w/.test(String(classOf(value)))) return value
  const entries = Object.entries(value).map(([key, item]) => [key, copyOf(item)])
  return Object.assign(Object.create(Object.getPrototypeOf(value) as object | null) as object, Object.fromEntries(entries))
}

/** Stands for a placeholder's property, which may be a number where text is wanted, or the other way round. */
export function configuredValue(value: unknown, properties: object): unknown {
  const resolved = typeof value === 'string' ? resolvePlaceholders(value, properties) : value
  return typeof value === 'string' && !isObject(resolved) ? String(resolved) : resolved
}

function unfit(problem: string): StartupError {
  return new StartupError('FST_MVC_INVALID_DEFAULT', `its default or configured value does not fit: ${problem}. Change the value, or the type`)
}

function maker(value: unknown, type: ValueType, binders: Binders): () => unknown {
  if (typeof value === 'string') {
    const convert = binders.conversion.fromText(type)
    if (!convert) throw noConverter(type)
    return () => then(convert(value), (result) => {
      if (result instanceof Rejection) throw unfit(result.issues.map(({ message }) => message).join('; '))
      return result
    })
  }
  // A schema's default is its output, which need not be a valid input.
  if (coreOf(type).is === 'schema' || (value === null && shapeOf(type).is === 'nullable')) return () => copyOf(value)
  const bind = binders.forValue(type)
  return () => then(bind(copyOf(value)), (result: BindingResult) => {
    const problems = [...result.globalErrors.map(({ message }) => message), ...result.fieldErrors.map(({ field, message }) => `${field}: ${message}`)]
    if (problems.length > 0) throw unfit(problems.join('; '))
    return result.target
  })
}

/** Checks a fixed value at start-up. An object is made anew for each request, so that none is shared. */
export function fixedValue(value: unknown, type: ValueType, parameter: MethodParameter, binders: Binders, settings: ResolverSettings): () => unknown {
  const make = maker(value, type, binders)
  const first = make()
  if (first instanceof Promise) {
    const checked = first.catch((error: unknown) => { throw locate(parameter.place, error) })
    // Start-up may fail for another reason before it awaits this.
    checked.catch(() => undefined)
    if (!Object.isFrozen(settings.pendingChecks)) settings.pendingChecks.push(checked)
  }
  return isObject(first) ? make : () => first
}
