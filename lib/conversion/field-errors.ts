import { requestError } from '../errors.js'
import type { Dictionary } from '../values.js'
import type { Issue } from './issue.js'
import { holdsSecret, isSecretName, withoutMessage } from './secrets.js'
import { InvalidValueError } from './thrown.js'
import { wordIssue } from './wording.js'

/** One thing wrong with one field. */
export interface FieldError {
  /** The path in the request's names, such as `pets[0].name`. */
  field: string
  /** `required`, `typeMismatch`, `unknownField`, or the name of the constraint that failed. */
  code: string
  /** What is wrong, in words for the client. */
  message: string
  /** The details that the words are made from, such as `{ min: 3 }`. */
  params: Record<string, unknown>
  /** The value, as it was sent or as it was converted. A credential is not enumerable. */
  rejectedValue: unknown
}

/** Who is told about one request's errors. */
export interface Audience {
  /** The application's own words for an error, if it has any. */
  word(error: FieldError): string | undefined
  /** Logs a throw that has become a field error. */
  logThrown(error: unknown, field: string): void
}

/** The value that issues are about. */
export interface Subject {
  /** What comes before each path. Empty for an object whose fields have names of their own. */
  readonly name: string
  /** Whether all of it is a credential, whatever its names say. */
  readonly isSecret?: boolean
}

export const UNNAMED: Subject = { name: '' }

/** A list may have a throw for each of its items, and the first few tell all. */
const MAX_LOGGED = 5

const fieldOf = ({ name }: Subject, { path }: Issue): string => (name + path).replace(/^\./, '')

function isSecret(subject: Subject, issue: Issue): boolean {
  return (
    subject.isSecret === true || isSecretName(fieldOf(subject, issue)) || holdsSecret(issue.value)
  )
}

/** What the application's code threw, fit for a log. */
export function causeOf(issue: Issue, subject: Subject): unknown {
  const { error } = issue.thrown ?? {}
  return issue.thrown && isSecret(subject, issue) ? withoutMessage(error) : error
}

export function withOwnWords(error: FieldError, audience: Audience | undefined): FieldError {
  const message: unknown = audience?.word(error)
  return typeof message === 'string' ? { ...error, message } : error
}

/**
 * Puts issues into words. Where one is the server's fault, it throws a 500 that says nothing of it.
 */
export function toFieldErrors(
  issues: readonly Issue[],
  subject: Subject,
  audience: Audience | undefined
): FieldError[] {
  const fault = issues.find(({ thrown }) => thrown?.isServerFault)
  if (fault) {
    const message = 'the server failed while it was reading the request'
    throw requestError('FST_MVC_CONVERSION_FAILED', message, { cause: causeOf(fault, subject) })
  }
  const unforeseen = issues.filter(
    ({ thrown }) => thrown && !(thrown.error instanceof InvalidValueError)
  )
  for (const issue of unforeseen.slice(0, MAX_LOGGED)) {
    audience?.logThrown(causeOf(issue, subject), fieldOf(subject, issue))
  }

  return issues.map((issue) => {
    const field = fieldOf(subject, issue)
    const message = wordIssue(issue, field, isSecret(subject, issue))
    const params: Dictionary = { ...issue.params }
    const error = withOwnWords(
      { field, code: issue.code, message, params, rejectedValue: issue.value },
      audience
    )
    // A handler may well return or log its field errors.
    if (isSecret(subject, issue)) {
      Object.defineProperty(error, 'rejectedValue', { enumerable: false })
    }
    return error
  })
}
