import type { FastifyReply, FastifyRequest } from 'fastify'
import type { HandlerMethod } from '../annotations/handler-method.js'
import type { BindingResult } from '../binding/binding-result.js'
import type { ConversionService } from '../conversion/conversion-service.js'
import { firstOf } from '../conversion/text-tree.js'
import { ResponseStatusError } from '../errors.js'
import type { MaybePromise } from '../eventually.js'
import type { Limits } from '../limits.js'
import type { Dictionary } from '../values.js'
import { Completion, whenClosed } from './completion.js'
import { toEntityTag } from './header-text.js'
import { Model, type RedirectAttributes, type SessionStatus } from './model.js'
import { evaluatePreconditions, isSafe, type Validators } from './preconditions.js'
import { NOTHING, RequestInput, type InputSettings } from './request-input.js'

/** The key under which a forwarded raw request holds its `Forwarded`. */
export const FORWARDED = Symbol.for('fastify-web-mvc.forwarded')

export interface Forwarded {
  readonly attributes: Map<string, unknown>
  readonly flash: Extras['flash']
  readonly count: number
}

/** What is fixed for all requests to one mapping. */
export interface Site {
  readonly handler: HandlerMethod
  /** The mapping's path pattern, below the prefix. */
  readonly pattern: string
  readonly conversion: ConversionService
  readonly limits: Limits
  readonly inputSettings: InputSettings
}

/** The still encoded `;name=value` text of each segment that has some, by the segment's path variables. */
export type MatrixText = readonly { readonly variables: readonly string[]; readonly text: string }[]

/** What few requests need. It is made on first use. */
class Extras {
  attributes: Map<string, unknown> | undefined
  results: Map<string, BindingResult> | undefined
  redirectAttributes: RedirectAttributes | undefined
  /** The flash attributes that the request has taken from the session. */
  flash: readonly [string, unknown][] | undefined
  sessionStatus: SessionStatus | undefined
  abort: AbortController | undefined
  completion: Completion | undefined
  matrix: MatrixText = []
  /** The media type that negotiation chose. */
  produced: string | undefined
  /** The argument that dispatch supplies: an exception handler's error, or a binder method's binder. */
  provided: unknown
  /** An error that no exception handler took. */
  unhandled: unknown
  /** Goes on with a forward, once the onSend hooks have run. */
  resumeForward: (() => void) | undefined
  /** The headers that a result has set, which an error's answer must not have. */
  resultHeaders: readonly string[] | undefined
  /** Whether an error has taken the request from its handler. */
  hasFailed = false
  isWatched = false
  /** Whether the application has sent the reply. */
  isSent = false
  /** Whether the request's preconditions have decided the answer. */
  isSettled = false
}

/** Notes when the application answers by itself. `reply.sent` cannot tell, since it stays false while an async onSend hook runs. */
function watch(reply: FastifyReply, extras: Extras): void {
  const send = reply.send.bind(reply)
  extras.isWatched = true
  function watchedSend(payload?: unknown): FastifyReply {
    const { isSent } = extras
    extras.isSent = true
    try {
      return send(payload)
    } catch (error) {
      extras.isSent = isSent
      throw error
    }
  }
  // An async function that returns the reply waits for it. Fastify would let it wait for ever once the client has left.
  const then: FastifyReply['then'] = (fulfilled) =>
    reply.sent
      ? fulfilled()
      : whenClosed(reply, () => {
          extras.isSent = true
          fulfilled()
        })
  reply.send = watchedSend
  reply.then = then
}

/** One request on its way through a handler. */
export class RequestContext {
  /** Fastify's request. */
  readonly request: FastifyRequest
  /** @internal The reply, for the plugin's own use. */
  readonly response: FastifyReply
  /** @internal */
  site: Site
  /** @internal Until then, `site` is that of the route's first handler. */
  isChosen = false
  /** @internal */
  variables: Dictionary<string> = NOTHING
  /** @internal */
  arguments: readonly unknown[] | undefined = undefined
  /** @internal That of the argument that was bound last. */
  lastResult: BindingResult | undefined = undefined
  /** @internal To read without making it. */
  knownModel: Model | undefined = undefined
  /** @internal To read without making it. */
  knownExtras: Extras | undefined = undefined
  #input: RequestInput | undefined = undefined
  #running = 0

  /** @internal */
  constructor(request: FastifyRequest, reply: FastifyReply, site: Site) {
    this.request = request
    this.response = reply
    this.site = site
  }

  /** Fastify's reply. */
  get reply(): FastifyReply {
    if (!this.extras.isWatched) watch(this.response, this.extras)
    return this.response
  }

  /** The handler that was chosen. */
  get handler(): HandlerMethod {
    return this.site.handler
  }

  /** The model that model methods, the handler and its view share. */
  get model(): Model {
    return (this.knownModel ??= new Model())
  }

  /** Values for `@RequestAttribute`. They outlast a forward. */
  get attributes(): Map<string, unknown> {
    return (this.extras.attributes ??= this.forwarded?.attributes ?? new Map<string, unknown>())
  }

  /** The conversion service, with the application's converters. */
  get conversion(): ConversionService {
    return this.site.conversion
  }

  /** The request's own URL, as Fastify's trustProxy sees it: a base for links. */
  get url(): URL {
    const { protocol, host, originalUrl } = this.request
    const origin = URL.parse(`${protocol}://${host}`)?.origin
    // Joined as text, because a path that starts with two slashes would otherwise name another host.
    const url =
      origin === undefined
        ? null
        : URL.parse(origin + originalUrl.replace(/^https?:\/\/[^/?]*/i, ''))
    if (!url) throw new ResponseStatusError(400, "the request's host is not valid")
    return url
  }

  /** The first value of a query or form parameter. */
  parameter(name: string): string | undefined {
    return firstOf(this.input.parameters[name] ?? []) as string | undefined
  }

  /** True when the request's preconditions settle it (304 or 412): the handler then just returns. */
  checkNotModified(validators: Validators): boolean {
    const { request, response } = this
    const { lastModified } = validators
    const etag = validators.etag === undefined ? undefined : toEntityTag(validators.etag)
    if (isSafe(request.method)) {
      if (etag !== undefined) response.header('etag', etag)
      if (lastModified) response.header('last-modified', lastModified.toUTCString())
    }
    const status = evaluatePreconditions(request, { etag, lastModified })
    if (status === undefined) return false
    response.code(status)
    this.extras.isSettled = true
    return true
  }

  /** @internal */
  get input(): RequestInput {
    return (this.#input ??= new RequestInput(this.request, this.site.inputSettings))
  }

  /** @internal */
  get extras(): Extras {
    return (this.knownExtras ??= new Extras())
  }

  /** @internal */
  get forwarded(): Forwarded | undefined {
    return (this.request.raw as { [FORWARDED]?: Forwarded })[FORWARDED]
  }

  /** @internal Whether the application has answered by itself. */
  get isAnswered(): boolean {
    return (
      this.knownExtras !== undefined &&
      (this.knownExtras.isSent || this.response.sent || this.response.raw.headersSent)
    )
  }

  /** @internal Whether it is too late for the handler's own answer. */
  get isOver(): boolean {
    return this.knownExtras !== undefined && (this.knownExtras.hasFailed || this.isAnswered)
  }

  /** @internal Aborts when the client leaves. Fastify's own signal also aborts when a body has merely been read. */
  get signal(): AbortSignal {
    if (!this.extras.abort) {
      const abort = (this.extras.abort = new AbortController())
      whenClosed(this.response, () => {
        if (!this.response.raw.writableEnded) abort.abort()
      })
    }
    return this.extras.abort.signal
  }

  /** @internal */
  onCompletion(task: () => MaybePromise<unknown>): void {
    ;(this.extras.completion ??= new Completion(this.response, () => this.#running > 0)).add(task)
  }

  /** @internal Holds back completion until the matching `leave`. */
  enter(): void {
    this.#running++
  }

  /** @internal */
  leave(): void {
    this.#running--
    this.knownExtras?.completion?.runIfDue()
  }
}
