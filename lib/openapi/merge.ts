import { isDeepStrictEqual } from 'node:util'
import { cached, type Dictionary } from '../values.js'
import { anyOf } from './combine.js'
import type { Content, Operation, Parameter, Response, Schema, WrittenOperation } from './model.js'

const keyOf = ({ in: place, name }: { in?: unknown; name?: unknown }): string =>
  `${String(place)} ${place === 'header' ? String(name).toLowerCase() : String(name)}`

function grouped<T>(entries: readonly (readonly [string, T])[]): [string, [T, ...T[]]][] {
  const groups = new Map<string, T[]>()
  for (const [key, value] of entries) cached(groups, key, () => []).push(value)
  return [...groups] as [string, [T, ...T[]]][]
}

function mergeContent(contents: readonly Content[]): Content {
  const byMediaType = grouped(contents.flatMap((content) => Object.entries(content)))
  return Object.fromEntries(
    byMediaType.map(([mediaType, media]) => [
      mediaType,
      { schema: anyOf(media.map(({ schema }) => schema)) }
    ])
  )
}

export function mergeResponses(all: readonly Dictionary<Response>[]): Dictionary<Response> {
  return Object.fromEntries(
    grouped(all.flatMap((responses) => Object.entries(responses))).map(([status, responses]) => {
      const contents = responses.flatMap(({ content }) => (content ? [content] : []))
      return [
        status,
        {
          description: responses[0].description,
          ...(contents.length > 0 && { content: mergeContent(contents) })
        }
      ]
    })
  )
}

/** One operation for handlers that share a method and path. Only what every one of them requires is required. */
export function mergeOperations(operations: readonly Operation[]): Operation {
  const isAlwaysRequired = (parts: readonly { required: boolean }[]): boolean =>
    parts.length === operations.length && parts.every(({ required }) => required)
  const bodies = operations.flatMap(({ requestBody }) => requestBody ?? [])
  return {
    parameters: grouped(
      operations.flatMap(({ parameters }) =>
        parameters.map((parameter) => [keyOf(parameter), parameter] as const)
      )
    ).map(([, same]): Parameter => ({
      ...same[0],
      required: isAlwaysRequired(same),
      schema: anyOf(same.map(({ schema }) => schema))
    })),
    requestBody:
      bodies.length === 0
        ? undefined
        : {
            required: isAlwaysRequired(bodies),
            content: mergeContent(bodies.map(({ content }) => content))
          },
    responses: mergeResponses(operations.map(({ responses }) => responses))
  }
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
  const schema =
    own.in === 'body' || own.schema === undefined || '$ref' in (own.schema as Schema)
      ? own.schema
      : { ...(derived.schema as Schema), ...(own.schema as Schema) }
  return {
    ...derived,
    ...own,
    required: derived.required === true || own.required === true,
    ...(schema !== undefined && { schema })
  }
}

/** Lays what swagger made of the route's own schema, and of the host's `transform`, over what the handlers' types say. */
export function withOwnDescription(
  derived: WrittenOperation,
  own: WrittenOperation
): WrittenOperation {
  const { parameters: ownParameters = [], ...rest } = structuredClone(own)
  const parameters = new Map(derived.parameters?.map((parameter) => [keyOf(parameter), parameter]))
  for (const parameter of ownParameters) {
    const known = parameters.get(keyOf(parameter))
    if (known ? !isBlankVariable(parameter) : parameter.in !== 'path')
      parameters.set(keyOf(parameter), known ? mergeParameter(known, parameter) : parameter)
  }
  const ownResponses = isDeepStrictEqual(rest.responses, BLANK_RESPONSES) ? {} : rest.responses
  // A 200 with nothing known about it is only a guess.
  const statesSuccess = Object.keys(ownResponses).some((status) => status.startsWith('2'))
  const responses = Object.entries(derived.responses).filter(
    ([, response]) => !statesSuccess || !isDeepStrictEqual(response, { description: 'OK' })
  )
  const merged: WrittenOperation = {
    ...derived,
    ...rest,
    parameters: [...parameters.values()],
    responses: { ...Object.fromEntries(responses), ...ownResponses }
  }
  if (parameters.size === 0) delete merged.parameters
  return merged
}
