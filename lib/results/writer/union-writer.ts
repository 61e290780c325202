import { listNode, mapNode, type TypeNode, type UnionNode } from '../../types/node.js'
import { cached, isObject } from '../../values.js'
import { hasNoValues } from './containers.js'
import type { Expectation, WriterSource } from './expectations.js'
import { unwritable, type Pass, type Writer } from './pass.js'
import { isListType, knownItems, MemberFinder } from './unions.js'

/** Writes a value as the members of a union that it belongs to. */
export class UnionWriter implements Writer {
  readonly trimsLists: boolean
  readonly #finder: MemberFinder
  readonly #byMember = new Map<TypeNode, Writer>()
  /** A union that has no list or map stands for each item of one, as with `@Type`. */
  readonly #asList: TypeNode | undefined
  readonly #asMap: TypeNode | undefined

  /** `expectation` has the union, and `others` is what else is declared of the same value. */
  constructor(
    union: UnionNode,
    private readonly expectation: Expectation,
    private readonly others: readonly Expectation[],
    private readonly writers: WriterSource
  ) {
    const { members } = union
    this.trimsLists = members.some(({ kind }) => kind === 'tuple')
    this.#finder = new MemberFinder(union)
    this.#asList = members.some(isListType) ? undefined : listNode(union)
    this.#asMap = members.some(({ kind }) => kind === 'map') ? undefined : mapNode(union, false)
  }

  write(value: unknown, pass: Pass, depth: number): unknown {
    if (!isObject(value)) return pass.anyWriter.write(value, pass, depth)
    const holder = this.#holderOf(value)
    const members = holder ? [holder] : this.#finder.membersFor(value)
    const written = this.#writerOf(members).write(value, pass, depth)
    if (holder || !isObject(written)) return written
    if (members.length > 1 && hasNoValues(written) && !hasNoValues(value)) {
      throw unwritable(
        'an object of the result is not plainly one member of its union, and the members have no field in common. Give them a discriminator'
      )
    }
    const tag = this.#finder.tagFor(value, members)
    return tag ? { ...written, [tag[0]]: tag[1] } : written
  }

  #holderOf(value: object): TypeNode | undefined {
    if (value instanceof Map) return this.#asMap
    return this.#asList && knownItems(value) && this.#asList
  }

  #writerOf(members: readonly TypeNode[]): Writer {
    const make = (): Writer =>
      this.writers.of([...members.map((node) => ({ ...this.expectation, node })), ...this.others])
    return members.length === 1 ? cached(this.#byMember, members[0] as TypeNode, make) : make()
  }
}
