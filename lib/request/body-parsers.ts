import type { Readable } from 'node:stream'
import type { FastifyInstance, FastifyRequest, preParsingHookHandler } from 'fastify'
import { charsetOf, decodeText } from '../charset.js'
import type { Limits } from '../limits.js'
import { parseForm } from './form.js'
import { FORM, isJson, JSON_TYPE, mediaTypeOf, MULTIPART } from './media-types.js'
import { parseJson, type JsonOptions } from './parsing.js'
import { Payload, PAYLOAD, type WithPayload } from './payload.js'
import { traitsOf } from './route-traits.js'

/**
 * Which of the host's parsers a route keeps:
 * `shared` all, `multipart` all but that for multipart, which it reads itself, and `stream` none, since any might use up the body.
 */
export type ParserScope = 'shared' | 'multipart' | 'stream'

type Done = (error: Error | null, body?: unknown) => void

export const TEXT = 'text/plain'

export function jsonOptionsOf({ initialConfig }: FastifyInstance): JsonOptions {
  return {
    protoAction: initialConfig.onProtoPoisoning,
    constructorAction: initialConfig.onConstructorPoisoning
  }
}

function openPayload(request: WithPayload, stream: Readable, knownLimit?: number): Payload {
  return (request[PAYLOAD] ??= new Payload(
    request,
    stream,
    knownLimit ?? request.routeOptions.bodyLimit
  ))
}

/** Gives the body limit that all the scope's routes have, if they have one. `request.routeOptions` is built anew at each use. */
function watchBodyLimit(scope: FastifyInstance): () => number | undefined {
  let shared = scope.initialConfig.bodyLimit
  scope.addHook('onRoute', ({ bodyLimit }) => {
    if (bodyLimit !== undefined) shared = undefined
  })
  return () => shared
}

/** Leaves the body unread, until a handler that has been let in asks for it. */
function defer(request: FastifyRequest, stream: Readable, done: Done): void {
  openPayload(request, stream)
  done(null)
}

function parser(
  sharedLimit: () => number | undefined,
  toBody: (payload: Payload, bytes: Buffer, charset: string | undefined) => unknown
) {
  return (request: FastifyRequest, stream: Readable, done: Done): void => {
    const payload = openPayload(request, stream, sharedLimit())
    payload.collect((error) => {
      if (error) return done(error)
      const bytes = payload.bytes as Buffer
      let body: unknown
      try {
        body = toBody(payload, bytes, charsetOf(request.headers['content-type']))
      } catch (failure) {
        payload.failure = payload.explain(failure as Error)
        if (!traitsOf(request)?.takesRawBody) return done(payload.failure)
      }
      done(null, body)
    })
  }
}

/** Adds parsers to a scope of the plugin's own, for the media types that the host has none for. Gives those that stay the host's. */
export function addBodyParsers(
  scope: FastifyInstance,
  kind: ParserScope,
  limits: Limits
): ReadonlySet<string> {
  const hosts = new Set<string>()
  function add(type: string | RegExp, parse: typeof defer): void {
    // Only an attempt tells whether the host has replaced one of Fastify's default parsers.
    try {
      scope.addContentTypeParser(type, parse)
    } catch (error) {
      if ((error as { code?: string }).code !== 'FST_ERR_CTP_ALREADY_PRESENT') throw error
      hosts.add(String(type))
    }
  }

  if (kind === 'stream') scope.removeAllContentTypeParsers()
  const jsonOptions = jsonOptionsOf(scope)
  const bodyLimit = watchBodyLimit(scope)
  const json = parser(bodyLimit, (payload, bytes, charset) => {
    const readText = (): string => decodeText(bytes, charset, 'the body')
    payload.readText = readText
    const text = readText()
    return text === '' ? undefined : parseJson(text, jsonOptions, 'the body')
  })
  const form = parser(
    bodyLimit,
    (payload, bytes, charset) => (payload.form = parseForm(bytes, charset, limits))
  )
  const unparsed = parser(bodyLimit, () => undefined)
  add(JSON_TYPE, json)
  add(/^[^;]+\+json(?:;|$)/, json)
  add(FORM, form)
  if (kind !== 'stream')
    add(
      TEXT,
      parser(bodyLimit, (_payload, bytes, charset) => decodeText(bytes, charset, 'the body'))
    )
  if (kind === 'multipart') {
    scope.removeContentTypeParser(MULTIPART)
    add(MULTIPART, defer)
  }
  add('*', (request, stream, done) => {
    // Fastify also comes here when it cannot make out the parameters of a type that it knows.
    const mediaType = mediaTypeOf(request.headers['content-type'])
    if (isJson(mediaType)) return json(request, stream, done)
    if (mediaType === FORM) return form(request, stream, done)
    const mayBeEmpty =
      request.headers['content-length'] === undefined && traitsOf(request)?.bindsBody
    return (mayBeEmpty ? unparsed : defer)(request, stream, done)
  })
  return hosts
}

/** Whether Fastify's parsers, or ours, would use up a body of this type before a forward could pass it on. */
export const isParsedEarly = (mediaType: string): boolean =>
  mediaType === FORM || mediaType === TEXT || isJson(mediaType)

/** A hook that keeps the bytes of bodies that a parser of the host may be about to use up. */
export function keepBytes(isWanted: (mediaType: string) => boolean): preParsingHookHandler {
  return (request, reply, stream, done) => {
    const mediaType = mediaTypeOf(request.headers['content-type'])
    if (mediaType === MULTIPART || !isWanted(mediaType)) return done(null, stream)
    const payload = openPayload(request, stream)
    payload.collect((error) => {
      // As Fastify does when a parser fails: the client may still be sending.
      if (error && request.raw.httpVersionMajor === 1) reply.header('connection', 'close')
      if (error) return done(error as never)
      done(
        null,
        Object.assign(payload.take(), { receivedEncodedLength: stream.receivedEncodedLength })
      )
    })
  }
}

/** A hook for routes that stream the body. Fastify calls no parser for one with neither a type nor a length, as HTTP/2 allows. */
export const keepStream: preParsingHookHandler = (request, _reply, stream, done) => {
  openPayload(request, stream)
  done(null, stream)
}
