import type { FastifyReply, FastifyRequest } from 'fastify'
import type { HandlerMethod } from '../annotations/handler-method.js'
import type { BindingResult } from '../binding/binding-result.js'
import type { ConversionService } from '../binding/conversion-service.js'
import type { MaybePromise } from '../eventually.js'
import { ownValue, type Dictionary } from '../values.js'
import { Completion } from './completion.js'
import { AnswerState } from './context/answer-state.js'
import { boundParameter, withJsonUploads } from './context/bound-parameter.js'
import { cancellationOf } from './context/cancellation.js'
import { forwardedOf, type Forwarded } from './context/forwarded.js'
import type { MappingFacts, MatrixText } from './context/mapping-facts.js'
import { ModelState } from './context/model-state.js'
import { ownUrlOf } from './context/own-url.js'
import { toEntityTag } from './header-text.js'
import { Model } from './model.js'
import { evaluatePreconditions, isSafe, type Validators } from './preconditions.js'
import { NOTHING } from './parsing.js'
import { RequestInput } from './request-input.js'

/**
 * One request on its way through a handler. Interceptors, resolvers and views get it, and a handler
 * may take it as a parameter. Its parts are made on first use; a `known…` member reads one without
 * making it.
 * @example preHandle: (context) => context.pathVariable('owner') === context.request.session.name
 */
export class RequestContext {
  /** Fastify's request. */
  readonly request: FastifyRequest
  /** @internal The reply, for the plugin's own use. */
  readonly response: FastifyReply
  /** @internal That of the route's first handler, until `isChosen`. */
  mapping: MappingFacts<RequestContext>
  /** @internal */
  isChosen = false
  /** @internal The path variables. It may be Fastify's own `request.params`. */
  variables: Dictionary<string> = NOTHING
  /** @internal Of each segment that has some, where the handler takes matrix variables. */
  matrixText: readonly MatrixText[] | undefined = undefined
  /** @internal What `parameter` has answered while a multipart body was still unread. */
  earlyParameters: [name: string, text: string | undefined][] | undefined = undefined
  /** @internal */
  arguments: readonly unknown[] | undefined = undefined
  /** @internal That of the argument that was bound last. */
  lastResult: BindingResult | undefined = undefined
  /** @internal */
  knownModel: Model | undefined = undefined
  /** @internal */
  knownModelState: ModelState | undefined = undefined
  /** @internal */
  knownAnswer: AnswerState | undefined = undefined
  #input: RequestInput | undefined = undefined
  #attributes: Map<string, unknown> | undefined = undefined
  #cancellation: AbortController | undefined = undefined
  #completion: Completion | undefined = undefined
  #running = 0

  /** @internal */
  constructor(request: FastifyRequest, reply: FastifyReply, mapping: MappingFacts<RequestContext>) {
    this.request = request
    this.response = reply
    this.mapping = mapping
  }

  /** Fastify's reply. */
  get reply(): FastifyReply {
    const { answer, response } = this
    if (!answer.isWatching) {
      answer.watch(response, (payload) =>
        this.mapping.filterSent ? this.mapping.filterSent(payload, this) : payload
      )
    }
    return response
  }

  /** The handler that was chosen. */
  get handler(): HandlerMethod {
    return this.mapping.handler
  }

  /** The model that model methods, the handler and its view share. */
  get model(): Model {
    return (this.knownModel ??= new Model())
  }

  /** Values for `@RequestAttribute`. They outlast a forward. */
  get attributes(): Map<string, unknown> {
    this.#attributes ??= this.forwarded?.attributesFor(this.request) ?? new Map()
    return this.#attributes
  }

  /** The conversion service, with the application's converters. */
  get conversion(): ConversionService {
    return this.mapping.conversion
  }

  /** The request's own URL, as Fastify's trustProxy sees it: a base for links. */
  get url(): URL {
    return ownUrlOf(this.request)
  }

  /** The decoded text of each path variable, under the name that the handler's pattern gives it. */
  get pathVariables(): Readonly<Record<string, string>> {
    return Object.freeze({ ...this.variables })
  }

  /**
   * The text that `@PathVariable(name)` converts. Undefined if the pattern has no such variable.
   */
  pathVariable(name: string): string | undefined {
    return ownValue(this.variables, name)
  }

  /**
   * The first value of a query or form parameter as binding finds it, whichever way the client has
   * spelt its name. Where the handler would get two values under the name, it throws a 400.
   */
  parameter(name: string): string | undefined {
    const { input, variables, mapping } = this
    const parameters = withJsonUploads(input.parameters, input.files)
    const text = boundParameter(name, parameters, variables, mapping.parameterUse)
    if (input.hasUnreadMultipart) (this.earlyParameters ??= []).push([name, text])
    return text
  }

  /**
   * True when the request's preconditions settle it (304 or 412): the handler then just returns.
   */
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
    this.answer.isSettledByPreconditions = true
    return true
  }

  /** @internal */
  get input(): RequestInput {
    return (this.#input ??= new RequestInput(this.request, this.mapping.inputSettings))
  }

  /** @internal */
  get answer(): AnswerState {
    return (this.knownAnswer ??= new AnswerState())
  }

  /** @internal */
  get modelState(): ModelState {
    return (this.knownModelState ??= new ModelState())
  }

  /** @internal */
  get forwarded(): Forwarded | undefined {
    return forwardedOf(this.request)
  }

  /** @internal Whether the application has answered by itself. */
  get isAnswered(): boolean {
    const { knownAnswer, response } = this
    if (knownAnswer === undefined) return false
    return knownAnswer.isSentByApplication || response.sent || response.raw.headersSent
  }

  /** @internal Whether it is too late for the handler's own answer. */
  get isOver(): boolean {
    return this.knownAnswer !== undefined && (this.knownAnswer.hasFailed || this.isAnswered)
  }

  /** @internal The `AbortSignal` argument. */
  get signal(): AbortSignal {
    return (this.#cancellation ??= cancellationOf(this.response)).signal
  }

  /** @internal After code of the application that may have edited the query or the body. */
  rereadInput(): void {
    this.#input?.reread()
  }

  /** @internal Aborts the `AbortSignal` argument, if a method has taken it. */
  abort(reason?: unknown): void {
    this.#cancellation?.abort(reason)
  }

  /** @internal The task runs once the response is closed and none of the request's code runs. */
  onCompletion(task: () => MaybePromise<unknown>): void {
    this.#completion ??= new Completion(this.response, () => this.#running > 0)
    this.#completion.add(task)
  }

  /** @internal Holds back completion until the matching `leave`. */
  enter(): void {
    this.#running++
  }

  /** @internal */
  leave(): void {
    this.#running--
    this.#completion?.runIfDue()
  }
}
