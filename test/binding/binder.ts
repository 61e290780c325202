import type { LightMyRequestResponse } from 'fastify'
import {
  Args,
  BindingResult,
  InitBinder,
  ModelAttribute,
  PostMapping,
  RequestBody,
  RestController,
  WebDataBinder,
  Model,
  type MvcOptions,
  type ValueType
} from 'fastify-web-mvc'
import type { Test } from 'tap'
import { buildApp, startupError } from '../support/app.js'

export interface Settings extends MvcOptions {
  validate?: false | { groups: string[] }
  init?: (binder: WebDataBinder) => void
  /** Makes the model's attribute that a form is bound onto. */
  stored?: () => unknown
}

/** What the handler was given. */
export interface Bound<T> {
  target: T
  /** The target's own properties. */
  own: Record<string, unknown>
  /** Each error as `field:code`. */
  errors: string[]
  messages: string[]
  result: BindingResult
}

export interface Binder<T> {
  json(value: unknown): Promise<Bound<T>>
  jsonText(text: string): Promise<Bound<T>>
  form(text: string): Promise<Bound<T>>
  /** The answer of a handler that takes no BindingResult. */
  post(kind: 'json' | 'form', text: string): Promise<LightMyRequestResponse>
}

const MEDIA_TYPES = { json: 'application/json', form: 'application/x-www-form-urlencoded' }

function optionsFor(
  type: ValueType,
  { validate, init, stored, ...options }: Settings,
  receive: (target: unknown, result: BindingResult) => void
): MvcOptions {
  @RestController()
  class Echo {
    @InitBinder()
    @Args(WebDataBinder)
    init(binder: WebDataBinder) {
      init?.(binder)
    }

    @ModelAttribute()
    @Args(Model)
    store(model: Model) {
      if (stored) model.addAttribute('target', stored())
    }

    @PostMapping('/json')
    @Args(RequestBody({ type, validate }), BindingResult)
    json(target: unknown, result: BindingResult) {
      receive(target, result)
    }

    @PostMapping('/form')
    @Args(ModelAttribute({ name: 'target', type, validate }), BindingResult)
    form(target: unknown, result: BindingResult) {
      receive(target, result)
    }

    @PostMapping('/strict/json')
    @Args(RequestBody({ type, validate }))
    strictJson(target: unknown) {
      return { target }
    }

    @PostMapping('/strict/form')
    @Args(ModelAttribute({ name: 'target', type, validate }))
    strictForm(target: unknown) {
      return { target }
    }
  }
  return { ...options, controllers: [Echo] }
}

/** An app that binds the type from JSON and from a form. */
export async function binderFor<T = Record<string, unknown>>(
  test: Pick<Test, 'teardown'>,
  type: (new (...args: never[]) => T) | ValueType,
  settings: Settings = {}
): Promise<Binder<T>> {
  let received: Bound<T>
  const app = await buildApp(
    test,
    optionsFor(type as ValueType, settings, (target, result) => {
      const all = [
        ...result.globalErrors.map((error) => ({ ...error, field: '' })),
        ...result.fieldErrors
      ]
      received = {
        target: target as T,
        own: { ...(target as object) },
        result,
        errors: all.map(({ field, code }) => `${field}:${code}`),
        messages: all.map(({ message }) => message)
      }
    })
  )
  const send = (url: string, kind: keyof typeof MEDIA_TYPES, payload: string) =>
    app.inject({ method: 'POST', url, payload, headers: { 'content-type': MEDIA_TYPES[kind] } })
  async function bind(kind: keyof typeof MEDIA_TYPES, payload: string): Promise<Bound<T>> {
    const response = await send(`/${kind}`, kind, payload)
    if (response.statusCode !== 200) throw new Error(`${response.statusCode} ${response.body}`)
    return received
  }
  return {
    json: (value) => bind('json', JSON.stringify(value)),
    jsonText: (text) => bind('json', text),
    form: (text) => bind('form', text),
    post: (kind, text) => send(`/strict/${kind}`, kind, text)
  }
}

/** The error that stops an app which binds the type. */
export function refusalOf(
  test: Test,
  type: ValueType,
  settings: Settings = {}
): Promise<Error & { code: string }> {
  return startupError(
    test,
    optionsFor(type, settings, () => undefined)
  )
}

/** Instances as plain objects, so that a strict comparison looks at keys and values alone. */
export function plain(value: unknown): unknown {
  return structuredClone(value)
}
