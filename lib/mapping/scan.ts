import { readdir } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { has } from '../annotations/annotation.js'
import { RequestMapping } from '../annotations/controllers.js'
import { recordOf } from '../annotations/records.js'
import { messageOf, StartupError } from '../errors.js'
import { isObject, isSubclass, type Class } from '../values.js'
import { roleOf } from './controller-class.js'

const MODULE_NAME = /(?:controller|advice)\.[cm]?[jt]s$/i

async function modulesIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true })
  const names = new Set(entries.map(({ name }) => name))
  const found = await Promise.all(entries.map(async (entry) => {
    if (entry.isDirectory()) return entry.name === 'node_modules' || entry.name.startsWith('.') ? [] : modulesIn(join(folder, entry.name))
    // Source that lies beside its compiled form would be loaded twice, or not at all.
    const isCompiled = entry.name.endsWith('ts') && names.has(entry.name.replace(/ts$/, 'js'))
    return MODULE_NAME.test(entry.name) && !isCompiled ? [join(folder, entry.name)] : []
  }))
  return found.flat()
}

function exportedClasses(module: object): Class[] {
  // A CommonJS module's exports are its default export.
  const values = Object.values(module).flatMap((value: unknown) => [value, ...isObject(value) && value === Reflect.get(module, 'default') ? Object.values(value) : []])
  return values.filter((value): value is Class => typeof value === 'function' && recordOf(value as Class) !== undefined)
}

const hasMappings = (type: Class): boolean => [...recordOf(type)?.members.values() ?? []].some(({ annotations }) => has(annotations, RequestMapping))

/** The controller and advice classes that a folder's modules export, in the order of their paths. */
export async function scanFolder(location: string | URL): Promise<Class[]> {
  const folder = location instanceof URL || location.startsWith('file:') ? fileURLToPath(location) : resolve(location)
  const files = await modulesIn(folder).catch((cause: unknown) => {
    throw new StartupError('FST_MVC_EMPTY_SCAN', `scan cannot read ${folder} (${messageOf(cause)}). Name the folder from the module: new URL('./controllers', import.meta.url)`, { cause })
  })
  const exported: Class[] = []
  for (const file of files.sort()) exported.push(...exportedClasses(await import(pathToFileURL(file).href) as object))

  // A class with mappings but no role is either a base class, or a mistake that registration reports.
  const isBase = (type: Class): boolean => exported.some((other) => other !== type && isSubclass(other, type))
  const classes = exported.filter((type) => roleOf(type) !== undefined || (hasMappings(type) && !isBase(type)))
  if (classes.length === 0) {
    throw new StartupError('FST_MVC_EMPTY_SCAN', `scan found no controller or advice in ${folder}. End each file's name in "controller" or "advice", and export its class`)
  }
  return classes
}
