import type ts from 'typescript'
import { compareText } from '../paths.js'
import { MARK } from './constraints.js'
import {
  flag,
  noted,
  unfit,
  type Described,
  type DescribedForm,
  type DescribedProperty,
  type Fault
} from './described.js'
import { docOf } from './docs.js'
import { keyOf } from './library-types.js'
import type { Describe, Project } from './project.js'
import { classesBehind, decoratedMembersOf, usesClassTransformer } from './source-classes.js'
import { identifierOf, initializerOf, writtenTypeOf } from './syntax.js'
import { jsonTypeOf, toJsonOf } from './to-json.js'

/**
 * What an object type is read for.
 * - `declared`: requests and results alike.
 * - `written`: results alone, without what it inherits from the platform, such as an Error's stack.
 * - `copy`: what a toJSON makes of it, which is no instance, and has no getters if it is a spread.
 */
type Use = 'declared' | 'written' | 'copy'

interface Member {
  readonly symbol: ts.Symbol
  readonly type: ts.Type
  readonly declarations: readonly ts.Declaration[]
}

/** Private names and symbols have such names in the checker. */
export const isUnnamed = ({ name }: ts.Symbol): boolean => /^(?:#|__[@#])/.test(name)

function publicMembersOf({ compiler, facts, syntax }: Project, type: ts.Type): Member[] {
  const symbols = facts
    .propertiesOf(type)
    .filter((symbol) => !isUnnamed(symbol) && !symbol.name.startsWith(MARK))
  const types = compiler.typesOf(symbols)
  // The compiler gives each object literal of a union the others' keys, as undefined. Which
  // declaration such a key has depends on what was checked first.
  const declarationsOf = (symbol: ts.Symbol, own: ts.Type): ts.Declaration[] =>
    compiler
      .declarationsOf(symbol)
      .filter(
        (node) => !facts.has(own, 'Undefined') || !syntax.is(node.parent, 'ObjectLiteralExpression')
      )
      .sort((one, other) => facts.compareDeclarations(one, other))
  // An intersection keeps the order in which it was written.
  const parts = facts.partsOf(type)
  const partOf = ({ name }: ts.Symbol): number =>
    parts.length === 1 ? 0 : parts.findIndex((part) => facts.propertyOf(part, name))
  const isHidden = (node: ts.Node): boolean =>
    syntax.hasModifier(node, 'PrivateKeyword', 'ProtectedKeyword')
  return symbols
    .map((symbol, index) => ({
      symbol,
      type: types[index] as ts.Type,
      declarations: declarationsOf(symbol, types[index] as ts.Type)
    }))
    .filter(({ declarations }) => !declarations.some(isHidden))
    .sort(
      (one, other) =>
        partOf(one.symbol) - partOf(other.symbol) ||
        facts.compareDeclarations(one.declarations[0], other.declarations[0]) ||
        compareText(one.symbol.name, other.symbol.name)
    )
}

export function notExported(project: Project, symbol: ts.Symbol, stopsResults: boolean): Fault {
  const { compiler, files, syntax } = project
  const name = syntax.nameOf(symbol)
  const common = { stopsResults, stopsConverters: true }
  if (files.ownerOfSymbol(symbol) !== 'project') {
    const message = `the class ${name} cannot be imported. Import it from its package in this file, without \`type\``
    return { message, ...common }
  }
  const [node] = compiler.declarationsOf(symbol)
  const isInFunction = !syntax.is(node?.parent, 'SourceFile', 'ModuleBlock')
  const mend = isInFunction
    ? 'Export a class that extends it, and use that'
    : `Write: export class ${name}`
  return { message: `the class ${name} is not exported. ${mend}`, node, ...common }
}

/** Describes the properties of one class, interface or other object type. */
class ObjectReader {
  readonly #class: ts.Symbol | undefined
  #sourceClasses: ts.Type[] | undefined
  #fault: Fault | undefined

  constructor(
    private readonly project: Project,
    private readonly type: ts.Type,
    private readonly usedAt: ts.Node,
    private readonly describe: Describe,
    private readonly use: Use
  ) {
    this.#class = use === 'declared' ? project.facts.classOf(type) : undefined
  }

  read(): DescribedForm {
    if (this.project.facts.emptyBracesOf(this.type)) return { is: 'unknown' }
    const data = publicMembersOf(this.project, this.type).filter((member) => this.#isData(member))
    const properties = Object.fromEntries(
      data.map((member) => [member.symbol.name, this.#property(member)])
    )
    const json =
      this.use === 'declared'
        ? jsonOf(this.project, this.type, this.usedAt, this.describe)
        : undefined
    const form = this.#class
      ? { ...this.#instance(this.#class, properties), ...(json && { json }) }
      : this.#plainObject(properties, json)
    const fault = this.#fault
    const notes = { fault, isClass: this.#class !== undefined }
    return noted(fault && 'properties' in form ? { ...form, unfit: fault.message } : form, notes)
  }

  #isData(member: Member): boolean {
    const { compiler, facts, files, syntax } = this.project
    const { symbol, type, declarations } = member
    const [declaration] = declarations
    const isOfPlatform = (node: ts.Node): boolean =>
      files.ownerOf(node.getSourceFile().fileName) === 'platform'
    if (this.use !== 'declared' && declaration && declarations.every(isOfPlatform)) return false
    if (!(symbol.flags & compiler.SymbolFlags.Method) && !facts.isCallable(type)) return true

    const isOfClass = this.#class ?? (declaration && syntax.isClass(facts.containerOf(declaration)))
    if (!isOfClass && !(symbol.flags & compiler.SymbolFlags.Optional)) {
      const message = `a request cannot carry the function ${symbol.name}. Leave it out of the type, or make the type a class`
      this.#fault ??= { message, node: declaration }
    }
    return false
  }

  #property(member: Member): DescribedProperty {
    const { compiler, facts, files, syntax, consulted } = this.project
    const { symbol, type, declarations } = member
    const [declaration] = declarations
    const owner = files.ownerOf(declaration?.getSourceFile().fileName)
    if (declaration && owner === 'project') consulted.add(declaration.getSourceFile())
    const isOptional =
      symbol.flags & compiler.SymbolFlags.Optional ||
      facts.alternativesOf(type).some((one) => facts.has(one, 'Undefined', 'Void'))
    const isField = syntax.is(declaration, 'PropertyDeclaration', 'Parameter')
    const hasDefault = this.#class && isField && initializerOf(declaration)
    const isComputed =
      declarations.length > 0 && declarations.every((one) => syntax.is(one, 'GetAccessor'))
    const source = this.#class ? undefined : this.#sourceClassOf(member)
    const declaredBy = source && this.#importOf(source)
    const wasOptional = (declaredBy ? [source] : this.#parentsOverruledBy(member)).some(
      (other) => (facts.propertyOf(other, symbol.name)?.flags ?? 0) & compiler.SymbolFlags.Optional
    )
    const doc = owner === 'platform' ? undefined : declarations.map(docOf).find(Boolean)
    const usedAt = declaration && owner === 'project' ? declaration : this.usedAt
    const property: DescribedProperty = {
      type: this.#isImplicitlyAny(member)
        ? unfit('any', `${symbol.name} has no type. Write one, or \`unknown\` for any JSON`)
        : this.describe(type, usedAt),
      ...flag('optional', isOptional || (isComputed && this.use === 'copy')),
      ...flag('madeRequired', wasOptional && !isOptional),
      ...flag('default', hasDefault),
      ...flag('computed', isComputed),
      ...(declaredBy && { declaredBy }),
      ...(doc && { doc })
    }
    const mayNotBind = isComputed || !this.#surelyBinds(member, source)
    return noted(property, { declaration: usedAt, mayNotBind })
  }

  /** What a class that declares the field again extends, unless it says itself that it is optional. */
  #parentsOverruledBy({ declarations: [declaration] }: Member): readonly ts.Type[] {
    const { facts, syntax } = this.project
    if (!this.#class || !declaration) return []
    const owner = facts.containerOf(declaration)
    const hasOwnWord = syntax
      .decoratorsOf(declaration)
      .some((one) => /IsOptional|ValidateIf|required/.test(one.getText()))
    const isHeir = syntax.isClass(owner) && owner.heritageClauses && !hasOwnWord
    return isHeir ? facts.basesOf(facts.typeDeclaredBy(owner)) : []
  }

  #isImplicitlyAny({ type, declarations: [declaration] }: Member): boolean {
    const { facts, syntax } = this.project
    return (
      facts.has(type, 'Any') &&
      syntax.is(declaration, 'PropertyDeclaration', 'PropertySignature', 'Parameter') &&
      !writtenTypeOf(declaration) &&
      !initializerOf(declaration)
    )
  }

  /** In a class with decorators, only a bare `@Field()` shows that the declared type is bound. */
  #surelyBinds({ symbol }: Member, source: ts.Type | undefined): boolean {
    const type = this.#class ? this.type : source
    const decorated = type ? decoratedMembersOf(this.project, type) : []
    if (decorated.length === 0) return true
    const decorators = decorated
      .filter((member) => identifierOf(member) === symbol.name)
      .flatMap((member) => this.project.syntax.decoratorsOf(member))
    return (
      decorators.length > 0 &&
      decorators.every((one) => /^@(?:\w+\.)?Field\(\)$/.test(one.getText()))
    )
  }

  /** The class whose decorators govern a property of `Partial<Pet>`, or of a copy of a Pet. */
  #sourceClassOf({ symbol, declarations }: Member): ts.Type | undefined {
    const { compiler, facts, syntax } = this.project
    const inClass = declarations.find((one) => syntax.isClass(facts.containerOf(one)))
    if (!inClass && declarations.length > 0) return undefined
    this.#sourceClasses ??= classesBehind(this.project, this.type)
    const candidates = this.#sourceClasses.filter((candidate) => {
      const own = facts.propertyOf(candidate, symbol.name)
      return own && (!inClass || compiler.declarationsOf(own).includes(inClass))
    })
    // A subclass may have decorators where the class that declares the property has none.
    const [deepest] = candidates.sort(
      (one, other) => facts.lineageOf(other).length - facts.lineageOf(one).length
    )
    return deepest ?? (inClass && facts.typeDeclaredBy(facts.containerOf(inClass)))
  }

  #importOf(source: ts.Type): DescribedProperty['declaredBy'] {
    const symbol = this.project.facts.classOf(source)
    const imported = symbol && this.project.imports.find(symbol)
    if (symbol && !imported && decoratedMembersOf(this.project, source).length > 0) {
      this.#fault = notExported(this.project, symbol, true)
    }
    return imported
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
    return { properties, ...(rest && { rest }), ...(json && { json }) }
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

/** As `Omit<User, 'password'>` does, whose toJSON still has the type that it has in the class. */
function leavesOutOfClass(project: Project, type: ts.Type): boolean {
  const isLeftOut = ({ symbol }: Member): boolean => !project.facts.propertyOf(type, symbol.name)
  return classesBehind(project, type)
    .filter((source) => toJsonOf(project, source))
    .some((source) => publicMembersOf(project, source).some(isLeftOut))
}

/** What the type's toJSON gives, where that says which fields are sent. */
export function jsonOf(
  project: Project,
  type: ts.Type,
  usedAt: ts.Node,
  describe: Describe
): Described | undefined {
  const method = toJsonOf(project, type)
  const isOfClass = (member: ts.Symbol): boolean =>
    project.compiler.declarationsOf(member).some(({ parent }) => project.syntax.isClass(parent))
  if (!method || (isOfClass(method) && leavesOutOfClass(project, type))) return undefined
  const describeCopy: Describe = (copy) => objectType(project, copy, usedAt, describe, 'copy')
  return jsonTypeOf(project, method, usedAt, describe, describeCopy)
}
