import { adopt, then, type Eventually } from '../eventually.js'
import type { RequestContext } from '../request/request-context.js'
import { describeValue } from '../values.js'
import type { MappedInterceptor } from './interceptors.js'

const explained = new WeakSet<MappedInterceptor>()

/** A `preHandle` that was written before `strict` was set refuses everyone, so the log says why. */
function explainOnce(entry: MappedInterceptor, verdict: unknown, context: RequestContext): void {
  if (explained.has(entry)) return
  explained.add(entry)
  // What it gave may be a token.
  const given = verdict === undefined ? describeValue(verdict) : `a value of type ${typeof verdict}`
  context.request.log.warn(
    `${entry.place}: preHandle gave ${given}, which refuses the request under strict. Return true to admit it`
  )
}

const statusesSetIn = (context: RequestContext): number => context.knownAnswer?.statusesSet ?? 0

/** Calls `preHandle`, and answers if it refuses. Gives whether the request may go on. */
export function askPreHandle(
  entry: MappedInterceptor,
  context: RequestContext
): Eventually<boolean> {
  const { interceptor, isStrict } = entry
  if (!interceptor.preHandle) return true
  const { response } = context
  const statusBefore = response.statusCode
  const statusesSetBefore = statusesSetIn(context)
  const result: unknown = interceptor.preHandle(context)
  // `return reply` means that the interceptor answers.
  if (result === response) return false

  return then(adopt(result), (verdict) => {
    if (context.isOver) return false
    // It is truthy, but nobody returns an error to say yes.
    if (verdict instanceof Error) throw verdict
    const status = response.statusCode
    const hasSetStatus = status !== statusBefore || statusesSetIn(context) > statusesSetBefore
    const saysNo = (verdict !== undefined && !verdict) || (hasSetStatus && status >= 400)
    if (!saysNo) {
      if (verdict === true || !isStrict) return true
      explainOnce(entry, verdict, context)
    }
    // A success that something earlier has prepared is not the status of a refusal.
    response.code(hasSetStatus || status >= 300 ? status : 403).send()
    return false
  })
}
