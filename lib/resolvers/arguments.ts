import { InputError } from '../conversion/input-errors.js'
import { attempt, mapInOrder, then, type Eventually } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import type { Supplier } from './argument-resolver.js'

/** Gives all of a method's arguments, in order. */
export type ArgumentsSupplier = (context: RequestContext) => Eventually<unknown[]>

const isClients = (error: unknown): error is InputError =>
  error instanceof InputError && error.statusCode === 400

function keepClients(error: unknown): InputError {
  if (isClients(error)) return error
  throw error
}

/** Throws the error, once it also says what is wrong with the named values that come after it. */
function fail(
  error: unknown,
  later: readonly Supplier[],
  context: RequestContext
): Eventually<never> {
  if (!isClients(error)) throw error
  const faults = mapInOrder(later, ({ findFault }) =>
    attempt(() => findFault?.(context), keepClients)
  )
  return then(faults, (found): never => {
    for (const fault of found) if (fault) error.include(fault)
    throw error
  })
}

function supplyFrom(
  suppliers: readonly Supplier[],
  args: unknown[],
  start: number,
  context: RequestContext
): Eventually<unknown[]> {
  for (let index = start; index < suppliers.length; index++) {
    let value: unknown
    try {
      value = (suppliers[index] as Supplier)(context)
    } catch (error) {
      return fail(error, suppliers.slice(index + 1), context)
    }
    if (value instanceof Promise) return resume(value, suppliers, args, index, context)
    args[index] = value
  }
  return args
}

function resume(
  pending: Promise<unknown>,
  suppliers: readonly Supplier[],
  args: unknown[],
  index: number,
  context: RequestContext
): Promise<unknown[]> {
  const goOn = (value: unknown): Eventually<unknown[]> => {
    args[index] = value
    return supplyFrom(suppliers, args, index + 1, context)
  }
  return pending.then(goOn, (error: unknown) => fail(error, suppliers.slice(index + 1), context))
}

export function argumentsSupplier(suppliers: readonly Supplier[]): ArgumentsSupplier {
  return (context) => supplyFrom(suppliers, new Array<unknown>(suppliers.length), 0, context)
}
