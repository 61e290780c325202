// Starts the contenders' servers, and reads what they use from /proc.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { connect } from 'node:net'
import { availableParallelism } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { BASELINE, CONTENDERS } from './contenders.js'
import { scenarios } from './scenarios.js'

const HOST = '127.0.0.1'
const children = new Set()
process.on('exit', () => children.forEach((child) => child.kill('SIGKILL')))
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1))

/** The load generator gets the last core, and servers the others. */
export function pinned(role, isPinned) {
  const last = availableParallelism() - 1
  return isPinned && last > 0
    ? ['taskset', '-c', role === 'load' ? `${last}` : `0-${last - 1}`]
    : []
}

const ticksToMs = (fields) => fields.reduce((sum, ticks) => sum + ticks * 10, 0)
const stat = (pid) => readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').pop().split(' ')

/** User and system time of all the process's threads. */
export const cpuMs = (pid) => ticksToMs(stat(pid).slice(11, 13))

export const rssMb = (pid) =>
  /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024

/** Busy time of the whole machine, less that of our finished children, which are the runs of wrk. */
export function machineMs() {
  const [, user, nice, system, , , irq, softirq] = readFileSync('/proc/stat', 'utf8').split(
    /\s+/,
    8
  )
  return ticksToMs([user, nice, system, irq, softirq]) - ticksToMs(stat('self').slice(13, 15))
}

function isListening(port) {
  return new Promise((resolve) => {
    const socket = connect(port, HOST, () => {
      socket.destroy()
      resolve(true)
    }).on('error', () => resolve(false))
  })
}

/** The server mounts the shared routes `copies` times. */
export async function start(name, options, copies = 1) {
  const port = Number(options.port) + CONTENDERS.indexOf(name)
  assert(!(await isListening(port)), `port ${port} is taken`)
  const file = fileURLToPath(
    new URL(`dist/servers/${name === 'control' ? BASELINE : name}.js`, import.meta.url)
  )
  const [command, ...args] = [
    ...pinned('server', options.pin),
    process.execPath,
    '--import',
    new URL('steady-ticks.js', import.meta.url).href,
    file
  ]
  const began = performance.now()
  const child = spawn(command, args, {
    env: { ...process.env, NODE_ENV: 'production', PORT: port, COPIES: copies },
    stdio: ['ignore', 'ignore', 'inherit']
  })
  children.add(child.on('exit', () => children.delete(child)))
  while (!(await isListening(port))) {
    assert(children.has(child) && performance.now() - began < 60_000, `${name} did not start`)
    await sleep(5)
  }
  return {
    name,
    began,
    pid: child.pid,
    url: `http://${HOST}:${port}`,
    stop: () => child.kill('SIGKILL') && once(child, 'exit')
  }
}

/** A server must answer rightly and refuse the bad inputs, so that none wins by not validating. */
export async function check({ name, url }, route, prefix = '') {
  const { expect, rejects = [], ...request } = scenarios[route]
  async function send({ path, method, headers, body }) {
    const response = await fetch(url + prefix + path, {
      method,
      body,
      headers: { ...headers, connection: 'close' },
      signal: AbortSignal.timeout(10_000)
    })
    return { status: response.status, body: await response.text() }
  }
  const { status, body } = await send(request)
  assert.equal(status, 200, `${name} ${route}: ${status} ${body}`)
  assert.deepEqual(JSON.parse(body), expect, `${name} ${route} answered ${body}`)
  for (const bad of rejects) {
    assert.equal(
      (await send({ ...request, ...bad })).status,
      400,
      `${name} ${route} must reject bad input`
    )
  }
}
