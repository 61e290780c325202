import { parse as parseQuery } from 'fast-querystring'
import { decoderFor, decodeText, decodeWith, markedCharset } from '../charset.js'
import { requestError } from '../errors.js'
import type { Limits } from '../limits.js'
import { dictionary, quote } from '../values.js'
import { addValue, checkPairs, type Parameters } from './parsing.js'
import { parseShortForm } from './short-form.js'

/** A browser fills a hidden field of this name with the charset that it sends the form in. */
export const CHARSET_FIELD = '_charset_'

const FORM = 'the form'
const STATED_CHARSET = /(?:^|&)_charset_=([\w.-]+)/

/** Whether every percent sign starts an escape, and the escapes are UTF-8. */
function hasCleanEscapes(text: string): boolean {
  if (!/%(?![0-7][\da-f])/i.test(text)) return true
  try {
    return decodeURIComponent(text) !== ''
  } catch {
    return false
  }
}

/** The slow way, for a form with one character for each byte. Escapes stand for bytes of the charset, so they are undone first. */
function parseBytes(text: string, charset: string): Parameters {
  const decoder = decoderFor(charset, FORM)
  function decode(escaped: string, subject: string): string {
    const bytes = escaped
      .replaceAll('+', ' ')
      .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
    return decodeWith(decoder, Buffer.from(bytes, 'latin1'), subject)
  }
  const parameters: Parameters = dictionary()
  for (const pair of text.split('&').filter(Boolean)) {
    const equals = pair.includes('=') ? pair.indexOf('=') : pair.length
    const name = decode(pair.slice(0, equals), 'a name in the form')
    addValue(parameters, name, decode(pair.slice(equals + 1), `the form parameter ${quote(name)}`))
  }
  return parameters
}

/** An encoder escapes line breaks, so blank space at the end that has one belongs to the file that the form was sent from. */
function withoutLineEnd(text: string): string {
  let end = text.length
  while (end > 0 && ' \t\r\n'.includes(text[end - 1] as string)) end--
  return end < text.length && /[\r\n]/.test(text.slice(end)) ? text.slice(0, end) : text
}

function statedCharset(byteText: string): string | undefined {
  return byteText.includes(CHARSET_FIELD)
    ? STATED_CHARSET.exec(byteText)?.[1]?.toLowerCase()
    : undefined
}

/** Reads a urlencoded body. Bytes that do not fit its charset are refused, escaped or not. */
export function parseForm(bytes: Buffer, declared: string | undefined, limits: Limits): Parameters {
  const byteText = bytes.toString('latin1')
  const short =
    declared === undefined || declared === 'utf-8' ? parseShortForm(bytes, byteText) : undefined
  if (short && short[CHARSET_FIELD] === undefined) {
    checkPairs(byteText, limits)
    return short
  }
  const charset = markedCharset(bytes) ?? declared ?? statedCharset(byteText)
  if (charset?.startsWith('utf-16') && bytes.length > 0 && !bytes.includes(0)) {
    throw requestError(
      'FST_MVC_UNREADABLE_BODY',
      `${FORM} is declared as UTF-16, but is not; declare its charset, or send UTF-8`
    )
  }
  const isLegacy = charset !== undefined && !charset.startsWith('utf')
  const text = withoutLineEnd(isLegacy ? byteText : decodeText(bytes, charset, FORM))
  checkPairs(text, limits)
  if (isLegacy) return parseBytes(text, charset)
  // The quick parser leaves a value with a bad escape as it is.
  return hasCleanEscapes(text)
    ? parseQuery(text)
    : parseBytes(Buffer.from(text).toString('latin1'), 'utf-8')
}
