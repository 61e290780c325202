import { InitBinder } from '../annotations/controllers.js'
import type { HandlerMethod, MethodParameter } from '../annotations/handler-method.js'
import { WebDataBinder } from '../binding/web-data-binder.js'
import { StartupError } from '../errors.js'
import { then } from '../eventually.js'
import type { BinderMethod } from '../resolvers/settings.js'
import type { ResolverRegistry } from '../resolvers/registry.js'
import { invoke } from './stages.js'

const isBinder = ({ type }: { type: unknown }): boolean => type === WebDataBinder

export function planBinderMethod(method: HandlerMethod, registry: ResolverRegistry): BinderMethod {
  if (!method.parameters.some(isBinder)) {
    throw new StartupError(
      'FST_MVC_INVALID_ANNOTATION',
      `${method.place}: an @InitBinder method takes a WebDataBinder. Write (binder: WebDataBinder), or @Args(WebDataBinder)`
    )
  }
  const resolve = registry.plan(method, isBinder)
  return {
    names: method.declared(InitBinder).flat(),
    isFixed: method.parameters.every(isBinder),
    apply(binder, context) {
      const args = context ? resolve(context) : []
      return then(args, (resolved) => {
        const withBinder = method.parameters.map((parameter) =>
          isBinder(parameter) ? binder : resolved[parameter.index]
        )
        return invoke(method, withBinder, context)
      })
    }
  }
}

export const isServedBy = ({ names }: BinderMethod, { binderName }: MethodParameter): boolean =>
  binderName !== undefined && (names.length === 0 || names.includes(binderName))

/**
 * A name that nothing has may be meant for another registration. One that is nearly right is a
 * mistake, and leaves fields unguarded.
 */
export function checkBinderNames(
  { names }: BinderMethod,
  parameters: readonly MethodParameter[]
): void {
  for (const name of names) {
    if (parameters.some(({ binderName }) => binderName === name)) continue
    const meant = parameters.find(
      ({ binderName, facts }) =>
        binderName &&
        (facts.source?.name === name || binderName.toLowerCase() === name.toLowerCase())
    )
    if (meant) {
      throw new StartupError(
        'FST_MVC_INVALID_ANNOTATION',
        `nothing is bound under the name "${name}". For ${meant.place}, write @InitBinder('${meant.binderName}')`
      )
    }
  }
}
