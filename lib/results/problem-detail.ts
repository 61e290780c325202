import { STATUS_CODES } from 'node:http'
import type { FastifyReply } from 'fastify'
import { toLocation } from '../request/header-text.js'
import { describeValue } from '../values.js'
import { toPlain } from './plain-data.js'

/** The members of an RFC 9457 problem. Any others are sent beside them. */
export interface ProblemMembers {
  /** The status of the answer, from 400 to 599. */
  status: number
  /** A URI that names the kind of problem. Default: `about:blank`. */
  type?: string
  /** A short summary of that kind. Default: the name of the status. */
  title?: string
  /** What went wrong this time. */
  detail?: string
  /** A URI for this occurrence. Default: the request's path. */
  instance?: string
  [member: string]: unknown
}

/**
 * An answer of the type `application/problem+json`, to throw or to return. The client gets all of
 * its members, whatever the status, and never its `cause`.
 * @example throw new ProblemDetail({ status: 409, title: 'Fully booked', nextFreeDay: 'friday' })
 */
export class ProblemDetail extends Error {
  /** The status of the answer, under the name that Fastify reads. */
  readonly statusCode: number
  /** What the client is sent, with the defaults of `type` and `title`. */
  readonly members: Readonly<ProblemMembers>

  constructor(members: ProblemMembers, options?: ErrorOptions) {
    const { status, type = 'about:blank', title = STATUS_CODES[status], ...others } = members
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RangeError(
        `a ProblemDetail needs a status from 400 to 599, got ${describeValue(status)}`
      )
    }
    super(members.detail ?? title, options)
    this.name = new.target.name
    this.statusCode = status
    this.members = { type, title, status, ...others }
  }

  /** The members as plain data, for an answer that is sent by hand. */
  toJSON(): ProblemMembers {
    return toPlain(this.members) as ProblemMembers
  }
}

/** Answers with a problem's members, which are plain data. */
export function sendProblemMembers(members: ProblemMembers, reply: FastifyReply): void {
  const path = reply.request.originalUrl.split('?', 1)[0] as string
  const body = JSON.stringify({ ...members, instance: members.instance ?? toLocation(path) })
  reply.code(members.status).header('content-type', 'application/problem+json').send(body)
}
