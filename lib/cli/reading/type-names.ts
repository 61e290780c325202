import type ts from 'typescript'
import { compareText } from '../paths.js'
import type { Project } from './project.js'

/** The declaration that gives a type its name. */
export interface Naming {
  readonly symbol: ts.Symbol
  readonly typeArguments: readonly ts.Type[]
}

const MAX_NESTING = 3
const MAX_LISTED_MEMBERS = 4

const PRIMITIVES = ['String', 'Number', 'Boolean', 'BigInt', 'Null', 'Undefined'] as const

const pascalCase = (text: string): string =>
  text.replace(/(?:^|[^\p{L}\d]+)(.?)/gu, (_, first: string) => first.toUpperCase())

/** Gives types readable names, such as `PageOfOrder`. A name never identifies a type. */
export class TypeNames {
  readonly #aliases = new Map<ts.Type, ts.Symbol>()

  /**
   * The compiler forgets an alias such as `type Pet = z.infer<…>`, so those in `files` are noted.
   */
  constructor(
    private readonly project: Project,
    files: readonly ts.SourceFile[]
  ) {
    const { compiler, syntax, facts } = project
    const names = files
      .flatMap((file) => [...file.statements])
      .filter((node) => syntax.is<ts.TypeAliasDeclaration>(node, 'TypeAliasDeclaration'))
      .filter((alias) => !alias.typeParameters)
      .filter(({ type }) => syntax.is(type, 'TypeReference', 'TypeQuery', 'IndexedAccessType'))
      .map((alias) => alias.name)
    for (const symbol of compiler.symbolsAt(names)) {
      const type = symbol && facts.declaredTypeOf(symbol)
      const isObject = type && facts.has(type, 'Object', 'Intersection')
      if (isObject && !this.#aliases.has(type)) this.#aliases.set(type, symbol)
    }
  }

  /** Undefined for a type that is written in place, or that a package's helper types compute. */
  namingOf(type: ts.Type): Naming | undefined {
    const { compiler, facts, files } = this.project
    const alias = compiler.aliasOf(type)
    const isComputed =
      alias && alias.typeArguments.length > 0 && files.ownerOfSymbol(alias.symbol) === 'package'
    const forgotten = this.#aliases.get(type)
    const own = forgotten && { symbol: forgotten, typeArguments: [] }
    if (alias && !isComputed) return alias.typeArguments.length > 0 ? (own ?? alias) : alias
    const isDeclared =
      facts.hasObjectFlag(type, 'ClassOrInterface') ||
      facts.hasObjectFlag(type, 'Reference') ||
      (facts.has(type, 'Union') && facts.has(type, 'EnumLiteral'))
    const symbol = isDeclared ? compiler.symbolOf(type) : undefined
    if (symbol) return { symbol, typeArguments: facts.typeArgumentsOf(type) }
    return own
  }

  nameOf(type: ts.Type, depth = 0): string {
    const naming = this.namingOf(type)
    if (!naming) return this.#nameOfUnnamed(type, depth)
    const name = this.project.syntax.nameOf(naming.symbol)
    if (naming.typeArguments.length === 0 || depth >= MAX_NESTING) return name
    const names = naming.typeArguments.map((argument) => this.nameOf(argument, depth + 1))
    return /^(?:Readonly)?Array$/.test(name) ? `${names[0]}List` : `${name}Of${names.join('And')}`
  }

  #nameOfUnnamed(type: ts.Type, depth: number): string {
    const { compiler, facts } = this.project
    const primitive = PRIMITIVES.find((flag) => facts.has(type, flag))
    if (primitive) return primitive
    if (facts.has(type, 'Any', 'Unknown')) return 'Unknown'
    if (facts.has(type, 'Literal')) return pascalCase(String(compiler.literalValueOf(type)))
    if (!facts.has(type, 'Union', 'Intersection')) return 'Object'
    const members = compiler.membersOf(type)
    const base = PRIMITIVES.find((flag) => members.some((member) => facts.has(member, flag)))
    if (base && facts.has(type, 'Intersection')) return base
    if (members.length > MAX_LISTED_MEMBERS) return 'Several'
    const names = members.map((member) => this.nameOf(member, depth + 1)).sort(compareText)
    return names.join(facts.has(type, 'Union') ? 'Or' : 'And')
  }
}
