import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { scenarios } from './scenarios.js'
import { check, cpuMs, machineMs, PEERS, pinned, rssMb, start } from './servers.js'
import { printRoute, ratios, series, shuffled } from './statistics.js'

const scratch = mkdtempSync(join(tmpdir(), 'bench-'))
process.on('exit', () => rmSync(scratch, { recursive: true }))

function wrkScript({ method = 'GET', headers = {}, body }) {
  const file = join(scratch, 'request.lua')
  writeFileSync(file, `
    wrk.method = "${method}"
    ${body ? `wrk.body = [==[${body}]==]` : ''}
    ${Object.entries(headers).map(([name, value]) => `wrk.headers["${name}"] = "${value}"`).join('\n')}
    function done(summary)
      local e = summary.errors
      print("RESULT", summary.requests, summary.duration, e.connect + e.read + e.write + e.status + e.timeout)
    end`)
  return file
}

async function load({ name, pid, url }, route, seconds, options) {
  const { path, connections = 32 } = scenarios[route]
  const [command, ...args] = [...pinned('load', options.pin), 'wrk', '-t1', `-c${connections}`, `-d${seconds}s`, '-s', wrkScript(scenarios[route]), url + path]
  const [cpuBefore, machineBefore] = [cpuMs(pid), machineMs()]
  const { stdout } = await promisify(execFile)(command, args)
  const cpu = cpuMs(pid) - cpuBefore
  const foreign = machineMs() - machineBefore - cpu
  const [requests, micros, errors] = stdout.split('RESULT')[1].trim().split(/\s+/).map(Number)
  assert(requests > 0 && errors === 0, `${name} ${route}: ${errors} errors in ${requests} requests`)
  return { rps: requests / micros * 1e6, cpu: cpu * 1000 / requests, foreign: foreign * 1000 / micros, rss: rssMb(pid) }
}

export async function measureThroughput(names, routes, options) {
  const samples = []
  // Fresh processes for each pass, since the optimiser's luck is per process.
  for (let pass = 1; pass <= options.passes; pass++) {
    const running = pass > (options['peer-passes'] ?? Infinity) ? names.filter((name) => !PEERS.includes(name)) : names
    const servers = await Promise.all(running.map((name) => start(name, options)))
    for (const server of servers) for (const route of routes) await check(server, route)
    for (const route of routes) {
      console.error(`pass ${pass} of ${options.passes}: ${route}`)
      for (const server of servers) await load(server, route, options.warmup, options)
      for (let round = 0; round < options.rounds; round++) {
        for (const server of shuffled(servers)) samples.push({ name: server.name, route, ...await load(server, route, options.seconds, options) })
      }
    }
    await Promise.all(servers.map((server) => server.stop()))
  }
  for (const route of routes) {
    printRoute(samples, route, {
      'req/s': [series, 'rps', 0], 'req/s ratio': [ratios, 'rps', 3], 'CPU µs/req': [series, 'cpu', 1],
      'foreign cores': [series, 'foreign', 2], 'RSS MB': [series, 'rss', 0], 'RSS ratio': [ratios, 'rss', 2]
    })
  }
  return samples
}
