import { RequestBody, RequestEntity, type BodyOptions } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { BindingResult } from '../binding/binding-result.js'
import type { Binders, Groups } from '../binding/object-binder.js'
import { charsetOf } from '../charset.js'
import { coreOf, expectedOf, shapeOf } from '../conversion/shape.js'
import type { ValueType } from '../types/value-type.js'
import { StartupError } from '../errors.js'
import { MissingValueError } from '../conversion/input-errors.js'
import { then, type Eventually } from '../eventually.js'
import { HttpEntity, toWebHeaders } from '../annotations/http-entity.js'
import { FORM } from '../request/media-types.js'
import type { RequestContext } from '../request/request-context.js'
import { builtInResolver, type ResolverSettings, type Supplier } from './argument-resolver.js'
import { resultTaker, withBinders } from './binding-support.js'
import { messageReader, type Message, type ParsedJson } from './message-reader.js'
import { checkArgumentOptions, groupsOf, isOptional, requireType } from './parameter-details.js'
import { flatMapReader, objectNameOf } from './whole-source.js'

class BodyMessage implements Message {
  readonly subject = 'the body'
  readonly contentType: string | undefined

  constructor(private readonly context: RequestContext) {
    this.contentType = context.request.headers['content-type']
  }

  get charset(): string | undefined {
    return charsetOf(this.contentType)
  }

  bytes(): Eventually<Buffer> {
    return this.context.input.payload?.read() ?? Buffer.alloc(0)
  }

  /** From `request.body`, where the host's own parser and hooks have had their say. */
  json(): ParsedJson {
    const { payload } = this.context.input
    if (payload?.failure) throw payload.failure
    return { value: this.context.request.body, readText: payload?.readText }
  }
}

/** A map of simple values may also come as a form. */
function formReader(
  type: ValueType,
  binders: Binders
): ((context: RequestContext) => Eventually<BindingResult>) | undefined {
  const shape = coreOf(type)
  if (shape.is !== 'map' || !binders.conversion.fromText(shape.item)) return undefined
  const read = flatMapReader(shape, binders.conversion)
  return ({ input }) =>
    then(
      read(input.form, input.namesIn(input.form), () => 'form'),
      (map) => BindingResult.of(type, input.form, map, [])
    )
}

function planBody(
  parameter: MethodParameter,
  type: ValueType,
  required: boolean,
  groups: Groups,
  settings: ResolverSettings
): Supplier {
  const take = resultTaker(parameter, 'body')
  parameter.input = { source: 'body', name: undefined, type, required, groups }
  return withBinders(parameter, objectNameOf(parameter, type), settings, (binders) => {
    const read = messageReader(type, groups, binders, settings)
    const readForm = formReader(type, binders)
    const askSchema =
      shapeOf(type).is === 'schema' && !parameter.facts.source?.hasDefault
        ? binders.forJson(type, groups)
        : undefined

    function absent(context: RequestContext): unknown {
      return then(askSchema?.(undefined), (result) => {
        if (result && !result.hasErrors()) return take(result, context)
        if (required) throw new MissingValueError('body', '', expectedOf(type))
        return take(new BindingResult(), context)
      })
    }

    const accept = (result: BindingResult | undefined, context: RequestContext): unknown =>
      result === undefined || (result.target === undefined && !result.hasErrors() && !askSchema)
        ? absent(context)
        : take(result, context)

    return (context) => {
      const { input } = context
      if (!input.hasBody) return absent(context)
      const result =
        readForm && input.mediaType === FORM ? readForm(context) : read(new BodyMessage(context))
      return result instanceof Promise
        ? result.then((settled) => accept(settled, context))
        : accept(result, context)
    }
  })
}

/** `@RequestBody()`: the body, bound and validated. */
export const requestBodyResolver = builtInResolver(
  (parameter) => parameter.hasAnnotation(RequestBody),
  (parameter, settings) => {
    const options = parameter.annotation(RequestBody) as BodyOptions
    checkArgumentOptions('RequestBody', options, ['type', 'required', 'validate'])
    return planBody(
      parameter,
      requireType(parameter, 'RequestBody'),
      !isOptional(parameter, options),
      groupsOf(options),
      settings
    )
  }
)

/** `@RequestEntity()`: the headers, and a body that may be absent. */
export const requestEntityResolver = builtInResolver(
  (parameter) => parameter.hasAnnotation(RequestEntity),
  (parameter, settings) => {
    if (parameter.type !== undefined && parameter.type !== HttpEntity) {
      throw new StartupError(
        'FST_MVC_INVALID_ANNOTATION',
        '@RequestEntity gives an HttpEntity. Declare the parameter as HttpEntity<TheBody>, or write @RequestBody()'
      )
    }
    const supplyBody = planBody(
      parameter,
      parameter.annotation(RequestEntity)?.bodyType as ValueType,
      false,
      [],
      settings
    )
    return (context) =>
      then(
        supplyBody(context),
        (body) => new HttpEntity(toWebHeaders(context.request.headers), body)
      )
  }
)
