import type ts from 'typescript'
import { cached } from '../../values.js'
import type { Project } from './project.js'
import { identifierOf, initializerOf } from './syntax.js'

/** A decorator, or an entry of an `@Args` list. */
export interface Use {
  /** The name under which this package exports it; undefined for anyone else's. */
  readonly name: string | undefined
  /** Whether it is this package's, or was made by `createAnnotation`. */
  readonly isRecorded: boolean
  readonly arguments: readonly ts.Expression[]
}

/** Recognises this package's decorators, however they were imported. */
export class Decorators {
  readonly #uses = new Map<ts.Node, Use>()

  constructor(private readonly project: Project) {}

  /** Asks the compiler about many at once. */
  prepare(decorators: readonly ts.Decorator[]): void {
    this.#identify(decorators.map(({ expression }) => expression))
  }

  on(node: ts.Node): Use[] {
    return this.project.syntax.decoratorsOf(node).map(({ expression }) => this.useOf(expression))
  }

  useOf(expression: ts.Expression): Use {
    return cached(this.#uses, expression, () => this.#identify([expression])[0] as Use)
  }

  /** Whether a parameter's decorator says what the type is, so that the declared one has no say. */
  statesType(use: Use): boolean {
    const { compiler, facts, syntax } = this.project
    return use.arguments.some((argument) => {
      if (syntax.is(argument, 'StringLiteral', 'NoSubstitutionTemplateLiteral')) return false
      if (syntax.is<ts.ObjectLiteralExpression>(argument, 'ObjectLiteralExpression')) {
        const names = [...argument.properties].map(identifierOf)
        return names.includes('type') || names.includes(undefined)
      }
      const [type] = compiler.typesAt([argument]) as [ts.Type]
      return !facts.alternativesOf(type).every((one) => facts.has(one, 'StringLike', 'Undefined'))
    })
  }

  #identify(expressions: readonly ts.Expression[]): Use[] {
    const { syntax } = this.project
    const calls = expressions.map((node) =>
      syntax.is<ts.CallExpression>(node, 'CallExpression') ? node : undefined
    )
    const callees = expressions.map((node, index) => calls[index]?.expression ?? node)
    return syntax.symbolsAt(callees).map((symbol, index) => {
      const name = this.#nameOf(symbol)
      const isRecorded = name !== undefined || this.#isAnnotationKind(symbol)
      const use = { name, isRecorded, arguments: [...(calls[index]?.arguments ?? [])] }
      this.#uses.set(expressions[index] as ts.Node, use)
      return use
    })
  }

  #isAnnotationKind(symbol: ts.Symbol | undefined): boolean {
    const { compiler, files } = this.project
    if (!symbol || !(symbol.flags & compiler.SymbolFlags.Variable)) return false
    const alias = compiler.aliasOf(compiler.typesOf([symbol])[0] as ts.Type)
    return alias !== undefined && files.ownerOfSymbol(alias.symbol) === 'mvc'
  }

  #nameOf(symbol: ts.Symbol | undefined, depth = 0): string | undefined {
    const { compiler, files, syntax } = this.project
    const owner = symbol && files.ownerOfSymbol(symbol)
    if (symbol && owner === 'mvc') return syntax.nameOf(symbol)
    if (!symbol || owner !== 'project' || depth > 8) return undefined
    // `const Get = GetMapping`
    const value = initializerOf(compiler.declarationsOf(symbol)[0])
    if (!syntax.is(value, 'Identifier', 'PropertyAccessExpression')) return undefined
    return this.#nameOf(syntax.symbolsAt([value])[0], depth + 1)
  }
}
