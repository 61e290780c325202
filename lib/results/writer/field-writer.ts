import type { TypeNode } from '../../types/node.js'
import { isObject, isPlainObject, listOf, type Dictionary } from '../../values.js'
import { isOwnKey } from './containers.js'
import type { WriterSource } from './expectations.js'
import type { FieldPlan } from './field-plans.js'
import { deeper, type Pass, type Writer } from './pass.js'
import { fits } from './unions.js'

type Coerce = (value: never) => unknown

const COERCIONS = new Map<unknown, Coerce>([
  [String, String],
  [Number, Number],
  [Boolean, Boolean],
  [Date, (value: Date | string) => (value instanceof Date ? value : new Date(value))]
])

/** `@Type(() => Number)` and its kin convert on the way out too, as in class-transformer. */
const coercionOf = (hint: TypeNode | undefined): Coerce | undefined =>
  hint?.kind === 'scalar' ? COERCIONS.get(hint.scalar.class) : undefined

function coerced(value: unknown, coerce: Coerce, depth: number): unknown {
  if (value === undefined || value === null) return value
  if (typeof value !== 'object' || value instanceof Date) return coerce(value as never)
  const inner = (item: unknown): unknown => coerced(item, coerce, deeper(depth))
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, inner)
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, inner(item)]))
  return coerce(value as never)
}

/** Writes one property of objects. */
export class FieldWriter {
  readonly property: string
  readonly name: string
  readonly isAlwaysRead: boolean
  /** Writes a value by its type alone. */
  readonly byType: Writer
  /** Whether `byType` is all that there is to it. */
  readonly isSimple: boolean
  readonly #plan: FieldPlan
  readonly #coerce: Coerce | undefined
  readonly #writers: WriterSource

  constructor(plan: FieldPlan, writers: WriterSource) {
    this.property = plan.property
    this.name = plan.name
    this.isAlwaysRead = plan.isAlwaysRead
    this.byType = writers.of(plan.expectations)
    this.#plan = plan
    this.#coerce = coercionOf(plan.hint)
    this.#writers = writers
    this.isSimple =
      plan.transforms.length === 0 && !this.#coerce && !plan.computedBy && !plan.isOwnOnly
  }

  /** `held` is what the holder has under the property. */
  write(held: unknown, holder: Dictionary, pass: Pass, depth: number): unknown {
    const isMethod = this.#plan.isExposed && typeof held === 'function'
    let value: unknown = isMethod ? held.call(holder) : held
    if (this.isSimple) return this.byType.write(value, pass, depth)
    if (this.#plan.isOwnOnly && !isOwnKey(holder, this.property)) return undefined
    if (value === undefined) value = this.#computedFor(holder)
    const { transforms } = this.#plan
    for (const transform of transforms) value = transform.apply(value, holder)
    if (this.#coerce) value = coerced(value, this.#coerce, depth)
    return this.writeDerived(value, held, pass, depth)
  }

  /** Whether its decorators have a say in the value that the value's own class has not. */
  governs(value: unknown): boolean {
    const { transforms, hint } = this.#plan
    return transforms.length > 0 || (hint !== undefined && listOf(value).some(isPlainObject))
  }

  /** Writes what a transform or a toJSON has made of `held`, which need not be of its type. */
  writeDerived(value: unknown, held: unknown, pass: Pass, depth: number): unknown {
    const { expectations, hint, transforms } = this.#plan
    const isUntouched = value === held && transforms.length === 0
    if (isUntouched || !isObject(value)) return this.byType.write(value, pass, depth)
    const kept = expectations.filter(({ node }) => value === held || fits(value, node))
    const mayLackHint = transforms.length > 0 || kept.length < expectations.length
    if (hint && mayLackHint) kept.push({ node: hint, by: 'instance' })
    return this.#writers.of(kept).write(value, pass, depth)
  }

  /** Runs the declared class's getter or method on a row that stands for an instance. */
  #computedFor(row: Dictionary): unknown {
    const type = this.#plan.computedBy
    if (!type || this.property in row) return undefined
    try {
      const member: unknown = Reflect.get(type.prototype as object, this.property, row)
      return typeof member === 'function' ? member.call(row) : member
    } catch (error) {
      // The row lacks what it reads, such as a #private field.
      if (error instanceof TypeError) return undefined
      throw error
    }
  }
}
