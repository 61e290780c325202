import { MatrixVariable, PathVariable } from '../annotations/arguments.js'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import { StartupError } from '../errors.js'
import { isBindable } from '../types/traits.js'
import { namedValueResolver } from './named-value.js'

/** `@PathVariable()`: one variable of the path, or all of them. */
export const pathVariableResolver = namedValueResolver({
  annotation: PathVariable,
  source: 'path',
  values: (context) => context.variables
})

/** The path variables without which a planned parameter can never have a value. */
function neededVariables(parameter: MethodParameter): string[] {
  const { input } = parameter
  const pathVar = parameter.annotation(MatrixVariable)?.pathVar
  if (pathVar !== undefined) return [pathVar]
  if (input?.source !== 'path') return []
  if (input.name !== undefined) return input.required ? [input.name] : []
  const fields = isBindable(input.node) ? [...input.node.model.input().fields.values()] : []
  return fields
    .filter(({ isRequired, initial }) => isRequired && initial === undefined)
    .map(({ name }) => name)
}

/**
 * Holds a planned parameter against the patterns of a handler: its own, or one that its model or
 * binder method runs for.
 */
export function checkPathVariables(parameter: MethodParameter, handler: HandlerMethod): void {
  const { pathVariables } = handler
  if (pathVariables === undefined) return
  const missing = neededVariables(parameter).find((name) => !pathVariables.has(name))
  if (missing !== undefined) {
    const isOwn = handler === parameter.handler
    const otherwise = !isOwn
      ? ', or say { required: false }'
      : pathVariables.size > 0
        ? `, or name one that it has: ${[...pathVariables].join(', ')}`
        : ''
    throw new StartupError(
      'FST_MVC_UNKNOWN_PATH_VARIABLE',
      `no pattern of ${isOwn ? 'the handler' : handler.place} has the path variable "${missing}". Add {${missing}} to its path${otherwise}`
    )
  }
  const name =
    parameter.isBare && parameter.input?.source === 'query' ? parameter.input.name : undefined
  if (name !== undefined && pathVariables.has(name)) {
    throw new StartupError(
      'FST_MVC_INVALID_ANNOTATION',
      `a bare parameter is read from the query, but this one is named like a path variable. Write @PathVariable() ${name}, or @RequestParam() ${name}`
    )
  }
}
