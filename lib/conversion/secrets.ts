import { escapeRegExp, isObject } from '../values.js'

// A credential that a client has sent goes neither into an answer nor into a log.

const SECRET_WORD =
  /passw(?:or)?d|passphrase|secret|token|credential|authorization|cookie|(?:api|access|private|auth|session|license)key/i

/**
 * `key` and `pwd` count only as words of their own, as in `x-api-key` or `signingKey`: not in
 * `keyword`.
 */
const SHORT_SECRET_WORD =
  /(?:(?<![A-Za-z])(?:key|pwd)|Key|Pwd|(?<![A-Z])(?:KEY|PWD))(?:s|S)?(?![a-z])(?!(?<=[A-Z])[A-Z])/

export const HIDDEN = '[hidden]'

export function isSecretName(name: string): boolean {
  return SECRET_WORD.test(name) || SHORT_SECRET_WORD.test(name)
}

/** Whether text holds named values, as JSON or a query does, of which one may be a credential. */
export function holdsSecret(value: unknown): boolean {
  if (typeof value !== 'string') return false
  const start = value.slice(0, 1000)
  return /[:=]/.test(start) && isSecretName(start)
}

/** Shorter text is hidden only in quotes, since it is bound to be part of other words. */
const MIN_UNQUOTED_LENGTH = 4

function spellingsOf(value: unknown): string[] {
  if (Array.isArray(value)) {
    return value.slice(0, 100).flatMap((item) => (Array.isArray(item) ? [] : spellingsOf(item)))
  }
  if (!['string', 'number', 'bigint'].includes(typeof value)) return []
  const text = String(value)
  return [...new Set([JSON.stringify(text).slice(1, -1), text, text.trim()])].filter(Boolean)
}

/** Takes a value out of words that are not ours. `name` is what they may rightly call its field. */
export function withoutValue(words: string, value: unknown, name = ''): string {
  return spellingsOf(value).reduce((text, spelling) => {
    if (!text.includes(spelling)) return text
    const isTelling = spelling.length >= MIN_UNQUOTED_LENGTH && !name.includes(spelling)
    if (isTelling) return text.replaceAll(spelling, HIDDEN)
    return text.replace(new RegExp(`(["'\`])${escapeRegExp(spelling)}\\1`, 'g'), HIDDEN)
  }, words)
}

/** The search of one value ends here, however much a client has sent. */
const MAX_SEARCHED = 1000

/** Whether the words quote a credential from anywhere inside an object. */
export function quotesSecretOf(words: string, value: unknown): boolean {
  const reached = new Set([value])
  for (const holder of reached) {
    if (!isObject(holder) || ArrayBuffer.isView(holder)) continue
    for (const [name, part] of Object.entries(holder)) {
      if (isSecretName(name) && withoutValue(words, part, name) !== words) return true
      if (isObject(part) && reached.size < MAX_SEARCHED) reached.add(part)
    }
  }
  return false
}

/** An error's name and stack without its message, which may quote any part of the value. */
export function withoutMessage(error: unknown): Error {
  const { name = 'Error', stack = '', message = '' } = error instanceof Error ? error : {}
  const frames = stack
    .replace(message, '')
    .split('\n')
    .filter((line) => /^\s+at /.test(line))
  return Object.assign(new Error(HIDDEN), {
    name,
    stack: [`${name}: ${HIDDEN}`, ...frames].join('\n')
  })
}
