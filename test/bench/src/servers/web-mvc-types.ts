// This plugin with the `types` option, so that return types decide what is written.
import Fastify from 'fastify'
import mvc from 'fastify-web-mvc'
import types from '../mvc-types.js'
import { host, port } from '../shared.js'
import { DeclaredRows } from '../typed-api.js'

const app = Fastify()
await app.register(mvc, { controllers: [DeclaredRows], types, strict: true })
await app.listen({ host, port })
