import { ConversionService } from '../conversion/conversion-service.js'
import { coreOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { isObject } from '../values.js'
import type { Schema } from './model.js'

function toJson(value: unknown, type: ValueType): unknown {
  const shape = coreOf(type)
  if (Array.isArray(value) || value instanceof Set) {
    const items = [...(value as Iterable<unknown>)].map((item) =>
      toJson(item, shape.is === 'list' ? shape.item : type)
    )
    return items.includes(undefined) ? undefined : items
  }
  if (value instanceof Date)
    return value
      .toJSON()
      ?.slice(
        0,
        shape.is === 'scalar' && shape.scalar.jsonSchema.format === 'date' ? 10 : undefined
      )
  if (typeof value === 'bigint' || value instanceof URL || value instanceof Intl.Locale)
    return String(value)
  return isObject(value) ||
    typeof value === 'function' ||
    (typeof value === 'number' && !Number.isFinite(value))
    ? undefined
    : (value ?? undefined)
}

/** The keyword `default`, where JSON can hold the value. Text is shown as what it is converted to. */
export function defaultOf(value: unknown, type: ValueType): Schema {
  // The application's converters and schemas are not run for a document.
  const builtIn = new ConversionService()
  const converted =
    typeof value === 'string' && !builtIn.callsOut(type)
      ? (builtIn.fromText(type)?.(value) ?? value)
      : value
  const json = toJson(converted, type)
  return json === undefined ? {} : { default: json }
}
