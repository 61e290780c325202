import { parse as parseContentType } from 'content-type'
import { charsetOf } from '../charset.js'
import { MultipartFile } from '../types/multipart-file.js'
import { bodyLimitError, limitError } from '../errors.js'
import type { Limits } from '../limits.js'
import { ByteList } from './byte-list.js'
import { CHARSET_FIELD } from './form.js'
import { MultipartSplitter, type Piece } from './multipart-splitter.js'
import { malformed, PartHeaders } from './part-headers.js'
import { PartStore, type Spool } from './part-store.js'
import type { Payload } from './payload.js'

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
  /** Absent for a handler that takes no file. Its whole body must then fit in `bodyLimit`. */
  readonly store: PartStore | undefined
  readonly limits: Limits
  /** These count towards the limit on parameters. */
  readonly queryParameters: number
}

interface ArrivingPart extends Spool {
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

/** Puts the pieces together as parts, within the limits. */
class PartCollector {
  readonly #parts: ArrivingPart[] = []
  readonly #store: PartStore
  readonly #limits: Limits
  /** Whether a file is known at its start to make the body too large. */
  readonly #refusesFiles: boolean
  #files = 0
  #fields: number
  #fileBytes = 0
  #fieldBytes = 0
  #nameBytes = 0
  #framingBytes = 0

  /** `bodyLimit` bounds all the fields together, and also all the parts' names. */
  constructor(
    settings: MultipartSettings,
    private readonly bodyLimit: number,
    declaredLength: number
  ) {
    this.#refusesFiles = !settings.store && declaredLength > bodyLimit
    this.#store = settings.store ?? new PartStore(Infinity)
    this.#limits = settings.limits
    this.#fields = settings.queryParameters
  }

  /** Takes the pieces of a chunk of `size` bytes. */
  async add(pieces: Iterable<Piece>, size: number): Promise<void> {
    this.#framingBytes += size
    for (const piece of pieces) {
      if (Buffer.isBuffer(piece)) await this.#append(this.#parts.at(-1) as ArrivingPart, piece)
      else this.#startPart(new PartHeaders(piece))
    }
    if (this.#framingBytes > FRAMING.inAll + FRAMING.perPart * this.#parts.length) {
      throw malformed("has too much outside its parts' contents")
    }
  }

  async finish(declaredCharset: string | undefined): Promise<Part[]> {
    await this.#store.close()
    const formCharset = declaredCharset ?? this.#statedCharset()
    return this.#parts
      .filter(({ headers, size }) => headers.kind !== 'unnamed' || size > 0)
      .map((part) => this.#toPart(part, formCharset))
  }

  #statedCharset(): string | undefined {
    const field = this.#parts.find(({ headers }) => headers.isNamed(CHARSET_FIELD))
    return field?.held.bytes.toString('latin1', 0, 40).toLowerCase() || undefined
  }

  #toPart(part: ArrivingPart, formCharset: string | undefined): Part {
    const { contentType, text, kind } = part.headers
    const name = part.headers.name(formCharset)
    const charset = charsetOf(contentType)
    const common = { name, contentType, headers: text }
    if (kind === 'field') {
      return { ...common, charset: charset ?? formCharset, content: part.held.bytes }
    }
    const file = new MultipartFile(this.#store.contentOf(part), {
      fieldName: name,
      filename: part.headers.filename(formCharset),
      contentType: contentType ?? 'text/plain'
    })
    return { ...common, charset, content: file }
  }

  #startPart(headers: PartHeaders): void {
    if (headers.kind === 'file') this.#countFile()
    else if (++this.#fields > this.#limits.parameters) throw limitError('parameters', this.#limits)
    // Each step of a name may make an object, so names get no more room than in a urlencoded form.
    this.#nameBytes += headers.nameLength
    if (this.#nameBytes > this.bodyLimit) throw bodyLimitError(this.bodyLimit)
    this.#parts.push({ headers, size: 0, held: new ByteList() })
  }

  #countFile(): void {
    if (this.#refusesFiles) throw bodyLimitError(this.bodyLimit)
    if (++this.#files > this.#limits.files) throw limitError('files', this.#limits)
  }

  async #append(part: ArrivingPart, chunk: Buffer): Promise<void> {
    const limits = this.#limits
    this.#framingBytes -= chunk.length
    if (part.headers.kind === 'field') {
      this.#fieldBytes += chunk.length
      if (this.#fieldBytes > this.bodyLimit) throw bodyLimitError(this.bodyLimit)
      return part.held.add(chunk)
    }
    if (part.headers.kind === 'unnamed' && part.size === 0) this.#countFile()
    this.#fileBytes += chunk.length
    if (part.size + chunk.length > limits.fileSize) throw limitError('fileSize', limits)
    if (this.#fileBytes > limits.uploadSize) throw limitError('uploadSize', limits)
    await this.#store.append(part, chunk)
  }
}

/** Refuses, before any of it is read, a body whose stated length cannot be within the limits. */
function checkDeclaredLength(payload: Payload, { store, limits }: MultipartSettings): void {
  const { declaredLength, bodyLimit } = payload
  if (!(declaredLength > limits.uploadSize + bodyLimit + FRAMING.inAll)) return
  throw payload.refuse(store ? limitError('uploadSize', limits) : bodyLimitError(bodyLimit))
}

export async function readMultipart(
  payload: Payload,
  contentType: string,
  settings: MultipartSettings
): Promise<Part[]> {
  const splitter = new MultipartSplitter(boundaryOf(contentType))
  checkDeclaredLength(payload, settings)
  const collector = new PartCollector(settings, payload.bodyLimit, payload.declaredLength)
  let isEmpty = true
  for await (const chunk of payload.chunks(settings.store ? Infinity : payload.bodyLimit)) {
    isEmpty = false
    await collector.add(splitter.split(chunk), chunk.length)
  }
  if (!isEmpty && !splitter.isComplete) throw malformed('ends before its closing boundary')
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
