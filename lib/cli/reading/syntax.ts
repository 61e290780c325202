import { dirname, extname } from 'node:path'
import type ts from 'typescript'
import { cached } from '../../values.js'
import type { Compiler } from '../compiler/compiler.js'

type KindName = keyof typeof ts.SyntaxKind

declare const checked: unique symbol

/** The mark keeps a failed check from ruling out the node's own type. */
type Checked<Node> = Node & { readonly [checked]: true }

/** Questions about nodes and symbols, which read the same in every version of TypeScript. */
export class Syntax {
  readonly #aliased = new Map<ts.Symbol | string, ts.Symbol>()

  constructor(private readonly compiler: Compiler) {}

  is<Node extends ts.Node = ts.Node>(
    node: ts.Node | undefined,
    ...kinds: KindName[]
  ): node is Checked<Node> {
    return kinds.some((kind) => node?.kind === this.compiler.SyntaxKind[kind])
  }

  isClass(node: ts.Node | undefined): node is ts.ClassLikeDeclaration {
    return this.is(node, 'ClassDeclaration', 'ClassExpression')
  }

  isFunction(node: ts.Node): boolean {
    const kinds = ['FunctionDeclaration', 'FunctionExpression', 'ArrowFunction'] as const
    return this.is(node, ...kinds, 'MethodDeclaration', 'GetAccessor')
  }

  hasModifier(node: ts.Node, ...kinds: KindName[]): boolean {
    return modifiersOf(node).some((modifier) => this.is(modifier, ...kinds))
  }

  decoratorsOf(node: ts.Node): ts.Decorator[] {
    return modifiersOf(node).filter((modifier) => this.is<ts.Decorator>(modifier, 'Decorator'))
  }

  /** The nodes of these kinds, in source order. `enters` may keep the search out of a node. */
  findAll<Node extends ts.Node>(
    root: ts.Node,
    kinds: readonly KindName[],
    enters: (node: ts.Node) => boolean = () => true
  ): Node[] {
    const wanted = new Set<number>(kinds.map((kind) => this.compiler.SyntaxKind[kind]))
    const found: Node[] = []
    const visit = (node: ts.Node): void => {
      if (wanted.has(node.kind)) found.push(node as Node)
      if (enters(node)) node.forEachChild(visit)
    }
    visit(root)
    return found
  }

  /** What an import or export stands for; any other symbol itself. */
  resolve(symbol: ts.Symbol): ts.Symbol {
    const { checker, SymbolFlags } = this.compiler
    if (!(symbol.flags & SymbolFlags.Alias)) return symbol
    const key = this.#importKeyOf(symbol) ?? symbol
    return cached(this.#aliased, key, () => checker.getAliasedSymbol(symbol))
  }

  /** The same for the files of a folder that import one name from one module. */
  #importKeyOf(symbol: ts.Symbol): string | undefined {
    const [node] = this.compiler.declarationsOf(symbol)
    if (!this.is<ts.ImportSpecifier>(node, 'ImportSpecifier')) return undefined
    const { fileName } = node.getSourceFile()
    const { text } = node.parent.parent.parent.moduleSpecifier as ts.StringLiteral
    const name = (node.propertyName ?? node.name).text
    return [dirname(fileName), extname(fileName), text, name].join('\n')
  }

  /** What these names stand for, through any imports. */
  symbolsAt(nodes: readonly ts.Node[]): (ts.Symbol | undefined)[] {
    return this.compiler.symbolsAt(nodes).map((symbol) => symbol && this.resolve(symbol))
  }

  /** The name that a class is declared with. That of its symbol may be `default`. */
  nameOf(symbol: ts.Symbol): string {
    if (symbol.name !== 'default' && !symbol.name.startsWith('__')) {
      // The bundled declarations of a package tell equal names apart like this.
      return symbol.name.replace(/\$\d+$/, '')
    }
    const [declaration] = this.compiler.declarationsOf(symbol)
    return identifierOf(declaration) ?? identifierOf(declaration?.parent) ?? 'Anonymous'
  }
}

function modifiersOf(node: ts.Node): readonly ts.Node[] {
  return [...((node as { modifiers?: readonly ts.Node[] }).modifiers ?? [])]
}

/** The name of a declaration, unless it is computed or a pattern. */
export function identifierOf(declaration: ts.Node | undefined): string | undefined {
  return (declaration as { name?: { text?: string } } | undefined)?.name?.text
}

export function writtenTypeOf(declaration: ts.Node | undefined): ts.TypeNode | undefined {
  return (declaration as { type?: ts.TypeNode } | undefined)?.type
}

export function initializerOf(declaration: ts.Node | undefined): ts.Expression | undefined {
  return (declaration as { initializer?: ts.Expression } | undefined)?.initializer
}
