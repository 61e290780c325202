import type ts from 'typescript'
import {
  flag,
  noted,
  unfit,
  type Described,
  type DescribedProperty,
  type Fault
} from './described.js'
import { docOf } from './docs.js'
import type { Member } from './members.js'
import type { Describe, Project } from './project.js'
import type { Owner } from './project-files.js'
import { classesBehind, decoratedMembersOf, notExported } from './source-classes.js'
import { identifierOf, initializerOf, writtenTypeOf } from './syntax.js'
import { documentClassOf, isSpreadInstance } from './to-json.js'

/**
 * What an object type is read for.
 * - `declared`: requests and results alike.
 * - `written`: results alone, without what it inherits from the platform.
 * - `copy`: what a toJSON makes of it, which is no instance, and may lack its getters.
 * - `spread`: such a copy whose type is inferred, so that a later part overrides an earlier one.
 */
export type Use = 'declared' | 'written' | 'copy' | 'spread'

/** Tells which members of one object type are data, and describes those. */
export class PropertyReader {
  /** Why the type cannot serve, where one of its members is the cause. */
  fault: Fault | undefined
  readonly #class: ts.Symbol | undefined
  readonly #documentClass: ts.Node | undefined
  #sourceClasses: ts.Type[] | undefined

  /** `describeSpread` is for a property that holds a spread of an instance. */
  constructor(
    private readonly project: Project,
    private readonly type: ts.Type,
    private readonly usedAt: ts.Node,
    private readonly use: Use,
    private readonly describe: Describe,
    private readonly describeSpread: Describe
  ) {
    this.#class = use === 'declared' ? project.facts.classOf(type) : undefined
    this.#documentClass = documentClassOf(project, type)
  }

  isData(member: Member): boolean {
    const { compiler, facts, syntax } = this.project
    const { symbol, type, declarations } = member
    const [declaration] = declarations
    if (this.#isMachinery(member)) return false
    if (!(symbol.flags & compiler.SymbolFlags.Method) && !facts.isCallable(type)) return true

    const isOfClass = this.#class ?? (declaration && syntax.isClass(facts.containerOf(declaration)))
    if (!isOfClass && !(symbol.flags & compiler.SymbolFlags.Optional)) {
      const message = `a request cannot carry the function ${symbol.name}. Leave it out of the type, or make the type a class`
      this.fault ??= { message, node: declaration }
    }
    return false
  }

  #isMachinery(member: Member): boolean {
    const { symbol, declarations } = member
    if (this.#isOfLibrarysError(member)) return symbol.name === 'stack'
    if (this.use !== 'declared' && this.#isDeclaredOnlyBy(member, 'platform')) return true
    return (
      declarations.length > 0 && declarations.every(({ parent }) => parent === this.#documentClass)
    )
  }

  #isDeclaredOnlyBy({ declarations }: Member, ...owners: Owner[]): boolean {
    const ownerOf = (node: ts.Node): Owner =>
      this.project.files.ownerOf(node.getSourceFile().fileName)
    return declarations.length > 0 && declarations.every((node) => owners.includes(ownerOf(node)))
  }

  /** Such members, as an error's `message`, are often kept out of JSON on purpose. */
  #isOfLibrarysError(member: Member): boolean {
    const isOfLibrary = this.#isDeclaredOnlyBy(member, 'platform', 'package', 'fastify')
    return isOfLibrary && this.project.facts.isError(this.type)
  }

  #typeOf(member: Member, usedAt: ts.Node): Described {
    const { project, describe } = this
    const { symbol, type, declarations } = member
    if (this.#isImplicitlyAny(member)) {
      return unfit('any', `${symbol.name} has no type. Write one, or \`unknown\` for any JSON`)
    }
    return isSpreadInstance(project, type, declarations[0])
      ? this.describeSpread(type, usedAt)
      : describe(type, usedAt)
  }

  read(member: Member): DescribedProperty {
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
    const isOwnOnly = this.#isOfLibrarysError(member)
    const isCopy = this.use === 'copy' || this.use === 'spread'
    const property: DescribedProperty = {
      type: this.#typeOf(member, usedAt),
      ...flag('optional', isOptional || isOwnOnly || (isComputed && isCopy)),
      ...flag('ownOnly', isOwnOnly),
      ...flag('madeRequired', wasOptional && !isOptional),
      ...flag('default', hasDefault),
      ...flag('computed', isComputed),
      ...(declaredBy && { declaredBy }),
      ...(doc && { doc })
    }
    const mayNotBind = isComputed || !this.#surelyBinds(member, source)
    return noted(property, { declaration: usedAt, mayNotBind })
  }

  /** What the class that declares the field extends, unless a decorator there keeps it optional. */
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
      this.fault = notExported(this.project, symbol, true)
    }
    return imported
  }
}
