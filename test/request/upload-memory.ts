// Measures what a 95 MiB upload adds to a server's resident memory: npm run build:test && node build/test/request/upload-memory.js
import { fork } from 'node:child_process'
import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { request as httpRequest, type IncomingMessage } from 'node:http'
import { text } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { CLOSING, head, MIB, MULTIPART } from './uploads.js'

const SIZE_MIB = 95
const TARGET_MIB = 64
const RUNS = 5

async function upload(origin: string, mebibytes: number) {
  const block = randomBytes(MIB)
  const hash = createHash('sha256')
  const request = httpRequest(origin, { method: 'POST', headers: MULTIPART, agent: false })
  const answered = once(request, 'response') as Promise<[IncomingMessage]>
  await pipeline(function* () {
    yield head('name="photo"; filename="large.bin"')
    for (let count = 0; count < mebibytes; count++) {
      hash.update(block)
      yield block
    }
    yield `\r\n${CLOSING}`
  }, request)
  const answer = await text((await answered)[0])
  if (answer !== hash.digest('hex')) {
    throw new Error(`the server did not get the bytes that were sent: ${answer}`)
  }
}

/** The peak during the upload, less what a fresh server held before it. */
async function measure() {
  const server = fork(new URL('upload-server.js', import.meta.url))
  async function memory() {
    server.send('memory')
    return (await once(server, 'message'))[0] as { now: number; peak: number }
  }
  try {
    const [origin] = (await once(server, 'message')) as [string]
    const before = await memory()
    await upload(origin, SIZE_MIB)
    return ((await memory()).peak - before.now) / MIB
  } finally {
    server.disconnect()
  }
}

const added: number[] = []
while (added.length < RUNS) added.push(await measure())
const worst = Math.max(...added)
console.log(
  `A ${SIZE_MIB} MiB upload added ${added.map((size) => size.toFixed(1)).join(', ')} MiB on Node ${process.versions.node}.`
)
console.log(
  `The most is ${worst.toFixed(1)} MiB: the target of under ${TARGET_MIB} MiB is ${worst < TARGET_MIB ? 'met' : 'missed'}.`
)
process.exitCode = worst < TARGET_MIB ? 0 : 1
