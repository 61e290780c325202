import { cached } from '../values.js'
import { anyOf } from './combine.js'
import type { Content, Media, Operation, Parameter, RequestBody, Response } from './model.js'
import { parameterKey } from './parameters.js'

type Some<T> = [T, ...T[]]

/** Merges the values that share a key. */
function mergeEntries<T>(
  entries: readonly (readonly [string, T])[],
  merge: (values: Some<T>) => T
): [string, T][] {
  const groups = new Map<string, T[]>()
  for (const [key, value] of entries) cached(groups, key, () => []).push(value)
  return [...groups].map(([key, values]) => [key, merge(values as Some<T>)])
}

function mergeMedia(all: Some<Media>): Media {
  const encodings = all.flatMap(({ encoding = {} }) => Object.entries(encoding))
  return {
    ...all[0],
    schema: anyOf(all.map(({ schema }) => schema)),
    ...(encodings.length > 0 && { encoding: Object.fromEntries(encodings) })
  }
}

export function mergeContent(contents: readonly Content[]): Content {
  const entries = contents.flatMap((content) => Object.entries(content))
  return Object.fromEntries(mergeEntries(entries, mergeMedia))
}

function mergeResponses(all: Some<Response>): Response {
  const contents = all.flatMap(({ content }) => (content ? [content] : []))
  return { ...all[0], ...(contents.length > 0 && { content: mergeContent(contents) }) }
}

/** One operation for handlers that share a method and path. It requires what they all require. */
export function mergeOperations(operations: readonly Operation[]): Operation {
  const isAlwaysRequired = (parts: readonly { required: boolean }[]): boolean =>
    parts.length === operations.length && parts.every(({ required }) => required)
  const mergeParameters = (same: Some<Parameter>): Parameter => ({
    ...same[0],
    required: same[0].in === 'path' || isAlwaysRequired(same),
    schema: anyOf(same.map(({ schema }) => schema))
  })
  const mergeBodies = (all: readonly RequestBody[]): RequestBody => ({
    ...all[0],
    required: isAlwaysRequired(all),
    content: mergeContent(all.map(({ content }) => content))
  })

  const parameters = operations
    .flatMap((operation) => operation.parameters)
    .map((parameter) => [parameterKey(parameter), parameter] as const)
  const bodies = operations.flatMap(({ requestBody }) => requestBody ?? [])
  const responses = operations.flatMap((operation) => Object.entries(operation.responses))
  const { summary, description } = operations.find((each) => each.summary ?? each.description) ?? {}
  return {
    ...(summary && { summary }),
    ...(description && { description }),
    ...(operations.every(({ deprecated }) => deprecated) && { deprecated: true }),
    parameters: mergeEntries(parameters, mergeParameters).map(([, parameter]) => parameter),
    requestBody: bodies.length > 0 ? mergeBodies(bodies) : undefined,
    responses: Object.fromEntries(mergeEntries(responses, mergeResponses))
  }
}
