import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Class, Unchecked } from '../values.js'
import { enumNode } from './enums.js'
import { listNode, mapNode, orNull, scalarNode, UNKNOWN, type TypeNode } from './node.js'
import { day, INT32, INT64, INTEGER, moment, UUID_TEXT, type Scalar } from './scalars.js'

/** @internal Makes a node, given a way to resolve the types inside it. */
type Resolve = (nodeOf: (type: ValueType) => TypeNode) => TypeNode

declare const describes: unique symbol

/**
 * A type made by `t`, whose values are a `T`.
 * @example const ids: TypeDescriptor<number[]> = t.list(t.integer)
 */
export class TypeDescriptor<T = unknown> {
  declare readonly [describes]: T
  /** Which function of `t` made it. */
  readonly kind: string
  /**
   * @internal Runs at start-up, where an error can name its place, and where lazy classes exist.
   */
  readonly resolve: Resolve

  /** @internal */
  constructor(kind: string, resolve: Resolve) {
    this.kind = kind
    this.resolve = resolve
  }
}

/**
 * String, Number, Boolean, BigInt, Date, URL, Intl.Locale, Buffer, a class, `[Item]`, a `t.*` type
 * or a Standard Schema.
 */
export type ValueType =
  Class | BigIntConstructor | readonly [ValueType] | TypeDescriptor | StandardSchemaV1

/** The TypeScript type of the values that a `ValueType` describes. */
export type ValueOf<Type> = ValueType extends Type
  ? Unchecked
  : Type extends TypeDescriptor<infer T>
    ? T
    : Type extends StandardSchemaV1
      ? StandardSchemaV1.InferOutput<Type>
      : Type extends readonly [infer Item]
        ? ValueOf<Item>[]
        : Type extends StringConstructor
          ? string
          : Type extends NumberConstructor
            ? number
            : Type extends BooleanConstructor
              ? boolean
              : Type extends BigIntConstructor
                ? bigint
                : Type extends BufferConstructor
                  ? Buffer
                  : Type extends MapConstructor
                    ? Map<string, Unchecked>
                    : Type extends Class<infer T>
                      ? T
                      : never

type Members<Values> = Values extends readonly (infer Member)[] ? Member : Values[keyof Values]

function scalar<T>(kind: string, make: () => Scalar): TypeDescriptor<T> {
  return new TypeDescriptor(kind, () => scalarNode(make()))
}

/**
 * Types to state where the compiler emits too little, and the option `types` is not used.
 * @example find(@RequestParam(t.set(t.enum(Color))) colors: Set<Color>)
 */
export const t = {
  /** A safe integer. */
  integer: scalar<number>('integer', () => INTEGER),
  /** A 32-bit integer. */
  int32: scalar<number>('int32', () => INT32),
  /** A 64-bit integer, as a bigint. */
  int64: scalar<bigint>('int64', () => INT64),
  /** A UUID, in lower case. */
  uuid: scalar<string>('uuid', () => UUID_TEXT),
  /** Any JSON value, unchecked: the explicit way to ask for no conversion. */
  unknown: new TypeDescriptor<unknown>('unknown', () => UNKNOWN),
  /** One of the values of an enum or a list, exactly. */
  enum: <const Values extends object | readonly (string | number)[]>(
    values: Values
  ): TypeDescriptor<Members<Values>> => new TypeDescriptor('enum', () => enumNode(values)),
  /**
   * A calendar day, as midnight UTC. It is read and written as ISO, or in a pattern of `yyyy MM
   * dd`.
   */
  date: (pattern?: string): TypeDescriptor<Date> => scalar('date', () => day(pattern)),
  /**
   * A moment whose offset is stated, unless a pattern of `yyyy MM dd HH mm ss SSS XXX` leaves it
   * out.
   */
  dateTime: (pattern?: string): TypeDescriptor<Date> => scalar('dateTime', () => moment(pattern)),
  /** The same as `[Item]`. With `split: false`, one value is never cut at its commas. */
  list: <const Item extends ValueType>(
    item: Item,
    options?: { split?: boolean }
  ): TypeDescriptor<ValueOf<Item>[]> =>
    new TypeDescriptor('list', (nodeOf) => listNode(nodeOf(item), false, options?.split)),
  /** A Set, read like a list. */
  set: <const Item extends ValueType>(item: Item): TypeDescriptor<Set<ValueOf<Item>>> =>
    new TypeDescriptor('set', (nodeOf) => listNode(nodeOf(item), true)),
  /** A Map with string keys. */
  map: <const Item extends ValueType>(value: Item): TypeDescriptor<Map<string, ValueOf<Item>>> =>
    new TypeDescriptor('map', (nodeOf) => mapNode(nodeOf(value), false)),
  /** A plain object with any keys. */
  record: <const Item extends ValueType>(
    value: Item
  ): TypeDescriptor<Record<string, ValueOf<Item>>> =>
    new TypeDescriptor('record', (nodeOf) => mapNode(nodeOf(value), true)),
  /** The type or null. JSON's null gives null, and so does empty text for anything but a String. */
  nullable: <const Inner extends ValueType>(type: Inner): TypeDescriptor<ValueOf<Inner> | null> =>
    new TypeDescriptor('nullable', (nodeOf) => orNull(nodeOf(type))),
  /** A type that is not defined yet, as in classes that refer to each other. */
  lazy: <const Inner extends ValueType>(type: () => Inner): TypeDescriptor<ValueOf<Inner>> =>
    new TypeDescriptor('lazy', (nodeOf) => nodeOf(type()))
} as const
