import type { TypeNode } from '../../types/node.js'
import type { Scalar } from '../../types/scalars.js'
import {
  cached,
  classOf,
  describeValue,
  isObject,
  isSubclass,
  objectOf,
  type Class,
  type Dictionary
} from '../../values.js'
import { isListOfLeaves, writeEntries, writeList } from './containers.js'
import {
  asJson,
  itemType,
  mostItems,
  singleType,
  valueType,
  type Expectation,
  type WriterSource
} from './expectations.js'
import { planObject } from './field-plans.js'
import { writeDate } from './iso-date.js'
import { ObjectWriter } from './object-writer.js'
import { deeper, unwritable, writeBigint, type Pass, type Writer } from './pass.js'
import {
  isListLike,
  mayBeSpecial,
  mayHideContent,
  refusalOf,
  unpackerOf
} from './special-values.js'
import { hasToJson } from './to-json.js'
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
  readonly #hasDay: boolean

  constructor(
    readonly expectations: readonly Expectation[],
    private readonly writers: WriterSource
  ) {
    const nodes = expectations.map(({ node }) => singleType(node))
    this.trimsLists = expectations.some(({ node }) => node.kind === 'tuple')
    this.#hasDay = nodes.some((node) => node.kind === 'union' || dayOf(node) !== undefined)
  }

  write(value: unknown, pass: Pass, depth: number): unknown {
    if (typeof value === 'bigint') return writeBigint(value, pass)
    if (typeof value !== 'object' || value === null) return value
    if (pass.noting && this.expectations.length > 0) cached(pass.noting, value, () => []).push(this)
    if (Array.isArray(value)) return this.#writeList(value, pass, deeper(depth))
    // `constructor` is much quicker than the prototype. It counts only if it is a known class,
    // since a proxy or a key of that name can give anything.
    const type = value.constructor as Class
    if (type === Date && !this.#hasDay && value instanceof Date) return writeDate(value, pass)
    return this.#writerOfInstance(value, type).write(value, pass, deeper(depth))
  }

  #writeList(list: readonly unknown[], pass: Pass, depth: number): readonly unknown[] {
    if (this.trimsLists) return this.#writeTuple(list, pass, depth)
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
      this.expectations.map(({ node, by }) => ({ node: typeOfPart(node), by }))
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
    return (this.#plainObjects ??= this.#mindingJson(this.#writerOfSingle(Object)))
  }

  #writerOfClass(type: Class, sample: object): Writer {
    if (type === Buffer) return AS_IT_IS
    if (isSubclass(type, Map)) return this.#mapWriter()
    const unpack = unpackerOf(type, sample)
    if (unpack) {
      return { write: (value, pass, depth) => this.write(unpack(value as never), pass, depth) }
    }
    const writer = this.#mindingJson(this.#writerOfSingle(type))
    const isSpecial = mayBeSpecial(sample) && !hasToJson(sample as Dictionary)
    return isSpecial ? this.#mindingContent(writer) : writer
  }

  get #isListDeclared(): boolean {
    return this.expectations.some(({ node, by }) => by === 'source' && isListType(node))
  }

  /** Writes a value that has a toJSON by the type of what that gives. */
  #mindingJson(usual: Writer): Writer {
    if (this.expectations.some((expectation) => asJson(expectation) !== expectation)) {
      const ofJson = this.writers.of(this.expectations.map(asJson))
      return {
        write: (value: Dictionary, pass, depth) =>
          (hasToJson(value) ? ofJson : usual).write(value, pass, depth)
      }
    }
    if (!this.#isListDeclared) return usual
    return {
      write: (value: Dictionary, pass, depth) => {
        const json = hasToJson(value) && value.toJSON()
        return Array.isArray(json)
          ? this.#writeList(json, pass, depth)
          : usual.write(value, pass, depth)
      }
    }
  }

  #writerOfSingle(type: Class): Writer {
    const { expectations, writers } = this
    const standsForItem = ({ node }: Expectation): boolean =>
      node.kind === 'list' && singleType(node).kind !== 'list'
    if (expectations.some(standsForItem)) return this.#writerOfPart(singleType)
    if (isSubclass(type, Date)) {
      const days = expectations.flatMap(({ node }) => dayOf(node) ?? [])
      if (days[0]) return dayWriter(days[0])
      if (type === Date) return { write: (date, pass) => writeDate(date as Date, pass) }
    }
    const own = type === Object ? undefined : writers.graph.modelOf(type)
    const plan = planObject(expectations, own, writers.groups)
    const writer = new ObjectWriter(plan, type, writers, this)
    const fromSource = expectations.filter(({ by }) => by === 'source').map(({ node }) => node.kind)
    const isObjectDeclared = fromSource.includes('object') || fromSource.includes('map')
    return fromSource.length === 0 || isObjectDeclared ? writer : refusingObjects(writer)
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
    const readsDeclaredFields =
      byProperties.writeRows !== undefined &&
      this.expectations.some(
        ({ node }) => node.kind === 'object' && node.model.output().fields.size > 0
      )
    return {
      write: (value: object, pass, depth) => {
        // Declared fields are read even where they are no keys, as an Error's message is not.
        const refusal =
          readsDeclaredFields && !(value instanceof Promise) ? undefined : refusalOf(value)
        // A response schema may well leave it out.
        if (refusal && pass.reader === 'schema') return value
        if (refusal) throw unwritable(`JSON cannot hold a part of the result, which is ${refusal}`)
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

/** Where the source declares a simple value, an object's fields are all undeclared. */
function refusingObjects(writer: Writer): Writer {
  return {
    write(value, pass, depth) {
      const written = writer.write(value, pass, depth)
      if (!isObject(written) || written instanceof Date || isListOfLeaves(written)) return written
      throw unwritable(
        `the result has ${describeValue(value)} where its type declares a simple value`
      )
    }
  }
}
