// The compiler infers `{}` for `person ?? {}`, since a Person is one too. Nothing of the Person
// would then be sent, so the other branches are looked up in the source.
import type ts from 'typescript'
import { formOf } from '../../types/from/typescript-data.js'
import type { Described } from './described.js'
import type { Describe, Project } from './project.js'
import { contentOf } from './results.js'
import { initializerOf } from './syntax.js'
import { unionType } from './unions.js'

function functionAround(project: Project, node: ts.Node): ts.Node {
  const isOutermost = project.syntax.isFunction(node) || project.syntax.is(node, 'SourceFile')
  return isOutermost ? node : functionAround(project, node.parent)
}

/** The expressions that may stand where this one does. */
function rivalsOf(project: Project, node: ts.Node): ts.Node[] {
  const { compiler, syntax } = project
  const { parent } = node
  const above = (...branches: ts.Node[]): ts.Node[] => [
    ...branches.filter((branch) => branch !== node),
    ...rivalsOf(project, parent)
  ]
  if (syntax.is(parent, 'ParenthesizedExpression')) return above()
  if (syntax.is<ts.ConditionalExpression>(parent, 'ConditionalExpression')) {
    return above(parent.whenTrue, parent.whenFalse)
  }
  if (syntax.is<ts.BinaryExpression>(parent, 'BinaryExpression')) {
    const { QuestionQuestionToken, BarBarToken } = compiler.SyntaxKind
    const isChoice = [QuestionQuestionToken, BarBarToken].includes(parent.operatorToken.kind)
    return isChoice ? above(parent.left, parent.right) : []
  }
  if (syntax.is<ts.ArrayLiteralExpression>(parent, 'ArrayLiteralExpression')) {
    return [...parent.elements].filter((element) => element !== node)
  }
  if (!syntax.is(parent, 'ReturnStatement')) return []
  const owner = functionAround(project, parent)
  return syntax
    .findAll(owner, ['ReturnStatement'])
    .filter((statement) => statement !== parent && functionAround(project, statement) === owner)
    .flatMap((statement) => (statement as ts.ReturnStatement).expression ?? [])
}

/** Of `const { prefs = {} } = user`: the type of the user's prefs. */
function defaultedBy({ compiler, facts, syntax }: Project, { parent }: ts.Node): ts.Type[] {
  if (!syntax.is<ts.BindingElement>(parent, 'BindingElement')) return []
  const source = initializerOf(parent.parent.parent)
  const [whole] = compiler.typesAt(source ? [source] : [])
  const property = whole && facts.propertyOf(whole, (parent.propertyName ?? parent.name).getText())
  return compiler.typesOf(property ? [property] : [])
}

function contentsOf(project: Project, type: ts.Type): ts.Type[] {
  return project.facts.alternativesOf(type).flatMap((one) => {
    const content = contentOf(project, one)
    return content ? contentsOf(project, content) : [one]
  })
}

/**
 * The type that is inferred for the expression `{}`. With no other branch, it may be filled later.
 */
export function emptyLiteralType(
  project: Project,
  type: ts.Type,
  usedAt: ts.Node,
  describe: Describe
): Described {
  const { compiler, facts } = project
  const [literal] = compiler.declarationsOf(compiler.symbolOf(type) as ts.Symbol)
  const rivals = literal
    ? [...compiler.typesAt(rivalsOf(project, literal)), ...defaultedBy(project, literal)]
    : []
  const others = rivals
    .flatMap((rival) => contentsOf(project, rival))
    .filter((one) => !facts.has(one, 'Null', 'Undefined') && !facts.emptyBracesOf(one))
  if (literal) project.consulted.add(literal.getSourceFile())
  if (others.length === 0) return 'unknown'

  const described = unionType(project, others, usedAt, describe)
  const isObject = (one: ts.Type): boolean =>
    facts.has(one, 'Object', 'Intersection') &&
    !facts.nameIn('platform', one) &&
    facts.propertiesOf(one).length > 0
  if (!others.some(isObject)) return described
  const form = formOf(described)
  const members = 'union' in form ? form.union : [described]
  return { union: [...members, { properties: {}, exact: true }] }
}
