import Fastify from 'fastify'
import mvc from 'fastify-web-mvc'

export async function buildApp() {
  const app = Fastify()
  await app.register(mvc, { scan: new URL('controllers', import.meta.url) })
  return app
}
