#!/usr/bin/env node
import { parseArgs } from 'node:util'
import { COMMAND } from '../types/from/typescript-data.js'
import { CommandError } from './command-error.js'
import { checkModule, writeModule } from './output.js'
import { jobOf, readProject, type Job } from './read-project.js'
import { watchProject } from './watch.js'

const USAGE = `Usage: fastify-web-mvc types [options] [files…]

Reads the types of the controllers, and writes the module for the plugin's option \`types\`.

  -p, --project <path>  the tsconfig.json, or its folder. Default: the nearest
  -o, --out <file>      the module to write. Default: src/mvc-types.ts
      --check           write nothing, and exit with 1 if the module is out of date
  -w, --watch           write it again after each change
  -h, --help            show this
  files…                look for controllers only in these files or folders, and in what they import`

const OPTIONS = {
  project: { type: 'string', short: 'p' },
  out: { type: 'string', short: 'o' },
  check: { type: 'boolean' },
  watch: { type: 'boolean', short: 'w' },
  help: { type: 'boolean', short: 'h' },
  // For start-up, which reads changed sources in a process of their own.
  json: { type: 'boolean' }
} as const

const MISUSE = 2

function misuse(problem: string): void {
  console.error(`${problem}\n\n${USAGE}`)
  process.exitCode = MISUSE
}

/** It gives the files that a watcher should follow. */
function report(error: unknown): readonly string[] {
  if (!(error instanceof CommandError)) throw error
  console.error(error.message)
  return error.files
}

async function write(job: Job): Promise<readonly string[]> {
  const { reading, notices, fileNames } = await readProject(job)
  for (const notice of notices) console.error(notice)
  console.log(writeModule(job.output, reading))
  return fileNames
}

function parse(
  args: string[]
): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> | Error {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true })
  } catch (error) {
    return error as Error
  }
}

async function main(args: string[]): Promise<void> {
  const parsed = parse(args)
  if (parsed instanceof Error) return misuse(parsed.message)
  const { values } = parsed
  const [command, ...files] = parsed.positionals
  if (values.help) return console.log(USAGE)
  if (command === undefined) return misuse('Name a command.')
  if (command !== 'types') return misuse(`There is no command "${command}".`)
  if (values.check && values.watch) return misuse('Give either --check or --watch.')

  const job = jobOf(values, files)
  if (values.watch) {
    await watchProject(job, () => write(job).catch(report))
  } else if (values.json) {
    console.log(JSON.stringify((await readProject(job)).reading))
  } else if (values.check) {
    const mend = [COMMAND, ...args.filter((arg) => arg !== '--check' && arg !== command)].join(' ')
    console.log(checkModule(job.output, (await readProject(job)).reading, mend))
  } else {
    await write(job)
  }
}

main(process.argv.slice(2)).catch((error: unknown) => {
  process.exitCode = 1
  report(error)
})
