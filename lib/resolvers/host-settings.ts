import type { FastifyInstance, FastifyRequest } from 'fastify'
import { Binders, type BinderSettings } from '../binding/binders.js'
import { ConversionService } from '../binding/conversion-service.js'
import { Converters, type Converter } from '../conversion/converters.js'
import type { Doubts } from '../doubts.js'
import { StartupError } from '../errors.js'
import type { Limits } from '../limits.js'
import { jsonOptionsOf } from '../request/body-parsers.js'
import { numbersIn, withExactIntegers, withNumbersAsText } from '../request/exact-integers.js'
import { parseJson } from '../request/json.js'
import type { MessageConverter } from '../request/message-converter.js'
import type { RequestContext } from '../request/request-context.js'
import type { TypeGraph } from '../types/graph.js'
import { audienceOf, type MessagesOption } from './audience.js'
import { localeReader, type LocaleOption } from './locale.js'
import type { ResolverSettings } from './settings.js'

/** The plugin's options that resolvers go by. */
interface ResolverOptions {
  readonly converters?: readonly Converter[]
  readonly messageConverters?: readonly MessageConverter[]
  readonly properties?: object
  readonly principal?: (request: FastifyRequest) => unknown
  readonly messages?: MessagesOption
  readonly locale?: LocaleOption
}

type HostSettings = Omit<
  ResolverSettings,
  'sessions' | 'hasBody' | 'binderMethodsFor' | 'hasModelSources' | 'isUnbound' | 'mayReadBody'
>

/**
 * @fastify/cookie may be registered later than this plugin, so the check waits until the app is
 * ready.
 */
function cookieSecretCheck(app: FastifyInstance): (place: string) => void {
  let isWatching = false
  return (place) => {
    if (isWatching) return
    isWatching = true
    app.addHook('onReady', (done) => {
      if (typeof Reflect.get(app, 'unsignCookie') === 'function') return done()
      done(
        new StartupError(
          'FST_MVC_HOST_SETUP',
          `${place}: a signed cookie cannot be verified. Register @fastify/cookie with its option \`secret\``
        )
      )
    })
  }
}

/** The resolvers' settings that come from the app and from the plugin's options. */
export function hostSettingsOf(
  app: FastifyInstance,
  options: ResolverOptions,
  { graph, limits, doubts }: { graph: TypeGraph; limits: Limits; doubts: Doubts }
): HostSettings {
  const { properties = {}, messageConverters = [], principal, messages } = options
  const jsonOptions = jsonOptionsOf(app)
  const localeOf = localeReader(options.locale)
  const settings: BinderSettings = {
    limits,
    doubts,
    json: {
      parse: (text) => parseJson(text, jsonOptions, 'the value'),
      withExactIntegers,
      numbersIn,
      withNumbersAsText
    },
    audienceOf: (context) => audienceOf((context as RequestContext).request, messages, localeOf)
  }
  const binders = new Binders(
    new Converters(graph, doubts.isStrict).extendedBy(options.converters),
    settings
  )
  return {
    binders,
    doubts,
    properties,
    principal,
    localeOf,
    messageConverters,
    jsonOptions,
    conversion: ConversionService.over(binders),
    pendingChecks: [],
    requireCookieSecret: cookieSecretCheck(app)
  }
}
