import { createRequire } from 'node:module'
import type { FastifyInstance, InjectOptions } from 'fastify'
import type { Json } from './documents.js'

// The package has no types.
const { buildRequest } = createRequire(import.meta.url)('swagger-client')

export interface Call {
  /** By name, or by place and name, as in `query.page`. */
  parameters?: object
  requestBody?: unknown
  requestContentType?: string
}

/** Sends the request that Swagger UI's client builds from the document. */
export async function call(app: FastifyInstance, spec: Json, operationId: string, values: Call) {
  const built = buildRequest({ spec, operationId, ...structuredClone(values) })
  const isMultipart = built.body instanceof FormData
  const isData = typeof built.body === 'object' && !isMultipart
  const encoded = new Response(isData ? JSON.stringify(built.body) : built.body)
  const boundary = isMultipart && { 'Content-Type': encoded.headers.get('content-type') }
  const answer = await app.inject({
    method: built.method as InjectOptions['method'],
    url: built.url,
    headers: { ...built.headers, ...boundary },
    payload: Buffer.from(await encoded.arrayBuffer())
  })
  return Object.assign(answer, { sent: `${built.url} ${isMultipart ? '' : (built.body ?? '')}` })
}
