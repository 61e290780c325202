// Requests that go straight to Fastify's router and have no socket, so that only the work shows.
import Fastify, { type FastifyInstance } from 'fastify'
import mvc, { type MvcOptions } from 'fastify-web-mvc'

/** A ready app. Its JSON parser takes the value that the request carries, so nothing is parsed. */
export async function withPlugin(options: MvcOptions): Promise<FastifyInstance> {
  const app = Fastify()
  app.addContentTypeParser('application/json', (_request, raw, done) => {
    done(null, (raw as unknown as { parsed: unknown }).parsed)
  })
  await app.register(mvc, options)
  await app.ready()
  return app
}

class Sink {
  statusCode = 200
  body: unknown
  writeHead() {
    return this
  }
  getHeader() {
    return undefined
  }
  hasHeader() {
    return false
  }
  end(body: unknown) {
    this.body = body
  }
}

function send(app: FastifyInstance, request: object): unknown {
  const response = new Sink()
  app.routing(request as never, response as never)
  return response.body
}

/** Gives a function that makes the request and returns the answer's body. */
export function getter(app: FastifyInstance, url: string): () => unknown {
  return () => send(app, { method: 'GET', url, headers: {} })
}

/** The same for a POST of JSON, to an app from `withPlugin`. */
export function poster(app: FastifyInstance, url: string, parsed: unknown): () => unknown {
  const length = String(JSON.stringify(parsed).length)
  const headers = { 'content-type': 'application/json', 'content-length': length }
  return () => send(app, { method: 'POST', url, headers, parsed })
}
