import type { Readable } from 'node:stream'
import { OCTET_STREAM } from '../request/media-types.js'
import type { RequestContext } from '../request/request-context.js'
import { listOf } from '../values.js'
import { verbatimType } from './content-type.js'
import { ProblemDetail, sendProblemMembers } from './problem-detail.js'
import {
  isAsyncIterable,
  isBlob,
  isBytes,
  isObservable,
  isStream,
  isStreamableFile,
  isWebType,
  type StreamableFile
} from './result-kinds.js'
import type { MethodResults } from './result-writer.js'
import { setHeaders } from './sending.js'
import type { Streams } from './streaming.js'
import { unwritable } from './writer/pass.js'

/** A kind of object that is an answer in itself, and no data. */
export interface BuiltInResult {
  readonly is: (value: unknown) => boolean
  readonly send: (value: never, context: RequestContext, results: MethodResults) => void
}

function sendBytes(bytes: Uint8Array | ArrayBuffer, context: RequestContext): void {
  context.response
    .header('content-type', verbatimType(context) ?? OCTET_STREAM)
    .send(bytes instanceof Uint8Array ? bytes : Buffer.from(bytes))
}

function labelBlob(blob: Blob, context: RequestContext): void {
  context.response
    .header('content-type', verbatimType(context) ?? (blob.type || OCTET_STREAM))
    .header('content-length', blob.size)
}

/** As in NestJS, the file's headers give way to those that the handler has set. */
function labelFile(file: StreamableFile, context: RequestContext): void {
  const { type = OCTET_STREAM, disposition, length } = file.getHeaders()
  const lines: [string, string][] = [['content-type', verbatimType(context) ?? type]]
  if (length !== undefined) lines.push(['content-length', String(length)])
  for (const text of listOf(disposition)) lines.push(['content-disposition', text])
  const unset = lines.filter(([name]) => !context.response.hasHeader(name))
  setHeaders(context, unset)
}

function refuseObservable(): never {
  throw unwritable(
    'the result is an Observable. Return lastValueFrom(it), or an async iterable of its items'
  )
}

/** In the order in which they are asked. */
export function builtInResults(streams: Streams): readonly BuiltInResult[] {
  return [
    {
      is: (value) => value instanceof ProblemDetail,
      send: (problem: ProblemDetail, { response }) => sendProblemMembers(problem.toJSON(), response)
    },
    { is: isBytes, send: sendBytes },
    {
      is: isBlob,
      send(blob: Blob, context, results) {
        labelBlob(blob, context)
        streams.sendStream(blob.stream(), context, results)
      }
    },
    {
      is: isStream,
      send: (stream: Readable, context, results) => streams.sendStream(stream, context, results)
    },
    {
      is: (value) => isWebType(value, 'Response'),
      send: (web: Response, context) => streams.sendResponse(web, context)
    },
    {
      is: isAsyncIterable,
      send: (items: AsyncIterable<unknown>, context, results) =>
        streams.sendItems(items, context, results)
    },
    {
      is: isStreamableFile,
      send(file: StreamableFile, context, results) {
        labelFile(file, context)
        streams.sendStream(file.getStream(), context, results)
      }
    },
    { is: isObservable, send: refuseObservable },
    {
      is: (value) => isWebType(value, 'Headers'),
      send(headers: Headers, context) {
        setHeaders(context, headers)
        context.response.send()
      }
    }
  ]
}
