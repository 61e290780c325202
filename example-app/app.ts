import { randomBytes } from 'node:crypto'
import cookie from '@fastify/cookie'
import session from '@fastify/session'
import swagger from '@fastify/swagger'
import swaggerUi from '@fastify/swagger-ui'
import view from '@fastify/view'
import { Eta } from 'eta'
import Fastify, { type FastifyInstance, type FastifyServerOptions } from 'fastify'
import mvc, { type MvcOptions } from 'fastify-web-mvc'
import { ownersCsv } from './api/owners-csv.js'
import { Clinic } from './clinic/clinic.js'
import { openDatabase } from './clinic/database.js'
import { MAX_PHOTO_MIB } from './clinic/photos.js'
import { addSamples } from './clinic/samples.js'
import types from './mvc-types.js'
import { UserController } from './user.controller.js'
import { browserGuard } from './web/browser-guard.js'
import { ownerConverter } from './web/owner-converter.js'
import { pageLinksResolver } from './web/page-links.js'
import { photoConverter } from './web/photo-converter.js'
import { VIEWS } from './web/views.js'

export interface AppOptions {
  /** Without it, the data is kept in memory. */
  databaseFile?: string
  logger?: FastifyServerOptions['logger']
}

export async function buildApp({
  databaseFile,
  logger
}: AppOptions = {}): Promise<FastifyInstance> {
  const { database, isNew } = openDatabase(databaseFile)
  const clinic = new Clinic(database)
  if (isNew) addSamples(clinic)

  // An ordinary Fastify app, with its plugins and a route.
  const app = Fastify({ logger })
  app.addHook('onClose', async () => database.close())
  await app.register(cookie)
  // The sessions are kept in memory, so their secret need not outlive the process either.
  await app.register(session, {
    secret: randomBytes(32).toString('hex'),
    saveUninitialized: false,
    cookie: { secure: 'auto', sameSite: 'lax' }
  })
  await app.register(view, { engine: { eta: new Eta() }, root: VIEWS, production: true })
  await app.register(swagger, {
    openapi: { info: { title: 'Pet clinic', version: '1.0.0' } },
    transform: ({ schema, url }) => ({
      url,
      schema: { ...schema, hide: !url.startsWith('/api/') && url !== '/user' }
    })
  })
  await app.register(swaggerUi, { routePrefix: '/docs' })
  app.get('/health', async () => ({ status: 'ok' }))

  // This is all that a controller needs.
  await app.register(mvc, { controllers: [UserController], types, strict: true })

  // The pages and the API are registered apart, because they answer errors differently.
  const shared: MvcOptions = {
    types,
    strict: true,
    instantiate: (type) => Reflect.construct(type, [clinic]),
    converters: [ownerConverter(clinic), photoConverter],
    resolvers: [pageLinksResolver],
    interceptors: [browserGuard]
  }
  await app.register(mvc, {
    ...shared,
    scan: new URL('pages', import.meta.url),
    limits: { parameters: 100, files: 1, fileSize: MAX_PHOTO_MIB * 2 ** 20 }
  })
  await app.register(mvc, {
    ...shared,
    scan: new URL('api', import.meta.url),
    prefix: '/api',
    problemDetails: true,
    messageConverters: [ownersCsv]
  })
  return app
}
