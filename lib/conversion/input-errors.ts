import { ResponseStatusError } from '../errors.js'
import { quote, shorten } from '../values.js'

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
