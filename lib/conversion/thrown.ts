import { constants } from 'node:os'
import { ownStatusOf } from '../errors.js'
import { recordOf } from '../reflection/records.js'
import { classOf, isObject, lineage, type Dictionary } from '../values.js'
import { Rejection } from './issue.js'
import { quotesSecretOf, withoutMessage } from './secrets.js'

/**
 * What a converter, a `@Transform` or a setter throws to say that a value is wrong. It becomes a
 * field error with this message, also under `strict`, and is not logged.
 * @example if (!/^\d+$/.test(id)) throw new InvalidValueError('a pet has a number')
 */
export class InvalidValueError extends Error {
  /** The name of the class. */
  override readonly name: string = 'InvalidValueError'
}

const NETWORK_CODE = /^(?:EAI_|UND_ERR_|ENOTFOUND$)/

function isSystemError({ syscall, code, name }: Dictionary): boolean {
  if (typeof syscall === 'string' || name === 'TimeoutError') return true
  return (
    typeof code === 'string' && (Object.hasOwn(constants.errno, code) || NETWORK_CODE.test(code))
  )
}

/** Whether it is, or comes from, a failure of the network, the disk or the like. */
export function isCausedBySystem(error: unknown): boolean {
  const reached = new Set([error])
  for (const each of reached) {
    if (!isObject(each)) continue
    if (isSystemError(each)) return true
    // Database libraries name the driver's error in ways of their own.
    const causes = [each.cause, each.parent, each.original, each.driverError]
    for (const cause of each instanceof AggregateError
      ? [...causes, ...(each.errors as unknown[])]
      : causes) {
      if (cause instanceof Error || cause === each.cause) reached.add(cause)
    }
    if (reached.size > 100) break
  }
  return false
}

const RESPONSE_STATUS = Symbol.for('fastify-web-mvc.ResponseStatus')

function hasStatusClass(error: object): boolean {
  const type = classOf(error)
  return (
    type !== undefined &&
    lineage(type).some((ancestor) =>
      recordOf(ancestor)?.annotations.some(({ key }) => key === RESPONSE_STATUS)
    )
  )
}

/**
 * What becomes of a throw from the application's code for a value. An error with a status is thrown
 * on. With `failsClosed`, any other is the server's fault; without, only a system error is.
 */
export function rejectThrown(value: unknown, error: unknown, failsClosed: boolean): Rejection {
  const hasStatus =
    isObject(error) &&
    (('statusCode' in error && ownStatusOf(error) !== undefined) ||
      (failsClosed && hasStatusClass(error)))
  if (hasStatus) throw error as unknown as Error
  const isServerFault =
    !(error instanceof InvalidValueError) && (failsClosed || isCausedBySystem(error))
  const isUnforeseen = error instanceof Error && !(error instanceof InvalidValueError)
  const isTelling = isUnforeseen && quotesSecretOf(error.message, value)
  const thrown = { error: isTelling ? withoutMessage(error) : error, isServerFault }
  return new Rejection([{ path: '', code: 'typeMismatch', params: {}, value, thrown }])
}
