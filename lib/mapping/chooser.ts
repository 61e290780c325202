import { parameterAt } from '../binding/parameter-lookup.js'
import { requestError } from '../errors.js'
import { varyByAccept } from '../request/header-text.js'
import { asksFor, negotiation, notAcceptable } from '../request/media-types.js'
import type { RequestContext } from '../request/request-context.js'
import { NOTHING } from '../request/parsing.js'
import { listOf, quote } from '../values.js'
import { holds } from './conditions.js'
import type { Endpoint } from './endpoints.js'
import type { PathMatcher } from './path-match.js'
import { compareRanks, rankOf } from './rank.js'

export interface Candidate {
  readonly endpoint: Endpoint
  readonly matchPath: PathMatcher | undefined
}

/** Gives undefined for a 404, and throws for a 400, 406 or 415. */
export type Chooser<C> = (context: RequestContext) => C | undefined

const unique = (lists: readonly (readonly string[])[]): string[] => [...new Set(lists.flat())]

function bodyFit({ endpoint }: Candidate, { input }: RequestContext): number | undefined {
  const mayLackBody = endpoint.handler.parameters.some(
    (parameter) => parameter.input?.source === 'body' && !parameter.input.required
  )
  return (
    endpoint.conditions.fit(input.mediaType) ?? (mayLackBody && !input.hasBody ? -2 : undefined)
  )
}

function unsupported(candidates: readonly Candidate[], { input }: RequestContext): Error {
  const accept = unique(candidates.map(({ endpoint }) => endpoint.conditions.consumes)).join(', ')
  const message = `the body has the media type ${quote(input.mediaType)}; expected ${accept ? `one of ${accept}` : 'another'}`
  return requestError(
    'FST_MVC_UNSUPPORTED_MEDIA_TYPE',
    message,
    accept ? { headers: { accept } } : {}
  )
}

function unsatisfied(candidates: readonly Candidate[]): Error {
  const choices = candidates.map(({ endpoint }) =>
    endpoint.conditions.params.map(({ text }) => `"${text}"`).join(' and ')
  )
  return requestError(
    'FST_MVC_UNSATISFIED_PARAMS',
    `the request parameters do not fit: expected ${[...new Set(choices)].join(', or ')}`
  )
}

function headerOf({ request }: RequestContext, name: string): string | undefined {
  return Object.hasOwn(request.headers, name) ? listOf(request.headers[name]).join(', ') : undefined
}

/**
 * Each step keeps the candidates that pass it. The first step that leaves none names the error, in
 * Spring's order.
 */
function conditionalChooser<C extends Candidate>(all: readonly C[]): Chooser<C> {
  const producesOf = ({ endpoint }: C): readonly string[] => endpoint.conditions.produces
  const offers = unique(all.map(producesOf))
  const acceptable = negotiation(offers)
  const alone = new Map(all.map((candidate) => [candidate, negotiation(producesOf(candidate))]))
  const ranks = new Map(all.map((candidate) => [candidate, rankOf(candidate.endpoint)]))

  function byAccept(tied: readonly C[], accept: string | undefined): C {
    const open = tied.find((candidate) => producesOf(candidate).length === 0)
    for (const type of tied.length > 1 ? acceptable(accept) : []) {
      const producer = tied.find((candidate) => alone.get(candidate)?.(accept).includes(type))
      // A client that takes anything gets the handler that promises nothing.
      if (producer) return open && !asksFor(accept, type) ? open : producer
    }
    return tied[0] as C
  }

  return (context) => {
    const { accept } = context.request.headers
    const onPath = all.filter(({ matchPath }) => matchPath?.(context) ?? true)
    if (onPath.length === 0) return undefined
    if (offers.length > 0) varyByAccept(context.response)
    const consuming = onPath.filter((candidate) => bodyFit(candidate, context) !== undefined)
    if (consuming.length === 0) throw unsupported(onPath, context)
    const producing = consuming.filter(
      (candidate) => producesOf(candidate).length === 0 || alone.get(candidate)?.(accept).length
    )
    if (producing.length === 0) throw notAcceptable(unique(consuming.map(producesOf)))
    const withParams = producing.filter(({ endpoint }) =>
      endpoint.conditions.params.every((condition) =>
        holds(condition, parameterAt(context.input.parameters, condition.name))
      )
    )
    if (withParams.length === 0) throw unsatisfied(producing)
    const matching = withParams.filter(({ endpoint }) =>
      endpoint.conditions.headers.every((condition) =>
        holds(condition, headerOf(context, condition.name))
      )
    )
    if (matching.length === 0) return undefined

    const best = matching.filter(
      (candidate) =>
        compareRanks(ranks.get(candidate) ?? [], ranks.get(matching[0] as C) ?? []) === 0
    )
    const closest = Math.max(...best.map((candidate) => bodyFit(candidate, context) as number))
    const chosen = byAccept(
      best.filter((candidate) => bodyFit(candidate, context) === closest),
      accept
    )
    // Another candidate may have left its variables in the context.
    context.variables = NOTHING
    chosen.matchPath?.(context)
    if (producesOf(chosen).length > 0) {
      context.answer.negotiatedType = alone
        .get(chosen)?.(accept)
        .find((type) => !type.includes('*'))
    }
    return chosen
  }
}

/**
 * Chooses among the handlers of one route: the most specific that matches, then the first declared.
 * Undefined where there is nothing to decide.
 */
export function chooserFor<C extends Candidate>(candidates: readonly C[]): Chooser<C> | undefined {
  const [only] = candidates as [C]
  if (candidates.length === 1 && only.endpoint.conditions.key === '') {
    const { matchPath } = only
    return matchPath && ((context) => (matchPath(context) ? only : undefined))
  }
  const sorted = candidates.toSorted((one, other) =>
    compareRanks(rankOf(one.endpoint), rankOf(other.endpoint))
  )
  if (sorted.some(({ endpoint }) => endpoint.conditions.key !== '')) {
    return conditionalChooser(sorted)
  }
  return (context) => {
    for (const candidate of sorted) {
      context.variables = NOTHING
      if (candidate.matchPath?.(context) ?? true) return candidate
    }
    return undefined
  }
}
