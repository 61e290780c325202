import type { FastifyInstance, FastifyRequest } from 'fastify'
import { isObject, type Dictionary } from '../values.js'

const SECURE_SESSION = '@fastify/secure-session'
export const SESSION_PLUGINS = ['@fastify/session', SECURE_SESSION]

/** What both session plugins offer. */
export interface HostSession {
  get(key: string): unknown
  set(key: string, value: unknown): void
  /** Set by secure-session's `delete()`. */
  readonly deleted?: unknown
}

/** How each plugin makes a session. */
interface SessionMakers {
  createSecureSession?(data: object): HostSession
  decryptSession?(cookie: string, request: FastifyRequest, done: () => void): void
}

const isSession = (value: unknown): value is HostSession =>
  isObject(value) && typeof value.get === 'function'

const isSecureSession = (value: unknown): value is HostSession =>
  isSession(value) && 'deleted' in value && 'changed' in value && 'regenerate' in value

const propertiesOf = (request: FastifyRequest): Dictionary => request as unknown as Dictionary

/** Finds a request's session, whichever plugin keeps it. */
export class SessionHost {
  /** The property of the request that holds it. */
  #name: string | undefined

  /** Undefined where there is none, or the application has ended it. */
  sessionOf(request: FastifyRequest): HostSession | undefined {
    const session = this.#held(request)
    return isSession(session) && !this.isEnded(request) ? session : undefined
  }

  /** Whether the application has called `destroy()`, or secure-session's `delete()`. */
  isEnded(request: FastifyRequest): boolean {
    const session = this.#held(request)
    if (session === null) return request.server.hasDecorator('decryptSession')
    return isSecureSession(session) && session.deleted === true
  }

  /** Gives the request a new, empty session in the place of the one that has ended. */
  restart(request: FastifyRequest): void {
    const makers = request.server as FastifyInstance & SessionMakers
    // For a cookie without a signature, @fastify/session makes a new session at once.
    if (this.#held(request) === null) makers.decryptSession?.('', request, () => undefined)
    else propertiesOf(request)[this.#name ?? 'session'] = makers.createSecureSession?.({})
  }

  #held(request: FastifyRequest): unknown {
    this.#name ??= nameIn(request)
    return propertiesOf(request)[this.#name ?? 'session']
  }
}

/** Under secure-session's `sessionName` it is the first session, which is that plugin's default. */
function nameIn(request: FastifyRequest): string | undefined {
  if ('session' in request || !request.server.hasPlugin(SECURE_SESSION)) return 'session'
  return Object.entries(request).find(([, value]) => isSecureSession(value))?.[0]
}
