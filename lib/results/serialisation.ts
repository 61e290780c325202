import type { FastifyReply } from 'fastify'
import { JSON_TYPE } from '../request/media-types.js'
import { isObject, type Dictionary } from '../values.js'

export type Serializer = (data: unknown) => string

type Internals = Record<symbol, unknown>

/** Where Fastify keeps what it does between `reply.send` and the text. No public API tells. */
interface InternalKeys {
  readonly replySerializer: symbol
  readonly route: symbol
  readonly routeSerializer: symbol
}

function keyIn(object: unknown, description: string): symbol | undefined {
  if (!isObject(object)) return undefined
  return Object.getOwnPropertySymbols(object).find((key) => key.description === description)
}

function internalKeysOf(reply: FastifyReply): InternalKeys | undefined {
  const route = keyIn(reply.request, 'fastify.context')
  const context: unknown = route && Reflect.get(reply.request, route)
  const replySerializer = keyIn(reply, 'fastify.reply.serializer')
  const routeSerializer = keyIn(context, 'fastify.replySerializerDefault')
  if (!route || !replySerializer || !routeSerializer) return undefined
  return { replySerializer, route, routeSerializer }
}

/** Knows what Fastify will do with the data that one registration's routes send. */
export class Serialisation {
  #keys: InternalKeys | undefined | null = null

  /**
   * Whether the data goes straight to JSON.stringify: no schema, hook or serialiser can see it.
   * False where Fastify's internals are not as expected, which costs only speed.
   */
  isDirect(reply: FastifyReply): boolean {
    if (this.#keys === null) this.#keys = internalKeysOf(reply)
    const keys = this.#keys
    if (keys === undefined) return false
    const route = (reply.request as unknown as Internals)[keys.route] as Internals & {
      preSerialization?: unknown
      schema?: { response?: unknown }
    }
    return (
      route.preSerialization === null &&
      route.schema?.response === undefined &&
      !route[keys.routeSerializer] &&
      (reply as unknown as Internals)[keys.replySerializer] === null
    )
  }

  /** Whether the application has set a serialiser, which Fastify uses in the place of a schema. */
  isReplaced(reply: FastifyReply): boolean {
    const keys = this.#keys
    if (!keys) return false
    const route = (reply.request as unknown as Internals)[keys.route] as Internals
    return Boolean(route[keys.routeSerializer] ?? Reflect.get(reply, keys.replySerializer))
  }
}

/** The compiled response schema for the reply's status and the first of the types that has one. */
export function schemaSerializer(
  reply: FastifyReply,
  mediaTypes: readonly string[] = [JSON_TYPE, '*/*']
): Serializer | undefined {
  const status = String(reply.statusCode)
  const found: unknown =
    reply.getSerializationFunction(status) ??
    reply.getSerializationFunction(`${status.charAt(0)}xx`) ??
    reply.getSerializationFunction('default')
  if (!isObject(found)) return found as Serializer | undefined
  const byType = found as Dictionary<Serializer | undefined>
  return mediaTypes.map((type) => byType[type]).find(Boolean)
}
