import type { TypeNode } from '../types/node.js'

/**
 * One plan for each key. A type that contains itself meets a stand-in before its own plan is done.
 */
export class Plans<Plan, Key extends object = TypeNode> {
  readonly #finished = new Map<Key, Plan>()
  readonly #unfinished = new Set<Key>()
  readonly #recursive = new Set<Key>()

  /** `standIn` makes a plan that defers to the finished one. */
  constructor(
    private readonly plan: (key: Key) => Plan,
    private readonly standIn: (key: Key, finished: () => Plan) => Plan
  ) {}

  for(key: Key): Plan {
    if (this.#finished.has(key)) return this.#finished.get(key) as Plan
    if (this.#unfinished.has(key)) {
      this.#recursive.add(key)
      return this.standIn(key, () => this.#finished.get(key) as Plan)
    }
    const earlier = this.#finished.size
    this.#unfinished.add(key)
    try {
      const plan = this.plan(key)
      this.#finished.set(key, plan)
      return plan
    } catch (error) {
      // These may hold a stand-in that has no plan to defer to.
      for (const later of [...this.#finished.keys()].slice(earlier)) this.#finished.delete(later)
      throw error
    } finally {
      this.#unfinished.delete(key)
    }
  }

  /** While a key is planned: whether it has met itself. */
  isRecursive(key: Key): boolean {
    return this.#recursive.has(key)
  }
}
