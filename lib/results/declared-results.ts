import { ExceptionHandler, ResponseStatus, Returns } from '../annotations/controllers.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { at, StartupError } from '../errors.js'
import type { ObjectModel, OutputField, TypeNode } from '../types/node.js'
import type { ResultSignature } from '../types/signatures.js'
import { partsOf } from '../types/traits.js'
import { unionOf } from '../types/union.js'
import { isClosed, singleType } from './writer/expectations.js'
import { isMadeFromRow } from './writer/field-plans.js'

/** What `@Returns` says of the answers that have one status. */
export interface StatedAnswer {
  readonly status: number
  /** A union, where it is used several times for the status. */
  readonly type: TypeNode
  readonly groups: readonly string[]
  readonly description: string | undefined
  /** Whether the status was left to be the method's usual one. */
  readonly isUsual: boolean
}

const usualStatusOf = (method: HandlerMethod): number =>
  method.annotation(ResponseStatus)?.status ?? 200

function checkGroups(groups: unknown): void {
  if (Array.isArray(groups) && groups.every((name) => typeof name === 'string')) return
  throw new StartupError(
    'FST_MVC_INVALID_ANNOTATION',
    "the option `groups` of @Returns is a list of names, as in { groups: ['admin'] }"
  )
}

/** Two for one status may be either, with the groups that both have. */
function either(one: StatedAnswer, other: StatedAnswer): StatedAnswer {
  return {
    status: one.status,
    type: unionOf([one.type, other.type]),
    groups: one.groups.filter((name) => other.groups.includes(name)),
    description: one.description ?? other.description,
    isUsual: one.isUsual || other.isUsual
  }
}

/** What a method's uses of `@Returns` say, one for each status. */
export function statedAnswersOf(method: HandlerMethod): StatedAnswer[] {
  const usual = usualStatusOf(method)
  const answers = new Map<number, StatedAnswer>()
  for (const { type, status, groups = [], description } of method.declared(Returns)) {
    checkGroups(groups)
    const node = method.facts.graph.of(type)
    const answer = {
      status: status ?? usual,
      type: node,
      groups,
      description,
      isUsual: status === undefined
    }
    const earlier = answers.get(answer.status)
    answers.set(answer.status, earlier ? either(earlier, answer) : answer)
  }
  return [...answers.values()]
}

const isSuccess = (status: number): boolean => status >= 200 && status < 300

/** Whether it is the answer that the method is for, and not an error in its place. */
export const isOwnAnswer = (status: number, method: HandlerMethod): boolean =>
  isSuccess(status) || method.declared(ExceptionHandler).length > 0

/**
 * The one that governs an answer of the status. A success that has none of its own takes another
 * success's type, and so does any answer of an exception handler, whose status is the error's.
 */
export function statedAnswerFor(
  status: number,
  answers: readonly StatedAnswer[],
  method: HandlerMethod
): StatedAnswer | undefined {
  const exact = answers.find((answer) => answer.status === status)
  if (exact) return exact
  if (!isOwnAnswer(status, method)) return undefined
  const usual = answers.find(({ isUsual }) => isUsual)
  const other = isSuccess(status) ? answers.find((answer) => isSuccess(answer.status)) : undefined
  return usual ?? (other && { ...other, groups: [] })
}

/** What is declared of a method's answers that have one status. */
export interface DeclaredResult {
  readonly status: number
  readonly description: string | undefined
  readonly groups: readonly string[]
  /** What `@Returns` states. For a stream, it is the type of an item, or a list of them. */
  readonly stated: TypeNode | undefined
  /** What the source says. A field leaves only if this and the stated type both let it. */
  readonly source: ResultSignature | undefined
}

/** One for each status that `@Returns` names, and for the usual one unless it names a success. */
export function declaredResultsOf(method: HandlerMethod): DeclaredResult[] {
  const usual = usualStatusOf(method)
  const { result } = method.facts
  const results = statedAnswersOf(method).map(
    ({ status, type, groups, description }): DeclaredResult => {
      const source = status < 400 || status === usual ? result : undefined
      return { status, description, groups, stated: type, source }
    }
  )
  if (results.some(({ status }) => status < 400 || status === usual)) return results
  return [
    { status: usual, description: undefined, groups: [], stated: undefined, source: result },
    ...results
  ]
}

const checked = new WeakSet<ObjectModel>()

function checkNode(declared: TypeNode, entered: Set<object>): void {
  const node = declared.writtenAs ?? declared
  const identity = node.kind === 'object' ? node.model : node
  if (entered.has(identity) || checked.has(identity as ObjectModel)) return
  entered.add(identity)
  for (const part of partsOf(node)) checkNode(part, entered)
  if (node.kind !== 'object') return
  const { model } = node
  const { unhonoured, fields, json } = model.output()
  if (json) checkNode(json, entered)
  for (const { place, message } of unhonoured) {
    throw new StartupError('FST_MVC_UNSUPPORTED_CLASS', `${place}: ${message}`)
  }
  for (const { property, type, hint } of fields.values()) {
    // A class that is only a field's emitted type may never be met.
    const nested = model.output().isComplete ? type : hint
    if (nested) at(`${model.name}.${property}`, () => checkNode(nested, entered))
  }
  checked.add(model)
}

/** The types that a method is known to give. */
export function resultTypesOf(method: HandlerMethod): TypeNode[] {
  const { result } = method.facts
  const types = [
    method.emittedResult,
    ...statedAnswersOf(method).map(({ type }) => type),
    result?.body,
    result?.failure,
    result?.items
  ]
  return types.filter((type) => type !== undefined)
}

/** As with `@Returns(User)` on a page of users, which would be sent as `{}`. */
function checkOverlap({ stated, source }: DeclaredResult): void {
  const [one, other] = [stated, source?.body ?? source?.items].map((node) => {
    const single = node && singleType(node)
    const model = single?.kind === 'object' ? single.model : undefined
    return model && isClosed(model, 'source') && !model.rest && !model.output().json
      ? model
      : undefined
  })
  if (!one || !other) return
  const fields = [...one.output().fields.values()]
  const isFilled = (field: OutputField): boolean =>
    other.output().fields.has(field.property) || isMadeFromRow(field)
  if (fields.length === 0 || fields.some(isFilled)) return
  throw new StartupError(
    'FST_MVC_INVALID_ANNOTATION',
    `@Returns states ${one.name}, which has no field in common with the return type, so nothing would be sent. To choose only groups, write @Returns(t.unknown, { groups })`
  )
}

/** Fails start-up where a class that is known to be written uses an option that is not honoured. */
export function checkDeclaredResults(method: HandlerMethod): void {
  if (!method.writesBody) return
  at(method.place, () => {
    for (const type of resultTypesOf(method)) checkNode(type, new Set())
    declaredResultsOf(method)
      .filter(({ status }) => isSuccess(status))
      .forEach(checkOverlap)
  })
}
