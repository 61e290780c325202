import { isUtf8 } from 'node:buffer'
import { finished, type Readable } from 'node:stream'
import { Dicer } from '@fastify/busboy'
import { parse as parseDisposition } from 'content-disposition'
import { parse as parseContentType } from 'content-type'
import { MultipartFile } from '../conversion/multipart-file.js'
import { bodyLimitError, limitError, requestError } from '../errors.js'
import type { Limits } from '../limits.js'
import type { Dictionary } from '../values.js'
import type { PartStore, Spool } from './part-store.js'
import { cutShort } from './payload.js'

/** One part of a multipart body. */
export interface Part {
  readonly name: string
  /** Absent where the part has no Content-Type. */
  readonly contentType: string | undefined
  /** Its header lines as they came, so that a forward can send it again. */
  readonly headers: Dictionary<string[]>
  /** A file where it has a file name, else a field's bytes. */
  readonly content: MultipartFile | Buffer
}

interface Arriving extends Spool {
  readonly stream: Readable
  headers?: Dictionary<string[]>
  name?: string
  filename?: string
}

/** Room for what lies between the parts' contents: delimiters, headers and any preamble. */
const FRAMING = { inAll: 256 * 1024, perPart: 1024 }

const MAX_BOUNDARY = 200

function malformed(problem: string): Error {
  return requestError('FST_MVC_UNREADABLE_BODY', `the multipart body ${problem}`)
}

export function boundaryOf(contentType: string): string {
  const { boundary } = parseContentType(contentType).parameters
  if (!boundary || boundary.length > MAX_BOUNDARY) throw malformed(`needs a boundary of 1 to ${MAX_BOUNDARY} characters in its Content-Type`)
  return boundary
}

function identify(part: Arriving, headers: Dictionary<string[]>): void {
  // Browsers send names as raw UTF-8, and the parser reads header bytes as Latin-1.
  const bytes = Buffer.from(headers['content-disposition']?.[0] ?? '', 'latin1')
  const { name, filename } = parseDisposition(bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1'), { multipart: true }).parameters
  if (name === undefined) throw malformed('has a part without a name in its Content-Disposition')
  part.name = name
  part.filename = filename?.slice(Math.max(filename.lastIndexOf('/'), filename.lastIndexOf('\\')) + 1).replace(/^\.\.?$/, '')
}

/** Gives each chunk to `take`, and reads no more until that is done. On a failure the stream is left alive, for the answer's sake. */
function consume(stream: Readable, take: (chunk: Buffer) => Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    let taking = Promise.resolve()
    function onData(chunk: Buffer): void {
      stream.pause()
      taking = taking.then(() => take(chunk)).then(() => { stream.resume() })
      taking.catch((error: Error) => {
        stream.off('data', onData).resume()
        reject(error)
      })
    }
    finished(stream, { writable: false }, (error) => {
      taking.then(() => error ? reject(cutShort(error)) : resolve(), reject)
    })
    stream.on('data', onData).resume()
  })
}

/** Sorts the parser's output into parts, within the limits. */
class PartCollector {
  readonly #parts: Arriving[] = []
  #drained = 0
  #files = 0
  #fields: number
  #fieldBytes = 0
  #framing = 0

  constructor(private readonly store: PartStore, private readonly limits: Limits, private readonly bodyLimit: number, queryParameters: number) {
    this.#fields = queryParameters
  }

  add(stream: Readable): void {
    const part: Arriving = { stream, size: 0, chunks: [] }
    stream.on('header', (headers: Dictionary<string[]>) => { part.headers = headers })
    // The parser reports the same error for the whole body.
    stream.on('error', () => undefined)
    // Bytes that began like a delimiter come in a small buffer that the parser overwrites before they are read.
    const push = stream.push.bind(stream)
    stream.push = (chunk: Buffer | null) => push(chunk && chunk.length <= MAX_BOUNDARY + 4 ? Buffer.from(chunk) : chunk)
    this.#parts.push(part)
  }

  /** Takes what the parser has made of `received` more bytes. The last part may still be arriving. */
  async drain(received: number): Promise<void> {
    this.#framing += received
    for (const part of this.#parts.slice(this.#drained)) {
      if (part.headers === undefined && part !== this.#parts.at(-1)) throw malformed('has a part whose headers do not end')
      if (part.headers !== undefined && part.name === undefined) this.#count(part, part.headers)
      for (let chunk: Buffer | null; (chunk = part.stream.read() as Buffer | null) !== null;) await this.#append(part, chunk)
    }
    this.#drained = Math.max(0, this.#parts.length - 1)
    if (this.#framing > FRAMING.inAll + FRAMING.perPart * this.#parts.length) throw malformed('has too much outside its parts\' contents')
  }

  finish(): Part[] {
    // A file input that was left empty is sent as a part with no file name and no content.
    return this.#parts.filter(({ filename, size }) => filename !== '' || size > 0).map((part) => {
      const { name, filename, headers } = part
      if (name === undefined || headers === undefined) throw malformed('has a part whose headers do not end')
      const contentType = headers['content-type']?.[0]
      const content = this.store.contentOf(part)
      const details = { fieldName: name, filename: filename ?? '', contentType: contentType ?? 'text/plain' }
      return { name, contentType, headers, content: filename === undefined ? content as Buffer : new MultipartFile(content, details) }
    })
  }

  #count(part: Arriving, headers: Dictionary<string[]>): void {
    identify(part, headers)
    if (part.filename && ++this.#files > this.limits.files) throw limitError('files', this.limits)
    if (!part.filename && ++this.#fields > this.limits.parameters) throw limitError('parameters', this.limits)
  }

  async #append(part: Arriving, chunk: Buffer): Promise<void> {
    this.#framing -= chunk.length
    if (part.filename === undefined) {
      if ((this.#fieldBytes += chunk.length) > this.bodyLimit) throw bodyLimitError(this.bodyLimit)
      part.chunks.push(chunk)
      return
    }
    if (part.filename === '' && part.size === 0 && ++this.#files > this.limits.files) throw limitError('files', this.limits)
    if (part.size + chunk.length > this.limits.fileSize) throw limitError('fileSize', this.limits)
    await this.store.append(part, chunk)
  }
}

export interface MultipartSettings {
  readonly store: PartStore
  readonly limits: Limits
  /** The most bytes in all the fields together. */
  readonly bodyLimit: number
  /** These count towards the limit on parameters. */
  readonly queryParameters: number
}

export async function readMultipart(stream: Readable, contentType: string, settings: MultipartSettings): Promise<Part[]> {
  const collector = new PartCollector(settings.store, settings.limits, settings.bodyLimit, settings.queryParameters)
  // The parser never waits for its parts: `consume` holds back the request instead.
  const parser = new Dicer({ boundary: boundaryOf(contentType), partHwm: 2 ** 30 } as Dicer.Config)
  const isComplete = new Promise<boolean>((resolve) => parser.on('finish', () => resolve(true)).on('error', () => resolve(false)))
  parser.on('part', (part) => collector.add(part))
  try {
    await consume(stream, async (chunk) => {
      await new Promise((resolve) => parser.write(chunk, resolve))
      await collector.drain(chunk.length)
    })
    parser.end()
    if (!await isComplete) throw malformed('ends before its closing boundary')
    return collector.finish()
  } finally {
    await settings.store.close()
  }
}

/** The parts as a body again. */
export async function* writeMultipart(parts: readonly Part[], boundary: string): AsyncGenerator<Buffer> {
  for (const { headers, content } of parts) {
    const lines = Object.entries(headers).flatMap(([name, values]) => values.map((value) => `${name}: ${value}\r\n`))
    yield Buffer.from(`--${boundary}\r\n${lines.join('')}\r\n`, 'latin1')
    yield* Buffer.isBuffer(content) ? [content] : content.stream() as AsyncIterable<Buffer>
    yield Buffer.from('\r\n')
  }
  yield Buffer.from(`--${boundary}--\r\n`, 'latin1')
}
