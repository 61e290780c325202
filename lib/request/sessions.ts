import type { FastifyInstance, FastifyRequest } from 'fastify'
import { TypeGraph } from '../types/graph.js'
import type { TypeNode } from '../types/node.js'
import { requestError, StartupError } from '../errors.js'
import type { Dictionary } from '../values.js'
import { RedirectAttributes } from './model.js'
import { SessionClasses } from './session-classes.js'
import { SessionCodec } from './session-codec.js'
import { SESSION_PLUGINS, SessionHost, type HostSession } from './session-host.js'

/** The one session key that the plugin writes. */
const KEY = 'fastify-web-mvc'
const VERSION = 1
const FLASH_LIFETIME = 180_000
const PLUGINS = SESSION_PLUGINS.join(' or ')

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

function noSession(): Error {
  return requestError(
    'FST_MVC_SESSION',
    `the request has no session. Register ${PLUGINS}, with a cookie path that covers this route`
  )
}

function read(session: HostSession | undefined): Stored | undefined {
  const stored = (session?.get(KEY) ?? undefined) as Stored | undefined
  if (stored && stored.version !== VERSION) {
    throw requestError(
      'FST_MVC_SESSION',
      `the session has format ${stored.version}, and this release reads format ${VERSION}`
    )
  }
  return stored
}

/** Leaves an unchanged session untouched, so that no cookie is sent for nothing. */
function update(
  session: HostSession | undefined,
  change: (stored: Stored) => Partial<Stored>
): void {
  const before = read(session) ?? { version: VERSION, attributes: {}, flash: [] }
  const after = { ...before, ...change(before) }
  if (JSON.stringify(after) === JSON.stringify(before)) return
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
  #makeClasses = (): SessionClasses => new SessionClasses(new TypeGraph(), [])
  readonly #host = new SessionHost()
  readonly #users: string[] = []
  #codec: SessionCodec | undefined

  /** Sets the types whose classes may have to be revived. They are asked for on first use. */
  expectTypes(graph: TypeGraph, types: () => readonly TypeNode[]): void {
    const makeClasses = (): SessionClasses => new SessionClasses(graph, types())
    this.#makeClasses = makeClasses
  }

  /** Notes a place that cannot work without a session. */
  require(place: string): void {
    this.#users.push(place)
  }

  /** To be called when the app is ready, since the session plugin may be registered after ours. */
  checkPlugin(app: FastifyInstance): void {
    if (this.#users.length > 0 && !SESSION_PLUGINS.some((plugin) => app.hasPlugin(plugin))) {
      throw new StartupError(
        'FST_MVC_HOST_SETUP',
        `${this.#users[0]} needs a session. Register ${PLUGINS}`
      )
    }
  }

  redirectAttributesFor(request: FastifyRequest): RedirectAttributes {
    const canFlash = this.#host.sessionOf(request) !== undefined || this.#host.isEnded(request)
    return canFlash ? new RedirectAttributes() : new WithoutFlash()
  }

  /** What `@SessionAttributes` stored under the name. */
  attribute(request: FastifyRequest, name: string): unknown {
    const attributes = read(this.#host.sessionOf(request))?.attributes ?? {}
    return Object.hasOwn(attributes, name) ? this.#coder().decode(attributes[name]) : undefined
  }

  /** What the application stored under the name. */
  hostValue(request: FastifyRequest, name: string): unknown {
    const value = this.#host.sessionOf(request)?.get(name)
    return typeof value === 'function' ? undefined : value
  }

  /** An undefined value removes its attribute. Nothing outlasts a session that has been ended. */
  storeAttributes(request: FastifyRequest, values: [string, unknown][]): void {
    if (this.#host.isEnded(request)) return
    update(this.#host.sessionOf(request), ({ attributes }) => ({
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
    // A notice such as "You are signed out" needs a session of its own.
    if (this.#host.isEnded(request)) this.#host.restart(request)
    update(this.#host.sessionOf(request), ({ flash }) => ({
      flash: [...flash.filter((other) => other.expires > now && other.path !== path), added]
    }))
  }

  /**
   * Removes and gives the flash attributes for this request's path. A request for another path,
   * such as an icon's, leaves them.
   */
  takeFlash(request: FastifyRequest): [string, unknown][] | undefined {
    const session = this.#host.sessionOf(request)
    const flash = read(session)?.flash
    if (!flash?.length) return undefined
    const live = flash.filter(({ expires }) => expires > Date.now())
    const taken = live.find(({ path }) => path === pathOf('', request))
    update(session, () => ({ flash: live.filter((entry) => entry !== taken) }))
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
    return (this.#codec ??= new SessionCodec(this.#makeClasses()))
  }
}
