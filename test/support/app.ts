import { fileURLToPath } from 'node:url'
import Fastify, { type FastifyInstance, type FastifyServerOptions } from 'fastify'
import mvc, { type MvcOptions } from 'fastify-web-mvc'
import type { Test } from 'tap'

type Owner = Pick<Test, 'teardown'>

export interface Host {
  server?: FastifyServerOptions
  /** Sets the app up before the plugin is registered. */
  before?: (app: FastifyInstance) => unknown
  /** Sets the app up after the plugin is registered. */
  after?: (app: FastifyInstance) => unknown
}

/** A ready app with the plugin, closed when the test ends. */
export async function buildApp(
  test: Owner,
  options: MvcOptions,
  host: Host = {}
): Promise<FastifyInstance> {
  const app = Fastify(host.server)
  test.teardown(() => app.close())
  await host.before?.(app)
  await app.register(mvc, options)
  await host.after?.(app)
  await app.ready()
  return app
}

/** Listens on a free loopback port, and gives the origin. */
export function listen(app: FastifyInstance): Promise<string> {
  return app.listen({ host: '127.0.0.1', port: 0 })
}

/** The error that stops start-up. It throws if the app starts. */
export async function startupError(
  test: Owner,
  options: MvcOptions,
  host?: Host
): Promise<Error & { code: string }> {
  const outcome = await buildApp(test, options, host).then(
    () => undefined,
    (error: unknown) => ({ error })
  )
  if (!outcome) throw new Error('the app started')
  return outcome.error as Error & { code: string }
}

/** A path from the project's root. The tests run from their compiled copies in build/. */
export function projectPath(path = ''): string {
  return fileURLToPath(new URL(`../../../${path}`, import.meta.url))
}
