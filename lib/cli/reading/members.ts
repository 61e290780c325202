import type ts from 'typescript'
import { compareText } from '../paths.js'
import { MARK } from './constraints.js'
import type { Project } from './project.js'

export interface Member {
  readonly symbol: ts.Symbol
  readonly type: ts.Type
  readonly declarations: readonly ts.Declaration[]
}

/** Private names and symbols have such names in the checker. */
export const isUnnamed = ({ name }: ts.Symbol): boolean => /^(?:#|__[@#])/.test(name)

export const isHidden = (syntax: Project['syntax'], declarations: readonly ts.Node[]): boolean =>
  declarations.some((node) => syntax.hasModifier(node, 'PrivateKeyword', 'ProtectedKeyword'))

/** In the order of their declarations. */
export function publicMembersOf(
  { compiler, facts, syntax }: Project,
  type: ts.Type,
  all = facts.propertiesOf(type)
): Member[] {
  const symbols = all.filter((symbol) => !isUnnamed(symbol) && !symbol.name.startsWith(MARK))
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
  return symbols
    .map((symbol, index) => ({
      symbol,
      type: types[index] as ts.Type,
      declarations: declarationsOf(symbol, types[index] as ts.Type)
    }))
    .filter(({ declarations }) => !isHidden(syntax, declarations))
    .sort(
      (one, other) =>
        partOf(one.symbol) - partOf(other.symbol) ||
        facts.compareDeclarations(one.declarations[0], other.declarations[0]) ||
        compareText(one.symbol.name, other.symbol.name)
    )
}
