import { STATUS_CODES } from 'node:http'
import type { BindingResult } from './binding/binding-result.js'
import type { Limits } from './limits.js'
import { describeValue, isObject, quote, shorten } from './values.js'

/** Mistakes in a program. Each stops start-up. */
export const STARTUP_ERRORS = {
  FST_MVC_INVALID_OPTION: 'An option of the plugin is unknown or has the wrong form',
  FST_MVC_INVALID_CONTROLLER:
    'A class is no controller or advice, or cannot be loaded or instantiated',
  FST_MVC_EMPTY_SCAN: 'A scanned folder cannot be read, or holds no controller or advice',
  FST_MVC_INVALID_ANNOTATION:
    'A decorator is in the wrong place, or has an option that it cannot use',
  FST_MVC_INVALID_PATTERN: 'A path pattern, date pattern or mapping condition is malformed',
  FST_MVC_AMBIGUOUS_MAPPING:
    'Two handlers claim the same requests or errors, or share a route but not its options',
  FST_MVC_UNKNOWN_TYPE: 'The type of a parameter or field is not known at run time',
  FST_MVC_UNKNOWN_NAME: 'The name of a parameter is not known at run time',
  FST_MVC_UNKNOWN_PATH_VARIABLE:
    'A parameter needs a path variable that no pattern of its handler has',
  FST_MVC_UNKNOWN_PROPERTY:
    'A placeholder names a key that `properties` lacks, and has no fallback',
  FST_MVC_NO_RESOLVER: 'No resolver supports a parameter',
  FST_MVC_NO_CONVERTER: 'Nothing can make the declared type from the input',
  FST_MVC_INVALID_DEFAULT: 'A default or configured value does not fit its type',
  FST_MVC_UNSUPPORTED_CLASS:
    'A bound class cannot be constructed, or uses an option that is not honoured',
  FST_MVC_HOST_SETUP:
    'The Fastify app lacks a plugin that a handler needs, or has a setting that defeats it'
} as const

/** Failures of a request, each with its usual status. */
export const REQUEST_ERRORS = {
  FST_MVC_RESPONSE_STATUS: [
    500,
    'The application chose the status, with ResponseStatusError or @ResponseStatus'
  ],
  FST_MVC_MISSING_VALUE: [400, 'A required value was not sent'],
  FST_MVC_TYPE_MISMATCH: [400, 'A value cannot be converted to its type'],
  FST_MVC_BIND: [400, 'An object has binding or validation errors'],
  FST_MVC_UNREADABLE_BODY: [400, 'The body is malformed, cut short, or not in its charset'],
  FST_MVC_UNSATISFIED_PARAMS: [400, "No handler's `params` condition holds"],
  FST_MVC_LIMIT: [
    400,
    'The request is past a limit; 413 where the limit is a size or the number of files'
  ],
  FST_MVC_UNAUTHENTICATED: [401, 'A principal is required, and nobody is signed in'],
  FST_MVC_METHOD_NOT_ALLOWED: [405, 'The path has no handler for the method'],
  FST_MVC_NOT_ACCEPTABLE: [406, 'No media type that the handler produces is acceptable'],
  FST_MVC_UNSUPPORTED_MEDIA_TYPE: [415, 'The media type or charset of the body cannot be read'],
  FST_MVC_UPLOAD_STORAGE: [500, 'An upload cannot be written to the temporary folder'],
  FST_MVC_UNWRITABLE_RESULT: [500, 'A result cannot be written, as when it has a cycle'],
  FST_MVC_VIEW: [500, 'A view is not found, or a redirect or forward has no valid target'],
  FST_MVC_FORWARD_LIMIT: [500, 'A chain of forwards is past `limits.forwards`'],
  FST_MVC_SESSION: [500, 'There is no session, or a value cannot be stored in it or read from it'],
  FST_MVC_NOT_AN_ERROR: [500, 'Something other than an Error was thrown']
} as const

type StartupCode = keyof typeof STARTUP_ERRORS
type RequestCode = keyof typeof REQUEST_ERRORS

export class StartupError extends Error {
  override readonly name = 'StartupError'
  readonly statusCode = 500

  constructor(
    readonly code: StartupCode,
    message: string,
    options?: ErrorOptions
  ) {
    super(message, options)
  }
}

/** Names the place in any start-up error from `action`, so that inner code need not know where it is used. */
export function at<T>(place: string, action: () => T): T {
  try {
    return action()
  } catch (error) {
    throw locate(place, error)
  }
}

export function locate(place: string, error: unknown): unknown {
  if (!(error instanceof StartupError)) return error
  return new StartupError(
    error.code,
    `${place}: ${error.message}`,
    'cause' in error ? { cause: error.cause } : undefined
  )
}

export function messageOf(error: unknown): string {
  if (error instanceof Error) return error.message
  return typeof error === 'string' ? error : describeValue(error)
}

/** The HTTP status that an error carries, read as Fastify reads it. */
export function ownStatusOf(error: unknown): number | undefined {
  const status = isObject(error) ? (error.statusCode ?? error.status) : undefined
  return typeof status === 'number' && status >= 400 && status <= 599 ? status : undefined
}

/**
 * Ends the request with a status.
 * @example throw new ResponseStatusError(404, 'No such pet')
 */
export class ResponseStatusError extends Error {
  /** The status of the answer. */
  readonly statusCode: number
  /** An `FST_MVC_*` code. */
  readonly code: string = 'FST_MVC_RESPONSE_STATUS'

  constructor(status: number, reason?: string, options?: ErrorOptions) {
    super(reason ?? STATUS_CODES[status], options)
    this.name = new.target.name
    this.statusCode = status
  }
}

interface RequestErrorOptions extends ErrorOptions {
  status?: number
  headers?: Record<string, string>
}

export function requestError(
  code: RequestCode,
  message: string,
  options: RequestErrorOptions = {}
): ResponseStatusError {
  const error = new ResponseStatusError(options.status ?? REQUEST_ERRORS[code][0], message, options)
  return Object.assign(error, { code }, options.headers && { headers: options.headers })
}

const LIMITED = {
  parameters: [400, 'parameters'],
  depth: [400, 'levels of nesting'],
  listGaps: [400, 'list slots left empty by indexes'],
  files: [413, 'files'],
  fileSize: [413, 'bytes in one file']
} as const

export function limitError(limit: keyof typeof LIMITED, limits: Limits): ResponseStatusError {
  const [status, counted] = LIMITED[limit]
  return requestError(
    'FST_MVC_LIMIT',
    `the request has more than ${limits[limit]} ${counted} (option limits.${limit})`,
    { status }
  )
}

export function bodyLimitError(bodyLimit: number): ResponseStatusError {
  return requestError(
    'FST_MVC_LIMIT',
    `the body has more than ${bodyLimit} bytes (Fastify's option bodyLimit)`,
    { status: 413 }
  )
}

/** Each source of input: what a message calls one of its values, and Fastify's `validationContext`. */
const SOURCES = {
  query: ['query parameter', 'querystring'],
  form: ['form parameter', 'body'],
  path: ['path variable', 'params'],
  matrix: ['matrix variable', 'params'],
  header: ['header', 'headers'],
  cookie: ['cookie', 'headers'],
  body: ['body field', 'body'],
  part: ['multipart part', 'body'],
  attribute: ['request attribute', undefined],
  session: ['session attribute', undefined],
  value: ['value', undefined]
} as const

/** Where a value comes from. */
export type Source = keyof typeof SOURCES

/** One thing wrong with an input. `field` is empty where it is about the input as a whole. */
export interface InputProblem {
  field: string
  code: string
  message: string
  source?: Source
}

/** An entry of the `validation` list, in the form that Fastify's own validation errors have. */
export interface ValidationEntry {
  instancePath: string
  schemaPath: string
  keyword: string
  params: Record<string, unknown>
  message: string
}

function describeProblem(
  overall: Source,
  { field, message, source = overall }: InputProblem
): string {
  const whole =
    source === 'body' ? 'request body' : source === 'value' ? 'value' : `${SOURCES[source][0]}s`
  return `${field === '' ? whole : `${SOURCES[source][0]} ${quote(field)}`}: ${shorten(message, 500)}`
}

function toValidationEntry({ field, code, message }: InputProblem): ValidationEntry {
  const shown = shorten(field, 500)
  const steps = shown.split(/[.[\]]+/).filter((step) => step !== '')
  const instancePath = steps
    .map((step) => `/${step.replaceAll('~', '~0').replaceAll('/', '~1')}`)
    .join('')
  return {
    instancePath,
    schemaPath: '',
    keyword: code,
    params: { field: shown },
    message: shorten(message, 500)
  }
}

/** What the errors about a request's input share. */
export class InputError extends ResponseStatusError {
  /** Where the input came from, such as `query`, `header` or `body`. */
  readonly source: string
  /** The problems, as Fastify lists those of a schema. */
  readonly validation: ValidationEntry[]
  /** The part of the request, as Fastify names it. */
  readonly validationContext: string | undefined

  /** @internal */
  constructor(
    source: Source,
    problems: readonly InputProblem[],
    status: number,
    options?: ErrorOptions
  ) {
    super(status, problems.map((problem) => describeProblem(source, problem)).join('; '), options)
    this.source = source
    // A host's error handler takes `validation` as the sign of a client's mistake.
    this.validation = status < 500 ? problems.map(toValidationEntry) : (undefined as never)
    this.validationContext = SOURCES[source][1]
  }
}

/** A required value was not sent. */
export class MissingValueError extends InputError {
  override readonly code: string = 'FST_MVC_MISSING_VALUE'
  /** The value's name in the request. */
  readonly parameterName: string

  /** @internal */
  constructor(source: Source, parameterName: string, expected: string, status = 400) {
    super(
      source,
      [
        {
          field: parameterName,
          code: 'required',
          message: `is required but missing; expected ${expected}`
        }
      ],
      status
    )
    this.parameterName = parameterName
  }
}

/** A value cannot be converted to its type. */
export class TypeMismatchError extends InputError {
  override readonly code: string = 'FST_MVC_TYPE_MISMATCH'
  /** The value's name in the request. */
  readonly parameterName: string

  /** @internal */
  constructor(
    source: Source,
    parameterName: string,
    problems: readonly InputProblem[],
    status = 400,
    options?: ErrorOptions
  ) {
    super(source, problems, status, options)
    this.parameterName = parameterName
  }
}

/** An object has binding or validation errors, and the handler takes no `BindingResult` for it. */
export class BindError extends InputError {
  override readonly code: string = 'FST_MVC_BIND'
  /** Every error that was found. */
  declare readonly bindingResult: BindingResult

  /** @internal One object may be bound from several sources, so `sourceOf` is asked for each field. */
  constructor(
    sourceOf: (field?: string) => Source,
    bindingResult: BindingResult,
    partName?: string
  ) {
    const problems = [
      ...bindingResult.globalErrors.map((error) => ({ field: '', ...error })),
      ...bindingResult.fieldErrors
    ]
    const inPart = (field: string): string =>
      [partName, field].filter(Boolean).join(field.startsWith('[') ? '' : '.')
    const located = problems.map((problem) => ({
      ...problem,
      field: inPart(problem.field),
      source: sourceOf(problem.field || undefined)
    }))
    super(located[0]?.source ?? sourceOf(), located, 400)
    // Not enumerable: a logger would write out everything that the client sent.
    Object.defineProperty(this, 'bindingResult', { value: bindingResult })
  }
}
