import type ts from 'typescript'
import { cached } from '../../values.js'
import type { Compiler, IndexSignature } from '../compiler/compiler.js'
import { compareText } from '../paths.js'
import type { Owner, ProjectFiles } from './project-files.js'
import { identifierOf, type Syntax } from './syntax.js'

/** Questions about types. Each is put to the compiler once. */
export class TypeFacts {
  readonly #properties = new Map<ts.Type, readonly ts.Symbol[]>()
  readonly #typeArguments = new Map<ts.Type, readonly ts.Type[]>()
  readonly #bases = new Map<ts.Type, readonly ts.Type[]>()
  readonly #declaredTypes = new Map<ts.Symbol, ts.Type>()
  readonly #callables = new Map<ts.Type, boolean>()
  readonly #depths = new Map<ts.Node, number>()

  constructor(
    private readonly compiler: Compiler,
    private readonly syntax: Syntax,
    private readonly files: ProjectFiles
  ) {}

  has(type: ts.Type, ...flags: (keyof typeof ts.TypeFlags)[]): boolean {
    return flags.some((flag) => (type.flags & this.compiler.TypeFlags[flag]) !== 0)
  }

  hasObjectFlag(type: ts.Type, flag: keyof typeof ts.ObjectFlags): boolean {
    const { objectFlags } = type as ts.ObjectType
    return this.has(type, 'Object') && (objectFlags & this.compiler.ObjectFlags[flag]) !== 0
  }

  /** Also true of an intersection whose discriminators conflict, which has no properties left. */
  isNever(type: ts.Type): boolean {
    if (!this.has(type, 'Intersection')) return this.has(type, 'Never')
    const parts = this.partsOf(type)
    return (
      parts.every((part) => this.has(part, 'Object')) &&
      this.propertiesOf(type).length === 0 &&
      parts.some((part) => this.propertiesOf(part).length > 0)
    )
  }

  /**
   * Whether it is `{}`, which takes any value, and how it came about. It is inferred for an object
   * that starts empty and is filled later, as by `reduce`.
   */
  emptyBracesOf(type: ts.Type): 'written' | 'inferred' | undefined {
    if (!this.hasObjectFlag(type, 'Anonymous') || this.propertiesOf(type).length > 0) {
      return undefined
    }
    const name = this.compiler.symbolOf(type)?.name
    if (name !== '__type' && name !== '__object') return undefined
    if (this.compiler.indexSignaturesOf(type).length > 0) return undefined
    return name === '__type' ? 'written' : 'inferred'
  }

  /** The members of a union; any other type alone. */
  alternativesOf(type: ts.Type): readonly ts.Type[] {
    return this.has(type, 'Union') ? this.compiler.membersOf(type) : [type]
  }

  /** The members of an intersection; any other type alone. */
  partsOf(type: ts.Type): readonly ts.Type[] {
    return this.has(type, 'Intersection') ? this.compiler.membersOf(type) : [type]
  }

  propertiesOf(type: ts.Type): readonly ts.Symbol[] {
    return cached(this.#properties, type, () => {
      const properties = this.compiler.checker.getPropertiesOfType(type)
      // The compiler leaves nothing of `{ ...this, password: undefined }`, whose parts conflict.
      const isLiteral = (part: ts.Type): boolean =>
        this.compiler.symbolOf(part)?.name === '__object'
      const isSpread = properties.length === 0 && this.partsOf(type).slice(1).some(isLiteral)
      return isSpread ? this.spreadPropertiesOf(type) : properties
    })
  }

  /**
   * The compiler takes `{ ...this, price: 'free' }` for an intersection, where the price would be
   * both a number and text. In truth the later one counts.
   */
  spreadPropertiesOf(type: ts.Type): readonly ts.Symbol[] {
    const all = this.partsOf(type).flatMap((part) => this.propertiesOf(part))
    return [...new Map(all.map((property) => [property.name, property])).values()]
  }

  /** Whether it is an Error, or extends one. */
  isError(type: ts.Type): boolean {
    const ancestors = this.partsOf(type).flatMap((part) => this.lineageOf(part))
    return ancestors.some((ancestor) => this.nameIn('platform', ancestor) === 'Error')
  }

  propertyOf(type: ts.Type, name: string): ts.Symbol | undefined {
    return this.propertiesOf(type).find((property) => property.name === name)
  }

  /** What its own `[Symbol.iterator]` or `[Symbol.asyncIterator]` yields. */
  yieldOf(type: ts.Type, method: 'iterator' | 'asyncIterator'): ts.Type | undefined {
    if (!this.has(type, 'Object', 'Intersection')) return undefined
    const member = this.propertiesOf(type).find(({ name }) => name.startsWith(`__@${method}@`))
    const iterator = member && this.compiler.callsOf(this.compiler.typesOf([member]))[0]?.returned
    const isKnown = iterator && this.nameIn('platform', iterator) !== undefined
    return isKnown ? this.typeArgumentsOf(iterator)[0] : undefined
  }

  declaredTypeOf(symbol: ts.Symbol): ts.Type {
    const { checker } = this.compiler
    return cached(this.#declaredTypes, symbol, () => checker.getDeclaredTypeOfSymbol(symbol))
  }

  /** Of a generic class or interface, an array or a tuple; without the one for `this`. */
  typeArgumentsOf(type: ts.Type): readonly ts.Type[] {
    if (!this.hasObjectFlag(type, 'Reference')) return []
    return cached(this.#typeArguments, type, () => {
      const target = this.compiler.targetOf(type) as ts.InterfaceType
      const count = target.typeParameters?.length ?? 0
      if (count === 0) return []
      return this.compiler.checker.getTypeArguments(type as ts.TypeReference).slice(0, count)
    })
  }

  /** What a class or interface extends, as it is declared. */
  basesOf(type: ts.Type): readonly ts.Type[] {
    const declared = this.hasObjectFlag(type, 'Reference') ? this.compiler.targetOf(type) : type
    if (!this.hasObjectFlag(declared, 'ClassOrInterface')) return []
    if (this.#declaresOnlyProperties(declared)) return []
    return cached(this.#bases, declared, () =>
      this.compiler.checker
        .getBaseTypes(declared as ts.InterfaceType)
        .flatMap((base) => this.partsOf(base))
    )
  }

  /** The type and all that it extends, nearest first. */
  lineageOf(type: ts.Type): ts.Type[] {
    const lineage = new Set([type])
    for (const ancestor of lineage) for (const base of this.basesOf(ancestor)) lineage.add(base)
    return [...lineage]
  }

  /** The class of an instance type. */
  classOf(type: ts.Type): ts.Symbol | undefined {
    const isInstance = this.hasObjectFlag(type, 'Class') || this.hasObjectFlag(type, 'Reference')
    const symbol = isInstance ? this.compiler.symbolOf(type) : undefined
    return symbol && symbol.flags & this.compiler.SymbolFlags.Class ? symbol : undefined
  }

  /** The name of a class or interface, if `owner` declares it. */
  nameIn(owner: Owner, type: ts.Type): string | undefined {
    const isNamed =
      this.hasObjectFlag(type, 'ClassOrInterface') || this.hasObjectFlag(type, 'Reference')
    const symbol = isNamed ? this.compiler.symbolOf(type) : undefined
    if (!symbol || this.files.ownerOfSymbol(symbol) !== owner) return undefined
    return this.syntax.nameOf(symbol)
  }

  /** Whether it is a function or a class, or may only be that or nothing. */
  isCallable(type: ts.Type): boolean {
    const present = this.alternativesOf(type).filter((one) => !this.has(one, 'Undefined', 'Null'))
    return present.length > 0 && present.every((one) => this.#hasSignatures(one))
  }

  #hasSignatures(type: ts.Type): boolean {
    if (!this.has(type, 'Object')) return false
    if (this.nameIn('platform', type) === 'Function') return true
    const isData = this.hasObjectFlag(type, 'Mapped') || this.hasObjectFlag(type, 'ObjectLiteral')
    if (isData || this.classOf(type) || this.nameIn('platform', type)) return false
    if (this.#declaresOnlyProperties(type)) return false
    const { checker, SignatureKind } = this.compiler
    return cached(this.#callables, type, () =>
      [SignatureKind.Call, SignatureKind.Construct].some(
        (kind) => checker.getSignaturesOfType(type, kind).length > 0
      )
    )
  }

  /** Whether the source alone shows that it is a plain interface or type literal. */
  #declaresOnlyProperties(type: ts.Type): boolean {
    const { compiler, syntax } = this
    const symbol = compiler.symbolOf(type)
    if (!symbol || this.files.ownerOfSymbol(symbol) !== 'project') return false
    return compiler
      .declarationsOf(symbol)
      .every(
        (node) =>
          syntax.is<ts.InterfaceDeclaration>(node, 'InterfaceDeclaration', 'TypeLiteral') &&
          !node.heritageClauses &&
          [...node.members].every((member) => syntax.is(member, 'PropertySignature'))
      )
  }

  indexSignaturesOf(type: ts.Type): readonly IndexSignature[] {
    if (this.has(type, 'Object') && this.#declaresOnlyProperties(type)) return []
    return this.compiler.indexSignaturesOf(type)
  }

  /** The checker's own order differs between versions. What is inherited comes first. */
  compareDeclarations(one: ts.Node | undefined, other: ts.Node | undefined): number {
    if (!one || !other) return Number(!one) - Number(!other)
    const [file, otherFile] = [one.getSourceFile(), other.getSourceFile()]
    const nameOf = ({ fileName }: ts.SourceFile): string => this.files.portableName(fileName)
    return (
      this.#depthOf(this.containerOf(one)) - this.#depthOf(this.containerOf(other)) ||
      (file === otherFile ? one.pos - other.pos : compareText(nameOf(file), nameOf(otherFile)))
    )
  }

  /** The class, interface or literal that declares a member. */
  containerOf(member: ts.Node): ts.Node {
    return this.syntax.is(member, 'Parameter') ? member.parent.parent : member.parent
  }

  /** The instance type of a class's or interface's declaration. */
  typeDeclaredBy(declaration: ts.Node): ts.Type {
    const [type] = this.compiler.typesAt([declaration]) as [ts.Type]
    const symbol = this.syntax.is(declaration, 'ClassExpression') && this.compiler.symbolOf(type)
    return symbol ? this.declaredTypeOf(symbol) : type
  }

  /** How many ancestors a class or interface has. */
  #depthOf(container: ts.Node): number {
    const { heritageClauses } = container as { heritageClauses?: unknown }
    if (!heritageClauses || identifierOf(container) === undefined) return 0
    return cached(
      this.#depths,
      container,
      () => this.lineageOf(this.typeDeclaredBy(container)).length - 1
    )
  }
}
