import rateLimit from '@fastify/rate-limit'
import swagger from '@fastify/swagger'
import {
  Controller,
  GetMapping,
  MatrixVariable,
  RequestParam,
  route,
  RouteOptions,
  SessionAttribute,
  SessionAttributes
} from 'fastify-web-mvc'
import tap from 'tap'
import { decorated, listing, mapping, refuses, taking } from './refuses.js'

await tap.test('options', async (test) => {
  await refuses(
    test,
    { controller: [] },
    'INVALID_OPTION',
    'there is no option `controller`. The options are: prefix, controllers, scan, routes, instantiate, resolvers, converters, returnValueHandlers, messageConverters, viewResolvers, interceptors, properties, principal, wwwAuthenticate, problemDetails, strict, messages, locale, types, parameterNames, limits, logLevel, logSerializers'
  )
  await refuses(test, { prefix: 1 }, 'INVALID_OPTION', 'the option `prefix` must be a string')
  await refuses(
    test,
    { controllers: class {} },
    'INVALID_OPTION',
    'the option `controllers` must be a list of classes or instances'
  )
  await refuses(
    test,
    { scan: [1] },
    'INVALID_OPTION',
    'the option `scan` must be a folder, or a list of folders'
  )
  await refuses(
    test,
    { instantiate: {} },
    'INVALID_OPTION',
    'the option `instantiate` must be a function'
  )
  await refuses(
    test,
    { properties: new Map() },
    'INVALID_OPTION',
    'the option `properties` must be an object that has them as its keys'
  )
  await refuses(
    test,
    { limits: 5 },
    'INVALID_OPTION',
    'the option `limits` must be an object such as { depth: 32 }'
  )
  await refuses(
    test,
    { limits: { deep: 5 } },
    'INVALID_OPTION',
    'there is no option `limits.deep`. The limits are: parameters, depth, listGaps, files, fileSize, uploadSize, forwards'
  )
  await refuses(
    test,
    { limits: { depth: NaN } },
    'INVALID_OPTION',
    'the option `limits.depth` must be a number of at least 0'
  )
  await refuses(
    test,
    { prefix: '${base}' },
    'UNKNOWN_PROPERTY',
    'the prefix: the option `properties` has no "base". Add it, or give a fallback: ${base:fallback}'
  )
})

await tap.test('extensions', async (test) => {
  await refuses(
    test,
    { converters: [{ to: String }] },
    'INVALID_OPTION',
    'the option `converters` must be a list of objects with `to` and `convert`'
  )
  await refuses(
    test,
    { converters: [{ convert: String }] },
    'UNKNOWN_TYPE',
    'converter 1: undefined is not a type. For a class that a circular import has not defined yet, write t.lazy(() => TheClass)'
  )
  await refuses(
    test,
    { returnValueHandlers: [{}] },
    'INVALID_OPTION',
    'the option `returnValueHandlers` must be a list of objects with supportsReturnValue and handleReturnValue'
  )
  await refuses(
    test,
    { messageConverters: [{ mediaTypes: ['csv'], read: String }] },
    'INVALID_OPTION',
    'the option `messageConverters` must be a list of objects with a list of mediaTypes, and read or write'
  )
  await refuses(
    test,
    { viewResolvers: [{}] },
    'INVALID_OPTION',
    'the option `viewResolvers` must be a list of objects with resolveViewName'
  )
  await refuses(
    test,
    { interceptors: [class {}] },
    'INVALID_OPTION',
    'the option `interceptors` must be a list of interceptor instances'
  )
  await refuses(
    test,
    { interceptors: [{ prehandle: String }] },
    'INVALID_OPTION',
    'interceptor 1 has none of preHandle, postHandle and afterCompletion. List an instance that has one'
  )
  await refuses(
    test,
    { resolvers: {} },
    'INVALID_OPTION',
    'the option `resolvers` must be a list of resolvers, or a function'
  )
  await refuses(
    test,
    { resolvers: [class {}] },
    'INVALID_OPTION',
    'the option `resolvers` must give a list of objects with supportsParameter and resolveArgument'
  )
  await refuses(
    test,
    {
      ...taking(Date),
      resolvers: [{ supportsParameter: async () => false, resolveArgument: String }]
    },
    'INVALID_OPTION',
    "route.post('/x'), parameter 1: a resolver's supportsParameter gave a promise. Let it answer at once, and do async work in resolveArgument"
  )
  await refuses(
    test,
    { routes: [{ mapping: { path: '/x' } }] },
    'INVALID_OPTION',
    "each of `routes` is made like route.get('/path', [ …parameters ], handler)"
  )
  await refuses(
    test,
    { routes: [route.get('/x', [], ((id: string) => id) as never)] },
    'NO_RESOLVER',
    "route.get('/x'): the handler takes 1 parameters, and the list has 0. Add an entry for each"
  )
})

await tap.test('the host', async (test) => {
  @Controller()
  @SessionAttributes('pet')
  class Wizard {
    @GetMapping('/') first() {
      return 'first'
    }
  }

  await refuses(
    test,
    taking(SessionAttribute('pet')),
    'HOST_SETUP',
    "route.post('/x'), parameter 1: @SessionAttribute needs a session. Register @fastify/session or @fastify/secure-session"
  )
  await refuses(
    test,
    listing(Wizard),
    'HOST_SETUP',
    'Wizard: @SessionAttributes needs a session. Register @fastify/session or @fastify/secure-session'
  )
  await refuses(
    test,
    taking(MatrixVariable('q', String)),
    'HOST_SETUP',
    "route.post('/x'): the router's useSemicolonDelimiter cuts off matrix variables. Turn it off, or use @RequestParam",
    { server: { routerOptions: { useSemicolonDelimiter: true } as object } }
  )
  await refuses(
    test,
    taking(RequestParam('q', String)),
    'HOST_SETUP',
    "@fastify/swagger is registered after fastify-web-mvc, so it has not seen the controllers' routes. Register @fastify/swagger first, before fastify-web-mvc",
    { after: (app) => app.register(swagger) }
  )
  await refuses(
    test,
    decorated(RouteOptions({ config: { rateLimit: { max: 1 } } })),
    'HOST_SETUP',
    'Pets.list has a rateLimit in its @RouteOptions, but @fastify/rate-limit was registered too late to reach it. Register @fastify/rate-limit before fastify-web-mvc',
    { after: (app) => app.register(rateLimit) }
  )
  await refuses(
    test,
    mapping('/x'),
    'AMBIGUOUS_MAPPING',
    "route.get('/x'): GET /x is already a route of the app. Change a path, or use a prefix",
    { before: (app) => app.get('/x', () => 'host') }
  )
})
