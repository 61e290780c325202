import { File } from 'node:buffer'
import { createReadStream, createWriteStream, openAsBlob } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { charsetOf, decodeText } from '../charset.js'

/** What `MultipartFile.from` says of a file. */
export interface FileDetails {
  /** The file's name. */
  filename: string
  /** The name of the form's field. Default: `file`. */
  fieldName?: string
  /** Its media type. Default: `application/octet-stream`. */
  contentType?: string
}

/** Bytes in memory, or a temporary file. */
export type FileContent = Buffer | { path: string; size: number }

/**
 * An uploaded file. Its content lasts until the request ends; `saveTo` keeps it.
 * @example upload(@RequestPart() photo: MultipartFile) { return photo.saveTo(path) }
 */
export class MultipartFile {
  /** The name of the form's field. */
  readonly fieldName: string
  /** The client's name for it, without folders and control characters. It is still their text. */
  readonly filename: string
  /** The media type that the client gave. */
  readonly contentType: string
  /** The size in bytes. */
  readonly size: number
  readonly #content: FileContent

  /** @internal */
  constructor(content: FileContent, details: FileDetails) {
    this.fieldName = details.fieldName ?? 'file'
    this.filename = details.filename
    this.contentType = details.contentType ?? 'application/octet-stream'
    this.size = Buffer.isBuffer(content) ? content.length : content.size
    this.#content = content
  }

  /** Makes a file for an application's unit tests. */
  static from(content: Buffer | string, details: FileDetails): MultipartFile {
    return new MultipartFile(Buffer.from(content), details)
  }

  /** The whole content. */
  async buffer(): Promise<Buffer> {
    return Buffer.isBuffer(this.#content) ? this.#content : readFile(this.#content.path)
  }

  /**
   * The content as text, by its byte-order mark or declared charset, else as UTF-8. Other bytes are
   * a 400.
   */
  async text(): Promise<string> {
    return decodeText(await this.buffer(), charsetOf(this.contentType), 'the uploaded file')
  }

  /** A new stream of the content. */
  stream(): Readable {
    return Buffer.isBuffer(this.#content)
      ? Readable.from([this.#content], { objectMode: false })
      : createReadStream(this.#content.path)
  }

  /** Writes the content to a file, replacing one that is there. */
  async saveTo(path: string): Promise<void> {
    await pipeline(this.stream(), createWriteStream(path))
  }

  /** @internal The text of a JSON upload that is in memory, which is how a browser sends a Blob. */
  get jsonText(): string | undefined {
    const isJson = /^application\/(?:[^;]+\+)?json\s*(?:;|$)/i.test(this.contentType)
    if (!isJson || !Buffer.isBuffer(this.#content)) return undefined
    return decodeText(this.#content, charsetOf(this.contentType), 'the uploaded file')
  }

  /** @internal The same upload as the platform's File. One on disk stays there. */
  async toWebFile(): Promise<File> {
    const content = this.#content
    const source = Buffer.isBuffer(content) ? content : await openAsBlob(content.path)
    return new File([source], this.filename, { type: this.contentType })
  }
}
