import { readFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { messageOf, StartupError } from '../errors.js'
import { classFrom, staleTypes } from '../types/from/typescript.js'
import type { Descriptions } from '../types/from/typescript-data.js'
import { isObject, type Class } from '../values.js'
import {
  fingerprintOf,
  isClassImport,
  type Origin,
  type Reading,
  type Sources,
  type TypesModule
} from './module-format.js'

/** A file that waits for the plugin's registration, at its top level, can never be imported. */
const IMPORT_MILLISECONDS = 15_000

/** The module's file, if that is what runs. Source maps, which also name it, are not asked. */
function typeScriptFileOf({ locate }: Origin): string | undefined {
  const { stackTraceLimit } = Error
  const prepare: unknown = Reflect.get(Error, 'prepareStackTrace')
  const firstFile = (_error: Error, sites: NodeJS.CallSite[]): unknown => sites[0]?.getFileName()
  try {
    // These fail without throwing where the built-ins are frozen.
    Reflect.set(Error, 'stackTraceLimit', 1)
    Reflect.set(Error, 'prepareStackTrace', firstFile)
    const name = locate().stack ?? ''
    const file = name.startsWith('file:') ? fileURLToPath(name) : name.replace(/\?.*/, '')
    return /^[^\n]*\.[cm]?ts$/.test(file) ? file : undefined
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit)
    Reflect.set(Error, 'prepareStackTrace', prepare)
  }
}

/** The first source that is not as it was when it was read. */
function changedSource(moduleFile: string, { fingerprints }: Sources): string | undefined {
  return Object.keys(fingerprints).find((path) => {
    try {
      const text = readFileSync(resolve(dirname(moduleFile), path), 'utf8')
      return fingerprintOf(text) !== fingerprints[path]
    } catch {
      // A deployment need not have the tsconfig.json.
      return !path.endsWith('.json')
    }
  })
}

async function namespaceOf(
  origin: Origin,
  specifier: string,
  moduleFile: string
): Promise<unknown> {
  if (Object.hasOwn(origin.modules, specifier)) return origin.modules[specifier]?.()
  const failure = (cause?: unknown): Error =>
    staleTypes(`it does not import ${specifier}, and start-up cannot do that in its place`, {
      cause
    })
  const withoutExtension = (path: string): string => path.replace(/\.[cm]?[jt]sx?$/, '')
  const isEntry =
    withoutExtension(resolve(dirname(moduleFile), specifier)) ===
    withoutExtension(process.argv[1] ?? '')
  let timer: NodeJS.Timeout | undefined
  const stuck = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(reject, isEntry ? 500 : IMPORT_MILLISECONDS)
  })
  try {
    return await Promise.race([origin.load(specifier), stuck])
  } catch (cause) {
    throw failure(cause)
  } finally {
    clearTimeout(timer)
  }
}

function exportAt(namespace: unknown, path: readonly string[]): unknown {
  const follow = (start: unknown): unknown =>
    path.reduce((holder, name): unknown => Reflect.get(Object(holder) as object, name), start)
  // An imported CommonJS module has its exports under `default`.
  const found = follow(namespace)
  return typeof found === 'function' ? found : follow((namespace as { default?: unknown }).default)
}

/** Turns a reading's imports into the classes of this process, as a written module would. */
async function withClasses(
  reading: Reading,
  origin: Origin,
  moduleFile: string
): Promise<Descriptions> {
  const namespaces = new Map<string, unknown>()
  const revive = (value: unknown): unknown => {
    if (isClassImport(value)) {
      namespaces.set(value.from, undefined)
      return () => exportAt(namespaces.get(value.from), value.path)
    }
    if (Array.isArray(value)) return value.map(revive)
    if (!isObject(value)) return value
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, revive(item)]))
  }
  const descriptions = revive(reading) as Descriptions
  for (const specifier of namespaces.keys()) {
    namespaces.set(specifier, await namespaceOf(origin, specifier, moduleFile))
  }
  return descriptions
}

function undescribed({ controllers }: Descriptions, registered: readonly Class[]): string[] {
  const described = new Set(Object.values(controllers).map((data) => classFrom(data.class)))
  return registered.filter((type) => !described.has(type)).map(({ name }) => name)
}

/**
 * What the sources say now. Where the module runs as TypeScript they are at hand, and are read
 * again if they have changed. Compiled code has only the module.
 */
export async function currentDescriptions(
  module: TypesModule,
  registered: readonly Class[],
  pluginTimeout: number
): Promise<Descriptions> {
  const { origin } = module
  const moduleFile = typeScriptFileOf(origin)
  if (moduleFile === undefined) return module
  const changed = changedSource(moduleFile, origin)
  // A controller in a new file changes none of the files that were read.
  if (changed === undefined && undescribed(module, registered).length === 0) return module
  if (process.env.NODE_ENV === 'production') {
    if (changed === undefined) return module
    throw staleTypes(`${changed} has changed, and in production no source is read`)
  }

  const { ReadingCache, runCommand } = await import('./readings.js')
  const cache = new ReadingCache(moduleFile)
  const earlier = cache.read()
  const isCurrent = earlier && changedSource(moduleFile, earlier.reading.sources) === undefined
  const known = isCurrent ? await withClasses(earlier.reading, origin, moduleFile) : undefined
  const sought = isCurrent ? earlier.undescribed : []
  if (known && undescribed(known, registered).every((name) => sought.includes(name))) return known

  try {
    const reading = await runCommand(moduleFile, origin, pluginTimeout)
    const descriptions = await withClasses(reading, origin, moduleFile)
    const missing = new Set([...sought, ...undescribed(descriptions, registered)])
    cache.write({ reading, undescribed: [...missing] })
    return descriptions
  } catch (error) {
    // Nothing that is described has changed, and the controller that is not gets flagged.
    if (known ?? changed === undefined) return known ?? module
    if (error instanceof StartupError) throw error
    throw staleTypes(`${changed} has changed, and reading it again failed:\n${messageOf(error)}`)
  }
}
