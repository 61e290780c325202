// See README.md for the options.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { availableParallelism, cpus } from 'node:os'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { BASELINE, CONTENDERS, serves } from './contenders.js'
import { scenarios } from './scenarios.js'
import { check, start } from './servers.js'
import { measureStartup } from './startup.js'
import { measureThroughput } from './throughput.js'
import { measureTypes } from './types.js'

const text = (value) => ({ type: 'string', default: value })
const flag = { type: 'boolean' }
const { values: options } = parseArgs({
  options: {
    'in-process': flag,
    http: flag,
    startup: flag,
    types: flag,
    check: flag,
    pin: flag,
    only: text(),
    routes: text(),
    typescript: { type: 'string', multiple: true, default: [] },
    'peer-passes': text(),
    passes: text('3'),
    rounds: text('3'),
    seconds: text('1'),
    warmup: text('2'),
    turn: text('50'),
    port: text('18100'),
    copies: text('200')
  }
})

const names = [...new Set([BASELINE, ...(options.only?.split(',') ?? CONTENDERS)])]
const routes = options.routes?.split(',') ?? Object.keys(scenarios)
for (const name of names) {
  assert(
    CONTENDERS.includes(name),
    `no contender is called ${name}; there are ${CONTENDERS.join(', ')}`
  )
}
for (const route of routes) {
  assert(
    scenarios[route],
    `no route is called ${route}; there are ${Object.keys(scenarios).join(', ')}`
  )
}
const runsAll = ['in-process', 'http', 'startup', 'types', 'check'].every((part) => !options[part])
const here = (path) => fileURLToPath(new URL(path, import.meta.url))

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}`)
if (options.check) {
  for (const name of names) {
    const server = await start(name, options)
    for (const route of routes) if (serves(name, route)) await check(server, route)
    await server.stop()
  }
  console.log(`The answers are right: ${names.join(', ')}`)
}
if (runsAll || options['in-process']) {
  for (const file of ['binding', 'source-types', 'writing', 'features']) {
    execFileSync(process.execPath, [here(`dist/in-process/${file}.js`)], { stdio: 'inherit' })
  }
}
if (runsAll || options.http) await measureThroughput(names, routes, options)
if (runsAll || options.startup) await measureStartup(names, options)
if (runsAll || options.types) measureTypes(options)
