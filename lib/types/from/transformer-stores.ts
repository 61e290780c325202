import {
  Exclude,
  Expose,
  Transform,
  Type,
  type ExcludeMetadata,
  type ExposeMetadata,
  type TransformMetadata,
  type TypeMetadata
} from 'class-transformer'
// @ts-expect-error -- the only way to class-transformer's metadata has no types of its own
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js'
import { StartupError } from '../../errors.js'
import { once, type Class } from '../../values.js'
import { loadedModules } from './loaded-modules.js'

// Each copy of class-transformer has a store of its own. To miss one would be to ignore an
// @Exclude.

export type ByProperty<T> = Map<Class, Map<string | undefined, T>>

export interface TransformerStore {
  _typeMetadatas: ByProperty<TypeMetadata>
  _transformMetadatas: ByProperty<TransformMetadata[]>
  _exposeMetadatas: ByProperty<ExposeMetadata>
  _excludeMetadatas: ByProperty<ExcludeMetadata>
}

interface StoreModule {
  defaultMetadataStorage?: TransformerStore
}

const MAPS = [
  '_typeMetadatas',
  '_transformMetadatas',
  '_exposeMetadatas',
  '_excludeMetadatas'
] as const
const STORE_FILE = /class-transformer[^\\/]*[\\/]cjs[\\/]storage\.js$/
const stores = new Set([defaultMetadataStorage as TransformerStore])
let isFresh = false

function unreadable(problem: string): StartupError {
  return new StartupError(
    'FST_MVC_HOST_SETUP',
    `${problem}, so @Exclude and its kin would be ignored. Install class-transformer 0.5, and keep it out of the bundle or let the bundler prefer its "main" entry`
  )
}

/**
 * A copy may load at any time, so the search is repeated: once for all that is planned in one go.
 */
export function transformerStores(): TransformerStore[] {
  if (isFresh) return [...stores]
  for (const exported of loadedModules(STORE_FILE)) {
    const store = (exported as StoreModule).defaultMetadataStorage
    if (store) stores.add(store)
  }
  if (![...stores].every((store) => MAPS.every((name) => store?.[name] instanceof Map))) {
    throw unreadable('the metadata of class-transformer is not kept as expected')
  }
  isFresh = true
  queueMicrotask(() => {
    isFresh = false
  })
  return [...stores]
}

/** A class with each decorator, applied as the application applies them. */
const decoratedSample = once((): Class => {
  class Sample {}
  for (const decorate of [Type(() => String), Transform(String), Expose(), Exclude()]) {
    decorate(Sample.prototype, 'field')
  }
  return Sample
})

function canReadSample(): boolean {
  const sample = decoratedSample()
  return transformerStores().some((store) =>
    MAPS.every((name) => store[name].get(sample)?.has('field'))
  )
}

/** A bundler that prefers the package's `module` entry gives the application this copy. */
async function addModuleStore(): Promise<void> {
  try {
    // @ts-expect-error -- it has no types, and only a bundler can load it
    const module = (await import('class-transformer/esm5/storage.js')) as StoreModule
    if (module.defaultMetadataStorage) stores.add(module.defaultMetadataStorage)
  } catch {
    // The check that follows reports it.
  }
}

/** Fails start-up unless what the decorators record can be read back. */
export async function checkTransformerStores(): Promise<void> {
  if (!canReadSample()) await addModuleStore()
  if (!canReadSample()) {
    throw unreadable('class-transformer keeps its metadata where it cannot be read')
  }
}
