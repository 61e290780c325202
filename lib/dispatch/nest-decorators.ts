import type { HandlerMethod } from '../annotations/handler-method.js'
import type { Doubts } from '../doubts.js'
import { listOf } from '../values.js'

/** Each decorator, the key of the metadata that it leaves, and what does its job here. */
const NEST_DECORATORS = [
  ['UseGuards', '__guards__', 'an interceptor, or a hook in @RouteOptions'],
  ['UseInterceptors', '__interceptors__', 'an interceptor'],
  ['UsePipes', '__pipes__', "the parameters' types, or a converter"],
  ['UseFilters', '__exceptionFilters__', 'an @ExceptionHandler method']
] as const

/** There is no `getMetadata` until something has loaded reflect-metadata, as NestJS does. */
function hasMetadata(key: string, target: object): boolean {
  const { getMetadata } = Reflect as { getMetadata?: (key: string, target: object) => unknown }
  return listOf(getMetadata?.(key, target)).length > 0
}

/** A guard that is left on a controller from its time in NestJS would let everyone in. */
export function flagNestDecorators(handlers: Iterable<HandlerMethod>, doubts: Doubts): void {
  function check(target: object, place: string): void {
    for (const [name, key, counterpart] of NEST_DECORATORS) {
      if (!hasMetadata(key, target)) continue
      doubts.flag({
        code: 'FST_MVC_IGNORED_RULE',
        place: `${place}, @${name}`,
        message: `only NestJS applies it, so it has no effect here. Replace it with ${counterpart}`
      })
    }
  }
  for (const { facts, place } of handlers) {
    if (!facts.owner) continue
    check(facts.owner, facts.owner.name)
    check(facts.method, place)
  }
}
