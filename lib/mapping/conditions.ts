import type { Mapping } from '../annotations/controllers.js'
import { StartupError } from '../errors.js'
import { includes, isMediaRange, mediaTypeOf, specificity } from '../request/media-types.js'
import { listOf } from '../values.js'

/** `name`, `!name`, `name=value` or `name!=value`. */
export interface Expression {
  readonly text: string
  readonly name: string
  readonly value: string | undefined
  readonly isNegated: boolean
}

function invalid(problem: string): StartupError {
  return new StartupError('FST_MVC_INVALID_PATTERN', problem)
}

function parseExpression(text: string, foldName: (name: string) => string): Expression {
  const match = /^(?:(!?)([^!=]+)|([^!=]+)(!?)=([^]*))$/.exec(text)
  if (!match) {
    throw invalid(
      `the condition "${text}" is malformed. Write name, !name, name=value or name!=value`
    )
  }
  const name = foldName((match[2] ?? match[3] ?? '').trim())
  const isNegated = Boolean(match[1] || match[4])
  const value = match[5]
  const negation = isNegated ? '!' : ''
  const normalText = value === undefined ? `${negation}${name}` : `${name}${negation}=${value}`
  return { name, value, isNegated, text: normalText }
}

export function holds({ value, isNegated }: Expression, sent: string | undefined): boolean {
  return (value === undefined ? sent !== undefined : sent === value) !== isNegated
}

/** As in Spring, a condition on one of these headers is one on media types. */
const MEDIA_HEADERS = { consumes: /^content-type(!)?=(.*)/i, produces: /^accept(!)?=(.*)/i }

/** A method's media types replace its class's. */
function mediaTypes(
  option: keyof typeof MEDIA_HEADERS,
  ofClass: Mapping,
  ofMethod: Mapping
): readonly string[] {
  const stated = (mapping: Mapping): string[] => [
    ...listOf(mapping[option]),
    ...listOf(mapping.headers).flatMap((text) => {
      const [, negation, types] = MEDIA_HEADERS[option].exec(text) ?? []
      return types?.split(',').map((type) => `${negation ?? ''}${type.trim()}`) ?? []
    })
  ]
  const types = stated(ofMethod).length > 0 ? stated(ofMethod) : stated(ofClass)
  // Only `consumes` can be negated.
  const malformed = types.find((type) =>
    type.startsWith('!')
      ? option === 'produces' || !isMediaRange(type.slice(1))
      : !isMediaRange(type)
  )
  if (malformed !== undefined) {
    throw invalid(
      `"${malformed}" in \`${option}\` is not a media type. Write it like application/json or text/*`
    )
  }
  return types
}

const hasConditions = ({ params, headers, consumes, produces }: Mapping): boolean =>
  (params ?? headers ?? consumes ?? produces) !== undefined

/** What a request must be like, besides its method and path. */
export class Conditions {
  readonly params: readonly Expression[]
  readonly headers: readonly Expression[]
  /** Media ranges in lower case. */
  readonly consumes: readonly string[]
  readonly refuses: readonly string[]
  readonly produces: readonly string[]
  /** The same for conditions that take the same requests. */
  readonly key: string

  static readonly #none = new Conditions({}, {})

  /** Most mappings have none, and share one instance. */
  static of(ofClass: Mapping, ofMethod: Mapping): Conditions {
    return hasConditions(ofClass) || hasConditions(ofMethod)
      ? new Conditions(ofClass, ofMethod)
      : Conditions.#none
  }

  private constructor(ofClass: Mapping, ofMethod: Mapping) {
    const both = (option: 'params' | 'headers'): string[] => [
      ...new Set([...listOf(ofClass[option]), ...listOf(ofMethod[option])])
    ]
    const consumed = mediaTypes('consumes', ofClass, ofMethod)
    this.params = both('params').map((text) => parseExpression(text, (name) => name))
    this.headers = both('headers')
      .filter((text) => !Object.values(MEDIA_HEADERS).some((header) => header.test(text)))
      .map((text) => parseExpression(text, (name) => name.toLowerCase()))
    this.consumes = consumed.filter((type) => !type.startsWith('!')).map(mediaTypeOf)
    this.refuses = consumed
      .filter((type) => type.startsWith('!'))
      .map((type) => mediaTypeOf(type.slice(1)))
    this.produces = mediaTypes('produces', ofClass, ofMethod)
    const expressions = [this.params, this.headers].map((list) => list.map(({ text }) => text))
    const lists = [
      ...expressions,
      this.consumes,
      this.refuses,
      this.produces.map((type) => type.toLowerCase())
    ]
    this.key = lists.some((list) => list.length > 0)
      ? JSON.stringify(lists.map((list) => list.toSorted()))
      : ''
  }

  /** Higher for more specific conditions on parameters, then on headers. */
  get rank(): number[] {
    return [this.params, this.headers].flatMap((list) => [
      list.length,
      list.filter(({ value, isNegated }) => value !== undefined && !isNegated).length
    ])
  }

  /** How closely `consumes` fits the body's type: higher is closer, and undefined is not at all. */
  fit(mediaType: string): number | undefined {
    if (this.refuses.some((range) => includes(range, mediaType))) return undefined
    if (this.consumes.length === 0) return this.refuses.length > 0 ? -1 : -2
    const fitting = this.consumes.filter((range) => includes(range, mediaType))
    return fitting.length === 0 ? undefined : Math.max(...fitting.map(specificity))
  }
}
