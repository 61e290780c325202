import { parse as parseQuery } from 'fast-querystring'
import type { FastifyRequest } from 'fastify'
import { charsetOf } from '../charset.js'
import type { Limits } from '../limits.js'
import { fieldsOf, isUnambiguousText, stepsOf, withEdits, type Edits } from './edits.js'
import { parseForm } from './form.js'
import type { Parameters } from './parsing.js'
import type { Payload } from './payload.js'
import { queryTextOf } from './query.js'
import { editsSince, isValidated } from './validated-input.js'

const rootOf = (name: string): string => stepsOf(name)[0] as string

/**
 * The query comes before the form. So a client could send `?owner=other` with the very `owner` in
 * the form that a hook will set, and no comparison would show the hook's edit. This notes writes to
 * the fields that the query has too.
 */
export function watchContestedFields(
  request: FastifyRequest,
  payload: Payload,
  cutsAtSemicolon: boolean
): void {
  const query = queryTextOf(request, cutsAtSemicolon)
  if (query === '') return
  const roots = new Set(Object.keys(parseQuery(query)).map(rootOf))
  const form = fieldsOf(payload.parsed)
  for (const name of Object.keys(form).filter((key) => roots.has(rootOf(key)))) {
    const contested = (payload.contestedFields ??= new Map()).set(name, false)
    let value = form[name]
    Reflect.defineProperty(form, name, {
      get: () => value,
      set(written: unknown) {
        if (written === value) contested.set(name, true)
        value = written
      }
    })
  }
}

function sentFields(request: FastifyRequest, payload: Payload, limits: Limits): Parameters {
  return parseForm(payload.bytes as Buffer, charsetOf(request.headers['content-type']), limits)
}

const editsTo = (sent: Parameters, request: FastifyRequest, payload: Payload): Edits =>
  editsSince(payload.isParsedByHost ? payload.hostForm : sent, request, 'body')

/** The keys of a urlencoded body that hooks have set or deleted. */
export function editedFieldsOf(
  request: FastifyRequest,
  payload: Payload,
  limits: Limits
): string[] {
  const edits = editsTo(sentFields(request, payload, limits), request, payload)
  // A hook that replaces the whole body vouches for all of it.
  const isReplaced = request.body !== payload.parsed
  const confirmed = [...(payload.contestedFields ?? [])]
    .filter(([, isWritten]) => isWritten || isReplaced)
    .map(([name]) => name)
  return [...edits.keys(), ...confirmed]
}

/** The fields of a urlencoded body, with the edits of the host's hooks. */
export function formOf(request: FastifyRequest, payload: Payload, limits: Limits): Parameters {
  if (payload.failure) throw payload.failure
  const isOwn = request.body === payload.parsed && !payload.isParsedByHost
  if (isOwn && !isValidated(request, 'body')) {
    const form = payload.parsed as Parameters
    if (isUnambiguousText(form)) return form
  }
  const sent = sentFields(request, payload, limits)
  return withEdits(sent, editsTo(sent, request, payload))
}
