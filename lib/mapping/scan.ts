import { readdir, readFile, realpath, stat } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { recordedBy } from '../reflection/annotation.js'
import { recordOf } from '../reflection/records.js'
import { messageOf, StartupError } from '../errors.js'
import { isPlainObject, lineage, type Class } from '../values.js'
import { roleIn, roleOf } from './controller-class.js'
import { hasMethodRole } from './placement.js'

const MODULE_NAME = /(?:controller|advice)\.(?:[cm]?[jt]s|[jt]sx)$/i

/** As source has it, and as compilers write it. */
const ROLE_DECORATOR = /\b(?:Rest)?Controller(?:Advice)?\)?\(/

async function modulesIn(folder: string, visited = new Set<string>()): Promise<string[]> {
  // A link may lead back to a folder above it.
  const real = await realpath(folder)
  if (visited.has(real)) return []
  visited.add(real)
  const entries = await readdir(folder, { withFileTypes: true })
  const names = new Set(entries.map(({ name }) => name))
  const found: string[] = []
  for (const entry of entries.filter(
    ({ name }) => name !== 'node_modules' && !name.startsWith('.')
  )) {
    const path = join(folder, entry.name)
    // Source that lies beside its compiled form would be loaded twice, or not at all.
    const isCompiled = /tsx?$/.test(entry.name) && names.has(entry.name.replace(/tsx?$/, 'js'))
    const target = entry.isSymbolicLink() ? await stat(path).catch(() => entry) : entry
    if (target.isDirectory()) found.push(...(await modulesIn(path, visited)))
    else if (MODULE_NAME.test(entry.name) && !isCompiled) found.push(path)
  }
  return found
}

async function exportedClasses(file: string): Promise<Class[]> {
  const module = (await import(pathToFileURL(file).href).catch((cause: unknown) => {
    throw new StartupError(
      'FST_MVC_INVALID_CONTROLLER',
      `scan cannot import ${file} (${messageOf(cause)}). Mend the module, or scan the folder that it is compiled to`,
      { cause }
    )
  })) as { default?: unknown }
  // A CommonJS module's exports are its default export.
  const values = [
    ...Object.values(module),
    ...(isPlainObject(module.default) ? Object.values(module.default) : [])
  ]
  const functions = values.filter((value): value is Class => typeof value === 'function')
  if (functions.length === 0 && ROLE_DECORATOR.test(await readFile(file, 'utf8'))) {
    throw new StartupError(
      'FST_MVC_INVALID_CONTROLLER',
      `${file} has a controller or advice, but exports no class. Write \`export class\``
    )
  }
  return functions
}

async function scanFolder(location: string | URL): Promise<{ folder: string; exported: Class[] }> {
  const folder = String(location).startsWith('file:')
    ? fileURLToPath(location)
    : resolve(String(location))
  const files = await modulesIn(folder).catch((cause: unknown) => {
    throw new StartupError(
      'FST_MVC_EMPTY_SCAN',
      `scan cannot read ${folder} (${messageOf(cause)}). Name the folder from the module: new URL('./controllers', import.meta.url)`,
      { cause }
    )
  })
  const exported: Class[] = []
  for (const file of files.sort()) exported.push(...(await exportedClasses(file)))
  return { folder, exported }
}

function nothingFound(where: string): StartupError {
  return new StartupError(
    'FST_MVC_EMPTY_SCAN',
    `scan found no controller or advice in ${where}. End each file's name in "controller" or "advice", and export its class`
  )
}

/**
 * Whether it has methods that only a controller or advice can have, or was replaced by a role's
 * decorator that was not called.
 */
function isMeantAsController(type: Class): boolean {
  const uncalled = recordedBy(type)
  if (uncalled) return roleIn([uncalled]) !== undefined
  return lineage(type).some((ancestor) =>
    [...(recordOf(ancestor)?.members.values() ?? [])].some(({ annotations }) =>
      hasMethodRole(annotations)
    )
  )
}

/**
 * The controller and advice classes that the folders' modules export, in the order of their paths.
 * `listed` are the application's others.
 */
export async function scanFolders(
  locations: readonly (string | URL)[],
  listed: readonly unknown[]
): Promise<Class[]> {
  if (locations.length === 0) throw nothingFound('an empty list of folders')
  const folders = []
  for (const location of locations) folders.push(await scanFolder(location))

  // A class with handlers but no role is either a base class, or a mistake that registration
  // reports.
  const known = [...listed, ...folders.flatMap(({ exported }) => exported)]
  const isBase = (type: Class): boolean =>
    known.some((other) => typeof other === 'function' && lineage(other as Class).includes(type, 1))
  return folders.flatMap(({ folder, exported }) => {
    const classes = exported.filter(
      (type) => roleOf(type) !== undefined || (isMeantAsController(type) && !isBase(type))
    )
    if (classes.length === 0) throw nothingFound(folder)
    return classes
  })
}
