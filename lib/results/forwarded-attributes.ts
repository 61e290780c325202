import type { FastifyRequest } from 'fastify'
import { decorationOf, isDecorated } from '../request/decorations.js'
import type { RequestContext } from '../request/request-context.js'

/** Who gave a carried value: the handler's own code, or else perhaps the client. */
type Giver = 'handler' | 'client'

/** A decoration that is null, as `request.user` is for a stranger, is not the client's to fill. */
function givesWay(name: string, giver: Giver, request: FastifyRequest): boolean {
  if (giver === 'client') return isDecorated(request, name)
  return (decorationOf(request, name) ?? undefined) !== undefined
}

/**
 * The attributes of a forward's target. One that was carried from a model or a path gives way to a
 * decoration of the request. That is asked at each look-up, since an interceptor may set one late.
 */
class ForwardedAttributes extends Map<string, unknown> {
  readonly #givers: Map<string, Giver>
  readonly #request: FastifyRequest

  constructor(values: Map<string, unknown>, givers: Map<string, Giver>, request: FastifyRequest) {
    super()
    for (const [name, value] of values) super.set(name, value)
    this.#givers = new Map(givers)
    this.#request = request
    this.#dropShadowed()
  }

  /** Without the values that the server has set since. */
  get givers(): ReadonlyMap<string, Giver> {
    return this.#givers
  }

  override set(name: string, value: unknown): this {
    this.#givers.delete(name)
    return super.set(name, value)
  }

  override has(name: string): boolean {
    this.#dropShadowed()
    return super.has(name)
  }

  override get(name: string): unknown {
    this.#dropShadowed()
    return super.get(name)
  }

  override [Symbol.iterator](): MapIterator<[string, unknown]> {
    this.#dropShadowed()
    return super.entries()
  }

  #dropShadowed(): void {
    for (const [name, giver] of this.#givers) {
      if (givesWay(name, giver, this.#request)) this.delete(name)
    }
  }
}

/** What the handler was given from the request's path, parameters, headers and body. */
function sentArguments(context: RequestContext): unknown[] {
  return context.handler.parameters
    .filter(({ input }) => input !== undefined)
    .map(({ index }) => context.arguments?.[index])
    .filter((argument) => argument !== undefined && argument !== null)
}

/**
 * Makes the attributes of a forward's target from this request's attributes, path variables and
 * model. What a client may have sent never replaces or removes what the server has set.
 */
export function carryAttributes(
  context: RequestContext
): (target: FastifyRequest) => Map<string, unknown> {
  const { attributes, model, request } = context
  const values = new Map(attributes)
  const givers = new Map(attributes instanceof ForwardedAttributes ? attributes.givers : [])

  function carry(name: string, value: unknown, giver: Giver, replaces: boolean): void {
    if ((values.has(name) && !replaces) || givesWay(name, giver, request)) return
    givers.set(name, giver)
    if (value === null || value === undefined) values.delete(name)
    else values.set(name, value)
  }

  for (const [name, text] of Object.entries(context.variables)) {
    carry(name, text, 'client', givers.get(name) === 'client')
  }
  const sent = sentArguments(context)
  for (const [name, value] of model.asMap()) {
    if (!model.isSetByHandler(name)) carry(name, value, 'client', givers.get(name) === 'client')
    // A handler that passes an argument on may replace what an earlier one in the chain carried.
    else if (sent.includes(value)) carry(name, value, 'client', givers.has(name))
    else carry(name, value, 'handler', true)
  }
  return (target) => new ForwardedAttributes(values, givers, target)
}
