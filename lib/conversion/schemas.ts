import type { StandardSchemaV1 } from '@standard-schema/spec'
import { attempt, then, type Eventually } from '../eventually.js'
import { MAX_ERRORS } from '../limits.js'
import { validatorOf } from '../types/from/zod.js'
import { ownValue, type Dictionary } from '../values.js'
import { indexStep, nameStep, Rejection, type Issue } from './issue.js'
import { rejectThrown } from './thrown.js'

/** The bounds that zod puts on an issue, under the names that our own have. */
function paramsOf({ minimum, maximum }: Dictionary): Dictionary {
  return {
    ...(minimum !== undefined && { min: minimum }),
    ...(maximum !== undefined && { max: maximum })
  }
}

function toIssue(issue: StandardSchemaV1.Issue, input: unknown): Issue {
  let path = ''
  let value = input
  for (const segment of issue.path ?? []) {
    const key = typeof segment === 'object' ? segment.key : segment
    path += typeof key === 'number' ? indexStep(key) : nameStep(String(key))
    value = ownValue(value, key)
  }
  // The standard has no codes: zod and arktype call theirs `code`, valibot `type`.
  const details = issue as unknown as Dictionary
  const name =
    [details.code, details.type].find((candidate) => typeof candidate === 'string') ?? 'invalid'
  const code = value === undefined && name !== 'custom' ? 'required' : name
  return { path, code, value, params: paramsOf(details), words: issue.message }
}

/**
 * The schema's output, or a Rejection with its issues. A schema reports bad input, so a throw is a
 * fault.
 */
export function applySchema(schema: StandardSchemaV1, input: unknown): Eventually<unknown> {
  const judged = attempt(
    () => validatorOf(schema)(input),
    (error) => rejectThrown(input, error, true)
  )
  return then(judged, (result) => {
    if (result instanceof Rejection) return result
    if (!result.issues) return result.value
    return new Rejection(
      Array.from(result.issues)
        .slice(0, MAX_ERRORS)
        .map((issue) => toIssue(issue, input))
    )
  })
}

/** Whether the schema refuses an absent value. One that cannot say at once is taken to. */
export function needsValue(schema: StandardSchemaV1): boolean {
  try {
    const outcome = applySchema(schema, undefined)
    if (outcome instanceof Promise) outcome.catch(() => undefined)
    return outcome instanceof Rejection || outcome instanceof Promise
  } catch {
    return true
  }
}
