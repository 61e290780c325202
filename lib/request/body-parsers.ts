import { AsyncResource } from 'node:async_hooks'
import type { Readable } from 'node:stream'
import type { FastifyInstance, FastifyRequest, preParsingHookHandler } from 'fastify'
import { charsetOf, decodeText } from '../charset.js'
import { openPayload, postponeFailure, type ParserSettings } from './body-reading.js'
import { watchContestedFields } from './form-fields.js'
import { parseForm } from './form.js'
import { adaptHostParser } from './host-parser-adapter.js'
import type { ParserDone } from './host-parsers.js'
import { parseJson, type JsonOptions } from './json.js'
import { FORM, isJson, JSON_TYPE, mediaTypeOf, MULTIPART } from './media-types.js'
import type { Payload } from './payload.js'
import { traitsOf } from './route-traits.js'

/**
 * Which of the host's parsers a route keeps: `shared` all, `multipart` all but that for multipart,
 * which it reads itself, and `stream` none, since any might use up the body.
 */
export type ParserScope = 'shared' | 'multipart' | 'stream'

type Parser = (request: FastifyRequest, stream: Readable, done: ParserDone) => void

export const TEXT = 'text/plain'

const JSON_SUFFIX = /^[^;]+\+json(?:;|$)/

export function jsonOptionsOf({ initialConfig }: FastifyInstance): JsonOptions {
  return {
    protoAction: initialConfig.onProtoPoisoning,
    constructorAction: initialConfig.onConstructorPoisoning
  }
}

/** Reads the whole body, and gives `request.body` what `parse` makes of it. */
function bufferingParser(
  settings: ParserSettings,
  parse: (bytes: Buffer, charset: string | undefined, request: FastifyRequest) => unknown,
  afterParse?: (request: FastifyRequest, payload: Payload) => void
): Parser {
  return (request, stream, done) => {
    const payload = openPayload(request, stream, settings)
    payload.collect((error) => {
      if (error) return postponeFailure(error, payload, traitsOf(request), done)
      try {
        const charset = charsetOf(request.headers['content-type'])
        payload.parsed = parse(payload.bytes as Buffer, charset, request)
      } catch (failure) {
        payload.isMerelyMalformed = true
        return postponeFailure(payload.explain(failure as Error), payload, traitsOf(request), done)
      }
      afterParse?.(request, payload)
      done(null, payload.parsed)
    })
  }
}

function ownParsers(settings: ParserSettings, jsonOptions: JsonOptions) {
  const json = bufferingParser(settings, (bytes, charset) => {
    const text = decodeText(bytes, charset, 'the body')
    return text === '' ? undefined : parseJson(text, jsonOptions, 'the body')
  })
  const form = bufferingParser(
    settings,
    (bytes, charset, request) => parseForm(bytes, charset, (traitsOf(request) ?? settings).limits),
    (request, payload) => watchContestedFields(request, payload, settings.cutsAtSemicolon)
  )
  const text = bufferingParser(settings, (bytes, charset) => decodeText(bytes, charset, 'the body'))
  const unparsed = bufferingParser(settings, () => undefined)

  /** Leaves the body unread, until a handler that has been let in asks for it. */
  const unread: Parser = (request, stream, done) => {
    openPayload(request, stream, settings)
    done(null)
  }

  function parserForOther(request: FastifyRequest): Parser {
    // Fastify also comes here when it cannot make out the parameters of a type that it knows.
    const mediaType = mediaTypeOf(request.headers['content-type'])
    if (isJson(mediaType)) return json
    if (mediaType === FORM) return form
    const traits = traitsOf(request)
    const mayBeEmpty = request.headers['content-length'] === undefined && traits?.bindsBody
    const isWanted = mediaType !== MULTIPART && traits?.needsBytesOf(mediaType)
    return mayBeEmpty || isWanted ? unparsed : unread
  }
  const other: Parser = (request, stream, done) => parserForOther(request)(request, stream, done)

  return { json, form, text, unread, other }
}

/** Adds parsers to a scope of the plugin's own, for the media types that the host has none for. */
export function addBodyParsers(
  scope: FastifyInstance,
  kind: ParserScope,
  settings: ParserSettings
): void {
  const { hostParsers } = settings
  const { json, form, text, unread, other } = ownParsers(settings, jsonOptionsOf(scope))

  function add(type: string | RegExp, parser: Parser): void {
    // Only an attempt tells whether the host has replaced one of Fastify's default parsers.
    try {
      scope.addContentTypeParser(type, parser)
    } catch (error) {
      if ((error as { code?: string }).code !== 'FST_ERR_CTP_ALREADY_PRESENT') throw error
    }
  }

  if (kind === 'stream') {
    scope.removeAllContentTypeParsers()
    return add('*', other)
  }
  for (const [type, parser] of Object.entries({ [JSON_TYPE]: json, [FORM]: form, [TEXT]: text })) {
    if (!hostParsers.hasPatternFor(type)) add(type, parser)
  }
  add(JSON_SUFFIX, json)
  hostParsers.tryAfterHostPatterns(JSON_SUFFIX)
  if (kind === 'multipart') {
    scope.removeContentTypeParser(MULTIPART)
    add(MULTIPART, unread)
  }
  add('*', other)
  hostParsers.replaceEach((parser, isCatchAll) => adaptHostParser(parser, isCatchAll, settings))
}

/**
 * A hook for routes that take the raw body. Fastify calls no parser for one with neither a type nor
 * a length, as HTTP/2 allows.
 */
export function unannouncedBodyHook(
  kind: ParserScope,
  settings: ParserSettings
): preParsingHookHandler {
  return (request, _reply, stream, done) => {
    const { headers, raw } = request
    const isAnnounced = (headers['content-type'] ?? headers['content-length']) !== undefined
    if (isAnnounced || raw.httpVersionMajor === 1) return done(null, stream)
    const payload = openPayload(request, stream, settings)
    if (kind === 'stream') return done(null, stream)
    // The stream's events come in the async context of the connection.
    const goOn = AsyncResource.bind(() => done(null, stream))
    payload.collect((error) => {
      payload.failure = error ?? undefined
      goOn()
    })
  }
}
