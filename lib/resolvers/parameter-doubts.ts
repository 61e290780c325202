import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import type { Doubts } from '../doubts.js'
import { isBuiltIn } from '../reflection/annotation.js'
import {
  contradicts,
  declaredClassOf,
  describeContradiction,
  statedFormOf
} from '../types/contradiction.js'
import { rulesOn } from '../types/from/class-validator.js'
import { constraintLine, decoratorOf, fieldLine } from '../types/rule-hints.js'
import type { ValueType } from '../types/value-type.js'
import { lineStating } from './parameter-details.js'

/** Flags a stated type whose values the parameter's declaration rules out. */
export function flagContradiction(parameter: MethodParameter, doubts: Doubts): void {
  const { facts, input, isTypeStated, place } = parameter
  const stating = facts.annotations.find(
    ({ value }) => (value as { type?: ValueType } | undefined)?.type !== undefined
  )
  const node =
    stating && !isBuiltIn(stating) ? input?.node : isTypeStated ? parameter.node : undefined
  const declared = declaredClassOf(facts.emittedType, facts.signature?.node)
  if (!stating || !node || !contradicts(node, declared)) return
  const name = parameter.name ?? facts.source?.name ?? 'value'
  const line = `${lineStating(parameter, stating.name, statedFormOf(declared))} ${name}`
  doubts.flag({
    code: 'FST_MVC_CONTRADICTORY_TYPE',
    place,
    message: describeContradiction(declared, name, node, line)
  })
}

/**
 * class-validator files a parameter's rule under the method's name, and does not say which
 * parameter it was.
 */
export function flagRulesOnParameters(method: HandlerMethod, doubts: Doubts): void {
  const { facts, name, place } = method
  const [rule] = facts.owner ? rulesOn(facts.owner, name) : []
  if (!rule) return
  const parameters = method.parameters.map((parameter) => ({
    name: parameter.name ?? parameter.facts.source?.name,
    type: parameter.input?.node,
    isRequired: parameter.input?.required !== false
  }))
  const constrained = constraintLine(rule, parameters)
  const byTypes = constrained ? `. Or, with the option \`types\`, write ${constrained}` : ''
  doubts.flag({
    code: 'FST_MVC_IGNORED_RULE',
    place,
    message: `${decoratorOf(rule)} stands on a parameter, where it is never applied. Take a class in the place of that parameter, as in class Query { ${fieldLine(rule, parameters)} }${byTypes}`
  })
}
