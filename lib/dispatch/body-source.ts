import type { AnyNode, Function as FunctionNode } from 'acorn'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import { parse } from '../reflection/signature.js'
import { isObject } from '../values.js'

// What a method's code says about the body. It is read as syntax, so comments and the text of
// unrelated strings count for nothing. A search of the source only spares the parsing.

const MULTIPART_METHODS = ['file', 'files', 'parts', 'saveRequestFiles', 'formData']
const FORWARD = 'forward:'

const sourceOf = ({ facts }: HandlerMethod): string =>
  Function.prototype.toString.call(facts.method)

function functionIn(source: string): FunctionNode | undefined {
  const wrapped = parse(`{${source}\n}`)
  const member = wrapped?.type === 'ObjectExpression' ? wrapped.properties[0] : undefined
  const node = member?.type === 'Property' ? member.value : parse(source)
  return node && 'params' in node ? node : undefined
}

/** The node and those below it, except below the ones that `isLeaf` picks. */
function* nodesIn(node: AnyNode, isLeaf?: (node: AnyNode) => boolean): Generator<AnyNode> {
  yield node
  if (isLeaf?.(node)) return
  for (const child of Object.values(node).flat()) {
    if (isObject(child) && 'type' in child) yield* nodesIn(child as unknown as AnyNode, isLeaf)
  }
}

/** `a.b.c` as its names. Empty for any other expression. */
function namesOf(node: AnyNode): string[] {
  if (node.type === 'Identifier') return [node.name]
  if (node.type !== 'MemberExpression' || node.computed) return []
  const owner = namesOf(node.object)
  return owner.length === 0 ? [] : [...owner, ...namesOf(node.property)]
}

/** Whether the method makes a call such as `request.file()` or `context.request.file()` on it. */
export function callsMultipartPlugin({ handler, facts }: MethodParameter): boolean {
  const source = sourceOf(handler)
  const method = MULTIPART_METHODS.some((name) => source.includes(name)) && functionIn(source)
  if (!method) return false
  const owners = [facts.source?.name, `${facts.source?.name}.request`]
  return [...nodesIn(method.body)].some((node) => {
    const names = node.type === 'CallExpression' ? namesOf(node.callee) : []
    return MULTIPART_METHODS.includes(names.pop() ?? '') && owners.includes(names.join('.'))
  })
}

/** Whether a method returns a forward: `maybe` where its code does not spell the view's name. */
export type Forwarding = 'yes' | 'maybe' | 'no'

function likeliestOf(forwardings: readonly Forwarding[]): Forwarding {
  if (forwardings.includes('yes')) return 'yes'
  return forwardings.includes('maybe') ? 'maybe' : 'no'
}

function forwardingOfText(start: string, isWhole: boolean): Forwarding {
  if (start.startsWith(FORWARD)) return 'yes'
  return !isWhole && FORWARD.startsWith(start) ? 'maybe' : 'no'
}

/** Where text names no view, as in a REST controller, only a new ModelAndView can forward. */
function forwardingOf(node: AnyNode | null | undefined, isViewName: boolean): Forwarding {
  if (!node) return 'no'
  const either = (...nodes: AnyNode[]): Forwarding =>
    likeliestOf(nodes.map((branch) => forwardingOf(branch, isViewName)))
  if (node.type === 'ConditionalExpression') return either(node.consequent, node.alternate)
  if (node.type === 'LogicalExpression') return either(node.left, node.right)
  if (node.type === 'NewExpression') {
    const forwarding = forwardingOf(node.arguments[0], true)
    return isViewName || forwarding === 'yes' ? forwarding : 'no'
  }
  if (!isViewName) return 'no'
  switch (node.type) {
    case 'Literal':
      return forwardingOfText(String(node.value), true)
    case 'TemplateLiteral':
      return forwardingOfText(node.quasis[0]?.value.cooked ?? '', node.expressions.length === 0)
    case 'BinaryExpression':
      return forwardingOf(node.left, true)
    case 'ObjectExpression':
      return 'no'
    default:
      return 'maybe'
  }
}

export function forwardingBy(handler: HandlerMethod): Forwarding {
  const source = sourceOf(handler)
  const namesViews = !handler.writesBody
  if (!namesViews && !source.includes(FORWARD)) return 'no'
  const body = functionIn(source)?.body
  if (body === undefined) return 'maybe'
  if (body.type !== 'BlockStatement') return forwardingOf(body, namesViews)
  const returns = [...nodesIn(body, (node) => 'params' in node)].filter(
    (node) => node.type === 'ReturnStatement'
  )
  return likeliestOf(returns.map(({ argument }) => forwardingOf(argument, namesViews)))
}
