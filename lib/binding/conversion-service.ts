import { Converters, type Converter } from '../conversion/converters.js'
import { StartupError } from '../errors.js'
import { then } from '../eventually.js'
import { DEFAULT_LIMITS } from '../limits.js'
import { TypeGraph } from '../types/graph.js'
import type { TypeNode } from '../types/node.js'
import { STRING } from '../types/scalars.js'
import { classOfNode, isSameType, isScalar, partsOf } from '../types/traits.js'
import type { ValueType } from '../types/value-type.js'
import { cached, isSubclass } from '../values.js'
import { mismatchError } from './bind-error.js'
import { Binders, type Binder } from './binders.js'
import type { JsonTools } from './json-sources.js'

/** For a type that one piece of text cannot give. */
export function noConverter(node: TypeNode, converters: Converters): StartupError {
  const culprit =
    node.kind === 'map'
      ? undefined
      : partsOf(node).find((part) => part !== node && !converters.readsFromText(part))
  if (culprit && node.kind !== 'object') return noConverter(culprit, converters)
  const name = node.kind === 'object' ? node.model.name : node.name
  const message =
    node.kind === 'map' || name === undefined
      ? 'one value cannot be a map. State no name to get all the values, or bind a class that has the map as a field'
      : `nothing converts text to ${name}. Add a converter ({ to: ${name}, convert }), or bind it as an object: declare its fields with @Field, and state no name`
  return new StartupError('FST_MVC_NO_CONVERTER', message)
}

/** Whether every `from` is a `to` as it is. */
function isAssignable(from: TypeNode, to: TypeNode): boolean {
  const type = classOfNode(to)
  return (
    isSameType(from, to) ||
    to.kind === 'unknown' ||
    (type !== undefined && isSubclass(classOfNode(from), type))
  )
}

function takesNumbers(node: TypeNode): boolean {
  if (node.kind === 'literal') return node.values.every((value) => typeof value === 'number')
  return node.kind === 'scalar' && node.scalar.class === Number
}

/** A service of its own reads no JSON. */
const NO_JSON: JsonTools = {
  parse: (text) => JSON.parse(text) as unknown,
  withExactIntegers: (parsed) => parsed,
  numbersIn: () => [],
  withNumbersAsText: () => undefined
}

/**
 * Converts text to types: with the application's converters first, then the built-in ones.
 * @example const page = context.conversion.convert(request.headers['x-page'], t.integer)
 */
export class ConversionService {
  #binders: Binders
  readonly #conversions = new WeakMap<TypeNode, Binder<unknown>>()

  /** A service apart from any registration, as for a unit test. */
  constructor(converters: readonly Converter[] = []) {
    const own = new Converters(new TypeGraph(), false).extendedBy(converters)
    this.#binders = new Binders(own, { limits: DEFAULT_LIMITS, json: NO_JSON })
  }

  /** @internal The service of a registration. */
  static over(binders: Binders): ConversionService {
    const service = new ConversionService()
    service.#binders = binders
    return service
  }

  /** Whether `convert` can make a `to` from a `from`. */
  canConvert(from: ValueType, to: ValueType): boolean {
    const { graph } = this.#binders.converters
    return this.#canConvert(graph.of(from), graph.of(to))
  }

  /**
   * The converted value, or a promise of it where a converter is async. A value that does not fit
   * is a `TypeMismatchError`.
   */
  convert(value: unknown, to: ValueType): unknown {
    const binders = this.#binders
    const { converters } = binders
    const node = converters.graph.of(to)
    if (value === undefined || value === null) return node.isNullable ? value : undefined
    // Text that nothing could convert is the programmer's mistake, and not the client's.
    if (typeof value === 'string' && !converters.readsFromText(node) && !converters.has(node)) {
      throw noConverter(node, converters)
    }
    const bind = cached(this.#conversions, node, () => binders.forAnyValue(node))
    return then(bind(value, {}), (result) => {
      if (result.hasErrors()) throw mismatchError('value', '', result)
      return result.target
    })
  }

  #canConvert(from: TypeNode, to: TypeNode): boolean {
    const { converters } = this.#binders
    const text: TypeNode = { kind: 'scalar', scalar: STRING }
    if (
      isAssignable(from, to) ||
      converters.to(to).some((converter) => isAssignable(from, converter.from ?? text))
    ) {
      return true
    }
    if (from.kind === 'list' && to.kind === 'list') return this.#canConvert(from.item, to.item)
    if (isScalar(from, 'string')) return !isScalar(to, 'file') && converters.readsFromText(to)
    return (
      takesNumbers(from) &&
      (takesNumbers(to) || (to.kind === 'scalar' && to.scalar.class === BigInt))
    )
  }
}
