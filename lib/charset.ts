import { isUtf8 } from 'node:buffer'
import { TextDecoder } from 'node:util'
import { parse } from 'content-type'
import { requestError } from './errors.js'
import { quote } from './values.js'

/** The charset that a Content-Type declares, in lower case. */
export function charsetOf(contentType: string | undefined): string | undefined {
  return contentType?.includes(';')
    ? parse(contentType).parameters.charset?.toLowerCase()
    : undefined
}

function unsupported(charset: string, subject: string): Error {
  return requestError(
    'FST_MVC_UNSUPPORTED_MEDIA_TYPE',
    `${subject} has the charset ${quote(charset)}, which is not supported; send UTF-8`
  )
}

export function decoderFor(charset: string, subject: string): TextDecoder {
  try {
    return new TextDecoder(charset, { fatal: true })
  } catch {
    throw unsupported(charset, subject)
  }
}

export function decodeWith(decoder: TextDecoder, bytes: Uint8Array, subject: string): string {
  try {
    // Streaming avoids a shortcut in some versions of Node that reads windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode()
  } catch (cause) {
    throw requestError(
      'FST_MVC_UNREADABLE_BODY',
      `${subject} is not valid ${decoder.encoding.toUpperCase()}; declare its charset, or send UTF-8`,
      { cause }
    )
  }
}

/** The charset that a byte-order mark at the start stands for. */
export function markedCharset(bytes: Buffer): string | undefined {
  switch (bytes[0]) {
    case 0xef:
      return bytes[1] === 0xbb && bytes[2] === 0xbf ? 'utf-8' : undefined
    case 0xfe:
      return bytes[1] === 0xff ? 'utf-16be' : undefined
    case 0xff:
      if (bytes[1] !== 0xfe) return undefined
      return bytes[2] === 0 && bytes[3] === 0 ? 'utf-32le' : 'utf-16le'
    case 0x00:
      return bytes[1] === 0 && bytes[2] === 0xfe && bytes[3] === 0xff ? 'utf-32be' : undefined
    default:
      return undefined
  }
}

/**
 * In UTF-16, every other byte of ASCII text is zero. Such bytes are also valid UTF-8, and would be
 * misread in silence.
 */
function looksLikeUtf16(bytes: Buffer): boolean {
  return (
    bytes.length >= 4 &&
    bytes.length % 2 === 0 &&
    (bytes[0] === 0) !== (bytes[1] === 0) &&
    (bytes[0] === 0) === (bytes[2] === 0) &&
    (bytes[1] === 0) === (bytes[3] === 0)
  )
}

/**
 * Decodes by the byte-order mark, else the declared charset, else UTF-8. Bytes that do not fit are
 * refused, never replaced.
 */
export function decodeText(bytes: Buffer, declared: string | undefined, subject: string): string {
  const marked = markedCharset(bytes)
  if (marked !== undefined) return decodeWith(decoderFor(marked, subject), bytes, subject)
  if (declared === 'utf-16') {
    const charset = bytes[1] === 0 ? 'utf-16le' : 'utf-16be'
    return decodeWith(decoderFor(charset, subject), bytes, subject)
  }
  if (declared === undefined || declared === 'utf-8') {
    if (looksLikeUtf16(bytes)) {
      throw requestError(
        'FST_MVC_UNREADABLE_BODY',
        `${subject} looks like UTF-16 without a byte-order mark; declare its charset, or send UTF-8`
      )
    }
    const text = bytes.toString()
    // Bytes that do not fit have become this character. In most text the engine knows at once
    // that there is none.
    if (!text.includes('\uFFFD') || isUtf8(bytes)) return text
  }
  return decodeWith(decoderFor(declared ?? 'utf-8', subject), bytes, subject)
}
