import {
  parseExpressionAt,
  type AnyNode,
  type Expression,
  type Function as FunctionNode,
  type Options,
  type Pattern
} from 'acorn'
import type { Method } from './records.js'

/** A parameter as the function's source has it. */
export interface SourceParameter {
  /** Absent for a destructured parameter. */
  readonly name: string | undefined
  readonly hasDefault: boolean
  /** The default's value, where it is a literal. */
  readonly literal: unknown
}

const PARSING: Options = {
  ecmaVersion: 'latest',
  checkPrivateFields: false,
  allowImportExportEverywhere: true,
  allowSuperOutsideMethod: true
}

export function parse(source: string): Expression | undefined {
  try {
    return parseExpressionAt(source, 0, PARSING)
  } catch {
    return undefined
  }
}

function literalOf(node: AnyNode | null): unknown {
  switch (node?.type) {
    case 'Literal':
      return node.regex ? undefined : node.value
    case 'TemplateLiteral':
      return node.expressions.length === 0 ? node.quasis[0]?.value.cooked : undefined
    case 'ArrayExpression': {
      const items = node.elements.map(literalOf)
      return items.includes(undefined) ? undefined : items
    }
    // Coverage tools put a counter before a default.
    case 'SequenceExpression':
      return literalOf(node.expressions.at(-1) ?? null)
    case 'UnaryExpression': {
      const operand = literalOf(node.argument)
      if (typeof operand !== 'number' && typeof operand !== 'bigint') return undefined
      // Minifiers write booleans as !0 and !1.
      return node.operator === '-' ? -operand : node.operator === '!' ? !operand : undefined
    }
    default:
      return undefined
  }
}

export function describeParameters(patterns: readonly Pattern[]): SourceParameter[] {
  return patterns
    .filter(({ type }) => type !== 'RestElement')
    .map((pattern) => {
      const hasDefault = pattern.type === 'AssignmentPattern'
      const target = hasDefault ? pattern.left : pattern
      return {
        name: target.type === 'Identifier' ? target.name : undefined,
        hasDefault,
        literal: hasDefault ? literalOf(pattern.right) : undefined
      }
    })
}

/** A function's parameters as its source has them. */
export interface Signature {
  /** Without a rest parameter. */
  readonly parameters: SourceParameter[]
  readonly hasRest: boolean
}

const PLAIN_PARAMETERS = /^(?:async\s+)?[\w$]*\s*\(([\w$\s,]*)\)/

/**
 * For an old target, a compiler moves an async function's parameters to a generator, and hands
 * `arguments` to that.
 */
function writtenPatterns({ params, body }: FunctionNode): readonly Pattern[] {
  const [statement] = body.type === 'BlockStatement' ? body.body : []
  const call =
    statement?.type === 'ReturnStatement' && statement.argument?.type === 'CallExpression'
      ? statement.argument.arguments
      : []
  const generator = call.some((node) => node.type === 'Identifier' && node.name === 'arguments')
    ? call.at(-1)
    : undefined
  return generator?.type === 'FunctionExpression' &&
    generator.generator &&
    generator.params.length > 0
    ? generator.params
    : params
}

/** It has no parameters where the source cannot be read. */
export function signatureOf(method: Method): Signature {
  const source = Function.prototype.toString.call(method)
  // Most methods need no parser, which would read their whole body.
  const names = source.includes('arguments') ? undefined : PLAIN_PARAMETERS.exec(source)?.[1]
  if (names !== undefined) {
    const parameters = (names.match(/[\w$]+/g) ?? []).map((name) => ({
      name,
      hasDefault: false,
      literal: undefined
    }))
    return { parameters, hasRest: false }
  }
  const wrapped = parse(`{${source}\n}`)
  const member = wrapped?.type === 'ObjectExpression' ? wrapped.properties[0] : undefined
  const node = member?.type === 'Property' ? member.value : parse(source)
  const patterns = node && 'params' in node ? writtenPatterns(node) : []
  return {
    parameters: describeParameters(patterns),
    hasRest: patterns.at(-1)?.type === 'RestElement'
  }
}

export function sourceParameters(method: Method): SourceParameter[] {
  return signatureOf(method).parameters
}
