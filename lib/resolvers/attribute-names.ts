import { ModelAttribute } from '../annotations/arguments.js'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import type { Doubts } from '../doubts.js'
import { typeOfEmitted } from '../types/from/metadata.js'
import { classOfNode } from '../types/traits.js'
import { isSubclass, type Class } from '../values.js'
import { hasObjects, objectNameOf, requireName } from './parameter-details.js'

/**
 * The name in the model of what a parameter takes: the stated one, else its type's, else its own.
 */
export function attributeNameFor(parameter: MethodParameter, properties: object): string {
  const stated = parameter.annotation(ModelAttribute)?.name
  const { node } = parameter
  const isNamedByType =
    !stated && node !== undefined && (classOfNode(node) !== undefined || hasObjects(node))
  return isNamedByType
    ? objectNameOf(parameter, node)
    : requireName(parameter, stated, 'ModelAttribute', properties)
}

function resultClassOf(method: HandlerMethod): Class | undefined {
  const { result, emittedResult } = method.facts
  if (result) return result.body && classOfNode(result.body)
  const type = typeOfEmitted(emittedResult)
  return typeof type === 'function' && type !== Promise ? (type as Class) : undefined
}

/**
 * Flags each form object of a handler whose name a model method gives to a value of another class.
 */
export function flagSharedNames(
  handler: HandlerMethod,
  givers: ReadonlyMap<string | undefined, HandlerMethod>,
  properties: object,
  doubts: Doubts
): void {
  for (const parameter of handler.parameters) {
    const type = parameter.input?.source === 'form' ? classOfNode(parameter.input.node) : undefined
    const name = type && attributeNameFor(parameter, properties)
    const giver = name === undefined ? undefined : givers.get(name)
    const given = giver && resultClassOf(giver)
    if (!type || !giver || !given || isSubclass(given, type) || isSubclass(type, given)) continue
    doubts.flag({
      code: 'FST_MVC_SHARED_ATTRIBUTE_NAME',
      place: parameter.place,
      message: `its name "${name}" is also that of the ${given.name} from ${giver.place}, which the form neither edits nor replaces. Give it a name of its own: @ModelAttribute('${name}Form')`
    })
  }
}
