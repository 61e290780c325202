import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { ValueType } from '../types/value-type.js'
import { requestError, StartupError } from '../errors.js'
import type { Dictionary } from '../values.js'
import { RedirectAttributes } from './model.js'
import { SessionCodec } from './session-codec.js'

/** The one session key that the plugin writes. */
const KEY = 'fastify-web-mvc'
const VERSION = 1
const FLASH_LIFETIME = 180_000
const PLUGINS = ['@fastify/session', '@fastify/secure-session']

interface Flash {
  path: string
  expires: number
  attributes: Dictionary
}
interface Stored {
  version: number
  attributes: Dictionary
  flash: Flash[]
}

/** What both session plugins offer. */
interface Session {
  get(key: string): unknown
  set(key: string, value: unknown): void
}

function sessionOf(request: FastifyRequest): Session | undefined {
  const { session } = request as { session?: Partial<Session> | null }
  return typeof session?.get === 'function' ? (session as Session) : undefined
}

function noSession(): Error {
  return requestError(
    'FST_MVC_SESSION',
    `the request has no session. Register ${PLUGINS.join(' or ')}, with a cookie path that covers this route`
  )
}

function read(request: FastifyRequest): Stored | undefined {
  const stored = (sessionOf(request)?.get(KEY) ?? undefined) as Stored | undefined
  if (stored && stored.version !== VERSION) {
    throw requestError(
      'FST_MVC_SESSION',
      `the session has format ${stored.version}, and this release reads format ${VERSION}`
    )
  }
  return stored
}

/** Leaves an unchanged session untouched, so that no cookie is sent for nothing. */
function update(request: FastifyRequest, change: (stored: Stored) => Partial<Stored>): void {
  const before = read(request) ?? { version: VERSION, attributes: {}, flash: [] }
  const after = { ...before, ...change(before) }
  if (JSON.stringify(after) === JSON.stringify(before)) return
  const session = sessionOf(request)
  if (!session) throw noSession()
  session.set(
    KEY,
    after.flash.length === 0 && Object.keys(after.attributes).length === 0 ? undefined : after
  )
}

function pathOf(url: string, request: FastifyRequest): string | undefined {
  return URL.parse(url, `http://host${request.originalUrl}`)?.pathname.replace(/\/$/, '')
}

class WithoutFlash extends RedirectAttributes {
  override addFlashAttribute(): this {
    throw noSession()
  }
}

/** Session attributes and flash attributes, kept as plain JSON in the host's session. */
export class Sessions {
  #expected: (() => readonly ValueType[]) | undefined
  readonly #users: string[] = []
  #codec: SessionCodec | undefined

  /** Sets the types whose classes may have to be revived. They are asked for when a session is first used. */
  expect(types: () => readonly ValueType[]): void {
    this.#expected = types
  }

  /** Notes a place that cannot work without a session. */
  require(place: string): void {
    this.#users.push(place)
  }

  /** To be called when the app is ready, since the session plugin may be registered later than this one. */
  checkPlugin(app: FastifyInstance): void {
    if (this.#users.length > 0 && !PLUGINS.some((plugin) => app.hasPlugin(plugin))) {
      throw new StartupError(
        'FST_MVC_HOST_SETUP',
        `${this.#users[0]} needs a session. Register ${PLUGINS.join(' or ')}`
      )
    }
  }

  redirectAttributesFor(request: FastifyRequest): RedirectAttributes {
    return sessionOf(request) ? new RedirectAttributes() : new WithoutFlash()
  }

  /** What `@SessionAttributes` stored under the name. */
  attribute(request: FastifyRequest, name: string): unknown {
    const attributes = read(request)?.attributes ?? {}
    return Object.hasOwn(attributes, name) ? this.#coder().decode(attributes[name]) : undefined
  }

  /** What the application stored under the name. */
  hostValue(request: FastifyRequest, name: string): unknown {
    const value = sessionOf(request)?.get(name)
    return typeof value === 'function' ? undefined : value
  }

  /** An undefined value removes its attribute. */
  storeAttributes(request: FastifyRequest, values: [string, unknown][]): void {
    update(request, ({ attributes }) => ({
      attributes: this.#encodeInto({ ...attributes }, values)
    }))
  }

  storeFlash(
    request: FastifyRequest,
    location: string,
    values: ReadonlyMap<string, unknown>
  ): void {
    const path = pathOf(location, request)
    if (values.size === 0 || path === undefined) return
    const now = Date.now()
    const added = {
      path,
      expires: now + FLASH_LIFETIME,
      attributes: this.#encodeInto({}, [...values])
    }
    update(request, ({ flash }) => ({
      flash: [...flash.filter((other) => other.expires > now && other.path !== path), added]
    }))
  }

  /** Removes and gives the flash attributes for this request's path. A request for another path, such as an icon's, leaves them. */
  takeFlash(request: FastifyRequest): [string, unknown][] | undefined {
    const flash = read(request)?.flash
    if (!flash?.length) return undefined
    const live = flash.filter(({ expires }) => expires > Date.now())
    const taken = live.find(({ path }) => path === pathOf('', request))
    update(request, () => ({ flash: live.filter((entry) => entry !== taken) }))
    return (
      taken &&
      Object.entries(taken.attributes).map(([name, value]) => [name, this.#coder().decode(value)])
    )
  }

  #encodeInto(attributes: Dictionary, values: [string, unknown][]): Dictionary {
    const encoded = values.map(([name, value]): [string, unknown] => [
      name,
      this.#coder().encode(value)
    ])
    return Object.fromEntries(
      [...new Map([...Object.entries(attributes), ...encoded])].filter(
        ([, value]) => value !== undefined
      )
    )
  }

  /** Made on first use, since most applications store nothing. */
  #coder(): SessionCodec {
    if (!this.#codec) {
      this.#codec = new SessionCodec()
      for (const type of this.#expected?.() ?? []) this.#codec.learn(type)
    }
    return this.#codec
  }
}
