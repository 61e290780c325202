// What reading types from source costs a large application: the command, and then each start.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { STYLES, writeProject } from './many-controllers.js'
import { printRoute, printTable, quantile, series, shuffled } from './statistics.js'

const COMMAND_ROUNDS = 3
const START_ROUNDS = 9

const here = (path) => fileURLToPath(new URL(path, import.meta.url))
const COMMAND = here('node_modules/fastify-web-mvc/dist/cli/main.js')
const OWN_TYPESCRIPT = here('node_modules/typescript')
const MODULE = 'src/mvc-types.ts'

// Inside this folder, so that the projects find its packages.
const folderOf = (style) => here(`build/${style}`)

const node = (style, ...args) =>
  execFileSync(process.execPath, args, { cwd: folderOf(style), encoding: 'utf8' })

/** A row of the table, for the TypeScript package in a folder. */
function timeCommand(typescript) {
  const packages = join(folderOf('source'), 'node_modules')
  const output = join(folderOf('source'), MODULE)
  mkdirSync(packages)
  symlinkSync(resolve(typescript), join(packages, 'typescript'))
  const seconds = Array.from({ length: COMMAND_ROUNDS }, () => {
    rmSync(output, { force: true })
    const began = performance.now()
    node('source', COMMAND, 'types', '--out', MODULE)
    return (performance.now() - began) / 1000
  })
  rmSync(packages, { recursive: true })
  const { version } = JSON.parse(readFileSync(join(typescript, 'package.json'), 'utf8'))
  const kilobytes = statSync(output).size / 1000
  return [`TypeScript ${version}`, quantile(seconds, 0.5).toFixed(2), kilobytes.toFixed(0)]
}

function timeStarts(route) {
  const samples = []
  // Round 0 warms the file cache.
  for (let round = 0; round <= START_ROUNDS; round++) {
    for (const name of shuffled(Object.keys(STYLES))) {
      const times = JSON.parse(node(name, 'dist/app.js'))
      if (round > 0) samples.push({ name, route, ...times })
    }
  }
  printRoute(samples, route, {
    'loading the controllers': [series, 'controllers', 0],
    'loading the module': [series, 'module', 1],
    registering: [series, 'register', 0],
    'in all': [series, 'total', 0]
  })
}

export function measureTypes({ copies, typescript }) {
  for (const [name, style] of Object.entries(STYLES)) {
    rmSync(folderOf(name), { recursive: true, force: true })
    writeProject(folderOf(name), style, Number(copies))
  }
  printTable(
    [`the types command, ${copies} controllers`, 'seconds', 'kB written'],
    [OWN_TYPESCRIPT, ...typescript].map(timeCommand)
  )
  for (const name of Object.keys(STYLES)) node(name, join(OWN_TYPESCRIPT, 'bin/tsc'), '--noCheck')
  timeStarts(`milliseconds to start, ${copies} controllers`)
}
