import { STATUS_CODES } from 'node:http'
import type { FastifyReply } from 'fastify'
import type { ValidationEntry } from '../conversion/input-errors.js'
import {
  ProblemDetail,
  sendProblemMembers,
  type ProblemMembers
} from '../results/problem-detail.js'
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

/** A 5xx says nothing but its status; the log has the rest. */
function membersOf(error: unknown, status: number): ProblemMembers {
  if (error instanceof ProblemDetail) return error.toJSON()
  const bare = { type: 'about:blank', title: STATUS_CODES[status], status, instance: undefined }
  if (status >= 500 || !isObject(error)) return bare
  const { message, code, validation } = error
  return {
    ...bare,
    detail: typeof message === 'string' ? message : undefined,
    code: typeof code === 'string' ? code : undefined,
    errors: Array.isArray(validation) ? validation.map(toFieldProblem) : undefined
  }
}

/** Logs the error as Fastify's own error handler would, and answers as RFC 9457 has it. */
export function sendProblem(error: unknown, status: number, reply: FastifyReply): void {
  const { message, headers } = isObject(error) ? error : ({} as Dictionary)
  const isClientError = status < 500
  const summary = typeof message === 'string' ? message : 'the request failed'
  reply.log[isClientError ? 'info' : 'error']({ err: error }, summary)
  for (const [name, value] of Object.entries(headers ?? {})) {
    if (isClientError || name.toLowerCase() === 'retry-after') reply.header(name, value)
  }
  sendProblemMembers(membersOf(error, status), reply)
}
