import { isDeepStrictEqual } from 'node:util'
import { cached } from '../values.js'
import type { Endpoint } from './endpoints.js'
import { compareRanks, rankOf } from './rank.js'

/** A route as the router sees it. It tries a literal, then a regular expression, then any segment, then the rest. */
export interface RouterPath {
  readonly steps: readonly { readonly is: 'literal' | 'regex' | 'any', readonly key: string }[]
  readonly hasRest: boolean
  readonly endpoints: readonly Endpoint[]
}

class Node {
  readonly literal = new Map<string, Node>()
  readonly regex = new Map<string, Node>()
  readonly any = new Map<string, Node>()
  readonly ending: Endpoint[] = []
  readonly withRest: Endpoint[] = []

  get children(): Node[] {
    return [...this.literal.values(), ...this.regex.values(), ...this.any.values()]
  }

  get all(): Endpoint[] {
    return [...this.ending, ...this.withRest, ...this.children.flatMap((child) => child.all)]
  }
}

/** The endpoints of routes that may share a request with `path`, and that the router tries after it. */
function shadowedBy(path: RouterPath, node: Node, index = 0, isBehind = false): Endpoint[] {
  const step = path.steps[index]
  if (!step && !path.hasRest) return isBehind ? node.ending : []
  if (!step) return isBehind ? [...node.withRest, ...node.children.flatMap((child) => child.all)] : []

  const same = node[step.is].get(step.key)
  const others = [
    ...isBehind && step.is !== 'literal' ? node.literal.values() : [],
    ...isBehind || step.is !== 'any' ? node.regex.values() : [],
    ...node.any.values()
  ].filter((child) => child !== same)
  return [...node.withRest, ...same ? shadowedBy(path, same, index + 1, isBehind) : [], ...others.flatMap((child) => shadowedBy(path, child, index + 1, true))]
}

/** Whether the endpoint takes every request that the router might give it in place of the other. */
function prevails(own: Endpoint, other: Endpoint): boolean {
  const mayBeEmpty = (index: number): boolean => (other.pattern.segments[index]?.literal ?? '?') === '' || index >= other.pattern.segments.length
  return own.conditions.key === '' && compareRanks(rankOf(own), rankOf(other)) <= 0 &&
    own.pattern.segments.every((segment, index) => segment.literal !== undefined || (segment.isOpen && !mayBeEmpty(index)))
}

/**
 * The router stops at the first route that fits. Another route's endpoint may be more specific, or take what this one's refuse,
 * so it is offered the request too. That needs the same route options, since no handler may run without its own hooks.
 */
export function neighboursFinder(paths: readonly RouterPath[]): (path: RouterPath) => Endpoint[] {
  const roots = new Map<string, Node>()
  const rootOf = ({ endpoints }: RouterPath): Node => cached(roots, (endpoints[0] as Endpoint).method, () => new Node())
  for (const path of paths) {
    const node = path.steps.reduce((parent, { is, key }) => cached(parent[is], key, () => new Node()), rootOf(path))
    node[path.hasRest ? 'withRest' : 'ending'].push(...path.endpoints)
  }
  return (path) => shadowedBy(path, rootOf(path))
    .filter((other) => !path.endpoints.some((own) => prevails(own, other)) && isDeepStrictEqual(path.endpoints[0]?.options, other.options))
    .map((other) => ({ ...other, original: other }))
}
