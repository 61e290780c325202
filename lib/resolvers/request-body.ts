import { RequestBody, RequestEntity, type BodyOptions } from '../annotations/arguments.js'
import type { MethodParameter } from '../annotations/handler-method.js'
import { HttpEntity, toWebHeaders } from '../annotations/http-entity.js'
import { resolveText } from '../annotations/placeholders.js'
import type { BinderOptions, Binders } from '../binding/binders.js'
import type { BindingResult } from '../binding/binding-result.js'
import { StartupError } from '../errors.js'
import { then, type Eventually } from '../eventually.js'
import { FORM } from '../request/media-types.js'
import type { RequestContext } from '../request/request-context.js'
import type { TypeNode } from '../types/node.js'
import type { Groups } from '../types/rule.js'
import type { ValueType } from '../types/value-type.js'
import { supplyingResolver, type Supplier } from './argument-resolver.js'
import { withBinders } from './binder-methods.js'
import { consumesForm, isFormType } from './consumes.js'
import { isRaw, messageReader, type Message, type ParsedJson } from './message-reader.js'
import { missingError, resultTaker, withFaultFinder } from './outcomes.js'
import {
  checkArgumentOptions,
  groupsOf,
  isObjectType,
  isOptional,
  objectNameOf,
  requireNode
} from './parameter-details.js'
import type { ResolverSettings } from './settings.js'
import { flatMapReader } from './whole-source.js'

class BodyMessage implements Message {
  readonly subject = 'the body'
  readonly contentType: string | undefined

  constructor(private readonly context: RequestContext) {
    this.contentType = context.request.headers['content-type']
  }

  get charset(): string | undefined {
    return this.context.input.charset
  }

  get isHostData(): boolean {
    return this.context.input.hasHostData
  }

  bytes(): Eventually<Buffer> {
    return this.context.input.readBytes()
  }

  /** From `request.body`, where the host's own parser and hooks have had their say. */
  json(): ParsedJson {
    const { payload } = this.context.input
    if (payload?.failure) throw payload.failure
    return { value: this.context.request.body, readText: payload?.readText }
  }
}

interface Body {
  readonly node: TypeNode
  /** The key that is taken. Absent for the whole body. */
  readonly name?: string
  readonly required: boolean
  readonly groups: Groups
}

type FormReader = (context: RequestContext) => Eventually<BindingResult | undefined>

/** Reads an object, or a key, from the form that the mapping consumes. */
function formReader(node: TypeNode, options: BinderOptions, binders: Binders): FormReader {
  const { bind } = binders.forForm(node, options)
  return (context) => {
    const { input } = context
    if (!isFormType(input.mediaType)) return undefined
    return bind({ parameters: [input.form, input.files], origin: input }, { requester: context })
  }
}

/** A map of simple values may always come as a urlencoded form. */
function flatFormReader({ node, name }: Body, binders: Binders): FormReader | undefined {
  if (name !== undefined || node.kind !== 'map' || !binders.converters.readsFromText(node.value)) {
    return undefined
  }
  const read = flatMapReader(node, binders)
  return (context) => {
    if (context.input.mediaType !== FORM) return undefined
    return then(
      read(context.input.form, context, () => 'form'),
      (map) => binders.resultOf(node, map, { requester: context })
    )
  }
}

function planBody(parameter: MethodParameter, body: Body, settings: ResolverSettings): Supplier {
  const { node, name, required, groups } = body
  const take = resultTaker(parameter, ({ input }) =>
    isFormType(input.mediaType) ? 'form' : 'body'
  )
  const takesForm =
    consumesForm(parameter.handler) &&
    (name !== undefined || isObjectType(node, settings.binders.converters))
  const raw = name === undefined && isRaw(node)
  parameter.input = { source: 'body', name, node, required, groups, takesForm, isRaw: raw }
  const options = { groups, subject: { name: name ?? '' } }

  return withBinders(parameter, name ?? objectNameOf(parameter, node), settings, (binders) => {
    const read = messageReader(node, options, binders, settings)
    const readForm = takesForm ? formReader(node, options, binders) : flatFormReader(body, binders)
    const asksSchema =
      node.kind === 'schema' && !node.isNullable && !parameter.facts.source?.hasDefault
    const askSchema = asksSchema ? binders.forJson(node, options) : undefined

    function absent(context: RequestContext): unknown {
      return then(askSchema?.(undefined, { requester: context }), (result) => {
        if (result && !result.hasErrors()) return take(result, context)
        if (required) {
          throw missingError({ source: 'body', name: name ?? '', node }, context, binders)
        }
        return take(binders.resultOf(node, undefined, { requester: context }), context)
      })
    }

    function accept(result: BindingResult | undefined, context: RequestContext): unknown {
      const isEmpty =
        result === undefined || (result.target === undefined && !result.hasErrors() && !askSchema)
      return isEmpty ? absent(context) : take(result, context)
    }

    const supply = (context: RequestContext): unknown => {
      if (!context.input.hasBody) return absent(context)
      const result = readForm?.(context) ?? read(new BodyMessage(context), context)
      return result instanceof Promise
        ? result.then((settled) => accept(settled, context))
        : accept(result, context)
    }
    return name === undefined ? supply : withFaultFinder(supply, parameter, node, binders)
  })
}

/** `@RequestBody()`: the body or one of its keys, bound and validated. */
export const requestBodyResolver = supplyingResolver(
  (parameter) => parameter.hasAnnotation(RequestBody),
  (parameter, settings) => {
    const options = parameter.annotation(RequestBody) as BodyOptions
    checkArgumentOptions('RequestBody', options, ['name', 'type', 'required', 'validate'])
    const body = {
      node: requireNode(parameter, 'RequestBody'),
      name: options.name ? resolveText(options.name, settings.properties) : undefined,
      required: !isOptional(parameter, options),
      groups: groupsOf(options)
    }
    return planBody(parameter, body, settings)
  }
)

/** `@RequestEntity()`: the headers, and a body that may be absent. */
export const requestEntityResolver = supplyingResolver(
  (parameter) => parameter.hasAnnotation(RequestEntity),
  (parameter, settings) => {
    if (parameter.type !== undefined && parameter.type !== HttpEntity) {
      throw new StartupError(
        'FST_MVC_INVALID_ANNOTATION',
        '@RequestEntity gives an HttpEntity. Declare the parameter as HttpEntity<TheBody>, or write @RequestBody()'
      )
    }
    const node = parameter.handler.facts.graph.of(
      parameter.annotation(RequestEntity)?.bodyType as ValueType
    )
    const supplyBody = planBody(parameter, { node, required: false, groups: [] }, settings)
    return (context) =>
      then(
        supplyBody(context),
        (body) => new HttpEntity(toWebHeaders(context.request.headers), body)
      )
  }
)
