import type { MethodParameter } from '../annotations/handler-method.js'
import { BindError } from '../binding/bind-error.js'
import { BindingResult } from '../binding/binding-result.js'
import type { Binders } from '../binding/binders.js'
import { toFieldErrors, type FieldError } from '../conversion/field-errors.js'
import { InputError, MissingValueError, type Source } from '../conversion/input-errors.js'
import { missing } from '../conversion/issue.js'
import { attempt, then } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import { UNKNOWN, type TypeNode } from '../types/node.js'
import type { Supplier } from './argument-resolver.js'

/** Where a field came from, for a message. */
export type SourceOf = (context: RequestContext, field?: string) => Source

export function isFollowedByResult({ handler, index }: MethodParameter): boolean {
  const next = handler.parameters[index + 1]
  return next?.type === BindingResult && next.isBare
}

/**
 * Gives the bound object. Its errors go to a BindingResult directly after the parameter, or else
 * become one BindError.
 */
export function resultTaker(
  parameter: MethodParameter,
  sourceOf: SourceOf,
  partName?: string
): (result: BindingResult, context: RequestContext) => unknown {
  const isTaken = isFollowedByResult(parameter)
  parameter.hasResult = true
  return (result, context) => {
    context.lastResult = result
    if (!isTaken && result.hasErrors()) {
      throw new BindError((field) => sourceOf(context, field), result, partName)
    }
    return result.target
  }
}

export interface MissingValue {
  readonly source: Source
  readonly name: string
  readonly node: TypeNode | undefined
  readonly status?: number
}

export function missingError(
  { source, name, node = UNKNOWN, status }: MissingValue,
  context: RequestContext,
  { settings }: Binders
): MissingValueError {
  const [error] = toFieldErrors([missing('', node)], { name }, settings.audienceOf?.(context)) as [
    FieldError
  ]
  return new MissingValueError({ ...error, field: name, source }, status)
}

/**
 * Lets a value be judged for a request that has failed, if that calls no converter of the
 * application's.
 */
export function withFaultFinder(
  supply: Supplier,
  parameter: MethodParameter,
  node: TypeNode,
  binders: Binders
): Supplier {
  if (isFollowedByResult(parameter) || binders.callsOut(node)) return supply
  const findFault: Supplier['findFault'] = (context) =>
    attempt(
      () => then(supply(context), () => undefined),
      (error) => (error instanceof InputError ? error : undefined)
    )
  return Object.assign(supply, { findFault })
}
