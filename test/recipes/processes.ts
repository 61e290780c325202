import type { ChildProcessWithoutNullStreams as Child } from 'node:child_process'
import { once } from 'node:events'
import { createServer, type AddressInfo } from 'node:net'

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

/** Waits for the process to print that. If it ends first, the error has all that it printed. */
export function untilPrinted(child: Child, pattern: RegExp): Promise<void> {
  return new Promise((resolve, reject) => {
    let output = ''
    const note = (chunk: Buffer) => {
      output += chunk
      if (pattern.test(output)) resolve()
    }
    child.stdout.on('data', note)
    child.stderr.on('data', note)
    child.on('error', reject)
    child.on('close', () => reject(new Error(`${child.spawnargs.join(' ')} ended:\n${output}`)))
  })
}

/** Sends SIGTERM, and gives the exit code. That is null if the signal itself ended the process. */
export async function stop(child: Child): Promise<number | null> {
  if (child.kill()) await once(child, 'exit')
  return child.exitCode
}
