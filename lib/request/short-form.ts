import { parse as parseQuery } from 'fast-querystring'
import { addValue, type Parameters } from './parsing.js'

// Much of parsing a short form is making property keys of its names. The same few names come again and again,
// so this reader keeps the keys, which fast-querystring cannot do.

const SPACE = 0x20,
  PERCENT = 0x25,
  AMPERSAND = 0x26,
  PLUS = 0x2b,
  EQUALS = 0x3d,
  TILDE = 0x7e

/** The names of a longer form would push each other out of the slots. */
const MAX_BYTES = 2048
const SLOTS = 512

interface RecentName {
  sent: string
  decoded: string
}

const recentNames = Array.from({ length: SLOTS }, (): RecentName => ({ sent: '', decoded: '' }))

/** Throws for an escape that is malformed or not UTF-8. */
const decode = (sent: string): string => decodeURIComponent(sent.replaceAll('+', ' '))

function nameAt(bytes: Buffer, text: string, start: number, end: number, slot: number): string {
  const recent = recentNames[slot] as RecentName
  if (recent.sent.length === end - start && text.startsWith(recent.sent, start))
    return recent.decoded
  // From the bytes, because a slice of the text would keep the form's values alive.
  const sent = bytes.toString('latin1', start, end)
  const decoded = decode(sent)
  recentNames[slot] = { sent, decoded }
  return decoded
}

function readPairs(bytes: Buffer, text: string): Parameters | undefined {
  // The same kind of object that any other form gets.
  const form = parseQuery('') as Parameters
  const { length } = text
  for (let start = 0, end = 0; start < length; start = ++end) {
    let slot = 0,
      equals = -1,
      isValueEscaped = false
    for (let byte; end < length && (byte = bytes[end] as number) !== AMPERSAND; end++) {
      if (byte < SPACE || byte > TILDE) return undefined
      if (equals !== -1) isValueEscaped ||= byte === PERCENT || byte === PLUS
      else if (byte === EQUALS) equals = end
      else slot = (slot * 31 + byte) % SLOTS
    }
    if (end === start) continue
    const value = equals === -1 ? '' : text.slice(equals + 1, end)
    addValue(
      form,
      nameAt(bytes, text, start, equals === -1 ? end : equals, slot),
      isValueEscaped ? decode(value) : value
    )
  }
  return form
}

/** Reads a short form of printable ASCII whose escapes are UTF-8. Undefined for any other. `text` has a character for each byte. */
export function parseShortForm(bytes: Buffer, text: string): Parameters | undefined {
  try {
    return text.length <= MAX_BYTES ? readPairs(bytes, text) : undefined
  } catch {
    return undefined
  }
}
