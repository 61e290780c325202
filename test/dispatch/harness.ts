import { once } from 'node:events'
import http from 'node:http'
import http2 from 'node:http2'
import type { Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { FastifyInstance, FastifyServerOptions, InjectOptions } from 'fastify'

/** A promise that the test settles. */
export function gate<T = void>() {
  let open!: (value: T) => void
  const opened = new Promise<T>((resolve) => {
    open = resolve
  })
  return { open, opened }
}

/** Lets callbacks that are already due run. */
export async function settle() {
  for (let turn = 0; turn < 5; turn++) await nextTurn()
}

/** Server options that collect what is logged, but for the two usual lines of each request. */
export function logged() {
  const lines: { msg: string; err?: { message: string } }[] = []
  const write = (text: string) => {
    const line = JSON.parse(text) as (typeof lines)[number]
    if (!/^(incoming request|request completed|Server listening)/.test(line.msg)) lines.push(line)
  }
  return {
    lines,
    server: { logger: { level: 'info', stream: { write } } } satisfies FastifyServerOptions
  }
}

/** Gives the app an onSend hook that takes a while, as a session store does. */
export function slowOnSend(app: FastifyInstance) {
  app.addHook(
    'onSend',
    (_request, _reply, payload, done) =>
      void settle().then(() => setImmediate(() => done(null, payload)))
  )
}

/** The status and the body, as one text. */
export async function answer(app: FastifyInstance, request: string | InjectOptions) {
  const { statusCode, body } = await app.inject(request)
  return `${statusCode} ${body}`
}

export const statusOf = async (app: FastifyInstance, request: string | InjectOptions) =>
  (await app.inject(request)).statusCode

export const PROTOCOLS = ['HTTP/1', 'HTTP/2'] as const
export type Protocol = (typeof PROTOCOLS)[number]

export const serverFor = (protocol: Protocol, options: FastifyServerOptions = {}) =>
  (protocol === 'HTTP/2' ? { ...options, http2: true } : options) as FastifyServerOptions

interface Sent {
  method?: string
  headers?: Record<string, string>
  body?: string | Buffer
}
interface Head {
  status: number
  headers: http.IncomingHttpHeaders
  body: Readable
}

/** Sends a request over a connection of its own, which stays open until `leave`. */
export function connect(
  protocol: Protocol,
  url: string,
  { method = 'GET', headers = {}, body }: Sent = {}
) {
  const head = gate<Head>()
  const ignore = () => undefined
  if (protocol === 'HTTP/1') {
    const agent = new http.Agent({ keepAlive: true })
    http
      .request(url, { method, headers, agent }, (response) =>
        head.open({
          status: response.statusCode!,
          headers: response.headers,
          body: response.on('error', ignore)
        })
      )
      .on('error', ignore)
      .end(body)
    return { head: head.opened, leave: () => agent.destroy() }
  }
  const { origin, pathname, search } = new URL(url)
  const session = http2.connect(origin).on('error', ignore)
  const stream = session
    .request({ ':method': method, ':path': pathname + search, ...headers })
    .on('error', ignore)
  stream
    .on('response', (received) =>
      head.open({ status: received[':status']!, headers: received, body: stream })
    )
    .end(body)
  return { head: head.opened, leave: () => session.destroy() }
}

export async function firstChunk(body: Readable) {
  const [chunk] = (await once(body, 'data')) as [Buffer]
  return String(chunk)
}

export async function textOf(body: Readable) {
  return Buffer.concat((await body.toArray()) as Buffer[]).toString()
}

/** One whole exchange over a socket. */
export async function exchange(protocol: Protocol, url: string, sent?: Sent) {
  const { head, leave } = connect(protocol, url, sent)
  const { status, headers, body } = await head
  return { status, headers, text: await textOf(body).finally(leave) }
}

/** Sends requests with the cookies that earlier answers set. */
export function browser() {
  const cookies: Record<string, string> = {}
  return async (app: FastifyInstance, url: string, options: InjectOptions = {}) => {
    const response = await app.inject({ ...options, url, cookies })
    for (const { name, value } of response.cookies) cookies[name] = value
    return response
  }
}

export const form = (payload: string): InjectOptions => ({
  method: 'POST',
  payload,
  headers: { 'content-type': 'application/x-www-form-urlencoded' }
})
