import type { AnyNode, ClassBody } from 'acorn'
import { isObject, lineage, type Class } from '../values.js'
import { describeParameters, parse, type SourceParameter } from './signature.js'

function classBody(type: Class): ClassBody['body'] | undefined {
  const node = parse(Function.prototype.toString.call(type))
  return node?.type === 'ClassExpression' ? node.body.body : undefined
}

/** Undefined where the class has no constructor of its own. */
export function constructorParameters(type: Class): SourceParameter[] | undefined {
  if (!Function.prototype.toString.call(type).includes('constructor')) return undefined
  for (const member of classBody(type) ?? []) {
    if (member.type === 'MethodDefinition' && member.kind === 'constructor') {
      return describeParameters(member.value.params)
    }
  }
  return undefined
}

/**
 * Whether the class hands its arguments to its parent: it has no constructor, or one that a
 * compiler wrote for its fields.
 */
export function passesArgumentsOn(type: Class): boolean {
  return (
    type.length === 0 &&
    (constructorParameters(type) === undefined ||
      /super\(\.\.\.\w+\)/.test(Function.prototype.toString.call(type)))
  )
}

function usesThis(node: unknown): boolean {
  return isObject(node) && (node.type === 'ThisExpression' || Object.values(node).some(usesThis))
}

function onlyAssigns(statement: AnyNode): boolean {
  const expression = statement.type === 'ExpressionStatement' ? statement.expression : undefined
  const isAssignment =
    expression?.type === 'AssignmentExpression' &&
    expression.left.type === 'MemberExpression' &&
    expression.left.object.type === 'ThisExpression'
  return !usesThis(isAssignment ? expression.right : statement)
}

function keepsNoHiddenState(member: ClassBody['body'][number]): boolean {
  if (member.type === 'StaticBlock' || member.static) return true
  if (member.key.type === 'PrivateIdentifier') return false
  if (member.type === 'PropertyDefinition') return !usesThis(member.value)
  return member.kind !== 'constructor' || member.value.body.body.every(onlyAssigns)
}

/**
 * Whether a copy of an instance's properties is as good as the instance: it has no private members,
 * and nothing captures `this`.
 */
export function isCopyable(type: Class): boolean {
  return lineage(type).every((ancestor) => classBody(ancestor)?.every(keepsNoHiddenState))
}

/**
 * Whether an instance holds more than its properties show: private fields, or the slots of a
 * built-in class.
 */
export function hasHiddenState(type: Class): boolean {
  return lineage(type).some(
    (ancestor) =>
      /\[native code]\s*}$/.test(Function.prototype.toString.call(ancestor)) ||
      classBody(ancestor)?.some(
        (member) =>
          member.type !== 'StaticBlock' && !member.static && member.key.type === 'PrivateIdentifier'
      )
  )
}
