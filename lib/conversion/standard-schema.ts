import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec'
import { attempt, then, type Eventually } from '../eventually.js'
import { MAX_ERRORS } from '../limits.js'
import { cached, isObject, type Dictionary } from '../values.js'
import { indexStep, nameStep, Rejection, rejectThrown, type Issue } from './rejection.js'
import { describeValibot } from './valibot.js'

function toIssue(issue: StandardSchemaV1.Issue, input: unknown): Issue {
  let path = ''
  let value = input
  for (const segment of issue.path ?? []) {
    const key = typeof segment === 'object' ? segment.key : segment
    path += typeof key === 'number' ? indexStep(key) : nameStep(String(key))
    value = isObject(value) && Object.hasOwn(value, key) ? value[key as string] : undefined
  }
  // The standard has no codes: zod and arktype call theirs `code`, valibot `type`.
  const { code, type } = issue as { code?: unknown; type?: unknown }
  const name = [code, type].find((candidate) => typeof candidate === 'string') ?? 'invalid'
  return {
    path,
    code: value === undefined && name !== 'custom' ? 'required' : name,
    message: issue.message,
    value
  }
}

/** The schema's output, or a Rejection with its issues. */
export function applySchema(schema: StandardSchemaV1, input: unknown): Eventually<unknown> {
  return then(
    attempt(
      () => schema['~standard'].validate(input),
      (error) => rejectThrown(input, error)
    ),
    (result) => {
      if (result instanceof Rejection) return result
      if (!result.issues) return result.value
      return new Rejection(
        Array.from(result.issues)
          .slice(0, MAX_ERRORS)
          .map((issue) => toIssue(issue, input))
      )
    }
  )
}

/** Each library's own way to say: leave open what JSON Schema cannot describe. */
const LENIENT = {
  unrepresentable: 'any',
  errorMode: 'ignore',
  fallback: ({ base }: { base: unknown }): unknown => base
}

/** The JSON Schema of what a schema takes or gives. It is empty where the library offers none. */
export function toJsonSchema(schema: StandardSchemaV1, side: 'input' | 'output'): Dictionary {
  const standard = schema['~standard'] as StandardSchemaV1.Props &
    Partial<StandardJSONSchemaV1.Props>
  if (standard.jsonSchema === undefined)
    return standard.vendor === 'valibot' ? describeValibot(schema) : {}
  try {
    return standard.jsonSchema[side]({ target: 'draft-2020-12', libraryOptions: LENIENT })
  } catch {
    return {}
  }
}

const inputSchemas = new WeakMap<object, Dictionary>()

export function inputSchemaOf(schema: StandardSchemaV1): Dictionary {
  return cached(inputSchemas, schema, () => toJsonSchema(schema, 'input'))
}

/** What a `$ref` such as `#/$defs/Pet` points to within `root`, and the last step on the way. */
export function followPointer(
  pointer: string,
  root: Dictionary
): { found: unknown; key: string | undefined } {
  const steps = pointer
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))
  return {
    found: steps.reduce<unknown>(
      (parent, step) => (isObject(parent) ? parent[step] : undefined),
      root
    ),
    key: steps.at(-1)
  }
}
