// The data in the module that `fastify-web-mvc types` writes. `Ref` is how a class is referred to:
// by its import while the command works, and by a function that gives it in the running module.

export const COMMAND = 'npx fastify-web-mvc types'

/** Goes up whenever a module of the earlier format would be misread. */
export const FORMAT = 1

/** A class that its file no longer exports, or has not defined yet, gives undefined. */
export type ClassGetter = () => unknown

export type Keyword =
  | 'string'
  | 'number'
  | 'integer'
  | 'bigint'
  | 'boolean'
  | 'date'
  | 'day'
  | 'url'
  | 'locale'
  | 'file'
  | 'unknown'

export interface DocData {
  summary?: string
  description?: string
  deprecated?: true
}

export interface ConstraintData {
  /** The bounds of a bigint are its digits. */
  min?: number | string
  max?: number | string
  minLength?: number
  maxLength?: number
  pattern?: string
  format?: 'email' | 'uuid' | 'uri'
  minItems?: number
  maxItems?: number
}

/** What any type may have. Only an entry of `types` has a name and a doc. */
export interface Refinements extends ConstraintData {
  name?: string
  doc?: DocData
  nullable?: true
}

export interface PropertyData<Ref = ClassGetter> {
  type: TypeData<Ref>
  optional?: true
  /** It is optional in `declaredBy` or a parent class, and not here. */
  madeRequired?: true
  /** It is sent only where it is an own key, as an error's `message` seldom is. */
  ownOnly?: true
  /** It has an initial value. */
  default?: true
  /** It is a getter without a setter. */
  computed?: true
  /** In a type that is made from a class, such as `Partial<Pet>`: that class. */
  declaredBy?: Ref
  doc?: DocData
}

export interface ObjectData<Ref = ClassGetter> {
  class?: Ref
  /** Why it can be written but not bound, as when it is a class that is not exported. */
  unfit?: string
  /** It is one instance of a generic class, and so does not describe the class as such. */
  generic?: true
  /** It is a class that has decorators of class-transformer. */
  transformed?: true
  properties: Record<string, PropertyData<Ref>>
  /** The type under any other key. */
  rest?: TypeData<Ref>
  /** The fields of a class that are no public data. */
  hidden?: string[]
  /** It is the type of a literal, so a value with other keys is not of it. */
  exact?: true
  /** It has a toJSON of no known type, which may leave any property out. */
  partial?: true
  /** What its toJSON gives. */
  json?: TypeData<Ref>
}

/** A type that is not looked into. */
export interface OpaqueData<Ref = ClassGetter> {
  opaque: string
  class?: Ref
  /** It is the global class of that name. */
  global?: true
  /** Why no request can carry it. */
  reason?: string
  /** What a result has of it. */
  written?: TypeData<Ref>
}

export interface LiteralData {
  values: (string | number | boolean)[]
  bigints?: string[]
}

/**
 * With `class`, it is a subclass of Array, Set or Map, which only a resolver or converter makes.
 */
export type CollectionData<Ref = ClassGetter> = { class?: Ref } & (
  | { list: TypeData<Ref> }
  | { set: TypeData<Ref> }
  | { tuple: TypeData<Ref>[]; required: number; rest?: TypeData<Ref> }
  | { record: TypeData<Ref>; key?: TypeData<Ref> }
  | { map: TypeData<Ref>; key?: TypeData<Ref> }
)

export type TypeForm<Ref = ClassGetter> = Refinements &
  (
    | { is: Keyword }
    | { ref: string }
    | CollectionData<Ref>
    | { union: TypeData<Ref>[] }
    | LiteralData
    | ObjectData<Ref>
    | OpaqueData<Ref>
  )

/** A keyword alone is short for `{ is: keyword }`. */
export type TypeData<Ref = ClassGetter> = Keyword | TypeForm<Ref>

export interface ParameterData<Ref = ClassGetter> {
  /** Absent for a destructured parameter. */
  name?: string
  type: TypeData<Ref>
  optional?: true
  default?: true
  /** Why no request can carry it, where a resolver of the application's may supply it. */
  unfit?: string
  doc?: DocData
}

/** A return type, without Promise and ResponseEntity. */
export interface ResultData<Ref = ClassGetter> {
  body?: TypeData<Ref>
  /** The body under an error's status, where that may be more than `body`. */
  failure?: TypeData<Ref>
  /** The items of an async iterable, and the data of its events. */
  items?: TypeData<Ref>
  /** Those of the items that are no events, where it has both. */
  bareItems?: TypeData<Ref>
  /** It was put together from the method's branches. */
  inferred?: true
}

export interface MethodData<Ref = ClassGetter> {
  doc?: DocData
  parameters: ParameterData<Ref>[]
  result: ResultData<Ref>
}

export interface ControllerData<Ref = ClassGetter> {
  class: Ref
  doc?: DocData
  methods: Record<string, MethodData<Ref>>
}

/** The keys of `controllers` and `types` are unique, and mean nothing else. */
export interface Descriptions<Ref = ClassGetter> {
  controllers: Record<string, ControllerData<Ref>>
  types: Record<string, TypeForm<Ref>>
}

export function formOf<Ref>(type: TypeData<Ref>): TypeForm<Ref> {
  return typeof type === 'string' ? { is: type } : type
}
