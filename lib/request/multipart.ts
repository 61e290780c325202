import type { Readable } from 'node:stream'
import { Dicer } from '@fastify/busboy'
import { parse as parseContentType } from 'content-type'
import { charsetOf } from '../charset.js'
import { MultipartFile } from '../types/multipart-file.js'
import { bodyLimitError, limitError } from '../errors.js'
import type { Limits } from '../limits.js'
import type { Dictionary } from '../values.js'
import { ByteList } from './byte-list.js'
import { CHARSET_FIELD } from './form.js'
import { malformed, PartHeaders } from './part-headers.js'
import type { PartStore, Spool } from './part-store.js'

/** One part of a multipart body. */
export interface Part {
  readonly name: string
  /** Absent where the part has no Content-Type. */
  readonly contentType: string | undefined
  /** The part's own charset, else, for a field, the form's. */
  readonly charset: string | undefined
  /** Its header lines as they came, so that a forward can send it again. */
  readonly headers: string
  /** A file where it has a file name, else a field's bytes. */
  readonly content: MultipartFile | Buffer
}

export interface MultipartSettings {
  readonly store: PartStore
  readonly limits: Limits
  /** The most bytes in all the fields together, and also in all the parts' names. */
  readonly bodyLimit: number
  /** These count towards the limit on parameters. */
  readonly queryParameters: number
}

interface Arrived extends Spool {
  readonly headers: PartHeaders
}

/** Room for what lies between the parts' contents: delimiters, headers and any preamble. */
const FRAMING = { inAll: 256 * 1024, perPart: 1024 }

const MAX_BOUNDARY = 200

export function boundaryOf(contentType: string): string {
  const { boundary } = parseContentType(contentType).parameters
  if (!boundary || !/^[ -~]+$/.test(boundary) || boundary.length > MAX_BOUNDARY) {
    throw malformed(`needs a boundary of 1 to ${MAX_BOUNDARY} ASCII characters in its Content-Type`)
  }
  return boundary
}

/** What the parser found: a delimiter, a part's header lines, or some of its content. */
type Piece = 'delimiter' | Dictionary<string[]> | Buffer

/** Cuts a body into pieces. The parser's streams are bypassed, so that each chunk is dealt with before the next is read. */
class Splitter {
  readonly #parser: Dicer
  readonly #pieces: Piece[] = []
  /** Whether the closing delimiter has come. */
  isComplete = false

  constructor(boundary: string) {
    this.#parser = new Dicer({ boundary })
    this.#parser.on('part', (part: Readable) => {
      if (this.isComplete) return
      this.#pieces.push('delimiter')
      part.on('header', (lines: Dictionary<string[]>) => this.#pieces.push(lines))
      const receive = (chunk: Buffer | null): boolean => {
        // Bytes that began like a delimiter come in a small buffer that the parser is about to overwrite.
        if (chunk) this.#pieces.push(chunk.length <= MAX_BOUNDARY + 4 ? Buffer.from(chunk) : chunk)
        return true
      }
      part.push = receive
    })
    // Only by resetting itself does the parser show the closing delimiter.
    Object.assign(this.#parser, {
      reset: () => {
        this.isComplete = true
      }
    })
  }

  split(chunk: Buffer): Piece[] {
    if (!this.isComplete) this.#parser.write(chunk)
    return this.#pieces.splice(0)
  }
}

/** Puts the pieces together as parts, within the limits. */
class PartCollector {
  readonly #parts: Arrived[] = []
  #awaitsHeaders = false
  #files = 0
  #fields: number
  #fieldBytes = 0
  #nameBytes = 0
  #framing = 0

  constructor(private readonly settings: MultipartSettings) {
    this.#fields = settings.queryParameters
  }

  async add(pieces: readonly Piece[], received: number): Promise<void> {
    this.#framing += received
    for (const piece of pieces) {
      if (piece === 'delimiter') this.#endPart(true)
      else if (Buffer.isBuffer(piece)) await this.#append(this.#parts.at(-1) as Arrived, piece)
      else this.#startPart(new PartHeaders(piece))
    }
    if (this.#framing > FRAMING.inAll + FRAMING.perPart * this.#parts.length)
      throw malformed("has too much outside its parts' contents")
  }

  finish(declared: string | undefined): Part[] {
    this.#endPart(false)
    const stated = this.#parts
      .find(({ headers }) => headers.isNamed(CHARSET_FIELD))
      ?.held.bytes.toString('latin1', 0, 40)
      .toLowerCase()
    const formCharset = declared ?? (stated || undefined)
    return this.#parts
      .filter(({ headers, size }) => headers.kind !== 'unnamed' || size > 0)
      .map((part): Part => {
        const { contentType, text, kind } = part.headers
        const known = {
          name: part.headers.name(formCharset),
          contentType,
          headers: text,
          charset: charsetOf(contentType)
        }
        if (kind === 'field')
          return { ...known, charset: known.charset ?? formCharset, content: part.held.bytes }
        const details = {
          fieldName: known.name,
          filename: part.headers.filename(formCharset),
          contentType: contentType ?? 'text/plain'
        }
        return {
          ...known,
          content: new MultipartFile(this.settings.store.contentOf(part), details)
        }
      })
  }

  #endPart(hasNext: boolean): void {
    if (this.#awaitsHeaders) throw malformed('has a part whose headers do not end')
    this.#awaitsHeaders = hasNext
  }

  #startPart(headers: PartHeaders): void {
    const { limits, bodyLimit } = this.settings
    if (headers.kind === 'file') this.#countFile()
    else if (++this.#fields > limits.parameters) throw limitError('parameters', limits)
    // Each step of a name may make an object, so names get no more room than in a urlencoded form.
    if ((this.#nameBytes += headers.nameLength) > bodyLimit) throw bodyLimitError(bodyLimit)
    this.#parts.push({ headers, size: 0, held: new ByteList() })
    this.#awaitsHeaders = false
  }

  #countFile(): void {
    if (++this.#files > this.settings.limits.files) throw limitError('files', this.settings.limits)
  }

  async #append(part: Arrived, chunk: Buffer): Promise<void> {
    const { store, limits, bodyLimit } = this.settings
    this.#framing -= chunk.length
    if (part.headers.kind === 'field') {
      if ((this.#fieldBytes += chunk.length) > bodyLimit) throw bodyLimitError(bodyLimit)
      return part.held.add(chunk)
    }
    if (part.headers.kind === 'unnamed' && part.size === 0) this.#countFile()
    if (part.size + chunk.length > limits.fileSize) throw limitError('fileSize', limits)
    await store.append(part, chunk)
  }
}

export async function readMultipart(
  body: AsyncIterable<Buffer>,
  contentType: string,
  settings: MultipartSettings
): Promise<Part[]> {
  const splitter = new Splitter(boundaryOf(contentType))
  const collector = new PartCollector(settings)
  let isEmpty = true
  for await (const chunk of body) {
    isEmpty = false
    await collector.add(splitter.split(chunk), chunk.length)
  }
  if (!isEmpty && !splitter.isComplete) throw malformed('ends before its closing boundary')
  await settings.store.close()
  return collector.finish(charsetOf(contentType))
}

/** The parts as a body again. */
export async function* writeMultipart(
  parts: readonly Part[],
  boundary: string
): AsyncGenerator<Buffer> {
  for (const { headers, content } of parts) {
    yield Buffer.from(`--${boundary}\r\n${headers}\r\n`, 'latin1')
    yield* Buffer.isBuffer(content) ? [content] : (content.stream() as AsyncIterable<Buffer>)
    yield Buffer.from('\r\n')
  }
  yield Buffer.from(`--${boundary}--\r\n`, 'latin1')
}
