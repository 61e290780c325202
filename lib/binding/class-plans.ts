import type { Class } from '../values.js'

/** Undefined where a class needs no work at all. */
type Plan = { readonly suspends: boolean } | undefined

const demandOf = (plan: Plan): number => (plan === undefined ? 0 : plan.suspends ? 2 : 1)

/**
 * One plan for each class. A class that contains itself meets a stand-in before its own plan is known.
 * The stand-ins first assume the least, and where that proves wrong, planning starts again: at most twice.
 */
export class ClassPlans<P extends Plan> {
  readonly #plans = new Map<Class, P>()
  readonly #unfinished = new Set<Class>()
  readonly #standIns = new Map<Class, P>()
  #assumed: P | undefined = undefined

  /** `standIn` makes a plan that defers to the `finished` one, and that demands as much as `like`. */
  constructor(
    private readonly plan: (type: Class) => P,
    private readonly standIn: (finished: () => P, like: P | undefined) => P
  ) {}

  for(type: Class): P {
    if (this.#plans.has(type)) return this.#plans.get(type) as P
    if (!this.#unfinished.has(type))
      return this.#unfinished.size === 0
        ? this.#planOutermost(type, undefined)
        : this.#planOne(type)
    const standIn = this.standIn(() => this.#plans.get(type) as P, this.#assumed)
    this.#standIns.set(type, standIn)
    return standIn
  }

  /** While a class is planned: whether it has met itself. */
  isRecursive(type: Class): boolean {
    return this.#standIns.has(type)
  }

  #planOne(type: Class): P {
    this.#unfinished.add(type)
    try {
      const plan = this.plan(type)
      this.#plans.set(type, plan)
      return plan
    } finally {
      this.#unfinished.delete(type)
    }
  }

  #planOutermost(type: Class, assumed: P | undefined): P {
    const earlier = this.#plans.size
    this.#assumed = assumed
    this.#standIns.clear()
    let underrated: P | undefined
    try {
      const plan = this.#planOne(type)
      const wrong = [...this.#standIns].find(
        ([recursive, standIn]) => demandOf(this.#plans.get(recursive)) > demandOf(standIn)
      )
      if (!wrong) return plan
      underrated = this.#plans.get(wrong[0])
    } catch (error) {
      this.#forgetFrom(earlier)
      throw error
    }
    this.#forgetFrom(earlier)
    return this.#planOutermost(type, underrated)
  }

  /** These plans may hold a stand-in that is wrong, or that has no plan to defer to. */
  #forgetFrom(position: number): void {
    for (const type of [...this.#plans.keys()].slice(position)) this.#plans.delete(type)
  }
}
