import type { Readable } from 'node:stream'
import type { MaybePromise } from '../eventually.js'
import { Model } from '../request/model.js'
import type { RequestContext } from '../request/request-context.js'

/** Renders a model. */
export interface View {
  /** Default: text/html. */
  contentType?: string
  /**
   * The model comes with the path variables, and with `errors`: each form object's BindingResult
   * under its name.
   */
  render(
    model: Record<string, unknown>,
    context: RequestContext
  ): MaybePromise<string | Buffer | Readable>
}

/** Finds the view for a name. */
export interface ViewResolver {
  /** Undefined leaves the name to the next resolver. */
  resolveViewName(name: string, context: RequestContext): MaybePromise<View | undefined>
}

/**
 * A view with its model and status.
 * @example return new ModelAndView('pets/show', { pet }, 201)
 */
export class ModelAndView {
  /** A view, its name, `redirect:…` or `forward:…`. */
  view: string | View
  /** The status of the answer, if it is not the usual one. */
  status: number | undefined
  /** Added to the request's model. For a redirect, its simple values go into the URL. */
  readonly model: Model = new Model()

  constructor(view: string | View, model: Record<string, unknown> = {}, status?: number) {
    this.view = view
    this.status = status
    for (const [name, value] of Object.entries(model)) this.model.addAttribute(name, value)
  }

  /** Sets an attribute of the model. */
  addObject(name: string, value: unknown): this {
    this.model.addAttribute(name, value)
    return this
  }
}
