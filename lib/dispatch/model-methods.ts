import { ModelAttribute } from '../annotations/arguments.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { resolveText } from '../annotations/placeholders.js'
import { at, StartupError } from '../errors.js'
import { then } from '../eventually.js'
import { defaultNameOf } from '../request/model.js'
import { attributeNameFor } from '../resolvers/attribute-names.js'
import { checkArgumentOptions } from '../resolvers/parameter-details.js'
import type { ResolverRegistry } from '../resolvers/registry.js'
import { addModelMethodResult } from '../results/views.js'
import { typeOfEmitted } from '../types/from/metadata.js'
import type { Class } from '../values.js'
import { invoke, type Stage } from './stages.js'

/** The name that a model method states for its attribute, in words or by a class. */
export function statedNameOf(method: HandlerMethod, properties: object): string | undefined {
  const { name, type } = method.declared(ModelAttribute)[0] ?? {}
  if (name) return at(method.place, () => resolveText(name, properties))
  return typeof type === 'function' ? defaultNameOf(type as Class) : undefined
}

/** The name of a model method's attribute, as far as start-up can tell. */
export function expectedNameOf(method: HandlerMethod, properties: object): string | undefined {
  const result = typeOfEmitted(method.facts.emittedResult)
  return (
    statedNameOf(method, properties) ??
    (typeof result === 'function' && result !== Promise
      ? defaultNameOf(result as Class)
      : undefined)
  )
}

/** The attributes that a planned method takes from the model. */
function neededBy(method: HandlerMethod, properties: object): string[] {
  return method.parameters
    .filter(
      (parameter) => parameter.hasAnnotation(ModelAttribute) || parameter.input?.source === 'form'
    )
    .map((parameter) => attributeNameFor(parameter, properties))
}

/**
 * In the order declared, except that a method comes after those that give, or may give, the
 * attributes that it takes.
 */
export function inDependencyOrder(
  methods: readonly HandlerMethod[],
  properties: object
): HandlerMethod[] {
  const waiting = methods.map((method) => ({
    method,
    gives: expectedNameOf(method, properties),
    needs: neededBy(method, properties)
  }))
  const given = new Set<string | undefined>()
  const ordered: HandlerMethod[] = []
  while (waiting.length > 0) {
    const served = waiting.findIndex(({ needs }) => needs.every((name) => given.has(name)))
    const independent = waiting.findIndex(
      ({ method, needs }) =>
        !waiting.some(
          (other) => other.method !== method && needs.some((name) => name === other.gives)
        )
    )
    // Where they wait for each other, the first declared goes first.
    const next = [served, independent, 0].find((index) => index !== -1) as number
    for (const { method, gives } of waiting.splice(next, 1)) {
      ordered.push(method)
      given.add(gives)
    }
  }
  return ordered
}

/**
 * A `@ModelAttribute` method. It is skipped where the session or a flash has already given its
 * attribute.
 */
export function modelMethodStage(method: HandlerMethod, registry: ResolverRegistry): Stage {
  const options = method.declared(ModelAttribute)[0] ?? {}
  at(method.place, () =>
    checkArgumentOptions('ModelAttribute', options, ['name', 'type', 'binding'])
  )
  const name = statedNameOf(method, registry.settings.properties)
  if (
    options.binding === false &&
    expectedNameOf(method, registry.settings.properties) === undefined
  ) {
    throw new StartupError(
      'FST_MVC_UNKNOWN_NAME',
      `${method.place}: the attribute that is not to be bound has no name. State it: @ModelAttribute({ name: 'theName', binding: false })`
    )
  }
  const resolve = registry.plan(method)
  return (context) => {
    const { model, response } = context
    if (name !== undefined && model.containsAttribute(name)) return true
    const result = then(resolve(context), (args) => invoke(method, args, context))
    return then(result, (value) => {
      if (value === response) return false
      if (value !== model && value !== model.asMap()) {
        addModelMethodResult(value, name, method, context)
      }
      return true
    })
  }
}
