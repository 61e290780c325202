import { SessionAttribute } from '../annotations/arguments.js'
import { mismatchError } from '../binding/bind-error.js'
import type { Binders } from '../binding/binders.js'
import { then } from '../eventually.js'
import type { TypeNode } from '../types/node.js'
import { classOfNode } from '../types/traits.js'
import type { Dictionary } from '../values.js'
import { supplyingResolver } from './argument-resolver.js'
import { planServerValue, type ServerSource } from './server-values.js'

/**
 * A session store gives plain JSON back. Declared fields are converted, and the rest is kept as it
 * is.
 */
function reviverOf(
  node: TypeNode,
  name: string,
  binders: Binders
): ((value: Dictionary) => unknown) | undefined {
  if (node.kind === 'map' && !node.isRecord) return (value) => new Map(Object.entries(value))
  const prototype = classOfNode(node)?.prototype as object | undefined
  if (!prototype) return undefined
  if (node.kind !== 'object' || node.model.bindsBy !== 'decorators') {
    return (value) => Object.create(prototype, Object.getOwnPropertyDescriptors(value)) as unknown
  }
  const bind = binders.forValue(node)
  const fields = [...node.model.input().fields.values()].filter(({ groups }) => groups.length === 0)
  const isDeclared = (key: string): boolean =>
    key in prototype || fields.some(({ property }) => property === key)
  return (value) => {
    const declared = Object.fromEntries(fields.map((field) => [field.name, value[field.property]]))
    return then(bind(declared, {}), (result) => {
      if (result.hasErrors()) throw mismatchError('session', name, result, 500)
      const undeclared = Object.entries(value).filter(([key]) => !isDeclared(key))
      return Object.assign(result.target as object, Object.fromEntries(undeclared))
    })
  }
}

/** `@SessionAttribute()`: what `@SessionAttributes` or the application put in the session. */
export const sessionAttributeResolver = supplyingResolver(
  (parameter) => parameter.hasAnnotation(SessionAttribute),
  (parameter, settings) => {
    const { sessions, binders } = settings
    sessions.require(`${parameter.place}: @SessionAttribute`)
    const source: ServerSource = {
      source: 'session',
      missingStatus: 400,
      find: ({ request }, name) =>
        sessions.attribute(request, name) ?? sessions.hostValue(request, name),
      revive: (node, name) => reviverOf(node, name, binders)
    }
    return planServerValue(parameter, SessionAttribute, source, settings)
  }
)
