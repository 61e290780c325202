import { ResponseStatusError } from '../errors.js'
import { MAX_ERRORS } from '../limits.js'
import { quote, shorten } from '../values.js'

/**
 * Each source of input: what a message calls one of its values, and Fastify's `validationContext`.
 */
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
  source: Source
}

/** An entry of the `validation` list, in the form that Fastify's own validation errors have. */
export interface ValidationEntry {
  /** The field's path as a JSON pointer. */
  instancePath: string
  /** Always empty. */
  schemaPath: string
  /** The error's code. */
  keyword: string
  /** Has `field`, the field's path as the request spells it. */
  params: Record<string, unknown>
  /** What is wrong. */
  message: string
}

function describeProblem({ field, message, source }: InputProblem): string {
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

const describeProblems = (problems: readonly InputProblem[]): string =>
  problems.map(describeProblem).join('; ')

/** What the errors about a request's input share. */
export class InputError extends ResponseStatusError {
  /** Where the input came from, such as `query`, `header` or `body`. */
  readonly source: string
  /** The problems, as Fastify lists those of a schema. */
  readonly validation: ValidationEntry[]
  /** The part of the request, as Fastify names it. */
  readonly validationContext: string | undefined
  readonly #problems: InputProblem[]

  /** @internal There is at least one problem. */
  constructor(problems: readonly InputProblem[], status: number, options?: ErrorOptions) {
    super(status, describeProblems(problems), options)
    const { source } = problems[0] as InputProblem
    this.source = source
    // A host's error handler takes `validation` as the sign of a client's mistake.
    this.validation = status < 500 ? problems.map(toValidationEntry) : (undefined as never)
    this.validationContext = SOURCES[source][1]
    this.#problems = [...problems]
  }

  /** @internal Adds what is wrong with another value of the same request. */
  include(other: InputError): void {
    const isKnown = (problem: InputProblem): boolean =>
      this.#problems.some((known) => describeProblem(known) === describeProblem(problem))
    const room = Math.max(0, MAX_ERRORS - this.#problems.length)
    const added = other.#problems.filter((problem) => !isKnown(problem)).slice(0, room)
    this.#problems.push(...added)
    this.validation.push(...added.map(toValidationEntry))
    this.message = describeProblems(this.#problems)
  }
}

/**
 * A required value was not sent. The error also lists the request's other bad values.
 * @example @ExceptionHandler() missing(error: MissingValueError) { return { ask: error.parameterName } }
 */
export class MissingValueError extends InputError {
  /** `FST_MVC_MISSING_VALUE`. */
  override readonly code: string = 'FST_MVC_MISSING_VALUE'
  /** The value's name in the request. */
  readonly parameterName: string

  /** @internal */
  constructor(problem: InputProblem, status = 400) {
    super([problem], status)
    this.parameterName = problem.field
  }
}

/**
 * A value cannot be converted to its type. The error also lists the request's other bad values.
 * @example @ExceptionHandler() wrong(error: TypeMismatchError) { return { fix: error.parameterName } }
 */
export class TypeMismatchError extends InputError {
  /** `FST_MVC_TYPE_MISMATCH`. */
  override readonly code: string = 'FST_MVC_TYPE_MISMATCH'
  /** The value's name in the request. */
  readonly parameterName: string

  /** @internal */
  constructor(
    parameterName: string,
    problems: readonly InputProblem[],
    status = 400,
    options?: ErrorOptions
  ) {
    super(problems, status, options)
    this.parameterName = parameterName
  }
}
