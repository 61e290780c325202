import { checkOptions, type Records } from '../annotations/annotation.js'
import { RequestAttribute, SessionAttribute, type NamedValue } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { declaresFields, modelOf } from '../binding/class-model.js'
import type { Binders } from '../binding/object-binder.js'
import { mismatchError } from '../conversion/conversion-service.js'
import { Rejection } from '../conversion/rejection.js'
import { coreOf, expectedOf } from '../conversion/shape.js'
import type { ValueType } from '../conversion/value-type.js'
import { MissingValueError, TypeMismatchError, type Source } from '../errors.js'
import { adopt, then } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import { isObject, isPlainObject, type Class, type Dictionary } from '../values.js'
import { builtInResolver, type ResolverSettings, type Supplier } from './argument-resolver.js'
import { configuredValue, copyOf, fixedValue } from './default-value.js'
import { NAMED_OPTIONS } from './named-value.js'
import { hasKnownType, isOptional, requireName } from './parameter-details.js'

/** Values that the server supplies. They need no type, and an object passes unchanged. */
interface AttributeSource {
  readonly source: Source
  /** The status for a value that is missing. */
  readonly missingStatus: number
  find(context: RequestContext, name: string): unknown
  /** What stands in for an object of the wrong class. */
  revive?(type: ValueType, name: string): ((value: Dictionary) => unknown) | undefined
}

function planAttribute(parameter: MethodParameter, annotation: Records<NamedValue>, from: AttributeSource, settings: ResolverSettings): Supplier {
  const options = parameter.annotation<NamedValue>(annotation) as NamedValue
  checkOptions(`@${annotation.name}`, options, NAMED_OPTIONS)
  const name = requireName(parameter, options.name, annotation.name, settings.properties)
  const type = hasKnownType(parameter) ? parameter.type as ValueType : undefined
  const convert = type && settings.binders.conversion.fromValue(type)
  const isChecked = type !== undefined && (coreOf(type).is === 'scalar' || coreOf(type).is === 'schema')
  const revive = type && from.revive?.(type, name)
  const isRequired = !isOptional(parameter, options)
  const fallback = configuredValue(options.defaultValue, settings.properties)
  const makeDefault = type && fallback !== undefined ? fixedValue(fallback, type, parameter, settings.binders, settings) : () => copyOf(fallback)

  function accept(value: unknown): unknown {
    if (value instanceof Rejection) throw mismatchError(from.source, name, value, 500)
    if (value !== undefined) return value
    if (isRequired) throw new MissingValueError(from.source, name, type ? expectedOf(type) : 'a value', from.missingStatus)
    return makeDefault()
  }

  return (context) => then(adopt(from.find(context, name) ?? undefined), (value) => {
    if (value === undefined || (isObject(value) && !isChecked)) return revive && isPlainObject(value) ? revive(value) : accept(value)
    return then(convert ? convert(value) : value, accept)
  })
}

/** These are no attributes, though they have names as likely as `id` and `query`. */
const FASTIFY_PROPERTIES = new Set(`body query params headers id ip ips host hostname port protocol url originalUrl method
  mediaType raw server socket signal log routeOptions is404`.split(/\s+/))

function requestAttribute({ attributes, request }: RequestContext, name: string): unknown {
  if (attributes.has(name)) return attributes.get(name)
  return FASTIFY_PROPERTIES.has(name) || name in Object.prototype ? undefined : Reflect.get(request, name)
}

/** `@RequestAttribute()`: an attribute, else a decoration of the request. The server sets those, so a missing one is a 500. */
export const requestAttributeResolver = builtInResolver((parameter) => parameter.hasAnnotation(RequestAttribute), (parameter, settings) => {
  const source: AttributeSource = { source: 'attribute', missingStatus: 500, find: requestAttribute }
  if (parameter.type !== Map || parameter.annotation(RequestAttribute)?.name) return planAttribute(parameter, RequestAttribute, source, settings)
  return (context) => {
    const named = parameter.name === undefined ? undefined : requestAttribute(context, parameter.name)
    return named ?? new Map(context.attributes)
  }
})

/** A session store gives plain JSON back. Declared fields are converted, and the rest is kept as it is. */
function instanceReviver(type: Class, name: string, binders: Binders): (value: Dictionary) => unknown {
  if (!declaresFields(type)) return (value) => Object.create(type.prototype as object, Object.getOwnPropertyDescriptors(value)) as unknown
  const bind = binders.forValue(type)
  const fields = [...modelOf(type).fields.values()]
  return (value) => then(bind(Object.fromEntries(fields.map((field) => [field.name, value[field.property]]))), (result) => {
    if (result.hasErrors()) throw new TypeMismatchError('session', name, result.fieldErrors.map((error) => ({ ...error, field: `${name}.${error.field}` })), 500)
    const undeclared = Object.entries(value).filter(([key]) => !(key in type.prototype) && !fields.some(({ property }) => property === key))
    return Object.assign(result.target as object, Object.fromEntries(undeclared))
  })
}

/** `@SessionAttribute()`: what `@SessionAttributes` or the application put in the session. */
export const sessionAttributeResolver = builtInResolver((parameter) => parameter.hasAnnotation(SessionAttribute), (parameter, settings) => {
  const { sessions, binders } = settings
  sessions.require(`${parameter.place}: @SessionAttribute`)
  return planAttribute(parameter, SessionAttribute, {
    source: 'session',
    missingStatus: 400,
    find: ({ request }, name) => sessions.attribute(request, name) ?? sessions.hostValue(request, name),
    revive(type, name) {
      const shape = coreOf(type)
      if (shape.is === 'map' && !shape.asRecord) return (value) => new Map(Object.entries(value))
      return shape.is === 'class' ? instanceReviver(shape.type, name, binders) : undefined
    }
  }, settings)
})
