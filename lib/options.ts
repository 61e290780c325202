import type { FastifyRequest } from 'fastify'
import type { FieldError } from './conversion/field-errors.js'
import type { Converter } from './conversion/converters.js'
import type { HandlerInterceptor } from './dispatch/interceptors.js'
import { flagMisspeltMembers } from './dispatch/misspelt-members.js'
import type { Doubts } from './doubts.js'
import { at, StartupError } from './errors.js'
import { isThenable } from './eventually.js'
import type { Limits } from './limits.js'
import type { FunctionalRoute } from './mapping/functional-route.js'
import type { ControllerOptions } from './mapping/load-controllers.js'
import { isMediaRange } from './request/media-types.js'
import type { ResolversOption } from './resolvers/registry.js'
import type { ResultOptions } from './results/settings.js'
import { TypeGraph } from './types/graph.js'
import { isObject, listOf, type Dictionary } from './values.js'

/** The options of `app.register(mvc, options)`. */
export interface MvcOptions extends ControllerOptions, ResultOptions {
  /** Goes before every path. It may have variables. */
  prefix?: string
  /** Handlers that are plain functions: see `route`. */
  routes?: readonly FunctionalRoute[]
  /**
   * A list goes after the built-in resolvers and before the two catch-alls. A function edits the
   * whole list.
   */
  resolvers?: ResolversOption
  /** Asked before the built-in ones. */
  converters?: readonly Converter[]
  /** Run around the handlers, in order. */
  interceptors?: readonly HandlerInterceptor[]
  /** What `@Value` and `${key:fallback}` read. Dotted keys reach into nested objects. */
  properties?: object
  /** Who is signed in, for `@Principal`. Default: `request.user`. */
  principal?: (request: FastifyRequest) => unknown
  /** The WWW-Authenticate header for each 401 that has none, such as `Bearer realm="api"`. */
  wwwAuthenticate?: string
  /** Answers errors as RFC 9457 problems. Default: leave them to the host's error handler. */
  problemDetails?: boolean
  /**
   * Fails closed: warnings stop start-up, only `true` from `preHandle` admits a request, and what a
   * converter throws without a status is a 500.
   */
  strict?: boolean
  /**
   * Words a field error, for problem details and BindingResult alike. Undefined keeps the plugin's
   * words.
   */
  messages?: (error: FieldError, locale: Intl.Locale) => string | undefined
  /**
   * The request's locale, for `messages` and for an Intl.Locale parameter. Default, and where it
   * gives undefined: by Accept-Language.
   */
  locale?: (request: FastifyRequest) => Intl.Locale | string | undefined
  /** How much a request may ask. */
  limits?: Partial<Limits>
}

/** What an option must be, in words and as a test. */
type OptionForm = readonly [expected: string, fits: (value: unknown) => boolean]

const isFunction = (value: unknown): boolean => typeof value === 'function'
const ofType = (type: string): OptionForm => [`a ${type}`, (value) => typeof value === type]
const listOfObjects = (
  expected: string,
  fits: (item: Dictionary) => boolean = () => true
): OptionForm => [
  `a list of ${expected}`,
  (value) => Array.isArray(value) && value.every((item) => isObject(item) && fits(item))
]
const ANYTHING: OptionForm = ['', () => true]

const FORMS: Record<keyof MvcOptions | 'logLevel' | 'logSerializers', OptionForm> = {
  prefix: ofType('string'),
  controllers: ['a list of classes or instances', Array.isArray],
  scan: [
    'a folder, or a list of folders',
    (value) => listOf(value).every((folder) => typeof folder === 'string' || folder instanceof URL)
  ],
  routes: listOfObjects('routes'),
  instantiate: ofType('function'),
  resolvers: [
    'a list of resolvers, or a function',
    (value) => Array.isArray(value) || isFunction(value)
  ],
  converters: listOfObjects('objects with `to` and `convert`', ({ convert }) =>
    isFunction(convert)
  ),
  returnValueHandlers: listOfObjects(
    'objects with supportsReturnValue and handleReturnValue',
    (item) => isFunction(item.supportsReturnValue) && isFunction(item.handleReturnValue)
  ),
  messageConverters: listOfObjects(
    'objects with a list of mediaTypes, and read or write',
    ({ mediaTypes, read, write }) =>
      Array.isArray(mediaTypes) &&
      mediaTypes.every((type) => typeof type === 'string' && isMediaRange(type)) &&
      (isFunction(read) || isFunction(write))
  ),
  viewResolvers: listOfObjects('objects with resolveViewName', ({ resolveViewName }) =>
    isFunction(resolveViewName)
  ),
  interceptors: listOfObjects('interceptor instances'),
  properties: [
    'an object that has them as its keys',
    (value) => isObject(value) && !(Symbol.iterator in value) && !isThenable(value)
  ],
  principal: ofType('function'),
  wwwAuthenticate: [
    `a challenge on one line of ASCII, such as 'Bearer realm="api"'`,
    (value) => typeof value === 'string' && /^[\w!#$%&'*+.^`|~-]+(?:[ ,][\t -~]*)?$/.test(value)
  ],
  problemDetails: ofType('boolean'),
  strict: ofType('boolean'),
  messages: ofType('function'),
  locale: ofType('function'),
  types: ['the default export of the module that `fastify-web-mvc types` writes', isObject],
  parameterNames: ofType('boolean'),
  limits: ['an object such as { depth: 32 }', isObject],
  // Fastify's own options of `register`.
  logLevel: ANYTHING,
  logSerializers: ANYTHING
}

function invalid(problem: string): StartupError {
  return new StartupError('FST_MVC_INVALID_OPTION', problem)
}

export function checkPluginOptions(options: MvcOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(FORMS, name)) {
      throw invalid(
        `there is no option \`${name}\`. The options are: ${Object.keys(FORMS).join(', ')}`
      )
    }
    const [expected, fits] = FORMS[name as keyof typeof FORMS]
    if (value !== undefined && !fits(value)) {
      throw invalid(`the option \`${name}\` must be ${expected}`)
    }
  }
  options.converters?.forEach(({ from = String, to }, index) =>
    at(`converter ${index + 1}`, () => [from, to].map((type) => new TypeGraph().of(type)))
  )
}

/** Flags the extensions' misspelt members. Gives options that do so for a function's resolvers. */
export function withCheckedExtensions(options: MvcOptions, doubts: Doubts): MvcOptions {
  const { resolvers } = options
  flagMisspeltMembers('interceptor', options.interceptors, doubts)
  flagMisspeltMembers('converter', options.converters, doubts)
  flagMisspeltMembers('message converter', options.messageConverters, doubts)
  flagMisspeltMembers('return value handler', options.returnValueHandlers, doubts)
  flagMisspeltMembers('view resolver', options.viewResolvers, doubts)
  if (typeof resolvers !== 'function') {
    flagMisspeltMembers('resolver', resolvers, doubts)
    return options
  }
  return {
    ...options,
    resolvers(defaults) {
      const builtIn = new Set(defaults)
      const all = resolvers(defaults)
      const own = Array.isArray(all) ? all.filter((resolver) => !builtIn.has(resolver)) : []
      flagMisspeltMembers('resolver', own, doubts)
      return all
    }
  }
}
