import type { FastifyRequest } from 'fastify'
import { parseHttpDate } from '../types/dates.js'

/** What identifies the present version of a resource. */
export interface Validators {
  /** The entity tag, with or without its quotes. */
  etag?: string
  /** When it last changed. */
  lastModified?: Date
}

export const isSafe = (method: string): boolean => method === 'GET' || method === 'HEAD'

const weakened = (tag: string): string => tag.replace(/^W\//, '')

function matches(header: string, { etag, lastModified }: Validators, isStrong: boolean): boolean {
  if (header.trim() === '*') return etag !== undefined || lastModified !== undefined
  if (etag === undefined) return false
  const tags: string[] = header.match(/(?:W\/)?"[^"]*"/g) ?? []
  return isStrong
    ? !etag.startsWith('W/') && tags.includes(etag)
    : tags.map(weakened).includes(weakened(etag))
}

/** Undefined where either date is unknown. An HTTP date has whole seconds. */
function isModifiedSince(
  header: string | undefined,
  lastModified: Date | undefined
): boolean | undefined {
  const since = header === undefined ? undefined : parseHttpDate(header)
  return since && lastModified && Math.floor(lastModified.getTime() / 1000) * 1000 > since.getTime()
}

/**
 * The status that the request's preconditions call for, in the order of RFC 9110, section 13.2.2.
 * `etag` has its quotes.
 */
export function evaluatePreconditions(
  { headers, method }: FastifyRequest,
  validators: Validators
): 304 | 412 | undefined {
  const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch } = headers
  const hasChanged =
    ifMatch === undefined
      ? isModifiedSince(headers['if-unmodified-since'], validators.lastModified)
      : !matches(ifMatch, validators, true)
  if (hasChanged) return 412
  if (ifNoneMatch !== undefined) {
    if (!matches(ifNoneMatch, validators, false)) return undefined
    return isSafe(method) ? 304 : 412
  }
  const isModified = isModifiedSince(headers['if-modified-since'], validators.lastModified)
  return isSafe(method) && isModified === false ? 304 : undefined
}
