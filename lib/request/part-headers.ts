import { parse as parseDisposition } from 'content-disposition'
import { decodeText } from '../charset.js'
import { requestError } from '../errors.js'
import { quote, type Dictionary } from '../values.js'

const UNENCODED = ['7bit', '8bit', 'binary']

export function malformed(problem: string): Error {
  return requestError('FST_MVC_UNREADABLE_BODY', `the multipart body ${problem}`)
}

/** These could end a line in a log or a header, cut a path short, or turn a name around. */
const CONTROL_CHARACTERS = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu

/**
 * What the header lines of a part say. They come with one character for each byte, since the form
 * may name its charset later.
 */
export class PartHeaders {
  readonly contentType: string | undefined
  /** The lines that matter, as they came. */
  readonly text: string
  readonly #disposition: Dictionary<string | undefined>

  constructor(lines: Dictionary<string>) {
    const disposition = lines['content-disposition'] ?? ''
    this.contentType = lines['content-type']?.trim() || undefined
    const typeLine = this.contentType === undefined ? '' : `Content-Type: ${this.contentType}\r\n`
    this.text = `Content-Disposition: ${disposition}\r\n${typeLine}`
    // Browsers write a quote in a name as %22 and leave backslashes alone.
    // Go and older curl write \" instead.
    const escapesWithBackslash = /\\"(?!\s*(?:;|$))/.test(disposition)
    this.#disposition = parseDisposition(disposition, {
      multipart: !escapesWithBackslash
    }).parameters
    if (this.#disposition.name === undefined) {
      throw malformed('has a part without a name in its Content-Disposition')
    }

    const encoding = lines['content-transfer-encoding']?.trim().toLowerCase() ?? 'binary'
    if (!UNENCODED.includes(encoding)) {
      throw requestError(
        'FST_MVC_UNSUPPORTED_MEDIA_TYPE',
        `a multipart part has the Content-Transfer-Encoding ${quote(encoding)}, which is not supported; send its bytes as they are`
      )
    }
  }

  /** A file input that was left empty is sent with an empty file name: it is `unnamed`. */
  get kind(): 'field' | 'file' | 'unnamed' {
    const { filename } = this.#disposition
    if (filename === undefined) return 'field'
    return filename === '' ? 'unnamed' : 'file'
  }

  get nameLength(): number {
    return (this.#disposition.name as string).length
  }

  isNamed(asciiName: string): boolean {
    return this.#disposition.name === asciiName
  }

  name(charset: string | undefined): string {
    return this.#decode('name', charset)
  }

  /** Without control characters, and without the folders that some clients send. */
  filename(charset: string | undefined): string {
    const path = this.#decode('filename', charset).replace(CONTROL_CHARACTERS, '')
    return path
      .slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1)
      .replace(/^\.\.?$/, '')
  }

  #decode(parameter: string, charset: string | undefined): string {
    const value = this.#disposition[parameter] as string
    // The form with a star names its own charset, and is text already.
    if (`${parameter}*` in this.#disposition) return value
    return decodeText(Buffer.from(value, 'latin1'), charset, `the ${parameter} of a multipart part`)
  }
}
