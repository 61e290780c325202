import type { FastifyBaseLogger } from 'fastify'
import { messageOf } from '../errors.js'

/**
 * For a failure that no answer can carry. Nothing would catch a throw from here, and pino throws on
 * a frozen error.
 */
export function logFailure(log: FastifyBaseLogger, error: unknown, message: string): void {
  try {
    log.error({ err: error }, message)
  } catch {
    log.error(`${message}: ${messageOf(error)}`)
  }
}
