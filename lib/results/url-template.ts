import { requestError, ResponseStatusError } from '../errors.js'
import { percentEncode } from '../request/header-text.js'
import type { RequestContext } from '../request/request-context.js'
import { isObject } from '../values.js'

const PLACEHOLDER = /\{(\*?)([\w$.-]+)\}/g

const isSimple = (value: unknown): boolean =>
  value instanceof Date ||
  value instanceof URL ||
  value instanceof Intl.Locale ||
  (!isObject(value) && typeof value !== 'function')

const itemsOf = (value: unknown): unknown[] =>
  Array.isArray(value) || value instanceof Set ? [...(value as Iterable<unknown>)] : [value]

const asText = (value: unknown): string =>
  value instanceof Date ? value.toISOString() : String(value)

const encodeComponent = (text: string): string => text.replace(/[^\w.~-]+/g, percentEncode)

const encodePath = (text: string): string => text.replace(/[^\w.~/-]+/g, percentEncode)

/** The simple entries of a model. Objects are for views, and have no place in a URL. */
export function simpleEntries(model: Iterable<[string, unknown]>): [string, unknown][] {
  return [...model].filter(([, value]) => itemsOf(value).every(isSimple))
}

/** The texts that stand for an attribute in a query. */
export function queryTexts(value: unknown): string[] {
  return itemsOf(value)
    .filter((item) => item !== undefined && item !== null)
    .map(asText)
}

/** The URL after `redirect:` or `forward:`, in which each `{name}` is filled with encoded text. */
export class UrlTemplate {
  /** The names that `fill` has met. */
  readonly usedNames = new Set<string>()
  #hasRest = false

  /** `attributes` come before the request's path variables, and `fallbacks` after them. */
  constructor(
    private readonly kind: 'redirect' | 'forward',
    private readonly context: RequestContext,
    private readonly attributes: ReadonlyMap<string, unknown>,
    private readonly fallbacks?: ReadonlyMap<string, unknown>
  ) {}

  /** No value leads to another host, or up from the path that the template spells. */
  fill(template: string): string {
    const pathEnd = template.search(/[?#]|$/)
    const segments = template.slice(0, pathEnd).split('/')
    const path = segments.map((segment, index) => this.#fillSegment(segment, index)).join('/')
    const tail = template
      .slice(pathEnd)
      .replace(PLACEHOLDER, (_placeholder, _star, name: string) => this.#encoded(name))
    if (!path.startsWith('//') || template.startsWith('//')) return path + tail
    // Two slashes would start a host's name. An empty variable keeps its segment behind a `/.`.
    return (this.#hasRest ? path.replace(/^\/+/, '/') : `/.${path}`) + tail
  }

  #fillSegment(segment: string, index: number): string {
    const filled = segment.replace(PLACEHOLDER, (_, star: string, name: string, offset: number) => {
      if (star === '' && !this.#isRestVariable(name)) return this.#encoded(name)
      this.#hasRest = true
      const rest = itemsOf(this.#valueOf(name)).map(asText).map(encodePath).join('/')
      const followsSlash = index > 0 && offset === 0
      return followsSlash ? rest.replace(/^\//, '') : rest
    })
    if (filled !== segment) this.#refuseDotSegments(segment, filled)
    return filled
  }

  /** A browser resolves `.` and `..` however they are encoded, so no URL can carry them as text. */
  #refuseDotSegments(segment: string, filled: string): void {
    const dots = filled.split('/').find((text) => text === '.' || text === '..')
    if (dots === undefined) return
    throw new ResponseStatusError(
      400,
      `the ${this.kind} cannot have "${dots}" for ${segment}, since that would lead to another path`
    )
  }

  #isRestVariable(name: string): boolean {
    const isReplaced = (this.attributes.get(name) ?? undefined) !== undefined
    return !isReplaced && this.context.mapping.pattern.endsWith(`{*${name}}`)
  }

  #encoded(name: string): string {
    return itemsOf(this.#valueOf(name)).map(asText).map(encodeComponent).join(',')
  }

  #valueOf(name: string): unknown {
    this.usedNames.add(name)
    const value =
      this.attributes.get(name) ?? this.context.pathVariable(name) ?? this.fallbacks?.get(name)
    if (value !== undefined && value !== null) return value
    throw requestError(
      'FST_MVC_VIEW',
      `the ${this.kind} needs {${name}}. Add it with RedirectAttributes.addAttribute`
    )
  }
}
