import type { FastifyInstance, FastifyRequest } from 'fastify'
import { StartupError } from '../errors.js'

export type ParserDone = (error: Error | null, body?: unknown) => void

/** A body parser as Fastify keeps it. With neither flag, `fn` gets the stream. */
export interface HostParser {
  readonly asString: boolean
  readonly asBuffer: boolean
  readonly bodyLimit: number
  readonly fn: (request: FastifyRequest, body: never, done: ParserDone) => unknown
}

/** Each scope has a copy of its own. */
interface ParserTable {
  /** By media type, by a pattern's text, or under '' for the catch-all. */
  readonly customParsers: Map<string, HostParser>
  /** In the order in which they are tried. */
  readonly parserRegExpList: RegExp[]
}

/** Fastify has no public way to list a scope's parsers, or to learn their limits. */
function tableOf(scope: FastifyInstance): ParserTable {
  const key = Object.getOwnPropertySymbols(scope).find(
    ({ description }) => description === 'fastify.contentTypeParser'
  )
  const table = (key && Reflect.get(scope, key)) as Partial<ParserTable> | undefined
  const isAsExpected =
    table?.customParsers instanceof Map &&
    Array.isArray(table.parserRegExpList) &&
    [...table.customParsers.values()].every((parser) => 'fn' in parser && 'asBuffer' in parser)
  if (isAsExpected) return table as ParserTable
  throw new StartupError(
    'FST_MVC_HOST_SETUP',
    `the body parsers of Fastify ${scope.version} cannot be read. Upgrade fastify-web-mvc, or use an earlier Fastify`
  )
}

/** Unlike `test`, it does not depend on where a global pattern last stopped. */
const matches = (pattern: RegExp, mediaType: string): boolean => mediaType.search(pattern) !== -1

/** A pattern that takes any type of application data was not written with JSON or forms in mind. */
const isCatchAll = (pattern: RegExp): boolean => matches(pattern, 'application/x-unheard-of')

/** The body parsers that a scope of the plugin's own has inherited. */
export class HostParsers {
  readonly #table: ParserTable
  readonly #parsers: ReadonlyMap<string, HostParser>
  readonly #patterns: readonly RegExp[]

  constructor(scope: FastifyInstance) {
    this.#table = tableOf(scope)
    this.#parsers = new Map(this.#table.customParsers)
    this.#patterns = [...this.#table.parserRegExpList]
  }

  /** The limit of the parser that a plain route would use, if there is one. */
  bodyLimitFor(mediaType: string): number | undefined {
    const named = this.#parsers.get(mediaType)
    if (named) return named.bodyLimit
    const pattern = this.#patterns.find((candidate) => matches(candidate, mediaType))
    return this.#parsers.get(String(pattern ?? ''))?.bodyLimit
  }

  /** Whether a plain route would give the type to a pattern that is meant for it. */
  hasPatternFor(mediaType: string): boolean {
    if (this.#parsers.has(mediaType)) return false
    const pattern = this.#patterns.find((candidate) => matches(candidate, mediaType))
    return pattern !== undefined && !isCatchAll(pattern)
  }

  /** Replaces, in this scope alone, each inherited parser that is still in use. */
  replaceEach(replace: (parser: HostParser, isCatchAll: boolean) => HostParser): void {
    const catchAlls = ['', ...this.#patterns.filter(isCatchAll).map(String)]
    const { customParsers } = this.#table
    for (const [key, parser] of this.#parsers) {
      if (customParsers.get(key) !== parser) continue
      customParsers.set(key, replace(parser, catchAlls.includes(key)))
    }
  }

  /** Fastify tries the latest pattern first. This puts one of ours just before the catch-alls. */
  tryAfterHostPatterns(own: RegExp): void {
    const patterns = this.#table.parserRegExpList
    if (patterns[0] !== own) return
    patterns.shift()
    const firstCatchAll = patterns.findIndex(isCatchAll)
    patterns.splice(firstCatchAll === -1 ? patterns.length : firstCatchAll, 0, own)
  }
}
