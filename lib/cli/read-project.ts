import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { fingerprintOf, type Reading } from '../source-types/module-format.js'
import { FORMAT } from '../types/from/typescript-data.js'
import { CommandError } from './command-error.js'
import type { Toolchain } from './compiler/compiler.js'
import { loadToolchain } from './compiler/load.js'
import { absolutePath, compareText, displayPath, pathFrom } from './paths.js'
import { readProgram, type ProgramReading } from './reading/read-program.js'

/** What to read, and for which module. Paths are absolute, and without links. */
export interface Job {
  readonly project: string | undefined
  readonly files: readonly string[]
  readonly output: string
}

export interface Outcome extends Pick<ProgramReading, 'fileNames' | 'notices'> {
  readonly reading: Reading
}

/** As the compiler knows a file that is imported. The file need not exist. */
function realPath(path: string): string {
  const full = absolutePath(path)
  if (existsSync(full)) return absolutePath(realpathSync(full))
  return dirname(full) === full ? full : absolutePath(realPath(dirname(full)), basename(full))
}

function nearestConfig(folder: string): string | undefined {
  const file = absolutePath(folder, 'tsconfig.json')
  if (existsSync(file)) return file
  return dirname(folder) === folder ? undefined : nearestConfig(dirname(folder))
}

function existing(path: string): string {
  if (existsSync(path)) return realPath(path)
  throw new CommandError(`${path} does not exist. Mend the path`)
}

function configAt(path: string): string {
  const found = existing(path)
  return statSync(found).isDirectory() ? existing(`${path}/tsconfig.json`) : found
}

/** Fills in the defaults of the command line. */
export function jobOf(stated: { project?: string; out?: string }, files: readonly string[]): Job {
  const project =
    stated.project === undefined ? nearestConfig(realPath('.')) : configAt(stated.project)
  if (project === undefined && files.length === 0) {
    throw new CommandError(
      'There is no tsconfig.json here or above. Name one with --project, or name the files to read'
    )
  }
  const folder = project === undefined ? '.' : dirname(project)
  const sourceFolder = existsSync(`${folder}/src`) ? `${folder}/src` : folder
  const output = realPath(stated.out ?? `${sourceFolder}/mvc-types.ts`)
  if (!/(?<!\.d)\.[cm]?ts$/.test(output)) {
    throw new CommandError(
      `--out is ${stated.out}. Name a TypeScript file, such as src/mvc-types.ts`
    )
  }
  return { project, output, files: [...new Set(files.map(existing))].sort(compareText) }
}

function readWith(toolchain: Toolchain, { project, files, output }: Job): ProgramReading {
  const config = toolchain.readConfig(project)
  if (config.errors.length > 0) {
    throw new CommandError(`${displayPath(project ?? '.')}: ${config.errors.join('\n')}`)
  }
  const included = config.fileNames.filter((name) => name !== output)
  const named = files.flatMap((path) =>
    statSync(path).isDirectory() ? included.filter((name) => name.startsWith(`${path}/`)) : [path]
  )
  // The whole project is checked in any case, since any file may declare global types.
  const fileNames = [...new Set([...included, ...named])]
  const compiler = toolchain.open({ ...config, fileNames }, output)
  try {
    return readProgram(compiler, files.length > 0 ? named : included, output)
  } finally {
    compiler.close()
  }
}

export async function readProject(job: Job): Promise<Outcome> {
  const { project, files, output } = job
  const toolchain = await loadToolchain(project === undefined ? process.cwd() : dirname(project))
  try {
    const { descriptions, sources, fileNames, notices } = readWith(toolchain, job)
    const configs =
      project === undefined ? [] : [{ fileName: project, text: readFileSync(project, 'utf8') }]
    const fingerprints = [...configs, ...sources]
      .map(({ fileName, text }) => [pathFrom(output, fileName), fingerprintOf(text)] as const)
      .sort(([one], [other]) => compareText(one, other))
    const reading: Reading = {
      format: FORMAT,
      ...descriptions,
      sources: {
        ...(project !== undefined && { project: pathFrom(output, project) }),
        ...(files.length > 0 && { files: files.map((file) => pathFrom(output, file)) }),
        fingerprints: Object.fromEntries(fingerprints)
      }
    }
    return { reading, fileNames, notices }
  } finally {
    toolchain.close()
  }
}
