import { STATUS_CODES } from 'node:http'
import type { Limits } from './limits.js'
import { describeValue, isObject } from './values.js'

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
    'The Fastify app lacks a plugin that a handler needs, or has a setting that defeats it',
  FST_MVC_STALE_TYPES: 'The module in the option `types` does not match the code'
} as const

/**
 * Declarations that are doubtful, but may have served someone. Each is a warning, or under `strict`
 * an error.
 */
export const WARNINGS = {
  FST_MVC_UNMATCHED_INCLUDE: "An interceptor's `include` can match no handler",
  FST_MVC_MISSPELT_MEMBER: 'A member of an extension is a near miss of a real one',
  FST_MVC_DOUBTFUL_PATH: 'A path pattern probably does not mean what it says',
  FST_MVC_DOUBTFUL_HOST_SETUP:
    'A plugin or setting of the Fastify app does not reach the controllers',
  FST_MVC_SHARED_ATTRIBUTE_NAME: 'A form object has the name of a model attribute of another class',
  FST_MVC_CONTRADICTORY_TYPE: 'A stated type contradicts the one that the compiler gives',
  FST_MVC_UNTYPED_FIELD: 'A field binds although its type is not known at run time',
  FST_MVC_IMPOSSIBLE_RULE: 'No value of the type can meet a rule',
  FST_MVC_IGNORED_RULE: 'A rule stands where it is never applied',
  FST_MVC_UNVALIDATED_FIELD: 'A field binds with no rule, in a class that has rules',
  FST_MVC_UNDESCRIBED_CONTROLLER: 'The module in the option `types` does not describe a controller'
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
  FST_MVC_CONVERSION_FAILED: [
    500,
    'A converter, transform or schema of the application failed; `cause` is what it threw'
  ],
  FST_MVC_UPLOAD_STORAGE: [500, 'An upload cannot be written to the temporary folder'],
  FST_MVC_UNWRITABLE_RESULT: [500, 'A result cannot be written, as when it has a cycle'],
  FST_MVC_VIEW: [500, 'A view is not found, or a redirect or forward has no valid target'],
  FST_MVC_FORWARD_LIMIT: [500, 'A chain of forwards is past `limits.forwards`'],
  FST_MVC_SESSION: [500, 'There is no session, or a value cannot be stored in it or read from it'],
  FST_MVC_NOT_AN_ERROR: [500, 'Something other than an Error was thrown']
} as const

export type WarningCode = keyof typeof WARNINGS
type StartupCode = keyof typeof STARTUP_ERRORS | WarningCode
type RequestCode = keyof typeof REQUEST_ERRORS

export class StartupError extends Error {
  override readonly name = 'StartupError'
  readonly statusCode = 500
  readonly #isLocated: boolean

  /** With `isLocated`, the message already starts with the whole place. */
  constructor(
    readonly code: StartupCode,
    message: string,
    options?: ErrorOptions & { isLocated?: boolean }
  ) {
    super(message, options)
    this.#isLocated = options?.isLocated === true
  }

  get isLocated(): boolean {
    return this.#isLocated
  }
}

/**
 * Names the place in any start-up error from `action`, so that inner code need not know where it is
 * used.
 */
export function at<T>(place: string, action: () => T): T {
  try {
    return action()
  } catch (error) {
    throw locate(place, error)
  }
}

export function locate(place: string, error: unknown): unknown {
  if (!(error instanceof StartupError) || error.isLocated) return error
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

/** A member that a subclass or a caller may still set for itself. */
function derived(name: string, get: (error: ResponseStatusError) => unknown): PropertyDescriptor {
  return {
    configurable: true,
    get(this: ResponseStatusError) {
      return get(this)
    },
    set(this: object, value: unknown) {
      Object.defineProperty(this, name, {
        value,
        writable: true,
        enumerable: true,
        configurable: true
      })
    }
  }
}

// By these two, NestJS and others that follow http-errors know an error that has a status.
Object.defineProperties(ResponseStatusError.prototype, {
  status: derived('status', ({ statusCode }) => statusCode),
  expose: derived('expose', ({ statusCode }) => statusCode < 500)
})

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
  fileSize: [413, 'bytes in one file'],
  uploadSize: [413, 'bytes in all its files']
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
