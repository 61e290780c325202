import fc from 'fast-check'
import Fastify, { type FastifyInstance, type FastifyServerOptions } from 'fastify'
import mvc, { type MvcOptions } from 'fastify-web-mvc'

/** One parser's property. It throws, with a counterexample, where the parser and its oracle disagree. */
export type Target = (parameters: {
  seed: number
  numRuns: number
  reporter?: <T>(details: fc.RunDetails<T>) => void
}) => Promise<void>

/** Text made of up to `maxLength` of these pieces. */
export const textOf = (pieces: string[], maxLength: number, minLength = 0) =>
  fc
    .array(fc.constantFrom(...pieces), { minLength, maxLength, size: 'max' })
    .map((chosen) => chosen.join(''))

export async function withApp(
  options: MvcOptions,
  use: (app: FastifyInstance) => Promise<void>,
  server: FastifyServerOptions = {}
): Promise<void> {
  const app = Fastify(server)
  try {
    await app.register(mvc, options)
    await app.ready()
    await use(app)
  } finally {
    await app.close()
  }
}
