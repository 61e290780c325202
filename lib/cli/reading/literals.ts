import type ts from 'typescript'
import type { LiteralData } from '../../types/from/typescript-data.js'
import { escapeRegExp } from '../../values.js'
import { compareText } from '../paths.js'
import type { Project } from './project.js'
import { initializerOf, writtenTypeOf } from './syntax.js'

type Literal = string | number | boolean | bigint

/** How many declarations are followed in search of the written order. */
const MAX_DECLARATIONS = 12

/** The texts of the literals and enum members that a declaration is written with, in order. */
function writtenOrder(project: Project, start: ts.Node): string[] {
  const { compiler, files, syntax } = project
  const texts: string[] = []
  const seen = new Set<ts.Node>()
  const follow = (declaration: ts.Node): void => {
    if (seen.has(declaration) || seen.size >= MAX_DECLARATIONS) return
    seen.add(declaration)
    const written = writtenTypeOf(declaration) ?? initializerOf(declaration)
    if (!written) return
    const kinds = ['StringLiteral', 'NumericLiteral', 'Identifier'] as const
    for (const node of syntax.findAll<ts.Identifier>(written, kinds)) {
      if (!syntax.is(node, 'Identifier')) {
        const isNegative = syntax.is(node.parent, 'PrefixUnaryExpression')
        texts.push(isNegative ? `-${node.text}` : node.text)
        continue
      }
      const [symbol] = syntax.symbolsAt([node])
      const { TypeAlias, Variable } = compiler.SymbolFlags
      const leadsOn = symbol && symbol.flags & (TypeAlias | Variable)
      if (leadsOn && files.ownerOfSymbol(symbol) === 'project') {
        compiler.declarationsOf(symbol).forEach(follow)
      }
    }
  }
  follow(start)
  return texts
}

function compareValues(one: Literal, other: Literal): number {
  if (typeof one !== typeof other) return compareText(typeof one, typeof other)
  return Number(one > other) - Number(one < other)
}

/** In the order in which they are written at `usedAt`, since the checker's differs by version. */
export function literalsOf(
  project: Project,
  types: readonly ts.Type[],
  usedAt: ts.Node
): LiteralData {
  const { compiler, facts } = project
  const isOrdered = types.length < 2 || types.every((type) => facts.has(type, 'EnumLiteral'))
  const written = isOrdered ? [] : writtenOrder(project, usedAt)
  const literals = types.map((type) => {
    const value = compiler.literalValueOf(type)
    const symbol = facts.has(type, 'EnumLiteral') ? compiler.symbolOf(type) : undefined
    const index = symbol ? -1 : written.indexOf(String(value))
    const member = symbol && compiler.declarationsOf(symbol)[0]
    return { value, member, index: index === -1 ? written.length : index }
  })
  literals.sort(
    (one, other) =>
      one.index - other.index ||
      facts.compareDeclarations(one.member, other.member) ||
      compareValues(one.value, other.value)
  )
  const values = [...new Set(literals.map(({ value }) => value))]
  const bigints = values.filter((value) => typeof value === 'bigint').map(String)
  return {
    values: values.filter((value) => typeof value !== 'bigint'),
    ...(bigints.length > 0 && { bigints })
  }
}

const ANY_TEXT = '[\\s\\S]*'

const CASE_PATTERNS = new Map<string | undefined, string>([
  ['Uppercase', '\\P{Ll}*'],
  ['Lowercase', '\\P{Lu}*'],
  ['Capitalize', `(?!\\p{Ll})${ANY_TEXT}`],
  ['Uncapitalize', `(?!\\p{Lu})${ANY_TEXT}`]
])

/** A regular expression for a template literal type, `Uppercase<string>` or a hole in one. */
export function templatePattern(project: Project, type: ts.Type): string {
  const { compiler, facts } = project
  if (facts.partsOf(type).some((part) => facts.has(part, 'Number'))) {
    return '-?(?:\\d+(?:\\.\\d+)?|\\.\\d+)(?:[eE][+-]?\\d+)?'
  }
  if (facts.has(type, 'BigInt')) return '-?(?:0|[1-9]\\d*)'
  if (facts.has(type, 'StringMapping')) {
    return CASE_PATTERNS.get(compiler.symbolOf(type)?.name) ?? ANY_TEXT
  }
  if (!facts.has(type, 'TemplateLiteral')) return ANY_TEXT
  const holes = compiler.membersOf(type).map((hole) => templatePattern(project, hole))
  const texts = (type as ts.TemplateLiteralType).texts.map(escapeRegExp)
  return texts
    .map((text, index) => {
      const next = texts[index + 1]
      // As for the compiler, a hole ends at the first occurrence of the text after it. That also
      // keeps the match from backtracking over a client's text.
      const isInner = holes[index] === ANY_TEXT && index < holes.length - 1
      if (!isInner) return text + (holes[index] ?? '')
      return text + (next ? `(?:(?!${next})[\\s\\S])*` : '[\\s\\S]')
    })
    .join('')
}
