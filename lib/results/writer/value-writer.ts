import type { TypeNode } from '../../types/node.js'
import type { Scalar } from '../../types/scalars.js'
import { cached, classOf, isSubclass, objectOf, type Class, type Dictionary } from '../../values.js'
import { hasToJson, writeEntries, writeList, type WithToJson } from './containers.js'
import {
  asJson,
  itemType,
  mostItems,
  singleType,
  valueType,
  type Expectation,
  type WriterSource
} from './expectations.js'
import { InstanceCopy } from './instance-copy.js'
import { writeDate } from './iso-date.js'
import { copyWriter, JsonWriter } from './json-writer.js'
import { ObjectWriter } from './object-writer.js'
import { deeper, writeBigint, type Pass, type Writer } from './pass.js'
import { cannotHold, refusingObjects, unlessEmpty } from './refusals.js'
import {
  isListLike,
  mayBeSpecial,
  mayHideContent,
  refusalOf,
  unpackerOf
} from './special-values.js'
import { isListType } from './unions.js'

const AS_IT_IS: Writer = { write: (value) => value }

const dayWriter = (day: Scalar): Writer => ({
  write: (date) => (day.accepts(date) ? day.write(date) : null)
})

/** Writes any value of which these things are declared, none of them a union. */
export class ValueWriter implements Writer {
  readonly #byClass = new WeakMap<Class, Writer>()
  #plainObjects: Writer | undefined = undefined
  #items: Writer | undefined = undefined
  readonly trimsLists: boolean
  readonly #hasTuple: boolean
  readonly #hasDay: boolean
  /** Whether a declared type says what its toJSON gives. */
  readonly #hasJsonType: boolean
  #ofJson: JsonWriter | undefined = undefined

  constructor(
    readonly expectations: readonly Expectation[],
    private readonly writers: WriterSource
  ) {
    const nodes = expectations.map(({ node }) => singleType(node))
    this.#hasTuple = expectations.some(({ node }) => node.kind === 'tuple')
    this.#hasJsonType = expectations.some((expectation) => asJson(expectation) !== expectation)
    this.trimsLists = this.#hasTuple || this.#hasJsonType
    this.#hasDay = nodes.some((node) => node.kind === 'union' || dayOf(node) !== undefined)
  }

  write(value: unknown, pass: Pass, depth: number): unknown {
    if (typeof value === 'bigint') return writeBigint(value, pass)
    if (typeof value !== 'object' || value === null) return value
    if (pass.noting && this.expectations.length > 0) cached(pass.noting, value, () => []).push(this)
    if (this.#hasJsonType && hasToJson(value)) return this.#writeByJsonType(value, pass, depth)
    if (Array.isArray(value)) return this.#writeList(value, pass, deeper(depth))
    // `constructor` is much quicker than the prototype. It counts only if it is a known class,
    // since a proxy or a key of that name can give anything.
    const type = value.constructor as Class
    if (type === Date && !this.#hasDay && value instanceof Date) return writeDate(value, pass)
    return this.#writerOfInstance(value, type).write(value, pass, deeper(depth))
  }

  #writeByJsonType(value: WithToJson, pass: Pass, depth: number): unknown {
    const { expectations, writers } = this
    this.#ofJson ??= new JsonWriter(writers.of(expectations.map(asJson)), writers)
    return this.#ofJson.write(value.toJSON(), value, pass, depth)
  }

  #writeList(list: readonly unknown[], pass: Pass, depth: number): readonly unknown[] {
    if (this.#hasTuple) return this.#writeTuple(list, pass, depth)
    this.#items ??= this.#writerOfPart((node) => itemType(node, 0))
    const items = this.#items
    const rows = items instanceof ValueWriter && !pass.noting ? items.#writerOfPlain() : undefined
    if (rows?.writeRows) return rows.writeRows(list, items, pass, deeper(depth))
    return writeList(list, items, pass, depth)
  }

  #writeTuple(list: readonly unknown[], pass: Pass, depth: number): unknown[] {
    const items = list.slice(0, Math.min(...this.expectations.map(mostItems)))
    return items.map((item, index) =>
      this.#writerOfPart((node) => itemType(node, index)).write(item, pass, depth)
    )
  }

  #writerOfPart(typeOfPart: (node: TypeNode) => TypeNode): Writer {
    return this.writers.of(
      this.expectations.map((each) => ({ ...each, node: typeOfPart(each.node) }))
    )
  }

  #writerOfInstance(value: object, claimed: Class): Writer {
    const known = claimed === Object ? undefined : this.#byClass.get(claimed)
    if (known) return known
    const type = claimed === Object ? Object : (classOf(value) ?? Object)
    if (type !== Object) return cached(this.#byClass, type, () => this.#writerOfClass(type, value))
    // Objects that have no class need not be alike.
    const writer = this.#writerOfPlain()
    const mayBeList = writer.writeRows === undefined && mayHideContent(value)
    return mayBeList ? this.#mindingContent(writer) : writer
  }

  #writerOfPlain(): Writer {
    return (this.#plainObjects ??= this.#mindingJsonLists(this.#writerOfSingle(Object)))
  }

  #writerOfClass(type: Class, sample: object): Writer {
    if (type === Buffer) return AS_IT_IS
    if (isSubclass(type, Map)) return this.#mapWriter()
    const unpack = unpackerOf(type, sample)
    if (unpack) {
      return { write: (value, pass, depth) => this.write(unpack(value as never), pass, depth) }
    }
    const writer = this.#mindingJsonLists(this.#writerOfSingle(type))
    const isSpecial = mayBeSpecial(sample) && !hasToJson(sample)
    return isSpecial ? this.#mindingContent(writer) : writer
  }

  get #isListDeclared(): boolean {
    return this.expectations.some(({ node, by }) => by === 'source' && isListType(node))
  }

  /** Where a list is declared, that is what the toJSON of anything else may give. */
  #mindingJsonLists(usual: Writer): Writer {
    if (!this.#isListDeclared) return usual
    const ofLists = new JsonWriter(this, this.writers)
    return {
      write(value: Dictionary, pass, depth) {
        const json = hasToJson(value) && value.toJSON()
        return Array.isArray(json)
          ? ofLists.write(json, value, pass, depth)
          : usual.write(value, pass, depth)
      }
    }
  }

  /** Whether a list is declared, whose item's type is then that of a value that is none. */
  get #standsForItem(): boolean {
    return this.expectations.some(
      ({ node }) => node.kind === 'list' && singleType(node).kind !== 'list'
    )
  }

  #writerOfSingle(type: Class): Writer {
    const { expectations, writers } = this
    if (this.#standsForItem) return this.#writerOfPart(singleType)
    if (type === InstanceCopy) {
      return refusingObjects(expectations, copyWriter(expectations, writers, this))
    }
    if (isSubclass(type, Date)) {
      const days = expectations.flatMap(({ node }) => dayOf(node) ?? [])
      if (days[0]) return dayWriter(days[0])
      if (type === Date) return { write: (date, pass) => writeDate(date as Date, pass) }
    }
    return refusingObjects(expectations, new ObjectWriter(expectations, type, writers, this))
  }

  #mapWriter(): Writer {
    const values = this.#writerOfPart(valueType)
    const keys = this.expectations.map(({ node }) => (node.kind === 'map' ? node.key : undefined))
    const scalar = keys.find((key) => key?.kind === 'scalar')?.scalar
    const keyText = (key: unknown): unknown => (scalar?.accepts(key) ? scalar.write(key) : key)
    return {
      write(map: Map<unknown, unknown>, pass, depth) {
        const entries = scalar ? [...map].map(([key, item]) => [keyText(key), item] as const) : map
        return writeEntries(objectOf(entries), values, pass, depth)
      }
    }
  }

  /** Writes an iterator as a list, and refuses what JSON cannot hold. */
  #mindingContent(byProperties: Writer): Writer {
    const isListDeclared = this.#isListDeclared
    const readsDeclaredFields = byProperties.writeRows !== undefined
    return {
      write: (value: object, pass, depth) => {
        // Declared fields are read even where they are no keys, as an Error's message is not.
        const refusal =
          readsDeclaredFields && !(value instanceof Promise) ? undefined : refusalOf(value)
        // A response schema may well leave it out.
        if (refusal && pass.reader === 'schema') return value
        if (refusal) throw cannotHold(refusal)
        if (value instanceof Error) return unlessEmpty(byProperties.write(value, pass, depth), pass)
        const isList = isListDeclared ? Symbol.iterator in value : isListLike(value)
        if (!isList) return byProperties.write(value, pass, depth)
        // An iterator gives its items once.
        return pass.noting ? value : this.#writeList([...(value as Iterable<unknown>)], pass, depth)
      }
    }
  }
}

function dayOf(node: TypeNode): Scalar | undefined {
  return node.kind === 'scalar' && node.scalar.name === 'day' ? node.scalar : undefined
}
