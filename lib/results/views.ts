import type { FastifyReply } from 'fastify'
import { ModelAttribute } from '../annotations/arguments.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { requestError } from '../errors.js'
import { adopt, then, type Eventually } from '../eventually.js'
import { attributeNameOf, Model } from '../request/model.js'
import type { RequestContext } from '../request/request-context.js'
import { isPlainObject, quote, type Dictionary } from '../values.js'
import { forward } from './forward.js'
import { ModelAndView, type View, type ViewResolver } from './model-and-view.js'
import { redirectLocation, simpleEntries } from './redirect.js'
import { chosenType, discard, isOvertaken, sendContent } from './sending.js'

const REDIRECT = 'redirect:'
const FORWARD = 'forward:'

const isRedirect = (view: string | View): view is `redirect:${string}` =>
  typeof view === 'string' && view.startsWith(REDIRECT)

const isView = (value: unknown): value is View =>
  typeof (value as Partial<View> | null | undefined)?.render === 'function'

/** Puts what a method returned in the model: a plain object, a Map or a Model entry by entry, and anything else under its name. */
export function addToModel(
  value: unknown,
  name: string | undefined,
  { model }: RequestContext,
  replaces = true
): void {
  if (
    name === undefined &&
    (isPlainObject(value) || value instanceof Map || value instanceof Model)
  ) {
    const entries =
      value instanceof Model ? value.asMap() : value instanceof Map ? value : Object.entries(value)
    for (const [key, entry] of entries) model.addAttribute(String(key), entry)
    return
  }
  const key = name ?? (value === undefined || value === null ? undefined : attributeNameOf(value))
  if (key !== undefined && value !== undefined && (replaces || !model.containsAttribute(key)))
    model.addAttribute(key, value)
}

/** A result of a `@Controller` as a ModelAndView. Its model is the request's, except for a redirect, whose model goes into the URL. */
export function toModelAndView(
  value: unknown,
  context: RequestContext,
  method: HandlerMethod,
  asAttribute: boolean
): ModelAndView {
  const given = value instanceof ModelAndView ? value : undefined
  const namesView = !asAttribute && (typeof value === 'string' || isView(value))
  const view =
    given?.view ?? (namesView ? value : context.site.pattern.replace(/^\/|\/$/g, '') || 'index')
  const entries = Object.fromEntries(given?.model.asMap() ?? [])
  if (isRedirect(view)) return new ModelAndView(view, entries, given?.status)
  if (!namesView)
    addToModel(
      given ? entries : value,
      given ? undefined : method.declared(ModelAttribute)[0]?.name,
      context
    )
  return Object.assign(new ModelAndView(view, undefined, given?.status), { model: context.model })
}

/** @fastify/view, which comes after the application's resolvers. */
const templateResolver: ViewResolver = {
  resolveViewName(name, { response }) {
    const reply = response as FastifyReply & {
      viewAsync?: (page: string, data: Dictionary) => Promise<string>
    }
    const viewAsync = reply.viewAsync?.bind(reply)
    return viewAsync && { render: (model) => viewAsync(name, model) }
  }
}

function findView(
  name: string,
  resolvers: readonly ViewResolver[],
  context: RequestContext
): Eventually<View> {
  const [resolver, ...others] = resolvers
  if (!resolver) {
    throw requestError(
      'FST_MVC_VIEW',
      `no view is named ${quote(name)}. Register @fastify/view or add a view resolver; for a result that is the body, use @ResponseBody() or @RestController()`
    )
  }
  return then(
    adopt(resolver.resolveViewName(name, context)),
    (view) => view ?? findView(name, others, context)
  )
}

function renderView(view: View, context: RequestContext): Eventually<void> {
  const errors = Object.fromEntries(context.extras.results ?? [])
  const model = { ...context.variables, errors, ...Object.fromEntries(context.model.asMap()) }
  // Asked first, since @fastify/view sets text/html where no type is set.
  const type = view.contentType ?? chosenType(context)
  const { hasFailed } = context.extras
  return then(adopt(view.render(model, context)), (body) => {
    if (isOvertaken(context, hasFailed)) discard(body)
    else sendContent(body, type ?? chosenType(context) ?? 'text/html', 'the view', context)
  })
}

/** Renders, redirects or forwards. */
export class ViewRenderer {
  readonly #resolvers: readonly ViewResolver[]

  /** `beforeRedirect` is told the location. */
  constructor(
    resolvers: readonly ViewResolver[],
    private readonly beforeRedirect: (location: string, context: RequestContext) => void
  ) {
    this.#resolvers = [...resolvers, templateResolver]
  }

  render({ view, model, status }: ModelAndView, context: RequestContext): Eventually<void> {
    const { response } = context
    if (status !== undefined) response.code(status)
    if (isRedirect(view)) {
      // The request's own model is for views, and never reaches a URL.
      const own = model === context.model ? [] : simpleEntries(model.asMap())
      const attributes = new Map([...own, ...(context.extras.redirectAttributes?.attributes ?? [])])
      const location = redirectLocation(view.slice(REDIRECT.length), attributes, context)
      this.beforeRedirect(location, context)
      const hasRedirectStatus = response.statusCode >= 300 && response.statusCode < 400
      return void response
        .code(hasRedirectStatus ? response.statusCode : 302)
        .header('location', location)
        .send()
    }
    for (const [name, value] of model.asMap()) context.model.addAttribute(name, value)
    if (typeof view !== 'string') return renderView(view, context)
    if (view.startsWith(FORWARD)) return forward(view.slice(FORWARD.length), context)
    return then(findView(view, this.#resolvers, context), (found) => renderView(found, context))
  }
}
