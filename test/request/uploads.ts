import { createHash } from 'node:crypto'
import { readdirSync } from 'node:fs'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import { Readable } from 'node:stream'
import type { FastifyInstance } from 'fastify'
import type { MultipartFile } from 'fastify-web-mvc'
import type { Test } from 'tap'

export const MIB = 1024 * 1024
export const MULTIPART = { 'content-type': 'multipart/form-data; boundary=BOUNDARY' }
export const CLOSING = '--BOUNDARY--\r\n'

type Bytes = string | Buffer

export const join = (...pieces: Bytes[]) => Buffer.concat(pieces.map((piece) => Buffer.from(piece)))

/** A part up to its content. `disposition` is what follows `form-data; `. */
export function head(disposition: Bytes, ...lines: string[]) {
  return join(
    '--BOUNDARY\r\nContent-Disposition: form-data; ',
    disposition,
    '\r\n',
    ...lines.map((line) => `${line}\r\n`),
    '\r\n'
  )
}

export const part = (disposition: Bytes, content: Bytes, ...lines: string[]) =>
  join(head(disposition, ...lines), content, '\r\n')
export const field = (name: string, content: Bytes, ...lines: string[]) =>
  part(`name="${name}"`, content, ...lines)
export const file = (name: string, content: Bytes, filename = 'a.bin') =>
  part(`name="${name}"; filename="${filename}"`, content)
export const multipart = (...parts: Buffer[]) => join(...parts, CLOSING)

export function post(
  app: FastifyInstance,
  url: string,
  payload: Bytes | Readable,
  headers: Record<string, string> = MULTIPART
) {
  return app.inject({ method: 'POST', url, payload, headers })
}

/** Gives each chunk in a turn of its own, so that the reader cannot join them. */
export function trickle(chunks: readonly Buffer[]) {
  return Readable.from(
    (async function* () {
      for (const chunk of chunks) {
        yield chunk
        await nextTurn()
      }
    })(),
    { objectMode: false }
  )
}

export const digest = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex')

export async function describe(upload: MultipartFile) {
  return `${upload.fieldName}/${upload.filename}: ${await upload.text()}`
}

/** Waits for what announces itself by no event. It gives up after half a minute. */
export async function until(holds: () => unknown) {
  for (const deadline = Date.now() + 30_000; !holds(); await sleep(5)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${String(holds)}`)
  }
}

/** Points the temporary folder somewhere else while the test lasts. */
export function useTemporaryFolder(test: Test, folder = test.testdir()) {
  const { TMPDIR } = process.env
  process.env.TMPDIR = folder
  test.teardown(() => {
    if (TMPDIR === undefined) delete process.env.TMPDIR
    else process.env.TMPDIR = TMPDIR
  })
  return () => readdirSync(folder)
}

/** Server options whose log goes into `lines`. */
export function logging(level = 'warn') {
  const lines: { msg: string; err?: { code: string; message: string } }[] = []
  return {
    lines,
    server: { logger: { level, stream: { write: (line: string) => lines.push(JSON.parse(line)) } } }
  }
}
