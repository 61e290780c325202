import type { FastifyReply } from 'fastify'
import { listOf } from '../values.js'

/** Percent-encodes as UTF-8. Half a surrogate pair becomes the replacement character. */
export function percentEncode(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&')
}

/**
 * Percent-encodes what a header cannot hold: line breaks, other controls, and anything beyond
 * ASCII, which Node writes in two ways.
 */
export function toHeaderValue(text: string): string {
  return text.replace(/[^\t\x20-\x7e]+/g, percentEncode)
}

/**
 * Percent-encodes what a URL cannot hold, and leaves its structure and its escapes alone. A browser
 * would read a backslash as a slash.
 */
export function toLocation(url: string): string {
  return url.replace(/[^\x21-\x7e]+|["<>\\^`{|}]|%(?![\da-f]{2})/gi, percentEncode)
}

/** In quotes, unless it has them. */
export function toEntityTag(tag: string): string {
  const [, weak = '', opaque = tag] = /^(W\/)?"([^]*)"$/.exec(tag) ?? []
  return `${weak}"${opaque.replace(/[^\x21\x23-\x7e]+/g, percentEncode)}"`
}

export function varyByAccept(reply: FastifyReply): void {
  const names = listOf(reply.getHeader('vary'))
    .flatMap((line) => String(line).split(','))
    .map((name) => name.trim())
  if (!names.some((name) => name === '*' || name.toLowerCase() === 'accept')) {
    reply.header('vary', [...names, 'Accept'].join(', '))
  }
}
