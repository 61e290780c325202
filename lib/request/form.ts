import { parse as parseQuery } from 'fast-querystring'
import { decoderFor, decodeText, decodeWith, markedCharset } from '../charset.js'
import { requestError } from '../errors.js'
import type { Limits } from '../limits.js'
import { dictionary, quote } from '../values.js'
import { addValue, checkPairs, onlyBareNames, type Parameters } from './parsing.js'

/** A browser fills a hidden field of this name with the charset that it sends the form in. */
export const CHARSET_FIELD = '_charset_'

const FORM = 'the form'
const UNDERSCORE = 0x5f
const STATED_CHARSET = /(?:^|&)_charset_=([\w.-]+)/

/** Whether every percent sign starts an escape, and the escapes are UTF-8. */
function hasCleanEscapes(text: string): boolean {
  if (!text.includes('%') || !/%(?![0-7][\da-f])/i.test(text)) return true
  try {
    return decodeURIComponent(text) !== ''
  } catch {
    return false
  }
}

/**
 * The slow way, for a form with one character for each byte. Escapes stand for bytes of the
 * charset, so they are undone first.
 */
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

/**
 * An encoder escapes line breaks, so blank space at the end that has one belongs to the file that
 * the form was sent from.
 */
function withoutLineEnd(text: string): string {
  let end = text.length
  while (end > 0 && ' \t\r\n'.includes(text[end - 1] as string)) end--
  return end < text.length && /[\r\n]/.test(text.slice(end)) ? text.slice(0, end) : text
}

function statedCharset(bytes: Buffer): string | undefined {
  if (!bytes.includes(UNDERSCORE)) return undefined
  return STATED_CHARSET.exec(bytes.toString('latin1'))?.[1]?.toLowerCase()
}

/** A form before its escapes are undone. In a legacy charset it has a character for each byte. */
interface FormText {
  readonly text: string
  readonly legacyCharset: string | undefined
}

function formTextOf(bytes: Buffer, declared: string | undefined): FormText {
  const charset = markedCharset(bytes) ?? declared ?? statedCharset(bytes)
  if (charset?.startsWith('utf-16') && bytes.length > 0 && !bytes.includes(0)) {
    throw requestError(
      'FST_MVC_UNREADABLE_BODY',
      `${FORM} is declared as UTF-16, but is not; declare its charset, or send UTF-8`
    )
  }
  const legacyCharset = charset?.startsWith('utf') ? undefined : charset
  const text = legacyCharset ? bytes.toString('latin1') : decodeText(bytes, charset, FORM)
  return { text: withoutLineEnd(text), legacyCharset }
}

function parsePairs(text: string, legacyCharset: string | undefined): Parameters {
  if (legacyCharset) return parseBytes(text, legacyCharset)
  // The quick parser leaves a value with a bad escape as it is.
  if (hasCleanEscapes(text)) return parseQuery(text)
  return parseBytes(Buffer.from(text).toString('latin1'), 'utf-8')
}

/** Reads a urlencoded body. Bytes that do not fit its charset are refused, escaped or not. */
export function parseForm(bytes: Buffer, declared: string | undefined, limits: Limits): Parameters {
  const { text, legacyCharset } = formTextOf(bytes, declared)
  checkPairs(text, limits)
  return parsePairs(text, legacyCharset)
}

/** The names that a urlencoded body has without an equals sign. */
export function bareNamesInForm(bytes: Buffer, declared: string | undefined): string[] {
  const { text, legacyCharset } = formTextOf(bytes, declared)
  return Object.keys(parsePairs(onlyBareNames(text), legacyCharset))
}
