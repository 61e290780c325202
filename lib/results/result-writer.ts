import type { HandlerMethod } from '../annotations/handler-method.js'
import type { TypeGraph } from '../types/graph.js'
import type { TypeNode } from '../types/node.js'
import { cached } from '../values.js'
import {
  isOwnAnswer,
  statedAnswerFor,
  statedAnswersOf,
  type StatedAnswer
} from './declared-results.js'
import type { Expectation } from './writer/expectations.js'
import { Pass, type Reader, type Writer } from './writer/pass.js'
import { fits, resembles } from './writer/unions.js'
import { Writers } from './writer/writers.js'

/** Makes data of the results that one method gives with one status. */
export class ResultWriter {
  /** `declared` are objects that keep their declared types inside a value that has none. */
  constructor(
    private readonly writers: Writers,
    private readonly root: Writer,
    private readonly declared?: ReadonlyMap<object, Writer>
  ) {}

  newPass(reader: Reader): Pass {
    const pass = new Pass(reader, this.writers.any)
    pass.declared = this.declared
    return pass
  }

  write(value: unknown, pass: Pass): unknown {
    return this.root.write(value, pass, 0)
  }

  jsonOf(value: unknown): string {
    return JSON.stringify(this.write(value, this.newPass('stringify'))) ?? 'null'
  }

  /** The writer of anything that is made around the result, or around parts of it. */
  around(result: unknown): ResultWriter {
    const { writers, root } = this
    if (root === writers.any) return this
    return new ResultWriter(writers, writers.any, writers.writersInside(result, root))
  }
}

/**
 * - `body`: what the method returns, and `failure` the same under an error's status.
 * - `items`: each item of the async iterable that it returns, and `bareItems` one that is no event.
 * - `other`: an answer of which its return type says nothing.
 */
export type ResultPart = 'body' | 'failure' | 'items' | 'bareItems' | 'other'

/** The writers of one method's results. */
export class MethodResults {
  readonly #stated: readonly StatedAnswer[]
  readonly #made: Record<ResultPart, Map<number, ResultWriter>> = {
    body: new Map(),
    failure: new Map(),
    items: new Map(),
    bareItems: new Map(),
    other: new Map()
  }
  /** The writer of each success, where no `@Returns` makes the status matter. */
  #onlySuccess: ResultWriter | undefined = undefined

  constructor(
    readonly method: HandlerMethod,
    private readonly writersFor: (groups: readonly string[]) => Writers
  ) {
    this.#stated = statedAnswersOf(method)
  }

  get isDeclared(): boolean {
    return this.#stated.length > 0 || this.method.facts.result !== undefined
  }

  /** Whether all that is declared is `void`, so that OpenAPI shows no content. */
  get hasNoBody(): boolean {
    const { result } = this.method.facts
    return (
      this.#stated.length === 0 &&
      result !== undefined &&
      !(result.body ?? result.failure ?? result.items)
    )
  }

  bodyWriter(value: unknown, status: number): ResultWriter {
    if (status < 400) {
      if (this.#stated.length > 0) return this.writerOf('body', status)
      return (this.#onlySuccess ??= this.writerOf('body', 200))
    }
    // A return type often leaves out the errors that `@Returns` states.
    const body = this.#sourceOf('failure')
    const isStated = this.#stated.some((answer) => answer.status === status)
    return this.writerOf(isStated && body && !fits(value, body) ? 'other' : 'failure', status)
  }

  /** For what the method gives to `reply.send`, which no compiler has held against its type. */
  sentWriter(value: unknown, status: number): ResultWriter {
    const body = this.#sourceOf('body')
    // Nobody has said that a type which is inferred from other branches is meant for this one.
    const isOf = this.method.facts.result?.isInferred ? fits : resembles
    const isBody = body && isOwnAnswer(status, this.method) && isOf(value, body)
    return this.writerOf(isBody ? 'body' : 'other', status)
  }

  writerOf(part: ResultPart, status: number): ResultWriter {
    return this.#made[part].get(status) ?? this.#make(part, status)
  }

  #sourceOf(part: ResultPart): TypeNode | undefined {
    const { result } = this.method.facts
    if (part === 'failure') return result?.failure ?? result?.body
    if (part === 'bareItems') return result?.bareItems ?? result?.items
    return part === 'other' ? undefined : result?.[part]
  }

  #make(part: ResultPart, status: number): ResultWriter {
    const stated = statedAnswerFor(status, this.#stated, this.method)
    const source = this.#sourceOf(part)
    const expectations: Expectation[] = []
    if (stated) expectations.push({ node: stated.type, by: 'stated', isReturned: true })
    if (source) expectations.push({ node: source, by: 'source' })
    const writers = this.writersFor(stated?.groups ?? [])
    const writer = new ResultWriter(writers, writers.of(expectations))
    this.#made[part].set(status, writer)
    return writer
  }
}

/** The writers of all the results of one registration. */
export class ResultWriters {
  readonly #byMethod = new Map<HandlerMethod, MethodResults>()
  readonly #byGraph = new Map<TypeGraph, Map<string, Writers>>()

  of(method: HandlerMethod): MethodResults {
    const { graph } = method.facts
    return cached(
      this.#byMethod,
      method,
      () => new MethodResults(method, (groups) => this.#writersFor(graph, groups))
    )
  }

  /** For a value of which nothing is declared. */
  undeclared({ facts }: HandlerMethod): ResultWriter {
    const writers = this.#writersFor(facts.graph, [])
    return new ResultWriter(writers, writers.any)
  }

  #writersFor(graph: TypeGraph, groups: readonly string[]): Writers {
    const byGroups = cached(this.#byGraph, graph, () => new Map<string, Writers>())
    return cached(byGroups, JSON.stringify(groups.toSorted()), () => new Writers(graph, groups))
  }
}
