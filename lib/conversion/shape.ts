import type { StandardSchemaV1 } from '@standard-schema/spec'
import { explainErasure } from '../annotations/declared-type.js'
import type { TypeNode } from '../types/node.js'
import { day, enumeration, INT32, INT64, INTEGER, moment, UUID_TEXT } from './scalars.js'
import { StartupError } from '../errors.js'
import { cached, describeValue, isObject, type Class } from '../values.js'
import { MultipartFile } from '../types/multipart-file.js'
import {
  ABSOLUTE_URL,
  BIGINT,
  BOOLEAN,
  DATE,
  FILE,
  LOCALE,
  NUMBER,
  STRING,
  type Scalar
} from './scalars.js'
import type { TypeDescriptor, ValueType } from '../types/value-type.js'

export interface ListShape {
  readonly is: 'list'
  readonly item: ValueType
  readonly split: boolean
  readonly asSet: boolean
}
export interface MapShape {
  readonly is: 'map'
  readonly item: ValueType
  readonly asRecord: boolean
}

/** One of several classes, told apart by a property: class-transformer's discriminator. */
export interface UnionShape {
  readonly is: 'union'
  readonly property: string
  readonly variants: ReadonlyMap<string, Class>
  readonly keepsProperty: boolean
}

/** The one form that every way of writing a type comes down to. */
export type Shape =
  | { readonly is: 'scalar'; readonly scalar: Scalar; readonly type?: Class }
  | { readonly is: 'unknown' }
  | { readonly is: 'nullable'; readonly inner: ValueType }
  | { readonly is: 'schema'; readonly schema: StandardSchemaV1 }
  | { readonly is: 'class'; readonly type: Class }
  | ListShape
  | MapShape
  | UnionShape

const SCALAR_CLASSES = new Map<unknown, Scalar>([
  [String, STRING],
  [Number, NUMBER],
  [Boolean, BOOLEAN],
  [BigInt, BIGINT],
  [Date, DATE],
  [URL, ABSOLUTE_URL],
  [Intl.Locale, LOCALE],
  [MultipartFile, FILE]
])

function unknownType(message: string): Error {
  return new StartupError('FST_MVC_UNKNOWN_TYPE', message)
}

function resolve(type: object): Shape {
  if ('~standard' in type) return { is: 'schema', schema: type as StandardSchemaV1 }
  if (Array.isArray(type)) {
    if (type.length !== 1)
      throw unknownType('a list type has exactly one item type, as in [String]')
    return { is: 'list', item: type[0] as ValueType, split: true, asSet: false }
  }
  if (type === Map) return { is: 'map', item: String, asRecord: false }
  if (type === Array || type === Set)
    throw unknownType(
      `${explainErasure(type, true)}. State it: ${type === Set ? 't.set(String)' : '[String]'}`
    )
  if (type === Object || type === Function)
    throw unknownType(
      'Object and Function say nothing about a value. State a class, or t.unknown for any JSON'
    )
  if (typeof type === 'function') {
    const scalar = SCALAR_CLASSES.get(type)
    if (scalar) return { is: 'scalar', scalar, type: type as Class }
    if (type.prototype === undefined)
      throw unknownType(
        'a function is not a type. Call it, as in t.date(), or wrap it: t.lazy(() => TheClass)'
      )
    return { is: 'class', type: type as Class }
  }
  if (!('resolve' in type))
    throw unknownType('this object is not a type. For an enum, write t.enum(TheEnum)')
  type Held = TypeNode & { held: ValueType; is?: string }
  const node = (type as TypeDescriptor).resolve(
    (held) => ({ kind: 'unknown', held }) as Held
  ) as Held
  if (node.is) return node as unknown as Shape
  if ('held' in node)
    return node.isNullable ? { is: 'nullable', inner: node.held } : lazyShape(node.held)
  return fromNode(node)
}

function fromNode(node: TypeNode): Shape {
  const held = (inner: TypeNode): ValueType => (inner as unknown as { held: ValueType }).held
  if (node.kind === 'list')
    return { is: 'list', item: held(node.item), split: node.splits, asSet: node.isSet }
  if (node.kind === 'map') return { is: 'map', item: held(node.value), asRecord: node.isRecord }
  if (node.kind === 'literal') return { is: 'scalar', scalar: enumeration(node.values) }
  if (node.kind !== 'scalar') return { is: 'unknown' }
  const { name, pattern } = node.scalar
  const fixed = { integer: INTEGER, int32: INT32, int64: INT64, uuid: UUID_TEXT }[name as string]
  return { is: 'scalar', scalar: fixed ?? (name === 'day' ? day(pattern) : moment(pattern)) }
}

const MAX_LAZY_DEPTH = 50
let lazyDepth = 0

/** Follows lists and maps to their end. Only a class may contain itself, since only its plan has a name to refer back to. */
function lazyShape(type: ValueType): Shape {
  if (lazyDepth >= MAX_LAZY_DEPTH) {
    throw unknownType(
      'this type contains itself with no class in between. Give it a class with a field, or use a schema or t.unknown'
    )
  }
  lazyDepth++
  try {
    let inner = coreOf(type)
    while (inner.is === 'list' || inner.is === 'map') inner = coreOf(inner.item)
    return shapeOf(type)
  } finally {
    lazyDepth--
  }
}

const shapes = new WeakMap<object, Shape>()

/** Throws a start-up error for anything that is not a whole type. */
export function shapeOf(type: ValueType): Shape {
  if (typeof type !== 'function' && !isObject(type)) {
    throw unknownType(
      `${describeValue(type)} is not a type. For a class that a circular import has not defined yet, write t.lazy(() => TheClass)`
    )
  }
  return cached(shapes, type, resolve)
}

/** The shape beneath any `t.nullable`. */
export function coreOf(type: ValueType): Exclude<Shape, { is: 'nullable' }> {
  const shape = shapeOf(type)
  return shape.is === 'nullable' ? coreOf(shape.inner) : shape
}

export function isScalar(type: ValueType, scalar: Scalar): boolean {
  const shape = coreOf(type)
  return shape.is === 'scalar' && shape.scalar === scalar
}

/** Whether the type is a file, or a list or map of files. */
export function holdsFiles(type: ValueType): boolean {
  const shape = coreOf(type)
  return shape.is === 'list' || shape.is === 'map' ? holdsFiles(shape.item) : isScalar(type, FILE)
}

export function isSameType(one: ValueType, other: ValueType): boolean {
  const left = shapeOf(one),
    right = shapeOf(other)
  if (left.is === 'scalar' && right.is === 'scalar')
    return left.scalar.expected === right.scalar.expected
  if (left.is === 'list' && right.is === 'list')
    return left.asSet === right.asSet && isSameType(left.item, right.item)
  if (left.is === 'map' && right.is === 'map')
    return left.asRecord === right.asRecord && isSameType(left.item, right.item)
  return left === right
}

/** Completes "expected …". */
export function expectedOf(type: ValueType): string {
  const shape = coreOf(type)
  switch (shape.is) {
    case 'scalar':
      return shape.scalar.expected
    case 'list':
      return `a list, each item ${expectedOf(shape.item)}`
    case 'class':
      return shape.type === Buffer ? 'bytes' : `an object (${shape.type.name})`
    case 'map':
    case 'union':
      return 'an object'
    default:
      return 'a value'
  }
}
