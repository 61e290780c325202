import { PathVariable } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { StartupError } from '../errors.js'
import { namedValueResolver } from './named-value.js'

export function checkPathVariable({ handler: { pathVariables } }: MethodParameter, name: string): void {
  if (pathVariables === undefined || pathVariables.has(name)) return
  const others = pathVariables.size > 0 ? `, or name one that it has: ${[...pathVariables].join(', ')}` : ''
  throw new StartupError('FST_MVC_UNKNOWN_PATH_VARIABLE', `no pattern of the handler has the path variable "${name}". Add {${name}} to its path${others}`)
}

/** `@PathVariable()`: one variable of the path, or all of them. */
export const pathVariableResolver = namedValueResolver(PathVariable, (parameter) => ({
  source: 'path',
  values: (context) => context.variables,
  check: (name, isRequired) => isRequired ? checkPathVariable(parameter, name) : undefined
}))
