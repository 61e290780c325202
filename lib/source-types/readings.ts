import { execFile } from 'node:child_process'
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { threadId } from 'node:worker_threads'
import { fingerprintOf, type Reading, type Sources } from './module-format.js'

/** The rest of the registration needs time too. Zero means no limit. */
function timeAllowed(pluginTimeout: number): number {
  if (pluginTimeout === 0) return 0
  return Math.max(1, Math.floor(pluginTimeout * 0.9) - 1000)
}

/** Reads the sources in a process of its own, so that no compiler stays in the app's memory. */
export function runCommand(
  moduleFile: string,
  { project, files = [] }: Sources,
  pluginTimeout: number
): Promise<Reading> {
  const folder = dirname(moduleFile)
  const manifest = createRequire(moduleFile).resolve('fastify-web-mvc/package.json')
  const args = [
    join(dirname(manifest), 'dist/cli/main.js'),
    ...['types', '--json', '--out', moduleFile],
    ...(project === undefined ? [] : ['--project', resolve(folder, project)]),
    ...files.map((file) => resolve(folder, file)).filter((file) => existsSync(file))
  ]
  return new Promise<string>((succeed, fail) => {
    // Fastify's own error for a slow plugin names no cause, so this one comes just before it.
    const options = { maxBuffer: Infinity, timeout: timeAllowed(pluginTimeout) }
    const tooSlow = `it takes longer than Fastify's option pluginTimeout allows (${pluginTimeout} ms). Raise that in development`
    execFile(process.execPath, args, options, (error, stdout, stderr) => {
      if (error?.killed) fail(new Error(tooSlow))
      else if (error) fail(new Error(stderr.trim() || error.message))
      else succeed(stdout)
    })
    // What NODE_OPTIONS preloads may print lines of its own.
  }).then((stdout) => JSON.parse(/^\{"format":.*/m.exec(stdout)?.[0] ?? '') as Reading)
}

export interface CachedReading {
  readonly reading: Reading
  /** The names of the registered controllers that it was searched for in vain. */
  readonly undescribed: readonly string[]
}

function nearestPackages(folder: string): string | undefined {
  const packages = join(folder, 'node_modules')
  if (existsSync(packages)) return packages
  return dirname(folder) === folder ? undefined : nearestPackages(dirname(folder))
}

/** Keeps the last reading for a module, so that each edit is read once, and not at each start. */
export class ReadingCache {
  readonly #file: string | undefined
  /** A module that was written since makes the reading void. */
  readonly #module: string

  constructor(moduleFile: string) {
    const packages = nearestPackages(dirname(moduleFile))
    const name = `${fingerprintOf(moduleFile)}.json`
    this.#file = packages && join(packages, '.cache/fastify-web-mvc', name)
    this.#module = fingerprintOf(readFileSync(moduleFile, 'utf8'))
  }

  read(): CachedReading | undefined {
    try {
      const stored = JSON.parse(readFileSync(this.#file ?? '', 'utf8')) as CachedReading & {
        module: string
      }
      return stored.module === this.#module ? stored : undefined
    } catch {
      return undefined
    }
  }

  write(entry: CachedReading): void {
    if (this.#file === undefined) return
    // A test runner's workers write at the same time.
    const draft = `${this.#file}.${process.pid}.${threadId}`
    try {
      mkdirSync(dirname(this.#file), { recursive: true })
      writeFileSync(draft, JSON.stringify({ ...entry, module: this.#module }))
      renameSync(draft, this.#file)
    } catch {
      // Without a cache, the next start only takes longer.
    }
  }
}
