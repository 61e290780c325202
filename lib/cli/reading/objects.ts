import type ts from 'typescript'
import { compareText } from '../paths.js'
import {
  flag,
  noted,
  type Described,
  type DescribedForm,
  type DescribedProperty,
  type Fault
} from './described.js'
import { keyOf } from './library-types.js'
import { isUnnamed, publicMembersOf } from './members.js'
import type { Describe, Project } from './project.js'
import { PropertyReader, type Use } from './properties.js'
import { decoratedMembersOf, notExported, usesClassTransformer } from './source-classes.js'
import { jsonTypeOf, toJsonOf } from './to-json.js'

/** Describes one class, interface or other object type. */
class ObjectReader {
  #fault: Fault | undefined

  constructor(
    private readonly project: Project,
    private readonly type: ts.Type,
    private readonly usedAt: ts.Node,
    private readonly describe: Describe,
    private readonly use: Use
  ) {}

  read(): DescribedForm {
    const { project, type, usedAt, describe, use } = this
    if (project.facts.emptyBracesOf(type)) return { is: 'unknown' }
    const reader = new PropertyReader(project, type, usedAt, use, describe, (spread, at) =>
      objectType(project, spread, at, describe, 'spread')
    )
    const symbols = use === 'spread' ? project.facts.spreadPropertiesOf(type) : undefined
    const data = publicMembersOf(project, type, symbols).filter((member) => reader.isData(member))
    const properties = Object.fromEntries(data.map((one) => [one.symbol.name, reader.read(one)]))
    this.#fault = reader.fault
    const symbol = use === 'declared' ? project.facts.classOf(type) : undefined
    const json = use === 'declared' ? jsonOf(project, type, usedAt, describe) : undefined
    const form = symbol
      ? { ...this.#instance(symbol, properties), ...(json && { json }) }
      : this.#plainObject(properties, json)
    const fault = this.#fault
    const notes = { fault, isClass: symbol !== undefined }
    return noted(fault && 'properties' in form ? { ...form, unfit: fault.message } : form, notes)
  }

  #instance(symbol: ts.Symbol, properties: Record<string, DescribedProperty>): DescribedForm {
    const { facts, imports } = this.project
    const decorated = decoratedMembersOf(this.project, this.type)
    const imported = imports.find(symbol)
    if (!imported) this.#fault = notExported(this.project, symbol, decorated.length > 0)
    const { Method, Accessor } = this.project.compiler.SymbolFlags
    const hidden = facts
      .propertiesOf(this.type)
      .filter((member) => !(member.flags & (Method | Accessor)) && !isUnnamed(member))
      .map(({ name }) => name)
      .filter((name) => !Object.hasOwn(properties, name))
      .sort(compareText)
    return {
      ...(imported && { class: imported }),
      ...flag('generic', facts.typeArgumentsOf(this.type).length > 0),
      ...flag('transformed', usesClassTransformer(this.project, decorated)),
      properties,
      ...this.#rest(),
      ...(hidden.length > 0 && { hidden })
    }
  }

  #plainObject(
    properties: Record<string, DescribedProperty>,
    json: Described | undefined
  ): DescribedForm {
    const mayBeRecord = Object.keys(properties).length === 0 && json === undefined
    const { rest, key } = this.#rest(mayBeRecord)
    if (rest && mayBeRecord) return { record: rest, ...(key && keyOf(key)) }
    const isPartial = this.use === 'declared' && !json && toJsonOf(this.project, this.type)
    return {
      properties,
      ...(rest && { rest }),
      ...(json && { json }),
      ...flag('partial', isPartial)
    }
  }

  /** What the index signatures say. Only a record can have keys that are not all strings. */
  #rest(isRecord = false): { rest?: Described; key?: Described } {
    const { facts } = this.project
    const signatures = facts
      .indexSignaturesOf(this.type)
      .filter(({ key }) => !facts.has(key, 'ESSymbol'))
    const forAnyKey = signatures.find(({ key }) => facts.has(key, 'String'))
    if (forAnyKey) return { rest: this.describe(forAnyKey.value, this.usedAt) }
    const [only] = signatures
    if (!only) return {}
    if (isRecord && signatures.length === 1) {
      const key = this.describe(only.key, this.usedAt)
      return { rest: this.describe(only.value, this.usedAt), key }
    }
    const message =
      'beside other members, an index signature must have string keys. Move it to a property of its own'
    this.#fault ??= { message, stopsResults: true }
    return {}
  }
}

export function objectType(
  project: Project,
  type: ts.Type,
  usedAt: ts.Node,
  describe: Describe,
  use: Use = 'declared'
): DescribedForm {
  return new ObjectReader(project, type, usedAt, describe, use).read()
}

/** What the type's toJSON gives, where that says which fields are sent. */
export function jsonOf(
  project: Project,
  type: ts.Type,
  usedAt: ts.Node,
  describe: Describe
): Described | undefined {
  return jsonTypeOf(project, type, usedAt, describe, (copy, isSpread) =>
    objectType(project, copy, usedAt, describe, isSpread ? 'spread' : 'copy')
  )
}
