// One round of load on several servers, of which only one is awake at a time.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { scenarios } from './scenarios.js'
import { cpuMs, machineMs, pinned, rssMb } from './servers.js'
import { shuffled } from './statistics.js'

/** Time for wrk to connect before a round, and for the servers to drop its connections afterwards. */
const PAUSE_MS = 100

const scratch = mkdtempSync(join(tmpdir(), 'bench-'))
process.on('exit', () => rmSync(scratch, { recursive: true }))

function wrkScript({ method = 'GET', headers = {}, body }) {
  const file = join(scratch, 'request.lua')
  writeFileSync(
    file,
    `
    wrk.method = "${method}"
    ${body ? `wrk.body = [==[${body}]==]` : ''}
    ${Object.entries(headers)
      .map(([name, value]) => `wrk.headers["${name}"] = "${value}"`)
      .join('\n')}
    function done(summary)
      local e = summary.errors
      print("RESULT", summary.requests, e.connect + e.read + e.write + e.status + e.timeout)
    end`
  )
  return file
}

/** Gives a function that ends the load and counts the answers. If that is never called, the load ends after `limit` seconds. */
function startLoad({ name, url }, route, script, limit, options) {
  const { path, connections = 32 } = scenarios[route]
  const [command, ...args] = [
    ...pinned('load', options.pin),
    'wrk',
    '-t1',
    `-c${connections}`,
    `-d${limit}s`,
    `--timeout=${limit}s`,
    '-s',
    script,
    url + path
  ]
  const running = promisify(execFile)(command, args)
  return async () => {
    assert(running.child.kill('SIGINT'), `${name} ${route}: wrk ended before the round did`)
    const [requests, errors] = (await running).stdout
      .split('RESULT')[1]
      .trim()
      .split(/\s+/)
      .map(Number)
    assert(
      requests > 0 && errors === 0,
      `${name} ${route}: ${errors} errors in ${requests} requests`
    )
    return requests
  }
}

/** Gives how many milliseconds the server was awake. */
async function takeTurn({ pid }, ms) {
  process.kill(pid, 'SIGCONT')
  const began = performance.now()
  await sleep(ms)
  process.kill(pid, 'SIGSTOP')
  return performance.now() - began
}

/**
 * Loads each server for `seconds`, and gives a sample of each. A shared host's speed changes from second to second, so the turns are short.
 * A server that waits is stopped whole: its collector and its compiler run in its own time.
 */
export async function runRound(servers, route, seconds, options) {
  const script = wrkScript(scenarios[route])
  const turns = Math.ceil((seconds * 1000) / options.turn)
  const limit = Math.ceil((turns * servers.length * options.turn) / 500) + 5
  for (const { pid } of servers) process.kill(pid, 'SIGSTOP')
  const [began, machineBefore] = [performance.now(), machineMs()]
  const runs = servers.map((server) => ({
    server,
    awake: 0,
    cpuBefore: cpuMs(server.pid),
    endLoad: startLoad(server, route, script, limit, options)
  }))
  await sleep(PAUSE_MS)
  for (let turn = 0; turn < turns; turn++) {
    for (const run of shuffled(runs)) run.awake += await takeTurn(run.server, Number(options.turn))
  }

  const counts = await Promise.all(runs.map(({ endLoad }) => endLoad()))
  const cpus = runs.map(({ server, cpuBefore }) => cpuMs(server.pid) - cpuBefore)
  const foreign =
    cpus.reduce((rest, cpu) => rest - cpu, machineMs() - machineBefore) /
    (performance.now() - began)
  const samples = runs.map(({ server, awake }, index) => ({
    name: server.name,
    route,
    rps: (counts[index] * 1000) / awake,
    cpu: (cpus[index] * 1000) / counts[index],
    foreign,
    rss: rssMb(server.pid)
  }))
  for (const { pid } of servers) process.kill(pid, 'SIGCONT')
  await sleep(PAUSE_MS)
  return samples
}
