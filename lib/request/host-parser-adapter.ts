import type { Readable } from 'node:stream'
import type { FastifyRequest } from 'fastify'
import { isThenable } from '../eventually.js'
import { openPayload, postponeFailure, type ParserSettings } from './body-reading.js'
import { snapshotOf } from './edits.js'
import { watchContestedFields } from './form-fields.js'
import type { HostParser, ParserDone } from './host-parsers.js'
import { removeJsonSnippet } from './json.js'
import { FORM, mediaTypeOf, MULTIPART } from './media-types.js'
import type { Payload } from './payload.js'
import { traitsOf } from './route-traits.js'

/** Calls a parser as Fastify does: it may call back, give a promise, or throw. */
function callParser(
  parser: HostParser,
  request: FastifyRequest,
  input: string | Buffer | Readable,
  done: ParserDone
): void {
  let isDone = false
  const finish: ParserDone = (error, body) => {
    if (isDone) return
    isDone = true
    removeJsonSnippet(error)
    done(error, body)
  }
  try {
    const result = parser.fn(request, input as never, finish)
    if (isThenable(result)) result.then((body) => finish(null, body), finish)
  } catch (error) {
    if (isDone) throw error
    finish(error as Error)
  }
}

/**
 * A parser of the host as it serves the controllers: its error waits for the guards, and the bytes
 * that it reads are kept, for arguments and forwards.
 */
export function adaptHostParser(
  parser: HostParser,
  isCatchAll: boolean,
  settings: ParserSettings
): HostParser {
  function parseKept(
    request: FastifyRequest,
    payload: Payload,
    input: string | Buffer | Readable,
    done: ParserDone
  ): void {
    callParser(parser, request, input, (error, body) => {
      if (error) return postponeFailure(error, payload, traitsOf(request), done)
      payload.parsed = body
      payload.isParsedByHost = true
      payload.isParsedByType = !isCatchAll
      if (mediaTypeOf(request.headers['content-type']) === FORM) {
        payload.hostForm = snapshotOf(body)
        watchContestedFields(request, payload, settings.cutsAtSemicolon)
      }
      done(null, body)
    })
  }

  function parseBytes(request: FastifyRequest, bytes: Buffer, done: ParserDone): void {
    const payload = openPayload(request, request.raw, settings)
    payload.keep(bytes)
    parseKept(request, payload, parser.asString ? bytes.toString() : bytes, done)
  }

  function parseStream(request: FastifyRequest, stream: Readable, done: ParserDone): void {
    const traits = traitsOf(request)
    const mediaType = mediaTypeOf(request.headers['content-type'])
    if (mediaType === MULTIPART || !traits?.needsBytesOf(mediaType)) {
      return callParser(parser, request, stream, (error, body) => {
        if (!error) return done(null, body)
        const payload = openPayload(request, stream, settings)
        postponeFailure(payload.refuse(error), payload, traits, done)
      })
    }
    const payload = openPayload(request, stream, settings)
    payload.collect((error) => {
      if (error) return postponeFailure(error, payload, traits, done)
      const { receivedEncodedLength } = stream as { receivedEncodedLength?: number }
      parseKept(request, payload, Object.assign(payload.take(), { receivedEncodedLength }), done)
    })
  }

  const asBuffer = parser.asString || parser.asBuffer
  return { ...parser, asString: false, asBuffer, fn: asBuffer ? parseBytes : parseStream }
}
