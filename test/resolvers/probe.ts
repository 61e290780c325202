import type { FastifyInstance, InjectOptions } from 'fastify'
import type { MvcOptions } from 'fastify-web-mvc'
import type { Test } from 'tap'
import { buildApp, type Host } from '../support/app.js'

export interface Failure extends Error {
  statusCode: number
  code: string
  source?: string
  parameterName?: string
  validationContext?: string
  validation?: { instancePath: string; keyword: string; message: string }[]
}

/** An app whose requests are sent one at a time. */
export interface Probe {
  app: FastifyInstance
  /** What the handler passed to `got`. It throws if the request fails. */
  args(request: string | InjectOptions): Promise<unknown[]>
  /** The error that reached the host. It throws if there is none. */
  error(request: string | InjectOptions): Promise<Failure>
}

let received: unknown[] | undefined

/** Hands a handler's arguments to the test as they are, which JSON would not. */
export function got(...args: unknown[]): void {
  received = args
}

export async function probe(test: Test, options: MvcOptions, host: Host = {}): Promise<Probe> {
  let failure: Failure | undefined
  const app = await buildApp(test, options, {
    ...host,
    before(instance) {
      instance.setErrorHandler((error: Failure, request, reply) => {
        failure = error
        return reply.code(error.statusCode ?? 500).send(error.message)
      })
      return host.before?.(instance)
    }
  })
  async function send(request: string | InjectOptions) {
    received = failure = undefined
    const { statusCode, body } = await app.inject(request)
    return {
      args: received as unknown[] | undefined,
      error: failure as Failure | undefined,
      answer: `${statusCode} ${body}`
    }
  }
  return {
    app,
    async args(request) {
      const { args, answer } = await send(request)
      if (!args) throw new Error(`the handler did not run: ${answer}`)
      return args
    },
    async error(request) {
      const { error, answer } = await send(request)
      if (!error) throw new Error(`the request did not fail: ${answer}`)
      return error
    }
  }
}

export function form(url: string, payload: string): InjectOptions {
  return {
    method: 'POST',
    url,
    payload,
    headers: { 'content-type': 'application/x-www-form-urlencoded' }
  }
}

export function post(url: string, payload: unknown, type = 'application/json'): InjectOptions {
  return {
    method: 'POST',
    url,
    payload:
      typeof payload === 'string' || Buffer.isBuffer(payload) ? payload : JSON.stringify(payload),
    headers: { 'content-type': type }
  }
}

export function make<T extends object>(type: new () => T, fields: Partial<T>): T {
  const instance = Object.assign(new type(), fields)
  for (const [name, value] of Object.entries(instance)) {
    if (value === undefined) Reflect.deleteProperty(instance, name)
  }
  return instance
}

export function mapOf(entries: object): Map<string, unknown> {
  return new Map(Object.entries(entries))
}
