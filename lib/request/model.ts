import { classOf, isObject, type Class } from '../values.js'

/** A class's name with a small first letter. One that starts with two capitals stays as it is. */
export function defaultNameOf(type: Class): string {
  return /^[A-Z]{2}/.test(type.name)
    ? type.name
    : type.name.charAt(0).toLowerCase() + type.name.slice(1)
}

/** A value's name in the model when none is stated: `pet`, or `petList`. An empty list has none. */
export function attributeNameOf(value: unknown): string | undefined {
  if (Array.isArray(value) || value instanceof Set) {
    const [first] = value as Iterable<unknown>
    return first === undefined || first === null ? undefined : `${attributeNameOf(first)}List`
  }
  return isObject(value) ? defaultNameOf(classOf(value) ?? Object) : typeof value
}

/**
 * The named values that a view shows.
 * @example show(model: Model) { model.addAttribute('pets', this.pets); return 'pets/list' }
 */
export class Model {
  #map: Map<string, unknown> | undefined = undefined
  /** A model often gets one form object and is never read, and then it needs no Map. */
  #first: [string, unknown] | undefined = undefined
  /** What it held when the handler was called. */
  #prepared: readonly [string, unknown][] | undefined = undefined

  /** Sets an attribute, replacing one of that name. */
  addAttribute(name: string, value: unknown): this {
    if (this.#map ?? this.#first) this.asMap().set(name, value)
    else this.#first = [name, value]
    return this
  }

  /** The attribute, or undefined. */
  getAttribute(name: string): unknown {
    return this.asMap().get(name)
  }

  /** Whether there is an attribute of that name, even a null one. */
  containsAttribute(name: string): boolean {
    return this.asMap().has(name)
  }

  /** Live: the same Map that a Map parameter gets. */
  asMap(): Map<string, unknown> {
    return (this.#map ??= new Map(this.#first && [this.#first]))
  }

  /**
   * @internal To be called before the handler, when flash, session and forms have had their say.
   */
  endPreparation(): void {
    this.#prepared = this.#map ? [...this.#map] : this.#first && [this.#first]
  }

  /** @internal Whether the attribute has got its value since `endPreparation`. */
  isSetByHandler(name: string): boolean {
    const value = this.getAttribute(name)
    return !this.#prepared?.some((entry) => entry[0] === name && Object.is(entry[1], value))
  }
}

/**
 * What a redirect takes along.
 * @example redirect.addAttribute('id', 7).addFlashAttribute('notice', 'Saved')
 */
export class RedirectAttributes {
  /** @internal */
  readonly attributes = new Map<string, unknown>()
  /** @internal */
  readonly flashAttributes = new Map<string, unknown>()

  /** Fills `{name}` in the redirect's URL, or else joins its query. */
  addAttribute(name: string, value: unknown): this {
    this.attributes.set(name, value)
    return this
  }

  /**
   * Goes through the session into the model of the request that follows the redirect. It throws
   * where there is no session.
   */
  addFlashAttribute(name: string, value: unknown): this {
    this.flashAttributes.set(name, value)
    return this
  }
}

/**
 * Ends the conversation that `@SessionAttributes` keeps.
 * @example finish(order: Order, status: SessionStatus) { status.setComplete(); return 'done' }
 */
export class SessionStatus {
  #isComplete = false

  /** Removes the controller's session attributes when the handler has returned. */
  setComplete(): void {
    this.#isComplete = true
  }

  /** Whether `setComplete` was called. */
  isComplete(): boolean {
    return this.#isComplete
  }
}
