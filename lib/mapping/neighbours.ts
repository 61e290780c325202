import { isDeepStrictEqual } from 'node:util'
import { cached } from '../values.js'
import type { Endpoint } from './endpoints.js'
import { compareRanks, rankOf } from './rank.js'

/**
 * The kinds of segment, in the order in which the router tries them. The rest of a path comes last.
 */
const KINDS = ['literal', 'regex', 'any'] as const

type Kind = (typeof KINDS)[number]

const NONE: readonly never[] = []

/** A route as the router sees it. */
export interface RouterPath {
  readonly steps: readonly { readonly is: Kind; readonly key: string }[]
  readonly hasRest: boolean
  readonly endpoints: readonly Endpoint[]
}

/** A node of a tree like the router's own. */
class RouterNode {
  literal: Map<string, RouterNode> | undefined = undefined
  regex: Map<string, RouterNode> | undefined = undefined
  any: Map<string, RouterNode> | undefined = undefined
  ending: readonly Endpoint[] = NONE
  withRest: readonly Endpoint[] = NONE

  childrenOf(kind: Kind): Iterable<RouterNode> {
    return this[kind]?.values() ?? NONE
  }

  get below(): Endpoint[] {
    return KINDS.flatMap((kind) => [...this.childrenOf(kind)]).flatMap((child) => [
      ...child.ending,
      ...child.withRest,
      ...child.below
    ])
  }
}

/**
 * The endpoints of routes that may share a request with `path`, and that the router tries after it.
 */
function shadowedBy(
  path: RouterPath,
  node: RouterNode,
  index = 0,
  isBehind = false
): readonly Endpoint[] {
  const step = path.steps[index]
  if (!step) {
    if (!isBehind) return NONE
    return path.hasRest ? [...node.withRest, ...node.below] : node.ending
  }

  const same = node[step.is]?.get(step.key)
  const found = node.withRest.concat(same ? shadowedBy(path, same, index + 1, isBehind) : NONE)
  if (!isBehind && !node.regex && !node.any) return found
  for (const kind of KINDS) {
    const mayShare =
      kind === 'literal'
        ? isBehind && step.is !== 'literal'
        : kind === 'any' || isBehind || step.is !== 'any'
    for (const child of mayShare ? node.childrenOf(kind) : NONE) {
      if (child !== same) found.push(...shadowedBy(path, child, index + 1, true))
    }
  }
  return found
}

/** Whether the endpoint takes every request that the router might give it in place of the other. */
function prevails(own: Endpoint, other: Endpoint): boolean {
  const mayBeEmpty = (index: number): boolean =>
    (other.pattern.segments[index]?.literal ?? '?') === '' || index >= other.pattern.segments.length
  return (
    own.conditions.key === '' &&
    compareRanks(rankOf(own), rankOf(other)) <= 0 &&
    own.pattern.segments.every(
      (segment, index) => segment.literal !== undefined || (segment.isOpen && !mayBeEmpty(index))
    )
  )
}

/**
 * The router stops at the first route that fits. Another route's endpoint may be more specific, or
 * take what this one's refuse, so it is offered the request too. That needs the same route options,
 * since no handler may run without its own hooks.
 */
export function neighboursFinder(paths: readonly RouterPath[]): (path: RouterPath) => Endpoint[] {
  const roots = new Map<string, RouterNode>()
  const rootOf = ({ endpoints }: RouterPath): RouterNode =>
    cached(roots, (endpoints[0] as Endpoint).method, () => new RouterNode())
  for (const path of paths) {
    const node = path.steps.reduce(
      (parent, { is, key }) =>
        cached((parent[is] ??= new Map<string, RouterNode>()), key, () => new RouterNode()),
      rootOf(path)
    )
    const place = path.hasRest ? 'withRest' : 'ending'
    node[place] = node[place].concat(path.endpoints)
  }
  return (path) =>
    shadowedBy(path, rootOf(path))
      .filter(
        (other) =>
          !path.endpoints.some((own) => prevails(own, other)) &&
          isDeepStrictEqual(path.endpoints[0]?.options, other.options)
      )
      .map((other) => ({ ...other, original: other }))
}
