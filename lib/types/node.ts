import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Doubt } from '../doubts.js'
import type { Class, Dictionary } from '../values.js'
import type { Groups, Rule } from './rule.js'
import type { Scalar } from './scalars.js'

/**
 * The one form that every way of declaring a type comes down to. The reader of requests, the writer
 * of results and OpenAPI each switch over `kind` without a default, so that the compiler names them
 * when a kind is added.
 *
 * A node's children may be getters, since a type may contain itself. So copy one with `refine`.
 */
export type TypeNode =
  | ScalarNode
  | LiteralNode
  | ListNode
  | TupleNode
  | MapNode
  | ObjectNode
  | UnionNode
  | SchemaNode
  | OpaqueNode
  | UnknownNode

export type Literal = string | number | boolean | bigint

/** What a value must meet besides its type. */
export interface Constraints {
  readonly min?: number | bigint
  readonly max?: number | bigint
  readonly minLength?: number
  readonly maxLength?: number
  readonly pattern?: string
  /** `email`, `uuid` and `uri` are checked. Any other comes from a schema, which checks it. */
  readonly format?: string
  readonly minItems?: number
  readonly maxItems?: number
}

/** What a comment in the source says, or `@ApiProperty`. */
export interface Doc {
  readonly title?: string
  readonly summary?: string
  readonly description?: string
  readonly isDeprecated?: boolean
  readonly examples?: readonly unknown[]
}

/** What any node may have. */
export interface NodeTraits {
  readonly isNullable?: boolean
  readonly constraints?: Constraints
  /** The name of the alias or enum that it was declared as. */
  readonly name?: string
  readonly doc?: Doc
  /** What a result has of a type whose source is not read for requests, such as a package's. */
  readonly writtenAs?: TypeNode
}

export interface ScalarNode extends NodeTraits {
  readonly kind: 'scalar'
  readonly scalar: Scalar
}

/** An enum, or a union of literals. The type `null` is a nullable one without values. */
export interface LiteralNode extends NodeTraits {
  readonly kind: 'literal'
  readonly values: readonly Literal[]
}

export interface ListNode extends NodeTraits {
  readonly kind: 'list'
  readonly item: TypeNode
  readonly isSet: boolean
  /** Whether one piece of text is cut at its commas. */
  readonly splits: boolean
}

export interface TupleNode extends NodeTraits {
  readonly kind: 'tuple'
  readonly items: readonly TypeNode[]
  /** How many of the items must be there. */
  readonly required: number
  /** The type of any further items. */
  readonly rest?: TypeNode
}

export interface MapNode extends NodeTraits {
  readonly kind: 'map'
  /** Absent where any text is a key. */
  readonly key?: TypeNode
  readonly value: TypeNode
  /** A plain object, and not a Map. */
  readonly isRecord: boolean
}

export interface ObjectNode extends NodeTraits {
  readonly kind: 'object'
  readonly model: ObjectModel
}

/** The property whose value tells the objects of a union apart. */
export interface Discriminator {
  /** Its name in a request and in an answer. */
  readonly name: string
  readonly members: ReadonlyMap<Literal, ObjectNode>
  /** Whether the members declare it. Otherwise only the union knows of it. */
  readonly isField: boolean
  /** Whether a bound object has the property. */
  readonly isKept: boolean
}

export interface UnionNode extends NodeTraits {
  readonly kind: 'union'
  /** None of them is a union or nullable. They are in the order in which they are tried. */
  readonly members: readonly TypeNode[]
  /** It covers all the members that are objects. */
  readonly discriminator?: Discriminator
}

/** A Standard Schema, which judges its input itself. */
export interface SchemaNode extends NodeTraits {
  readonly kind: 'schema'
  readonly schema: StandardSchemaV1
  /** What it takes, as far as it tells: enough to convert text for it. */
  readonly outline: TypeNode
  /** Whether a function of the application's stands in front, as with `z.preprocess`. */
  readonly takesTextAsSent: boolean
  /** Where such a function stands anywhere in it: the outline of what is behind the functions. */
  readonly innerOutline: TypeNode | undefined
}

/** A type with no structure to read, such as Buffer. Only a converter or a resolver makes one. */
export interface OpaqueNode extends NodeTraits {
  readonly kind: 'opaque'
  readonly name: string
  readonly class?: Class
  /** Why no request can carry it. */
  readonly reason?: string
}

/** Any value, unchecked. */
export interface UnknownNode extends NodeTraits {
  readonly kind: 'unknown'
}

/** A class, an interface or an object type. Each side is worked out when it is first asked for. */
export interface ObjectModel {
  readonly name: string
  readonly doc: Doc | undefined
  /** Absent where its values are plain objects. */
  readonly class: Class | undefined
  /** What says which fields bind: `nothing` for a class that only a converter can make. */
  readonly bindsBy: 'decorators' | 'signature' | 'nothing'
  /** The type of the keys that it does not name, where it has an index signature. */
  readonly rest: TypeNode | undefined
  /** Throws a start-up error for a class that cannot be bound. */
  input(): InputModel
  /** Never makes an instance, and takes a type that it cannot tell for unknown. */
  output(): OutputModel
}

/** A function of the application's that changes a field's value on its way in or out. */
export interface Transform {
  /** None where it always applies. */
  readonly groups: readonly string[]
  readonly isOneWay: boolean
  /** `holder` is the object's input on the way in, and the instance on the way out. */
  apply(value: unknown, holder: object): unknown
}

/** What a field has on both sides. */
export interface Field {
  readonly property: string
  /** Its name in a request, or in an answer. */
  readonly name: string
  readonly type: TypeNode
  readonly doc: Doc | undefined
  /** Whether it was declared to be optional. */
  readonly isOptional: boolean
  /** Whether it has `@Expose`. */
  readonly isExposed: boolean
  /** The groups of which one must be chosen for it to pass. None where it always does. */
  readonly groups: readonly string[]
  readonly transforms: readonly Transform[]
  /** What `@Type` says of its value, or of each item where that is a collection. */
  readonly hint: TypeNode | undefined
  readonly rules: readonly Rule[]
}

/** A field that binds. */
export interface InputField extends Field {
  /**
   * Whether it must hold a value after binding. Other fields leave that to their rules or schema.
   */
  readonly isRequired: boolean
  /** Whether a JSON null is kept although the type is not nullable. */
  readonly takesNull: 'always' | 'whereUnvalidated' | 'never'
  readonly initial: unknown
  /** Its position among the constructor's parameters, if it is one. */
  readonly position: number | undefined
  /** Whether a setter takes the value, which may throw, and may have no getter. */
  readonly hasSetter: boolean
}

/** How an object is bound. */
export interface InputModel {
  /** By their names in the request. */
  readonly fields: ReadonlyMap<string, InputField>
  /** The rules of properties that do not bind, such as getters. */
  readonly derived: ReadonlyMap<string, readonly Rule[]>
  /** For a plain object: makes one with its initial values, where it has any. */
  readonly create?: () => Dictionary
  /** A new instance's own keys, if some are undefined and a copy without them is as good. */
  readonly copyableKeys?: readonly string[]
  /** Whether a new instance may have own keys that are undefined. */
  readonly hasEmptyKeys: boolean
  /** To be flagged by a registration that binds it. */
  readonly doubts: readonly Doubt[]
}

/** A field that may be written. */
export interface OutputField extends Field {
  /** A getter or a method, which is no own key of an instance. */
  readonly isComputed: boolean
  /** Whether it is written only where it is an own key, as an error's `message` seldom is. */
  readonly isOwnOnly: boolean
}

/** How an object is written. */
export interface OutputModel {
  /** By property. None of them is hidden. */
  readonly fields: ReadonlyMap<string, OutputField>
  /** The properties that never leave. */
  readonly hidden: ReadonlySet<string>
  /** The other properties that have words for the documentation, and no known type. */
  readonly mentioned: ReadonlyMap<string, Doc | undefined>
  /** Set by `@Exclude()` on the class: nothing leaves but the fields. */
  readonly hidesOthers: boolean
  /** Whether the fields are all the type's properties, as where they were read from its source. */
  readonly isComplete: boolean
  /** Whether a value with other keys is not of this type, as where it is a literal's. */
  readonly isExact?: boolean
  /** What its toJSON gives, if it has one. That is then sent in the place of the fields. */
  readonly json: TypeNode | undefined
  /** Decorators' options that are not honoured, for start-up to refuse. */
  readonly unhonoured: readonly { readonly place: string; readonly message: string }[]
}

export const UNKNOWN: UnknownNode = { kind: 'unknown' }

export function scalarNode(scalar: Scalar): ScalarNode {
  return { kind: 'scalar', scalar }
}

export function listNode(item: TypeNode, isSet = false, splits = true): ListNode {
  return { kind: 'list', item, isSet, splits }
}

export function mapNode(value: TypeNode, isRecord: boolean): MapNode {
  return { kind: 'map', value, isRecord }
}

/** A copy with some members changed. It leaves getters unread. */
export function refine<Node extends TypeNode>(node: Node, changes: Partial<Node>): Node {
  const members = {
    ...Object.getOwnPropertyDescriptors(node),
    ...Object.getOwnPropertyDescriptors(changes)
  }
  return Object.defineProperties({}, members) as Node
}

export function orNull(node: TypeNode): TypeNode {
  return node.isNullable ? node : refine(node, { isNullable: true })
}

/** Whether a field or a transform passes where these groups are chosen. */
export function isChosen({ groups }: Field | Transform, chosen: Groups): boolean {
  return groups.length === 0 || (chosen !== false && groups.some((name) => chosen.includes(name)))
}
