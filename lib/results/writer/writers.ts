import type { TypeGraph } from '../../types/graph.js'
import { cached } from '../../values.js'
import { AnyWriter } from './any-writer.js'
import { asWritten, saysSomething, type Expectation, type WriterSource } from './expectations.js'
import { Pass, type Writer } from './pass.js'
import { UnionWriter } from './union-writer.js'
import { ValueWriter } from './value-writer.js'

/** The writers of one graph for one choice of groups. Each is made when it is first needed. */
export class Writers implements WriterSource {
  /** Writes a value of which nothing is declared, by the decorators of the instances in it. */
  readonly any: Writer = new AnyWriter(new ValueWriter([], this))
  readonly #made = new Map<string, Writer>()
  readonly #numbers = new WeakMap<object, number>()
  #count = 0

  constructor(
    readonly graph: TypeGraph,
    readonly groups: readonly string[]
  ) {}

  /** The same writer for the same expectations, so that a type may contain itself. */
  of(expectations: readonly Expectation[]): Writer {
    const telling = expectations.map(asWritten).filter((expectation) => saysSomething(expectation))
    if (telling.length === 0) return this.any
    const byKey = new Map(telling.map((expectation) => [this.#keyOf(expectation), expectation]))
    return cached(this.#made, [...byKey.keys()].join(), () => this.#make([...byKey.values()]))
  }

  /** The writer of each object inside a value that has a declared type. */
  writersInside(value: unknown, writer: Writer): Map<object, Writer> {
    // A schema's walk refuses nothing, and the application may yet leave any part out.
    const pass = new Pass('schema', this.any)
    const noted = (pass.noting = new Map<object, Writer[]>())
    writer.write(value, pass, 0)
    const joined = (all: Writer[]): Writer =>
      this.of(all.flatMap((one) => (one as ValueWriter).expectations))
    return new Map(
      [...noted].map(([object, all]) => [
        object,
        all.length === 1 ? (all[0] as Writer) : joined(all)
      ])
    )
  }

  #make(expectations: readonly Expectation[]): Writer {
    const union = expectations.find(({ node }) => node.kind === 'union')
    if (union?.node.kind !== 'union') return new ValueWriter(expectations, this)
    const others = expectations.filter((expectation) => expectation !== union)
    return new UnionWriter(union.node, union, others, this)
  }

  #keyOf({ node, by, isReturned = false }: Expectation): string {
    const identity = node.kind === 'object' ? node.model : node
    return `${cached(this.#numbers, identity, () => this.#count++)} ${by} ${isReturned}`
  }
}
