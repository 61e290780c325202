import { isDeepStrictEqual } from 'node:util'
import type { Dictionary } from '../values.js'
import type { Schema, WrittenOperation } from './model.js'
import { parameterKey } from './parameters.js'

function without<T>(values: Dictionary<T>, keys: readonly string[]): Dictionary<T> {
  return Object.fromEntries(Object.entries(values).filter(([key]) => !keys.includes(key)))
}

/** What swagger writes for a path variable of which it knows nothing. */
function isBlankVariable({ in: place, schema, ...rest }: Dictionary): boolean {
  return (
    place === 'path' &&
    (schema ? isDeepStrictEqual(schema, { type: 'string' }) : rest.type === 'string') &&
    Object.keys(rest).every((key) => ['name', 'required', 'type'].includes(key))
  )
}

/** What it writes for a route with no response schema. */
const BLANK_RESPONSES = { 200: { description: 'Default Response' } }

function mergeParameter(derived: Dictionary, own: Dictionary): Dictionary {
  const merged = {
    ...derived,
    ...own,
    required: derived.required === true || own.required === true
  }
  // A parameter has `content`, or else a schema and a style.
  if ('content' in merged) return without(merged, ['schema', 'style', 'explode'])
  const ownSchema = own.schema as Schema | undefined
  if (!ownSchema || own.in === 'body' || '$ref' in ownSchema) return merged
  const derivedSchema = without(derived.schema as Schema, ['$ref'])
  return { ...merged, schema: { ...derivedSchema, ...ownSchema } }
}

function mergeParameters(derived: Dictionary[] = [], own: Dictionary[] = []): Dictionary[] {
  const parameters = new Map(derived.map((parameter) => [parameterKey(parameter), parameter]))
  for (const parameter of own) {
    const key = parameterKey(parameter)
    const known = parameters.get(key)
    if (known && !isBlankVariable(parameter)) parameters.set(key, mergeParameter(known, parameter))
    if (!known && parameter.in !== 'path') parameters.set(key, parameter)
  }
  return [...parameters.values()]
}

function mergeResponses(derived: Dictionary<object>, own: Dictionary<object>): Dictionary<object> {
  if (isDeepStrictEqual(own, BLANK_RESPONSES)) return derived
  // A 200 with nothing known about it is only a guess.
  const isGuess = isDeepStrictEqual(derived[200], { description: 'OK' })
  const statesSuccess = Object.keys(own).some((status) => status.startsWith('2'))
  const replaced = [...(isGuess && statesSuccess ? ['200'] : []), ...('4XX' in own ? ['400'] : [])]
  return { ...without(derived, replaced), ...own }
}

/** Lays what swagger made of the route's own schema, and of the host's `transform`, over ours. */
export function withOwnDescription(
  derived: WrittenOperation,
  own: WrittenOperation
): WrittenOperation {
  const copy = structuredClone(own)
  const parameters = mergeParameters(derived.parameters, copy.parameters)
  const responses = mergeResponses(derived.responses, copy.responses)
  const merged: WrittenOperation = { ...derived, ...copy, parameters, responses }
  if (parameters.length === 0) delete merged.parameters
  return merged
}
