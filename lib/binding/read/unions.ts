import { mismatch, missing, Rejection, type Issue } from '../../conversion/issue.js'
import { isLeaf } from '../../conversion/leaves.js'
import { then, type Eventually } from '../../eventually.js'
import type {
  Discriminator,
  Literal,
  LiteralNode,
  ObjectNode,
  TypeNode,
  UnionNode
} from '../../types/node.js'
import { classOf, isObject, type Dictionary } from '../../values.js'
import { REJECTED, type BindingRun } from '../binding-run.js'
import type { Read, Reader } from '../reader.js'
import type { Planner } from './syntax.js'

/** Lets validation know which member's rules hold for the value. */
function noting<Input>(member: TypeNode, planner: Planner<Input>): Reader<Input> {
  const reader = planner.for(member)
  if (!planner.family.checks.for(member)) return reader
  return {
    ...reader,
    read: (input, run, ...rest) =>
      then(reader.read(input, run, ...rest), (value) => {
        if (isObject(value)) (run.scratch.members ??= new Map()).set(value, member)
        return value
      })
  }
}

/** Reads the object that the discriminator names, so that errors are about that object's fields. */
function discriminatedReader<Input>(
  { name, members, isField, isKept }: Discriminator,
  planner: Planner<Input>
): Read<Input> {
  const { syntax } = planner
  const kinds: LiteralNode = { kind: 'literal', values: [...members.keys()] }
  const readKind = planner.builtIn(kinds).read
  const readers = new Map([...members.values()].map((member) => [member, noting(member, planner)]))
  const isOf = (value: unknown, kind: Literal, { model }: ObjectNode): boolean => {
    if (!isObject(value)) return false
    return model.class
      ? classOf(value) === model.class
      : value[model.input().fields.get(name)?.property ?? name] === kind
  }
  const kindOf = (value: unknown): Literal | undefined =>
    [...members].find(([kind, member]) => isOf(value, kind, member))?.[0]

  return (input, run, depth, current) => {
    if (
      syntax.takesInstances &&
      [...members.values()].some(({ model }) => model.class && input instanceof model.class)
    ) {
      return input
    }
    const entries = syntax.entriesOf(input) as Dictionary<Input>
    const sent = Object.hasOwn(entries, name)
      ? readKind(entries[name] as Input, run, depth)
      : undefined
    // A stored object tells its own kind.
    const kind = sent ?? (syntax.edits ? kindOf(current) : undefined)
    if (kind === undefined) return new Rejection([missing(`.${name}`, kinds)])
    if (kind instanceof Rejection) return run.settle(kind, run.issues.length, `.${name}`)
    const member = members.get(kind as Literal) as ObjectNode
    const read = readers
      .get(member)
      ?.read(input, run, depth, isOf(current, kind as Literal, member) ? current : undefined)
    if (isField || !isKept) return read
    return then(read, (target) =>
      target instanceof Rejection ? target : Object.assign(target as object, { [name]: kind })
    )
  }
}

/**
 * Gives the first result without issues, else undefined. The server's own fault ends the search.
 */
function firstFit<Input>(
  reads: readonly Read<Input>[],
  run: BindingRun,
  call: (read: Read<Input>, trial: BindingRun) => unknown
): Eventually<{ value: unknown } | undefined> {
  const [read, ...others] = reads
  if (!read) return undefined
  const trial = run.trial()
  return then(call(read, trial), (result) => {
    const value = trial.settle(result, 0, '')
    const fault = trial.issues.find(({ thrown }) => thrown?.isServerFault)
    if (fault) return { value: new Rejection([fault]) }
    if (value === REJECTED || trial.reports > 0) return firstFit(others, run, call)
    run.keep(trial)
    return { value }
  })
}

/**
 * By the shape of the input, the members that may take it, in the order in which they are tried.
 */
function candidatesOf<Input>(
  node: UnionNode,
  planner: Planner<Input>
): Record<'value' | 'list' | 'object', Read<Input>[]> {
  const { syntax, family } = planner
  const readsOf = (test: (member: TypeNode) => boolean): Read<Input>[] =>
    node.members.filter(test).map((member) => noting(member, planner).read)
  const isOpen = ({ kind }: TypeNode): boolean => kind === 'schema' || kind === 'unknown'
  const values = readsOf(
    (member) => isLeaf(member) || isOpen(member) || family.converters.has(member)
  )
  const lists = readsOf(
    (member) => member.kind === 'list' || member.kind === 'tuple' || isOpen(member)
  )
  const isKeyed = (member: TypeNode): boolean =>
    member.kind === 'map' || member.kind === 'opaque' || isOpen(member)
  const objects = node.discriminator
    ? [discriminatedReader(node.discriminator, planner), ...readsOf(isKeyed)]
    : readsOf((member) => member.kind === 'object' || isKeyed(member))
  if (!syntax.isText) return { value: values, list: lists, object: objects }
  // One piece of text may be a list, and of a repeated name a single value takes the first.
  const takesOneAsList = values.length > 0 || objects.length === 0
  return {
    value: takesOneAsList ? [...values, ...lists] : [],
    list: lists.length > 0 ? lists : values,
    object: objects
  }
}

const isPastTheKind = ({ path, code }: Issue): boolean => path !== '' || code !== 'typeMismatch'

export function unionReader<Input>(node: UnionNode, planner: Planner<Input>): Reader<Input> {
  const { syntax } = planner
  const candidates = candidatesOf(node, planner)
  const readyTests = node.members.flatMap((member) => planner.for(member).isReady ?? [])
  // A JSON value stays what it is where a member takes it so: "5" for `number | string`.
  const isReady =
    readyTests.length > 0 ? (input: unknown) => readyTests.some((test) => test(input)) : undefined
  const hasListMember = node.members.some(({ kind }) => kind === 'list' || kind === 'tuple')

  function readsFor(input: Input): readonly Read<Input>[] {
    const shape = syntax.shapeOf(input)
    // In a form, the keys of a map may look like indexes.
    return candidates[
      shape === 'list' && !hasListMember && syntax.isText && syntax.entriesOf(input)
        ? 'object'
        : shape
    ]
  }

  /** Of the members that are of the input's kind, the one that came closest gives the errors. */
  function noFit(input: Input, trials: readonly BindingRun[]): Rejection {
    const [closest] = trials
      .filter(({ issues }) => issues.length > 0 && issues.every(isPastTheKind))
      .sort((one, other) => one.reports - other.reports)
    if (closest) return new Rejection(closest.issues)
    return mismatch(syntax.entriesOf(input) && syntax.isText ? {} : syntax.toPlain(input), node)
  }

  const read: Read<Input> = (input, run, depth, current, parent, key) => {
    if (isReady?.(input)) return input
    const reads = readsFor(input)
    if (reads.length === 1) {
      return (reads[0] as Read<Input>)(input, run, depth, current, parent, key)
    }
    if (reads.length === 0) {
      return syntax.valueOf(input) === '' ? undefined : mismatch(syntax.toPlain(input), node)
    }
    // A union inside a union is asked once for each input, or the work would double at each level.
    const known = isObject(input) ? run.resultsOf(read) : undefined
    if (known?.has(input as object)) return known.get(input as object)
    const trials: BindingRun[] = []
    const fit = firstFit(reads, run, (each, trial) => {
      trials.push(trial)
      return each(input, trial, depth, undefined, parent, key)
    })
    return then(fit, (found) => {
      const value = found ? found.value : noFit(input, trials)
      known?.set(input as object, value)
      return value
    })
  }
  return { read, isReady, suspends: planner.suspends(node) }
}
