import { StartupError } from '../errors.js'
import { isObject } from '../values.js'

/** What is being decorated, if these are the arguments of a decorator and not of its factory. */
function decoratedBy([target, member, detail, ...more]: readonly unknown[]): string | undefined {
  if (isObject(member) && typeof member.addInitializer === 'function') return String(member.name)
  const isMember =
    isObject(target) &&
    Object.hasOwn(target, 'constructor') &&
    typeof member === 'string' &&
    more.length === 0
  const parameter = typeof detail === 'number' ? `, parameter ${detail + 1}` : ''
  if (isMember) return `${target.constructor.name}.${member}${parameter}`
  return typeof target === 'function' && member === undefined && parameter
    ? `${target.name}'s constructor${parameter}`
    : undefined
}

export function uncalledError(place: string, decorator: string): StartupError {
  return new StartupError(
    'FST_MVC_INVALID_ANNOTATION',
    `${place}: @${decorator} is not called. Write @${decorator}()`
  )
}

/**
 * Where types are not checked, `@CurrentUser user` would record nothing, and leave a bare parameter
 * for the client to fill.
 */
export function refuseUncalled(decorator: string, args: readonly unknown[]): void {
  const place = args.length < 2 ? undefined : decoratedBy(args)
  if (place !== undefined) throw uncalledError(place, decorator)
}
