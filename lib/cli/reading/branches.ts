// The compiler infers one type for all that a method gives, and lets a wider branch swallow a
// narrower one: an error's `{ message }` takes in the success, and a heartbeat every event. So the
// branches are looked up in the source.
import type ts from 'typescript'
import type { Project } from './project.js'
import { identifierOf, initializerOf, writtenTypeOf } from './syntax.js'

/** One expression that a method returns or yields. */
export interface Branch {
  readonly type: ts.Type
  /** `each` is an iterable whose items are yielded. */
  readonly role: 'returned' | 'yielded' | 'each'
  /** What it sends, where the source shows that: itself, an entity's body or an event's data. */
  readonly content: ts.Node | undefined
  /** Whether it is a ResponseEntity with the status of an error. */
  readonly isFailure: boolean
  /** Whether it is an event without data. */
  readonly isHeartbeat: boolean
}

/** How far calls of other generators are followed. */
const MAX_DEPTH = 4

/** The alternatives of `a ? b : c`, without what merely wraps them. */
function choicesOf({ syntax }: Project, expression: ts.Node | undefined): ts.Node[] {
  const pending = expression ? [expression] : []
  const choices: ts.Node[] = []
  for (const node of pending) {
    if (syntax.is<ts.ConditionalExpression>(node, 'ConditionalExpression')) {
      pending.push(node.whenTrue, node.whenFalse)
    } else if (syntax.is<ts.AwaitExpression>(node, 'ParenthesizedExpression', 'AwaitExpression')) {
      pending.push(node.expression)
    } else {
      choices.push(node)
    }
  }
  return choices
}

function declarationBehind({ compiler, syntax }: Project, name: ts.Node): ts.Node | undefined {
  const [symbol] = syntax.is(name, 'Identifier', 'PropertyAccessExpression')
    ? syntax.symbolsAt([name])
    : []
  return symbol && compiler.declarationsOf(symbol)[0]
}

const isInferred = (node: ts.Node): boolean =>
  (node as ts.MethodDeclaration).body !== undefined && !writtenTypeOf(node)

/** The types of its expressions are then not those of its callers. */
export function isGeneric(node: ts.Node): boolean {
  return [node, node.parent].some((one) => (one as ts.MethodDeclaration).typeParameters)
}

/** The generator that an expression calls, if its type is inferred too. */
function generatorBehind(project: Project, node: ts.Node): ts.Node | undefined {
  const isCall = project.syntax.is<ts.CallExpression>(node, 'CallExpression')
  const callee = isCall ? declarationBehind(project, node.expression) : undefined
  if (!callee || !(callee as ts.MethodDeclaration).asteriskToken) return undefined
  project.consulted.add(callee.getSourceFile())
  return isInferred(callee) && !isGeneric(callee) ? callee : undefined
}

type Facts = Partial<Pick<Branch, 'content' | 'isFailure' | 'isHeartbeat'>>

/** Reads a chain such as `ResponseEntity.status(409).body(x)`, from its end. */
function entityFacts(project: Project, node: ts.Node): Facts {
  const { syntax } = project
  if (!syntax.is<ts.CallExpression>(node, 'CallExpression')) return {}
  const { expression: callee, arguments: given } = node
  if (!syntax.is<ts.PropertyAccessExpression>(callee, 'PropertyAccessExpression')) return {}
  const [first] = given
  const before = entityFacts(project, callee.expression)
  switch (identifierOf(callee)) {
    case 'ok':
    case 'body':
      return { ...before, content: first }
    case 'badRequest':
    case 'notFound':
      return { isFailure: true }
    case 'status': {
      const { compiler, facts } = project
      const [status] = compiler.typesAt(first ? [first] : [])
      const isKnown = status !== undefined && facts.has(status, 'NumberLiteral')
      return { isFailure: isKnown && Number(compiler.literalValueOf(status)) >= 400 }
    }
    default:
      return before
  }
}

/** Reads `new ServerSentEvent({ … })`, or a constant that holds one. */
function eventFacts(project: Project, node: ts.Node): Facts {
  const { syntax } = project
  const constant = declarationBehind(project, node)
  const made = constant && !writtenTypeOf(constant) ? initializerOf(constant) : node
  const [options] = syntax.is<ts.NewExpression>(made, 'NewExpression') ? (made.arguments ?? []) : []
  if (!syntax.is<ts.ObjectLiteralExpression>(options, 'ObjectLiteralExpression')) return {}
  // A spread has no name, and may hold data.
  const data = [...options.properties].find((one) => (identifierOf(one) ?? 'data') === 'data')
  return { content: initializerOf(data), isHeartbeat: data === undefined }
}

function toBranch(project: Project, node: ts.Node, role: Branch['role']): Branch {
  const [type] = project.compiler.typesAt([node]) as [ts.Type]
  const name = project.facts.nameIn('mvc', type)
  const read = name === 'ResponseEntity' ? entityFacts : name === 'ServerSentEvent' && eventFacts
  const facts: Facts = read ? read(project, node) : { content: node }
  return { type, role, content: undefined, isFailure: false, isHeartbeat: false, ...facts }
}

/** All that a function returns, or as a generator yields. None where its type is written. */
export function branchesOf(project: Project, owner: ts.Node, depth = 0): Branch[] {
  const { syntax } = project
  if (!isInferred(owner)) return []
  const isGenerator = (owner as ts.MethodDeclaration).asteriskToken !== undefined
  const exits = syntax.findAll<ts.YieldExpression>(
    owner,
    [isGenerator ? 'YieldExpression' : 'ReturnStatement'],
    (node) => node === owner || !syntax.isFunction(node)
  )
  return exits.flatMap(({ expression, asteriskToken }) => {
    const role = asteriskToken ? 'each' : isGenerator ? 'yielded' : 'returned'
    return choicesOf(project, expression).flatMap((node) => {
      const generator = role !== 'yielded' && depth < MAX_DEPTH && generatorBehind(project, node)
      const inner = generator ? branchesOf(project, generator, depth + 1) : []
      return inner.some(({ isHeartbeat }) => isHeartbeat) ? inner : [toBranch(project, node, role)]
    })
  })
}
