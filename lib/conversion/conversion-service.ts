import type { StandardSchemaV1 } from '@standard-schema/spec'
import { StartupError } from '../errors.js'
import { TypeMismatchError, type Source } from './input-errors.js'
import { attempt, then, type Eventually } from '../eventually.js'
import { MAX_ERRORS } from '../limits.js'
import { cached, isObject, isSubclass, lineage, type Unchecked } from '../values.js'
import {
  gatherRejections,
  indexStep,
  mismatch,
  Rejection,
  rejectThrown,
  scalarMismatch
} from './rejection.js'
import { FILE, NUMBER, STRING, type Scalar } from './scalars.js'
import { outlineOf } from './schema-outline.js'
import { coreOf, expectedOf, isSameType, isScalar, shapeOf, type ListShape } from './shape.js'
import { applySchema } from './standard-schema.js'
import {
  firstOf,
  itemsOf,
  splitAtCommas,
  TextTree,
  type Splitter,
  type TextInput
} from './text-tree.js'
import type { ValueType } from '../types/value-type.js'

/**
 * Makes a type from text, or from the type in `from`. It also serves the subclasses of `to`.
 * @example { to: Pet, convert: (id: string) => pets.find(id) }
 */
export interface Converter {
  /** Default: String. Input is converted to this type first. */
  from?: ValueType
  to: ValueType
  /** Throwing rejects the value, unless the error has a `statusCode`. Undefined or null means that there is none. May be async. */
  convert(source: Unchecked, target: ValueType): unknown
}

/** Gives a value, undefined for no value, or a Rejection; or a promise of one of these. */
export type Conversion<Input = TextInput> = (input: Input) => unknown

export function convertScalar(scalar: Scalar, value: unknown): unknown {
  if (typeof value === 'string') {
    if (scalar === STRING) return value
    const text = value.trim()
    // An enum's member may have spaces of its own.
    if (text !== value && scalar.accepts(value)) return value
    return text === '' ? undefined : (scalar.parse(text) ?? scalarMismatch(value, scalar))
  }
  if (value === undefined || scalar.accepts(value)) return value
  return (
    (typeof value === 'number' ? scalar.fromNumber?.(value) : undefined) ??
    scalarMismatch(value, scalar)
  )
}

/** The error for a named value that was rejected. */
export function mismatchError(
  source: Source,
  name: string,
  { issues, cause }: Rejection,
  status?: number
): TypeMismatchError {
  const problems = issues.map(({ path, code, message }) => ({
    field: (name + path).replace(/^\./, ''),
    code,
    message
  }))
  return new TypeMismatchError(
    source,
    name,
    problems,
    status,
    cause === undefined ? undefined : { cause }
  )
}

/** Whether the value is already of a converter's `from` type. */
function isOfType(value: unknown, type: ValueType): boolean {
  const shape = coreOf(type)
  switch (shape.is) {
    case 'scalar':
      return shape.scalar.accepts(value)
    case 'class':
      return value instanceof shape.type
    case 'list':
      return Array.isArray(value) && value.every((item) => isOfType(item, shape.item))
    case 'map':
      return (
        shape.asRecord &&
        isObject(value) &&
        !Array.isArray(value) &&
        Object.values(value).every((item) => isOfType(item, shape.item))
      )
    default:
      return shape.is === 'unknown'
  }
}

export function callConverter(
  converter: Converter,
  source: unknown,
  target: ValueType,
  sent: unknown
): unknown {
  const shape = shapeOf(target)
  // The converter gets the class itself, also where it was stated through t.lazy.
  const named = 'type' in shape && shape.type ? shape.type : target
  return then(
    attempt(
      () => converter.convert(source, named),
      (error) => rejectThrown(sent, error)
    ),
    (result) => {
      if (result === undefined || result === null || result instanceof Rejection)
        return result ?? undefined
      // A converter's NaN or Invalid Date must not reach a handler either.
      const fits =
        shape.is !== 'scalar' ||
        shape.scalar.accepts(result) ||
        (shape.scalar === NUMBER && Number.isFinite(result))
      return fits ? result : mismatch(sent, expectedOf(target))
    }
  )
}

/** Whether every `from` is a `to` as it is. */
function isAssignable(from: ValueType, to: ValueType): boolean {
  const source = coreOf(from),
    target = coreOf(to)
  if (isSameType(from, to) || source === target || target.is === 'unknown') return true
  return source.is === 'class' && target.is === 'class' && isSubclass(source.type, target.type)
}

const isNumeric = ({ jsonSchema }: Scalar): boolean =>
  jsonSchema.type === 'number' || jsonSchema.type === 'integer'

/** Converts text to types: with the application's converters first, then the built-in ones. */
export class ConversionService {
  /** Sets of converters, asked in order: a binder's, then the application's. */
  #tiers: (readonly Converter[])[]
  readonly #conversions = new WeakMap<object, Conversion<unknown> | undefined>()

  constructor(converters: readonly Converter[] = []) {
    this.#tiers = [converters]
  }

  /** Whether `convert` can make a `to` from a `from`. */
  canConvert(from: ValueType, to: ValueType): boolean {
    const source = coreOf(from),
      target = coreOf(to)
    if (
      isAssignable(from, to) ||
      this.convertersTo(to).some((converter) => isAssignable(from, converter.from ?? String))
    )
      return true
    if (source.is === 'list' && target.is === 'list')
      return this.canConvert(source.item, target.item)
    if (source.is !== 'scalar') return false
    if (source.scalar === STRING) return !isScalar(to, FILE) && this.fromText(to) !== undefined
    return (
      target.is === 'scalar' &&
      isNumeric(source.scalar) &&
      (isNumeric(target.scalar) || target.scalar.fromNumber !== undefined)
    )
  }

  /** The converted value, or a promise of it where a converter is async. A value that does not fit is a `TypeMismatchError`. */
  convert(value: unknown, to: ValueType): unknown {
    const shape = shapeOf(to)
    if (value === undefined || value === null) return shape.is === 'nullable' ? value : undefined
    const conversion = cached(this.#conversions, shape, () => this.fromValue(to))
    // Text that nothing could convert is the programmer's mistake, and not the client's.
    if (
      conversion === undefined ||
      (shape.is === 'class' && typeof value === 'string' && this.convertersTo(to).length === 0)
    )
      throw noConverter(to)
    return then(conversion(value), (result) => {
      if (result instanceof Rejection) throw mismatchError('value', '', result)
      return result
    })
  }

  /** @internal A service that asks these converters first. */
  extendedBy(converters: readonly Converter[]): ConversionService {
    const extended = new ConversionService()
    extended.#tiers = [converters, ...this.#tiers]
    return extended
  }

  /** @internal The application's converters that make this type, the nearest first. */
  convertersTo(type: ValueType): Converter[] {
    const shape = shapeOf(type)
    if (this.#tiers.every((tier) => tier.length === 0)) return []
    const targets = shape.is === 'class' ? lineage(shape.type) : [type]
    return this.#tiers.flatMap((tier) =>
      targets.flatMap((target) =>
        target === Object ? [] : tier.filter(({ to }) => isSameType(to, target))
      )
    )
  }

  /** @internal Whether converting to the type runs an application's code, which may be async. */
  callsOut(type: ValueType): boolean {
    const shape = shapeOf(type)
    if (shape.is === 'schema' || this.convertersTo(type).length > 0) return true
    return shape.is === 'nullable'
      ? this.callsOut(shape.inner)
      : shape.is === 'list' && this.callsOut(shape.item)
  }

  /** @internal How a list of this shape is split, if at all. An application's converter may well want the commas. */
  splitterFor(shape: ListShape, split: Splitter): Splitter | undefined {
    const item = shapeOf(shape.item)
    const converters = this.convertersTo(item.is === 'nullable' ? item.inner : shape.item)
    return shape.split && converters.length === 0 ? split : undefined
  }

  /** @internal The conversion from what a query or form sends; undefined for a type that text cannot give. */
  fromText(type: ValueType, split: Splitter = splitAtCommas): Conversion | undefined {
    const builtIn = this.#builtIn(type, split, (inner) => this.fromText(inner, split))
    return this.#withConverters(type, builtIn, true) ?? builtIn
  }

  /** @internal The short way for a simple type that no converter makes. Anything but plainly right text gives undefined, and is left to `fromText`. */
  parserFor(type: ValueType): ((sent: unknown) => unknown) | undefined {
    const shape = coreOf(type)
    if (shape.is !== 'scalar' || this.callsOut(type)) return undefined
    const { parse } = shape.scalar
    return shape.scalar === STRING
      ? filledText
      : (sent) => (typeof sent === 'string' && hasVisibleEnds(sent) ? parse(sent) : undefined)
  }

  /** @internal The conversion from any single value, such as one in JSON. A list is a value here, not a repeated key. */
  fromValue(type: ValueType): Conversion<unknown> | undefined {
    const shape = shapeOf(type)
    let builtIn: Conversion<unknown> | undefined
    if (shape.is === 'scalar') builtIn = (value) => convertScalar(shape.scalar, value)
    else if (shape.is === 'schema') builtIn = schemaConversion(shape.schema)
    else if (shape.is === 'class')
      builtIn = (value) => (value instanceof shape.type ? value : mismatch(value, expectedOf(type)))
    else
      builtIn = this.#builtIn(type, splitAtCommas, (inner) => this.fromValue(inner)) as
        Conversion<unknown> | undefined
    return this.#withConverters(type, builtIn, false) ?? builtIn
  }

  /** The conversion from text that leaves the application's converters out. */
  #plain(type: ValueType): Conversion | undefined {
    return this.#builtIn(type, splitAtCommas, (inner) => this.#plain(inner))
  }

  #builtIn(
    type: ValueType,
    split: Splitter,
    conversionTo: (inner: ValueType) => Conversion | undefined
  ): Conversion | undefined {
    const shape = shapeOf(type)
    switch (shape.is) {
      case 'scalar':
        return shape.scalar === STRING
          ? toText
          : (input) => convertScalar(shape.scalar, firstOf(input))
      case 'unknown':
        return (input) => input
      case 'schema': {
        const outline = outlineOf(shape.schema)
        return (input) => applySchema(shape.schema, outline.convert(new TextTree(input), split))
      }
      case 'nullable': {
        const inner = conversionTo(shape.inner)
        const core = coreOf(type)
        if (inner && core.is === 'schema') return blankAsNull(inner, core.schema, split)
        return (
          inner &&
          ((input) => (input === null ? null : then(inner(input), (value) => value ?? null)))
        )
      }
      case 'list': {
        const item = conversionTo(shape.item)
        return item && listConversion(shape, item, this.splitterFor(shape, split))
      }
      default:
        return undefined
    }
  }

  #withConverters(
    type: ValueType,
    builtIn: Conversion | undefined,
    takesFirst: boolean
  ): Conversion<unknown> | undefined {
    const converters = this.convertersTo(type)
    if (converters.length === 0) return undefined
    const fromString = converters.find(({ from }) => from === undefined || isScalar(from, STRING))
    const isClass = shapeOf(type).is === 'class'
    // Where text has no direct way to the type, it goes by way of a converter's `from`.
    const indirect =
      fromString || (builtIn && !isClass)
        ? undefined
        : converters.find(({ from }) => this.#plain(from as ValueType))
    if (takesFirst && !fromString && !indirect && !builtIn) return undefined
    const toSource = indirect && this.#plain(indirect.from as ValueType)
    const keepsSpace = isScalar(type, STRING)
    const isList = coreOf(type).is === 'list'

    return (input) => {
      // A converter to a list parses one value. A repeated key is a list already.
      if (takesFirst && isList && builtIn && Array.isArray(input) && input.length > 1)
        return builtIn(input as TextInput)
      const value = takesFirst ? firstOf(input as TextInput) : input
      if (typeof value === 'string' && fromString) {
        const text = keepsSpace ? value : value.trim()
        return text === '' && !keepsSpace ? undefined : callConverter(fromString, text, type, value)
      }
      if (typeof value === 'string' && indirect && toSource) {
        return then(toSource(input as TextInput), (source) =>
          source === undefined || source instanceof Rejection
            ? source
            : callConverter(indirect, source, type, value)
        )
      }
      const converter = converters.find(({ from }) => from !== undefined && isOfType(value, from))
      if (converter) return callConverter(converter, value, type, value)
      return builtIn ? builtIn(input as TextInput) : mismatch(value, expectedOf(type))
    }
  }
}

const isVisibleAscii = (code: number): boolean => code > 0x20 && code < 0x7f

/** Such text is neither empty nor in need of trimming. */
const hasVisibleEnds = (text: string): boolean =>
  text !== '' &&
  isVisibleAscii(text.charCodeAt(0)) &&
  isVisibleAscii(text.charCodeAt(text.length - 1))

const filledText = (sent: unknown): string | undefined =>
  typeof sent === 'string' && sent !== '' ? sent : undefined

const toText: Conversion = (input) =>
  typeof input === 'string' ? input : convertScalar(STRING, firstOf(input))

/** A schema knows nothing of the `t.nullable` around it, and would refuse empty text as a missing value. */
function blankAsNull(convert: Conversion, schema: StandardSchemaV1, split: Splitter): Conversion {
  const outline = outlineOf(schema)
  return (input) =>
    input === null || (typeof input === 'string' && outline.isBlank(new TextTree(input), split))
      ? null
      : then(convert(input), (value) => value ?? null)
}

/** Only text is converted for a schema. */
function schemaConversion(schema: StandardSchemaV1): Conversion<unknown> {
  const outline = outlineOf(schema)
  return (value) =>
    applySchema(
      schema,
      typeof value === 'string' ? outline.convert(new TextTree(value), splitAtCommas) : value
    )
}

function listConversion(
  shape: ListShape,
  convertItem: Conversion,
  split: Splitter | undefined
): Conversion {
  const expected = expectedOf(shape.item)

  function convertFrom(
    items: readonly TextInput[],
    values: unknown[],
    rejected: number
  ): Eventually<unknown> {
    // Past the errors that are kept, the rest of the items need not be looked at.
    while (values.length < items.length && rejected < MAX_ERRORS) {
      const item = items[values.length] as TextInput
      const value = convertItem(item)
      if (value instanceof Promise)
        return value.then((settled) =>
          convertFrom(items, values, rejected + keep(settled, item, values))
        )
      rejected += keep(value, item, values)
    }
    return rejected > 0
      ? gatherRejections(values, indexStep)
      : shape.asSet
        ? new Set(values)
        : values
  }

  /** Gives 1 for an item that is rejected or has no value, else 0. */
  function keep(value: unknown, item: TextInput, values: unknown[]): number {
    values.push(value === undefined ? mismatch(item, expected) : value)
    return value === undefined || value instanceof Rejection ? 1 : 0
  }

  return (input) =>
    convertFrom(
      input instanceof Set ? [...(input as Set<TextInput>)] : itemsOf(input, split),
      [],
      0
    )
}

export function noConverter(type: ValueType): StartupError {
  const shape = coreOf(type)
  if (shape.is === 'list') return noConverter(shape.item)
  const message =
    shape.is === 'class'
      ? `nothing converts text to ${shape.type.name}. Add a converter ({ to: ${shape.type.name}, convert }), ` +
        'or bind it as an object: declare its fields with @Field, and state no name'
      : 'one value cannot be a map. State no name to get all the values, or bind a class that has the map as a field'
  return new StartupError('FST_MVC_NO_CONVERTER', message)
}
