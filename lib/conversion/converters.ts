import { at } from '../errors.js'
import { attempt, then } from '../eventually.js'
import type { TypeGraph } from '../types/graph.js'
import type { TypeNode } from '../types/node.js'
import {
  alternativesOf,
  classOfNode,
  isBindable,
  isSameType,
  isScalar,
  partsOf
} from '../types/traits.js'
import type { ValueType } from '../types/value-type.js'
import { cached, lineage, type Unchecked } from '../values.js'
import { mismatch, Rejection } from './issue.js'
import { isLeaf } from './leaves.js'
import { isWanted } from './membership.js'
import { rejectThrown } from './thrown.js'

/**
 * Makes a type from text, or from the type in `from`. It also serves the subclasses of `to`.
 * @example { to: Pet, convert: (id: string) => pets.find(id) }
 */
export interface Converter {
  /** Default: String. Input is converted to this type first. */
  from?: ValueType
  /** The type that it makes. */
  to: ValueType
  /**
   * Undefined or null means that there is no value. To reject the input, throw an
   * `InvalidValueError`, or an error with a `statusCode`. May be async.
   */
  convert(source: Unchecked, target: ValueType): unknown
}

/** A converter with its types resolved. */
export interface PlannedConverter {
  /** Undefined for text. */
  readonly from: TypeNode | undefined
  readonly to: TypeNode
  readonly converter: Converter
}

/** Whether text gives the type with no converter: one value, or the values of a repeated name. */
export function isMadeOfText(
  node: TypeNode,
  hasConverter: (part: TypeNode) => boolean = () => false,
  depth = 0
): boolean {
  if (hasConverter(node) || isLeaf(node) || node.kind === 'unknown' || node.kind === 'schema') {
    return true
  }
  if (depth > 8 || node.kind === 'object' || node.kind === 'opaque' || node.kind === 'map') {
    return false
  }
  return partsOf(node).every((part) => isMadeOfText(part, hasConverter, depth + 1))
}

const COMMALESS: readonly unknown[] = [Number, BigInt, Boolean]

const hasNoCommas = (node: TypeNode): boolean =>
  isScalar(node, 'uuid') || (node.kind === 'scalar' && COMMALESS.includes(node.scalar.class))

/** The application's converters. */
export class Converters {
  readonly #found = new WeakMap<TypeNode, readonly PlannedConverter[]>()

  /** `tiers` are asked in order: a binder's, then the application's. */
  constructor(
    readonly graph: TypeGraph,
    readonly isStrict: boolean,
    private readonly tiers: readonly (readonly PlannedConverter[])[] = []
  ) {}

  /** Converters that ask these first. */
  extendedBy(converters: readonly Converter[] = []): Converters {
    if (converters.length === 0) return this
    const tier = converters.map((converter, index) =>
      at(`converter ${index + 1}`, () => this.#plan(converter))
    )
    return new Converters(this.graph, this.isStrict, [tier, ...this.tiers])
  }

  /** Those that make the type, the nearest first. */
  to(node: TypeNode): readonly PlannedConverter[] {
    if (this.tiers.length === 0) return []
    return cached(this.#found, node, () => {
      const type = classOfNode(node)
      const serving = (tier: readonly PlannedConverter[]): PlannedConverter[] =>
        type
          ? lineage(type).flatMap((ancestor) =>
              tier.filter(({ to }) => classOfNode(to) === ancestor)
            )
          : tier.filter(({ to }) => isSameType(to, node))
      return this.tiers
        .flatMap(serving)
        .filter(({ to }) => node.isNullable === true || !to.isNullable)
    })
  }

  has(node: TypeNode): boolean {
    return this.to(node).length > 0
  }

  /** Whether one of them makes the type from text, directly or by way of its `from`. */
  makesFromText(node: TypeNode): boolean {
    return this.to(node).some(({ from }) => from === undefined || isMadeOfText(from))
  }

  /** Whether text can give the type: one value, or the values of a repeated name. */
  readsFromText(node: TypeNode): boolean {
    return isMadeOfText(node, (part) => this.makesFromText(part))
  }

  /** A class without decorators that a converter makes is an entity, which a client only names. */
  readsFields(node: TypeNode): boolean {
    if (!isBindable(node)) return false
    const { model } = node
    return model.bindsBy === 'decorators' || model.class === undefined || !this.has(node)
  }

  /** Whether an item of the list may be made by a converter that may well want the commas. */
  makesItemsOf(item: TypeNode): boolean {
    const converters = alternativesOf(item).flatMap((member) => this.to(member))
    return converters.some(({ from }) => from === undefined || !hasNoCommas(from))
  }

  /** Gives the value, undefined for none, or a Rejection that blames `sent`. */
  call(planned: PlannedConverter, source: unknown, wanted: TypeNode, sent: unknown): unknown {
    const { converter } = planned
    const target = classOfNode(wanted) ?? converter.to
    const converted = attempt(
      () => converter.convert(source, target),
      (error) => rejectThrown(sent, error, this.isStrict)
    )
    return then(converted, (result) => {
      if (result === undefined || result === null || result instanceof Rejection) {
        return result ?? undefined
      }
      const takesRows = classOfNode(planned.to) === classOfNode(wanted)
      return isWanted(result, wanted, takesRows) ? result : mismatch(sent, wanted)
    })
  }

  #plan(converter: Converter): PlannedConverter {
    const from = this.graph.of(converter.from ?? String)
    return {
      converter,
      from: isScalar(from, 'string') ? undefined : from,
      to: this.graph.of(converter.to)
    }
  }
}
