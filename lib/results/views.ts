import { ModelAttribute } from '../annotations/arguments.js'
import type { HandlerMethod } from '../annotations/handler-method.js'
import { requestError } from '../errors.js'
import { adopt, then, type Eventually } from '../eventually.js'
import { attributeNameOf, Model } from '../request/model.js'
import type { RequestContext } from '../request/request-context.js'
import { isPlainObject, quote } from '../values.js'
import { chosenType } from './content-type.js'
import { errorsForView, noteModelMethod } from './form-errors.js'
import { forward } from './forward.js'
import { ModelAndView, type View, type ViewResolver } from './model-and-view.js'
import { redirectLocation } from './redirect.js'
import { discard, isOvertaken, sendContent } from './sending.js'
import { templateResolver } from './template-views.js'
import { simpleEntries } from './url-template.js'

const REDIRECT = 'redirect:'
const FORWARD = 'forward:'

const isRedirect = (view: string | View): view is `redirect:${string}` =>
  typeof view === 'string' && view.startsWith(REDIRECT)

const isView = (value: unknown): value is View =>
  typeof (value as Partial<View> | null | undefined)?.render === 'function'

/** The entries of a value that is a model in itself. */
function entriesOf(value: unknown): Iterable<[unknown, unknown]> | undefined {
  if (value instanceof Model) return value.asMap()
  if (value instanceof Map) return value
  return isPlainObject(value) ? Object.entries(value) : undefined
}

/**
 * Puts what a method returned in the model: a plain object, a Map or a Model entry by entry, and
 * anything else under its name.
 */
export function addToModel(
  value: unknown,
  name: string | undefined,
  { model }: RequestContext,
  replaces = true
): void {
  const entries = name === undefined ? entriesOf(value) : undefined
  if (entries) {
    for (const [key, entry] of entries) model.addAttribute(String(key), entry)
    return
  }
  if (value === undefined) return
  const key = name ?? (value === null ? undefined : attributeNameOf(value))
  if (key === undefined) return
  if (replaces || !model.containsAttribute(key)) model.addAttribute(key, value)
}

/** What a model method returns does not replace an attribute that the model has. */
export function addModelMethodResult(
  value: unknown,
  name: string | undefined,
  method: HandlerMethod,
  context: RequestContext
): void {
  if (name !== undefined) noteModelMethod(value, method)
  addToModel(value, name, context, false)
}

const defaultViewName = ({ mapping }: RequestContext): string =>
  mapping.pattern.replace(/^\/|\/$/g, '') || 'index'

/** For a ModelAndView that shares the request's model: the model that its handler gave it. */
const givenModels = new WeakMap<ModelAndView, Model>()

/**
 * A result of a `@Controller` as a ModelAndView. Its model is the request's, except for a redirect,
 * whose model goes into the URL.
 */
export function toModelAndView(
  value: unknown,
  context: RequestContext,
  method: HandlerMethod,
  asAttribute: boolean
): ModelAndView {
  const given = value instanceof ModelAndView ? value : undefined
  const namesView = !asAttribute && (typeof value === 'string' || isView(value))
  const view = given?.view ?? (namesView ? value : defaultViewName(context))
  if (isRedirect(view)) {
    return new ModelAndView(view, Object.fromEntries(given?.model.asMap() ?? []), given?.status)
  }
  if (given) addToModel(given.model, undefined, context)
  else if (!namesView) addToModel(value, method.declared(ModelAttribute)[0]?.name, context)
  const shared = new ModelAndView(view, undefined, given?.status)
  if (given) givenModels.set(shared, given.model)
  return Object.assign(shared, { model: context.model })
}

/** What a redirect or forward may put in its URL. The request's own model is for views. */
function urlAttributes(modelAndView: ModelAndView, context: RequestContext): Map<string, unknown> {
  const { model } = modelAndView
  const own = model === context.model ? givenModels.get(modelAndView) : model
  const added = context.knownModelState?.redirectAttributes?.attributes ?? []
  return new Map([...simpleEntries(own?.asMap() ?? []), ...added])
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
  const errors = errorsForView(context)
  const model = { ...context.variables, errors, ...Object.fromEntries(context.model.asMap()) }
  // Asked first, since @fastify/view sets text/html where no type is set.
  const type = view.contentType ?? chosenType(context)
  const { hasFailed } = context.answer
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

  render(modelAndView: ModelAndView, context: RequestContext): Eventually<void> {
    const { view, model, status } = modelAndView
    if (status !== undefined) context.response.code(status)
    if (isRedirect(view)) {
      const attributes = urlAttributes(modelAndView, context)
      return this.#redirect(view.slice(REDIRECT.length), attributes, context)
    }
    addToModel(model, undefined, context)
    if (typeof view !== 'string') return renderView(view, context)
    if (view.startsWith(FORWARD)) {
      return forward(view.slice(FORWARD.length), urlAttributes(modelAndView, context), context)
    }
    return then(findView(view, this.#resolvers, context), (found) => renderView(found, context))
  }

  #redirect(target: string, attributes: Map<string, unknown>, context: RequestContext): void {
    const { response } = context
    const location = redirectLocation(target, attributes, context)
    this.beforeRedirect(location, context)
    const hasRedirectStatus = response.statusCode >= 300 && response.statusCode < 400
    if (!hasRedirectStatus) response.code(302)
    response.header('location', location).send()
  }
}
