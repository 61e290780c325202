import type { FastifyRequest, preValidationHookHandler } from 'fastify'
import { isThenable } from '../eventually.js'
import { isObject, type Dictionary } from '../values.js'
import { editsBetween, snapshotOf, type Edits } from './edits.js'
import { FORM, mediaTypeOf } from './media-types.js'

// A route's schema coerces, fills in and strips `request.query` and `request.body`. That is no edit
// of a hook's, and does not reach the arguments: "007" stays "007".

type Source = 'query' | 'body'

const UNVALIDATED = Symbol('fastify-web-mvc.unvalidated')

type WithSnapshots = FastifyRequest & { [UNVALIDATED]?: Partial<Record<Source, unknown>> }

function validatorOf(request: FastifyRequest, source: Source): unknown {
  const validator: unknown = request.getValidationFunction(
    source === 'query' ? 'querystring' : source
  )
  // A body may have a schema for each media type.
  return isObject(validator) ? validator[FORM] : validator
}

/** The last preValidation hook of a route that has a schema for its query or its body. */
export const keepUnvalidated: preValidationHookHandler = (request: WithSnapshots, _reply, done) => {
  const isForm = mediaTypeOf(request.headers['content-type']) === FORM
  request[UNVALIDATED] = {
    query: validatorOf(request, 'query') ? snapshotOf(request.query) : undefined,
    body: isForm && validatorOf(request, 'body') ? snapshotOf(request.body) : undefined
  }
  done()
}

/** Whether a schema may have changed what was parsed. */
export function isValidated(request: WithSnapshots, source: Source): boolean {
  return request[UNVALIDATED]?.[source] !== undefined
}

/** What the schema made of the input. Fastify offers no hook between it and the host's own. */
function validateAgain(request: FastifyRequest, source: Source, unvalidated: unknown): unknown {
  const validate = validatorOf(request, source) as (input: unknown) => unknown
  const input = snapshotOf(unvalidated)
  const outcome = validate(input)
  if (isThenable(outcome)) outcome.then(undefined, () => undefined)
  return isObject(outcome) && 'value' in outcome ? (outcome as Dictionary).value : input
}

/** What hooks have done to the source since a parser gave `parsed`, before validation and after. */
export function editsSince(parsed: unknown, request: WithSnapshots, source: Source): Edits {
  const current = request[source]
  const unvalidated = request[UNVALIDATED]?.[source]
  if (unvalidated === undefined) return editsBetween(parsed, current)
  const early = editsBetween(parsed, unvalidated)
  if (editsBetween(unvalidated, current).size === 0) return early
  const late = editsBetween(validateAgain(request, source, unvalidated), current)
  return new Map([...early, ...late])
}
