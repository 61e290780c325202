import { STATUS_CODES } from 'node:http'
import type { FastifyReply } from 'fastify'
import type { ValidationEntry } from '../conversion/input-errors.js'
import { toLocation } from '../request/header-text.js'
import { isObject, shorten, type Dictionary } from '../values.js'

/** Ours name their field. Those of a Fastify schema have only a JSON pointer. */
function toFieldProblem({
  instancePath = '',
  keyword,
  params,
  message = ''
}: Partial<ValidationEntry>): Dictionary {
  const pointed = [...instancePath.split('/').slice(1), params?.missingProperty]
    .filter(Boolean)
    .join('.')
  return {
    field: shorten(typeof params?.field === 'string' ? params.field : pointed, 500),
    code: keyword,
    message: shorten(message, 500)
  }
}

/** Answers as RFC 9457 has it. A 5xx says nothing but its status; the log has the rest. */
export function sendProblem(error: unknown, status: number, reply: FastifyReply): void {
  const { message, code, validation, headers } = isObject(error) ? error : ({} as Dictionary)
  const isClients = status < 500
  reply.log[isClients ? 'info' : 'error'](
    { err: error },
    typeof message === 'string' ? message : 'the request failed'
  )
  for (const [name, value] of Object.entries(headers ?? {}))
    if (isClients || name.toLowerCase() === 'retry-after') reply.header(name, value)
  reply
    .code(status)
    .header('content-type', 'application/problem+json')
    .send(
      JSON.stringify({
        type: 'about:blank',
        title: STATUS_CODES[status],
        status,
        instance: toLocation(reply.request.originalUrl.split('?', 1)[0] as string),
        ...(isClients && {
          detail: typeof message === 'string' ? message : undefined,
          code: typeof code === 'string' ? code : undefined,
          errors: Array.isArray(validation) ? validation.map(toFieldProblem) : undefined
        })
      })
    )
}
