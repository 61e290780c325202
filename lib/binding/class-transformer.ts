import { createRequire } from 'node:module'
import type {
  ExcludeMetadata,
  ExposeMetadata,
  TransformMetadata,
  TypeHelpOptions,
  TypeMetadata
} from 'class-transformer'
// @ts-expect-error -- the only way to class-transformer's metadata has no types of its own
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js'
import { StartupError } from '../errors.js'
import { lineage, type Class } from '../values.js'

type ByProperty<T> = Map<Class, Map<string | undefined, T>>

interface Storage {
  _typeMetadatas: ByProperty<TypeMetadata>
  _transformMetadatas: ByProperty<TransformMetadata[]>
  _exposeMetadatas: ByProperty<ExposeMetadata>
  _excludeMetadatas: ByProperty<ExcludeMetadata>
}

/** What class-transformer's decorators say about one property, in one direction. */
export interface PropertyMapping {
  readonly type: TypeMetadata | undefined
  readonly transforms: readonly TransformMetadata[]
  readonly expose: ExposeMetadata | undefined
  readonly isExcluded: boolean
}

export interface ClassMapping {
  /** Set by `@Exclude()` on the class: only exposed properties pass. */
  readonly excludesAll: boolean
  readonly properties: ReadonlyMap<string, PropertyMapping>
}

const STORAGE_FILE = /class-transformer[^\\/]*[\\/]cjs[\\/]storage\.js$/
const loadedModules = createRequire(process.execPath).cache
let knownStorages = [defaultMetadataStorage as Storage]
let isFresh = false

/**
 * Each installed copy of class-transformer has its own store. To miss one would be to ignore an `@Exclude`.
 * A copy may load at any time, so the search is repeated, but only once for all the classes that are planned in one go.
 */
function findTransformerCopies(): Storage[] {
  if (isFresh) return knownStorages
  isFresh = true
  queueMicrotask(() => {
    isFresh = false
  })
  const loaded = Object.keys(loadedModules)
    .filter((file) => file.endsWith('storage.js') && STORAGE_FILE.test(file))
    .flatMap(
      (file) =>
        (loadedModules[file]?.exports as { defaultMetadataStorage?: Storage })
          .defaultMetadataStorage ?? []
    )
  return (knownStorages = [...new Set([...knownStorages, ...loaded])])
}

/** The entries of the class and its ancestors, nearest first. */
function entriesOf<T>(
  type: Class,
  pick: (storage: Storage) => ByProperty<T>
): [string | undefined, T][] {
  return lineage(type).flatMap((ancestor) =>
    findTransformerCopies().flatMap((storage) => [...(pick(storage).get(ancestor) ?? [])])
  )
}

export function classMappingOf(type: Class, direction: 'in' | 'out'): ClassMapping {
  const applies = ({
    options
  }: {
    options?: { toClassOnly?: boolean; toPlainOnly?: boolean }
  }): boolean =>
    direction === 'in'
      ? !options?.toPlainOnly || options.toClassOnly === true
      : !options?.toClassOnly || options.toPlainOnly === true
  const types = entriesOf(type, (storage) => storage._typeMetadatas)
  const transforms = entriesOf(type, (storage) => storage._transformMetadatas)
  const exposes = entriesOf(type, (storage) => storage._exposeMetadatas)
  const excludes = entriesOf(type, (storage) => storage._excludeMetadatas)

  const properties = new Map<string, PropertyMapping>()
  for (const [property] of [...exposes, ...types, ...transforms, ...excludes]) {
    if (property === undefined || properties.has(property)) continue
    const of = <T>(entries: [string | undefined, T][]): T[] =>
      entries.filter(([name]) => name === property).map(([, entry]) => entry)
    properties.set(property, {
      type: of(types)[0],
      // An ancestor's run first, and those of one class from the top decorator down.
      transforms: of(transforms)
        .reverse()
        .flatMap((list) => list.toReversed())
        .filter(applies),
      // Groups hide a property in both directions, whichever the decorator names.
      expose: of(exposes).find((entry) => applies(entry) || Boolean(entry.options.groups?.length)),
      isExcluded: of(excludes).some(applies)
    })
  }
  const marksClass = (pick: (storage: Storage) => ByProperty<unknown>): boolean =>
    findTransformerCopies().some((storage) => pick(storage).get(type)?.has(undefined))
  const excludesAll =
    marksClass((storage) => storage._excludeMetadatas) &&
    !marksClass((storage) => storage._exposeMetadatas)
  return { excludesAll, properties }
}

const DEPENDS_ON_DATA = Symbol('depends on the data')

/** What a `@Type` function returns. `type => Photo` takes an argument too, so only reading it counts as looking at the data. */
export function hintedClass({ typeFunction, reflectedType }: TypeMetadata): unknown {
  if (typeof typeFunction !== 'function') return reflectedType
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

/** Groups and versions are chosen by a call to class-transformer, and there is no such call here. */
function refuseViews(decorator: string, { options }: ExposeMetadata | TransformMetadata): void {
  const option = (['groups', 'since', 'until'] as const).find(
    (name) => options?.[name] !== undefined
  )
  if (option === undefined) return
  throw new StartupError(
    'FST_MVC_UNSUPPORTED_CLASS',
    `the option "${option}" of @${decorator} is not honoured. Remove it, and use one class for each view of the data`
  )
}

export function refuseUnhonouredOptions({ expose, transforms, type }: PropertyMapping): void {
  if (expose) refuseViews('Expose', expose)
  for (const transform of transforms) refuseViews('Transform', transform)
  if (type && !type.options.discriminator && hintedClass(type) === DEPENDS_ON_DATA) {
    throw new StartupError(
      'FST_MVC_UNSUPPORTED_CLASS',
      'a @Type function that looks at the data is not honoured. Use its `discriminator` option'
    )
  }
}
