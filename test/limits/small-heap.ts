import { fork } from 'node:child_process'
import { once } from 'node:events'
import { request } from 'node:http'
import { Readable } from 'node:stream'

export interface Sent {
  path: string
  headers?: Record<string, string>
  body?: string | (() => Iterable<string | Buffer>)
}
export interface Answer {
  status: number
  text: string
}

export const form = (path: string, body: string): Sent => ({
  path,
  body,
  headers: { 'content-type': 'application/x-www-form-urlencoded' }
})
export const json = (path: string, body: string): Sent => ({
  path,
  body,
  headers: { 'content-type': 'application/json' }
})
export const multipart = (path: string, body: Sent['body']): Sent => ({
  path,
  body,
  headers: { 'content-type': 'multipart/form-data; boundary=B' }
})
export const partHead = (name: string, more = '') =>
  `--B\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n`
export const part = (name: string, content: string, more = '') =>
  `${partHead(name, more)}${content}\r\n`
export const END = '--B--\r\n'

export const times = (count: number, make: (index: number) => string, separator = '') =>
  Array.from({ length: count }, (_, index) => make(index)).join(separator)

function exchange(origin: string, { path, headers, body }: Sent): Promise<Answer> {
  return new Promise((resolve, reject) => {
    // On a kept connection the server reads past a body that it has refused, and its answer is not lost to a reset.
    const outgoing = request(origin, {
      path,
      method: body === undefined ? 'GET' : 'POST',
      headers: { ...headers, connection: 'keep-alive' },
      agent: false
    })
    outgoing.on('error', reject).on('response', (response) => {
      response
        .toArray()
        .then(
          (chunks) =>
            resolve({
              status: response.statusCode as number,
              text: Buffer.concat(chunks).toString()
            }),
          reject
        )
        .finally(() => outgoing.destroy())
    })
    if (typeof body === 'function') Readable.from(body()).pipe(outgoing)
    else outgoing.end(body)
  })
}

/** Starts small-heap-app in a process with a 256 MB heap. If that dies, `send` rejects. */
export async function startSmallHeap() {
  const child = fork(new URL('./small-heap-app.js', import.meta.url), {
    execArgv: ['--max-old-space-size=256'],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc']
  })
  const exited = once(child, 'exit')
  const [origin] = (await Promise.race([
    once(child, 'message'),
    exited.then(() => Promise.reject(new Error('the app did not start')))
  ])) as [string]
  return {
    send: (sent: Sent) => exchange(origin, sent),
    async stop() {
      child.kill('SIGKILL')
      await exited
    }
  }
}
