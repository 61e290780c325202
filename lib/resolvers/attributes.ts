import type { Records } from '../reflection/annotation.js'
import { RequestAttribute, SessionAttribute, type NamedValue } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { declaresFields, modelOf } from '../binding/class-model.js'
import type { Binders } from '../binding/object-binder.js'
import { mismatchError } from '../conversion/conversion-service.js'
import { Rejection } from '../conversion/rejection.js'
import { coreOf, expectedOf, shapeOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { StartupError } from '../errors.js'
import { MissingValueError, TypeMismatchError, type Source } from '../conversion/input-errors.js'
import { adopt, then } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import { isObject, isPlainObject, type Class, type Dictionary } from '../values.js'
import { builtInResolver, type ResolverSettings, type Supplier } from './argument-resolver.js'
import { defaultMaker } from './default-value.js'
import {
  checkArgumentOptions,
  hasKnownType,
  isOptional,
  NAMED_OPTIONS,
  requireName
} from './parameter-details.js'

/** Values that the server supplies. They need no type, and an object passes unchanged. */
interface AttributeSource {
  readonly source: Source
  /** The status for a value that is missing. */
  readonly missingStatus: number
  find(context: RequestContext, name: string): unknown
  /** What stands in for an object of the wrong class. */
  revive?(type: ValueType, name: string): ((value: Dictionary) => unknown) | undefined
}

function planAttribute(
  parameter: MethodParameter,
  annotation: Records<NamedValue>,
  from: AttributeSource,
  settings: ResolverSettings
): Supplier {
  const options = parameter.annotation<NamedValue>(annotation) as NamedValue
  checkArgumentOptions(annotation.name, options, NAMED_OPTIONS)
  const name = requireName(parameter, options.name, annotation.name, settings.properties)
  const type = hasKnownType(parameter) ? (parameter.type as ValueType) : undefined
  const convert = type && settings.binders.conversion.fromValue(type)
  const isChecked =
    type !== undefined && (coreOf(type).is === 'scalar' || coreOf(type).is === 'schema')
  const revive = type && from.revive?.(type, name)
  const isRequired = !isOptional(parameter, options)
  const makeDefault = defaultMaker(
    options.defaultValue,
    type,
    parameter,
    settings.binders,
    settings
  )
  const takesNull = type !== undefined && shapeOf(type).is === 'nullable'

  function accept(value: unknown): unknown {
    if (value instanceof Rejection) throw mismatchError(from.source, name, value, 500)
    if (value !== undefined) return value
    if (isRequired)
      throw new MissingValueError(
        from.source,
        name,
        type ? expectedOf(type) : 'a value',
        from.missingStatus
      )
    return makeDefault()
  }

  return (context) =>
    then(adopt(from.find(context, name)), (value) => {
      if (value === null) return takesNull ? null : accept(undefined)
      if (value === undefined || (isObject(value) && !isChecked))
        return revive && isPlainObject(value) ? revive(value) : accept(value)
      return then(convert ? convert(value) : value, accept)
    })
}

/** These are no attributes, though they have names as likely as `id` and `query`. */
const FASTIFY_PROPERTIES = new Set(
  `body query params headers id ip ips host hostname port protocol url originalUrl method
  mediaType raw server socket signal log routeOptions is404`.split(/\s+/)
)

function requestAttribute({ attributes, request }: RequestContext, name: string): unknown {
  if (attributes.has(name)) return attributes.get(name)
  return FASTIFY_PROPERTIES.has(name) || name in Object.prototype
    ? undefined
    : Reflect.get(request, name)
}

/** Binds attributes to a map or a class. */
function attributeBinder(
  type: ValueType,
  binders: Binders
): (entries: Iterable<readonly [string, unknown]>) => unknown {
  const bind = binders.forValue(type)
  return (entries) =>
    then(bind(Object.fromEntries(entries)), (result) => {
      if (result.hasErrors())
        throw new TypeMismatchError(
          'attribute',
          result.fieldErrors[0]?.field ?? '',
          result.fieldErrors,
          500
        )
      return result.target
    })
}

/** An object whose fields are attributes. It gives undefined where none of them is set. */
function planAttributeObject(type: Class, binders: Binders): Supplier | undefined {
  try {
    const bind = attributeBinder(type, binders)
    const names = [...modelOf(type).fields.keys()]
    return (context) => {
      const entries = names
        .map((name) => [name, requestAttribute(context, name) ?? undefined] as const)
        .filter(([, value]) => value !== undefined)
      return entries.length === 0 ? undefined : bind(entries)
    }
  } catch (error) {
    // An object that the server supplies whole, such as an entity, need not be one that can be bound.
    if (error instanceof StartupError) return undefined
    throw error
  }
}

/** All the attributes, as a map or as a class with fields. */
function planAllAttributes(type: ValueType, binders: Binders): Supplier | undefined {
  if (type === Map) return ({ attributes }) => new Map(attributes)
  const shape = coreOf(type)
  if (shape.is !== 'map')
    return shape.is === 'class' && declaresFields(shape.type)
      ? planAttributeObject(shape.type, binders)
      : undefined
  const bind = attributeBinder(type, binders)
  return ({ attributes }) => bind(attributes)
}

/** `@RequestAttribute()`: an attribute, else a decoration of the request. The server sets those, so a missing one is a 500. */
export const requestAttributeResolver = builtInResolver(
  (parameter) => parameter.hasAnnotation(RequestAttribute),
  (parameter, settings) => {
    const options = parameter.annotation(RequestAttribute) as NamedValue
    const planNamed = (): Supplier =>
      planAttribute(
        parameter,
        RequestAttribute,
        { source: 'attribute', missingStatus: 500, find: requestAttribute },
        settings
      )
    const all =
      options.name || !hasKnownType(parameter)
        ? undefined
        : planAllAttributes(parameter.type as ValueType, settings.binders)
    if (!all) return planNamed()
    const { name } = parameter
    if (name === undefined && coreOf(parameter.type as ValueType).is === 'map') return all
    // An attribute or decoration with the parameter's own name comes first, even a null one: `user` is never made up from others.
    const named = planNamed()
    return (context) =>
      (requestAttribute(context, name as string) === undefined ? all(context) : undefined) ??
      named(context)
  }
)

/** A session store gives plain JSON back. Declared fields are converted, and the rest is kept as it is. */
function instanceReviver(
  type: Class,
  name: string,
  binders: Binders
): (value: Dictionary) => unknown {
  if (!declaresFields(type))
    return (value) =>
      Object.create(type.prototype as object, Object.getOwnPropertyDescriptors(value)) as unknown
  const bind = binders.forValue(type)
  const fields = [...modelOf(type).fields.values()]
  return (value) =>
    then(
      bind(Object.fromEntries(fields.map((field) => [field.name, value[field.property]]))),
      (result) => {
        if (result.hasErrors()) {
          throw new TypeMismatchError(
            'session',
            name,
            result.fieldErrors.map((error) => ({ ...error, field: `${name}.${error.field}` })),
            500
          )
        }
        const undeclared = Object.entries(value).filter(
          ([key]) => !(key in type.prototype) && !fields.some(({ property }) => property === key)
        )
        return Object.assign(result.target as object, Object.fromEntries(undeclared))
      }
    )
}

/** `@SessionAttribute()`: what `@SessionAttributes` or the application put in the session. */
export const sessionAttributeResolver = builtInResolver(
  (parameter) => parameter.hasAnnotation(SessionAttribute),
  (parameter, settings) => {
    const { sessions, binders } = settings
    sessions.require(`${parameter.place}: @SessionAttribute`)
    return planAttribute(
      parameter,
      SessionAttribute,
      {
        source: 'session',
        missingStatus: 400,
        find: ({ request }, name) =>
          sessions.attribute(request, name) ?? sessions.hostValue(request, name),
        revive(type, name) {
          const shape = coreOf(type)
          if (shape.is === 'map' && !shape.asRecord)
            return (value) => new Map(Object.entries(value))
          return shape.is === 'class' ? instanceReviver(shape.type, name, binders) : undefined
        }
      },
      settings
    )
  }
)
