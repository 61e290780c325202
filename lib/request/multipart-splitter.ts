import { dictionary, type Dictionary } from '../values.js'
import { ByteList } from './byte-list.js'
import { malformed } from './part-headers.js'

/** A part's header lines by their names in lower case, or some of its content. */
export type Piece = Dictionary<string> | Buffer

const CR = 0x0d
const LINE_END = Buffer.from('\r\n')
const BLANK_LINE = Buffer.from('\r\n\r\n')

/** The block starts with the rest of the delimiter's line. The first line of a name counts. */
function parseHeaders(block: string): Dictionary<string> {
  const [padding = '', ...lines] = block.split('\r\n')
  if (padding.trim() !== '') throw malformed('has a line that only starts like its boundary')
  const headers = dictionary<string>()
  for (const line of lines.join('\r\n').split(/\r\n(?![ \t])/)) {
    if (line === '') continue
    const unfolded = line.replaceAll('\r\n', '')
    const colon = unfolded.indexOf(':')
    if (colon < 1 || /[\r\n]/.test(unfolded)) throw malformed('has a malformed header in a part')
    headers[unfolded.slice(0, colon).toLowerCase()] ??= unfolded
      .slice(colon + 1)
      .replace(/^[ \t]+/, '')
  }
  return headers
}

/**
 * Cuts a multipart body into pieces, a chunk at a time and synchronously, so that each limit is
 * checked before more is read. It leaves names and contents as bytes, since a form may name its
 * charset in its last part.
 */
export class MultipartSplitter {
  readonly #delimiter: Buffer
  /** The end of the last chunk, where a delimiter may have begun. The first needs no line end. */
  #carried: Buffer = LINE_END
  #place: 'preamble' | 'headers' | 'content' | 'epilogue' = 'preamble'
  #headerBytes = new ByteList()

  constructor(boundary: string) {
    this.#delimiter = Buffer.from(`\r\n--${boundary}`, 'latin1')
  }

  /** Whether the closing delimiter has come. */
  get isComplete(): boolean {
    return this.#place === 'epilogue'
  }

  *split(chunk: Buffer): Generator<Piece> {
    let rest = this.#carried.length === 0 ? chunk : Buffer.concat([this.#carried, chunk])
    for (let end; (end = rest.indexOf(this.#delimiter)) !== -1;) {
      yield* this.#take(rest.subarray(0, end))
      this.#startPart()
      rest = rest.subarray(end + this.#delimiter.length)
    }
    const certain = this.#startOfPartialDelimiter(rest)
    this.#carried = rest.subarray(certain)
    yield* this.#take(rest.subarray(0, certain))
  }

  /** A boundary has no carriage return, so only the last one can start a delimiter. */
  #startOfPartialDelimiter(bytes: Buffer): number {
    const tailStart = Math.max(0, bytes.length - this.#delimiter.length)
    const found = bytes.subarray(tailStart).lastIndexOf(CR)
    if (found === -1) return bytes.length
    const tail = bytes.subarray(tailStart + found)
    return tail.equals(this.#delimiter.subarray(0, tail.length)) ? tailStart + found : bytes.length
  }

  #startPart(): void {
    if (this.isComplete) return
    if (this.#place === 'headers') throw malformed('has a part whose headers do not end')
    this.#place = 'headers'
    this.#headerBytes = new ByteList()
  }

  *#take(bytes: Buffer): Generator<Piece> {
    if (bytes.length === 0) return
    if (this.#place === 'content') yield bytes
    else if (this.#place === 'headers') yield* this.#takeHeaders(bytes)
  }

  *#takeHeaders(bytes: Buffer): Generator<Piece> {
    const searched = Math.max(0, this.#headerBytes.length - BLANK_LINE.length)
    this.#headerBytes.add(bytes)
    const block = this.#headerBytes.bytes
    if (block.toString('latin1', 0, 2) === '--') {
      this.#place = 'epilogue'
      return
    }
    const end = block.indexOf(BLANK_LINE, searched)
    if (end === -1) return
    this.#place = 'content'
    yield parseHeaders(block.toString('latin1', 0, end))
    yield* this.#take(block.subarray(end + BLANK_LINE.length))
  }
}
