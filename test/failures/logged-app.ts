import { setImmediate } from 'node:timers/promises'
import type { InjectOptions } from 'fastify'
import type { MvcOptions } from 'fastify-web-mvc'
import type { Test } from 'tap'
import { buildApp } from '../support/app.js'

export interface Outcome {
  status: number
  body: string
  /** What was logged during the request, at any level. */
  log: string
}

/** Starts an app, and gives the function that sends it one request at a time. */
export async function loggedApp(test: Test, options: MvcOptions) {
  let log = ''
  const stream = { write: (line: string) => (log += line) }
  const app = await buildApp(test, options, { server: { logger: { level: 'trace', stream } } })
  return async (request: string | InjectOptions): Promise<Outcome> => {
    log = ''
    const { statusCode, body } = await app.inject(request)
    await setImmediate()
    return { status: statusCode, body, log }
  }
}
