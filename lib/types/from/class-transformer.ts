import type {
  ExposeMetadata,
  TransformMetadata,
  TypeHelpOptions,
  TypeMetadata
} from 'class-transformer'
import { lineage, type Class } from '../../values.js'
import { scalarNode, UNKNOWN, type ObjectNode, type Transform, type TypeNode } from '../node.js'
import { DATE, STRING, type Scalar } from '../scalars.js'
import type { ValueType } from '../value-type.js'
import type { NodeSource } from './stated.js'
import { transformerStores, type ByProperty, type TransformerStore } from './transformer-stores.js'

export type Direction = 'in' | 'out'

/** What class-transformer's decorators say about one property, in one direction. */
export interface PropertyMapping {
  /** What `@Type` says, and how many classes above the bound one it stands. */
  readonly hint:
    { readonly level: number; nodeIn(graph: NodeSource): TypeNode | undefined } | undefined
  readonly transforms: readonly Transform[]
  readonly isExposed: boolean
  readonly name: string | undefined
  readonly groups: readonly string[]
  readonly isExcluded: boolean
  /** Why it cannot be honoured, if it cannot. */
  unhonoured(): string | undefined
}

export interface ClassMapping {
  /** Set by `@Exclude()` on the class: only exposed properties pass. */
  readonly excludesAll: boolean
  readonly properties: ReadonlyMap<string, PropertyMapping>
}

interface Entry<T> {
  readonly property: string | undefined
  readonly metadata: T
  readonly level: number
}

/** The entries of the class and its ancestors, nearest first. */
function entriesOf<T>(type: Class, pick: (store: TransformerStore) => ByProperty<T>): Entry<T>[] {
  const stores = transformerStores()
  return lineage(type).flatMap((ancestor, level) =>
    stores
      .flatMap((store) => [...(pick(store).get(ancestor) ?? [])])
      .map(([property, metadata]) => ({ property, metadata, level }))
  )
}

const DEPENDS_ON_DATA = Symbol('depends on the data')

/** `type => Photo` takes an argument too, so only reading it counts as looking at the data. */
function hintedClass({ typeFunction }: TypeMetadata): unknown {
  if (typeof typeFunction !== 'function') return Array
  let isRead = false
  const data = new Proxy({} as TypeHelpOptions, {
    get: () => {
      isRead = true
    }
  })
  try {
    const type: unknown = typeFunction(data)
    return isRead ? DEPENDS_ON_DATA : type
  } catch (error) {
    if (isRead) return DEPENDS_ON_DATA
    throw error
  }
}

const toValidDate = (time: number): Date | undefined =>
  DATE.accepts(new Date(time)) ? new Date(time) : undefined

/**
 * Where `@Type` names one of these, a JSON number is converted to it, as class-transformer does.
 */
const TAKING_NUMBERS = new Map<unknown, Scalar>([
  [String, { ...STRING, fromNumber: String }],
  [Date, { ...DATE, fromNumber: toValidDate }]
])

/** These say nothing about the items, which is what a hint is for. */
const SILENT_HINTS: readonly unknown[] = [Array, Set, Map, DEPENDS_ON_DATA]

function hintedNode(metadata: TypeMetadata, graph: NodeSource): TypeNode | undefined {
  const { discriminator, keepDiscriminatorProperty } = metadata.options ?? {}
  if (discriminator) {
    const members = new Map(
      discriminator.subTypes.map(({ name, value }) => [
        name,
        graph.of(value as Class) as ObjectNode
      ])
    )
    const isKept = keepDiscriminatorProperty === true
    return {
      kind: 'union',
      members: [...new Set(members.values())],
      discriminator: { name: discriminator.property, members, isField: false, isKept }
    }
  }
  const type = hintedClass(metadata)
  if (SILENT_HINTS.includes(type)) return undefined
  const scalar = TAKING_NUMBERS.get(type)
  if (scalar) return scalarNode(scalar)
  return type === Object ? UNKNOWN : graph.of(type as ValueType)
}

function toTransform(
  { transformFn, propertyName, options }: TransformMetadata,
  direction: Direction
): Transform {
  const type = direction === 'in' ? 0 : 1
  return {
    groups: options?.groups ?? [],
    isOneWay: Boolean(options?.toClassOnly) !== Boolean(options?.toPlainOnly),
    apply: (value, obj) =>
      transformFn({ value, key: propertyName, obj, type, options: {} }) as unknown
  }
}

/** A version is chosen by a call to class-transformer, and there is no such call here. */
function unhonouredVersion(
  decorator: string,
  metadata: ExposeMetadata | TransformMetadata | undefined
): string | undefined {
  const option = (['since', 'until'] as const).find(
    (name) => metadata?.options?.[name] !== undefined
  )
  return (
    option &&
    `the option "${option}" of @${decorator} is not honoured. Remove it, and use groups or one class for each version`
  )
}

function unhonouredType(metadata: TypeMetadata | undefined): string | undefined {
  const looksAtData =
    metadata && !metadata.options?.discriminator && hintedClass(metadata) === DEPENDS_ON_DATA
  return looksAtData
    ? 'a @Type function that looks at the data is not honoured. Use its `discriminator` option'
    : undefined
}

function appliesIn(
  direction: Direction,
  { options }: { options?: { toClassOnly?: boolean; toPlainOnly?: boolean } }
): boolean {
  const { toClassOnly = false, toPlainOnly = false } = options ?? {}
  return direction === 'in' ? toClassOnly || !toPlainOnly : toPlainOnly || !toClassOnly
}

export function classMappingOf(type: Class, direction: Direction): ClassMapping {
  const types = entriesOf(type, (store) => store._typeMetadatas)
  const transforms = entriesOf(type, (store) => store._transformMetadatas)
  const exposes = entriesOf(type, (store) => store._exposeMetadatas)
  const excludes = entriesOf(type, (store) => store._excludeMetadatas)

  function mappingOf(property: string): PropertyMapping {
    const own = <T>(entries: Entry<T>[]): T[] =>
      entries.filter((entry) => entry.property === property).map(({ metadata }) => metadata)
    const typed = types.find((entry) => entry.property === property)
    // An ancestor's run first, and those of one class from the top decorator down.
    const transforming = own(transforms)
      .reverse()
      .flatMap((list) => list.toReversed())
      .filter((metadata) => appliesIn(direction, metadata))
    // Groups hide a property in both directions, whichever the decorator names.
    const expose = own(exposes).find(
      (metadata) => appliesIn(direction, metadata) || Boolean(metadata.options?.groups?.length)
    )
    return {
      hint: typed && { level: typed.level, nodeIn: (graph) => hintedNode(typed.metadata, graph) },
      transforms: transforming.map((metadata) => toTransform(metadata, direction)),
      isExposed: expose !== undefined,
      name: expose?.options?.name,
      groups: expose?.options?.groups ?? [],
      isExcluded: own(excludes).some((metadata) => appliesIn(direction, metadata)),
      unhonoured: () =>
        unhonouredVersion('Expose', expose) ??
        transforming.map((metadata) => unhonouredVersion('Transform', metadata)).find(Boolean) ??
        unhonouredType(typed?.metadata)
    }
  }

  const names = new Set(
    [...exposes, ...types, ...transforms, ...excludes].flatMap(({ property }) => property ?? [])
  )
  const marksClass = (entries: Entry<unknown>[]): boolean =>
    entries.some(({ property, level }) => property === undefined && level === 0)
  return {
    excludesAll: marksClass(excludes) && !marksClass(exposes),
    properties: new Map([...names].map((property) => [property, mappingOf(property)]))
  }
}

/** Whether the decorators make the property one that binds. `@Exclude` alone does not. */
export function declaresField(mapping: PropertyMapping): boolean {
  return mapping.hint !== undefined || mapping.isExposed || mapping.transforms.length > 0
}

function allRecords(): ByProperty<unknown>[] {
  return transformerStores().flatMap((store) => [
    store._excludeMetadatas,
    store._exposeMetadatas,
    store._transformMetadatas,
    store._typeMetadatas
  ])
}

/** Whether any of class-transformer's decorators is known to be on the class or an ancestor. */
export function isDecorated(type: Class): boolean {
  return allRecords().some((byClass) => lineage(type).some((ancestor) => byClass.has(ancestor)))
}

/** The classes of that name that have any of class-transformer's decorators. */
export function decoratedClassesNamed(name: string): Class[] {
  const classes = new Set(allRecords().flatMap((byClass) => [...byClass.keys()]))
  return [...classes].filter((type) => type.name === name)
}
