import {
  callConverter,
  convertScalar,
  type Conversion,
  type ConversionService,
  type Converter
} from '../conversion/conversion-service.js'
import { indexStep, mismatch, Rejection, scalarMismatch } from '../conversion/rejection.js'
import { NUMBER, type Scalar } from '../conversion/scalars.js'
import { coreOf, expectedOf, shapeOf, type ListShape, type MapShape } from '../conversion/shape.js'
import { applySchema } from '../conversion/standard-schema.js'
import type { ValueType } from '../types/value-type.js'
import { then } from '../eventually.js'
import { MAX_ERRORS } from '../limits.js'
import { isObject, isPlainObject, type Class, type Dictionary } from '../values.js'
import { REJECTED, type Reader } from './binding-run.js'
import type { Checks } from './checks.js'
import { declaresFields, type FieldModel } from './class-model.js'
import { generateItemsReader } from './generated.js'
import { noFields, Readers, type Filler } from './readers.js'

function scalarReader(scalar: Scalar): Reader {
  const readNumber: Reader['read'] = (input, run) =>
    typeof input === 'number' && !scalar.accepts(input) && run.wasRounded(input)
      ? scalarMismatch(input, scalar)
      : convertScalar(scalar, input)
  return {
    isReady: scalar.accepts,
    read: scalar === NUMBER ? readNumber : (input) => convertScalar(scalar, input),
    suspends: false
  }
}

function objectReader({ fill, suspends }: Filler): Reader {
  return {
    suspends,
    read(input, run, depth) {
      if (typeof input === 'object' && input !== null && !Array.isArray(input))
        return fill(input as Dictionary, run, run.descend(depth))
      return input === '' ? undefined : mismatch(input, 'an object')
    }
  }
}

function orNull(reader: Reader): Reader {
  return {
    ...reader,
    read: (input, run, depth) => (input === null ? null : reader.read(input, run, depth))
  }
}

/** Readers of parsed JSON. A value must already be of the declared kind, except that a string is converted as text. */
export class JsonReaders extends Readers<unknown> {
  protected readonly absent = undefined
  #forValues: JsonReaders | undefined

  /** With `takesInstances`, the input comes from the application, and an instance of the right class passes as it is. */
  constructor(
    conversion: ConversionService,
    checks: Checks,
    private readonly takesInstances = false
  ) {
    super(conversion, checks)
  }

  /** Readers for values that the application made. */
  get forValues(): JsonReaders {
    return (this.#forValues ??= this.takesInstances
      ? this
      : new JsonReaders(this.conversion, this.checks, true))
  }

  for(type: ValueType): Reader {
    const shape = shapeOf(type)
    const converters = this.conversion.convertersTo(type)
    if (converters.length === 0) return this.#builtIn(type)
    const convert = this.conversion.fromValue(type) as Conversion<unknown>
    const isConvertedOnly =
      shape.is === 'scalar' || (shape.is === 'class' && !declaresFields(shape.type))
    const structure = isConvertedOnly
      ? this.#byWayOf(converters, type, convert)
      : this.#builtIn(type)
    return {
      suspends: true,
      read: (input, run, depth) =>
        structure && typeof input === 'object' ? structure.read(input, run, depth) : convert(input)
    }
  }

  forField(field: FieldModel): Reader {
    return field.allowsNull ? orNull(this.for(field.type)) : this.for(field.type)
  }

  protected forTransformed(field: FieldModel): Reader {
    return this.forValues.forField(field)
  }

  protected asArrived(input: unknown): unknown {
    return input
  }

  protected asText(input: unknown, type: ValueType): unknown {
    return coreOf(type).is === 'map' && isObject(input) ? Object.values(input) : input
  }

  protected plainSiblings(siblings: Dictionary): Dictionary {
    return siblings
  }

  /** For a type that only converters make: an object or a list is first bound to the `from` type of one of them. */
  #byWayOf(
    converters: readonly Converter[],
    type: ValueType,
    convert: Conversion<unknown>
  ): Reader | undefined {
    const converter = converters.find(({ from }) => {
      const source = from && coreOf(from)
      return (
        source && source.is !== 'scalar' && (source.is !== 'class' || declaresFields(source.type))
      )
    })
    if (!converter?.from) return undefined
    const { read } = this.#builtIn(converter.from)
    const check = this.checks.for(converter.from)?.check
    return {
      suspends: true,
      read(input, run, depth) {
        if (!Array.isArray(input) && !isPlainObject(input)) return convert(input)
        const mark = run.issues.length
        return then(read(input, run, depth), (source) =>
          source instanceof Rejection
            ? source
            : then(check?.(source, run), () =>
                run.issues.length === mark && mark < MAX_ERRORS
                  ? callConverter(converter, source, type, input)
                  : REJECTED
              )
        )
      }
    }
  }

  #builtIn(type: ValueType): Reader {
    const shape = shapeOf(type)
    switch (shape.is) {
      case 'scalar':
        return scalarReader(shape.scalar)
      case 'unknown':
        return { read: (input, run, depth) => run.checkDepth(input, depth), suspends: false }
      case 'schema':
        return {
          read: (input, run, depth) => applySchema(shape.schema, run.checkDepth(input, depth)),
          suspends: true
        }
      case 'list':
        return this.#list(shape, expectedOf(type))
      case 'map':
        return this.#map(shape)
      case 'class':
        return this.takesInstances ? this.#instance(shape.type) : this.#object(shape.type)
      case 'union':
        return this.#passing(
          [...shape.variants.values()],
          objectReader(this.unionFiller(shape, (kind) => kind))
        )
      case 'nullable': {
        const inner = this.for(shape.inner)
        return orNull({
          ...inner,
          read: (input, run, depth) => then(inner.read(input, run, depth), (value) => value ?? null)
        })
      }
    }
  }

  #object(type: Class): Reader {
    if (!declaresFields(type)) throw noFields(type)
    return objectReader(this.fillerFor(type))
  }

  #instance(type: Class): Reader {
    return this.#passing(
      [type],
      declaresFields(type)
        ? this.#object(type)
        : { read: (input) => mismatch(input, expectedOf(type)), suspends: false }
    )
  }

  #passing(types: readonly Class[], reader: Reader): Reader {
    if (!this.takesInstances) return reader
    return {
      ...reader,
      read: (input, run, depth) =>
        types.some((type) => input instanceof type) ? input : reader.read(input, run, depth)
    }
  }

  #list(shape: ListShape, expected: string): Reader {
    const item = this.for(shape.item)
    const readItems = generateItemsReader(item)
    const finish = this.listFinisher(shape.item, shape.asSet)
    return {
      suspends: item.suspends || this.checks.for(shape.item)?.suspends === true,
      read(input, run, depth) {
        const inputs: unknown = input instanceof Set ? [...input] : input
        if (!Array.isArray(inputs)) return mismatch(input, expected)
        const items = { inputs, stepOf: indexStep }
        const values = readItems(items, run, run.descend(depth))
        return values instanceof Promise
          ? values.then((all) => finish(all, items, run))
          : finish(values, items, run)
      }
    }
  }

  #map(shape: MapShape): Reader {
    const { readEntries, suspends } = this.entriesReader(shape)
    return {
      suspends,
      read(input, run, depth) {
        if (!isObject(input) || Array.isArray(input))
          return input === '' ? undefined : mismatch(input, 'an object')
        return readEntries(
          input instanceof Map ? [...(input as Map<string, unknown>)] : Object.entries(input),
          new Map(),
          run,
          depth
        )
      }
    }
  }
}
