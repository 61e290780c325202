import { find, isBuiltIn, isKind } from '../reflection/annotation.js'
import { OfType } from '../annotations/arguments.js'
import { RequestMapping } from '../annotations/controllers.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { WebDataBinder } from '../binding/web-data-binder.js'
import { unreadable } from '../binding/read/converted.js'
import { Field } from '../types/field.js'
import { holdsFiles } from '../types/traits.js'
import { StartupError } from '../errors.js'
import { HttpEntity } from '../annotations/http-entity.js'
import { isObject, listOf } from '../values.js'
import { unknownTypeError } from './parameter-details.js'
import type { ResolverSettings } from './settings.js'

const MENDS = new Map<unknown, string>([
  [HttpEntity, 'Write @RequestEntity(TheBodyType)'],
  [Buffer, "For the body's bytes, write @RequestBody()"],
  [WebDataBinder, 'Only an @InitBinder method gets a WebDataBinder. Move the set-up to one']
])

/** Why no resolver supports the parameter, and what to write. */
export function noResolver(parameter: MethodParameter): StartupError {
  const annotation = parameter.facts.annotations.find((recorded) => !isKind(recorded, OfType))
  if (annotation) {
    const mend = isKind(annotation, Field)
      ? 'It declares a field of a class. Write @RequestParam()'
      : isBuiltIn(annotation)
        ? 'Move it to a method or a class, or keep its resolver in the option `resolvers`'
        : 'Add one to the option `resolvers`'
    return new StartupError(
      'FST_MVC_NO_RESOLVER',
      `no resolver supports @${annotation.name}. ${mend}`
    )
  }
  const { node } = parameter
  if (!node) {
    const { code, message } = unknownTypeError(parameter, 'OfType')
    return new StartupError(
      code,
      parameter.type
        ? message
        : `${message}\nFor Fastify's request or reply, write @Req() or @Res()`
    )
  }
  if (node.kind === 'opaque' && node.reason) return unreadable(node)
  const mend =
    MENDS.get(parameter.type) ??
    (node.kind === 'object'
      ? `${node.model.name} declares no fields. Put @Field() on those that a client may set, or add a converter or a resolver for it`
      : 'Say where it comes from, as with @RequestBody() or @RequestParam()')
  return new StartupError('FST_MVC_NO_RESOLVER', `no resolver supports it. ${mend}`)
}

export function checkAnnotations({ facts }: MethodParameter): void {
  if (facts.annotations.length < 2) return
  const builtIn = facts.annotations.filter(isBuiltIn)
  const [first, second] = builtIn.filter((recorded) => !isKind(recorded, OfType))
  if (first && second) {
    throw new StartupError(
      'FST_MVC_INVALID_ANNOTATION',
      `it has both @${first.name} and @${second.name}. Keep one`
    )
  }
  if (builtIn.filter(({ value }) => isObject(value) && value.type !== undefined).length > 1) {
    throw new StartupError('FST_MVC_INVALID_ANNOTATION', 'its type is stated twice. Remove @OfType')
  }
}

/** The plugin reads no body of a GET, so such a handler could only ever answer 400. */
export function checkBodyCanCome(
  { input, handler }: MethodParameter,
  settings: ResolverSettings
): void {
  if (
    !input?.required ||
    !(input.source === 'body' || input.source === 'part' || holdsFiles(input.node))
  ) {
    return
  }
  const isBodyless = (method: string): boolean =>
    /^(?:GET|HEAD)$/i.test(method) && !settings.hasBody(method.toUpperCase())
  const ofClass = find(handler.facts.classAnnotations, RequestMapping)?.method
  const methods = handler
    .declared(RequestMapping)
    .map(({ method }) => [...listOf(ofClass), ...listOf(method)])
  if (
    methods.length > 0 &&
    methods.every((own) => own.length > 0 && own.every((method) => isBodyless(method)))
  ) {
    throw new StartupError(
      'FST_MVC_INVALID_ANNOTATION',
      'it needs a body, and that of a GET is never read. Map the handler to POST, or read the query with @RequestParam()'
    )
  }
}
