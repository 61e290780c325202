import {
  Principal,
  Req,
  RequestAttribute,
  Res,
  SessionAttribute,
  Value
} from '../annotations/arguments.js'
import type { ParameterFacts } from '../annotations/handler-method.js'
import { has, recordedBy } from '../reflection/annotation.js'
import type { Recorded } from '../reflection/records.js'
import { isWholeType, typeOfEmitted } from '../types/from/metadata.js'
import { classFrom, docFrom, type DescribedTypes } from '../types/from/typescript.js'
import type { ParameterData, TypeForm } from '../types/from/typescript-data.js'
import type { TypeNode } from '../types/node.js'
import { SCALAR_OF_CLASS } from '../types/scalars.js'
import { classOfNode, partsOf } from '../types/traits.js'
import { t, TypeDescriptor, type ValueType } from '../types/value-type.js'
import type { Class } from '../values.js'

/** The server supplies these, so their values need not be data. */
const SERVER_SOURCES = [Value, RequestAttribute, SessionAttribute, Principal]

const FASTIFY_TYPES = new Map<string, () => unknown>([
  ['fastify.FastifyRequest', Req],
  ['fastify.FastifyReply', Res]
])

/** The class, `t.integer` or `[Item]` that says all that the node says, but for null. */
function plainTypeOf(node: TypeNode, depth = 0): ValueType | undefined {
  if (node.constraints) return undefined
  if (node.kind === 'scalar') {
    if (node.scalar.name === 'integer') return t.integer
    return [...SCALAR_OF_CLASS].find(([, scalar]) => scalar === node.scalar)?.[0] as
      Class | undefined
  }
  if (node.kind === 'map') return node.isRecord || depth > 0 ? undefined : Map
  if (node.kind !== 'list') return classOfNode(node)
  const isPlain = !node.isSet && depth === 0 && !node.item.isNullable
  const item = isPlain ? plainTypeOf(node.item, depth + 1) : undefined
  return item && [item]
}

/** Whether it holds, at any depth, what a check or a copy would not leave as it is. */
function holdsInstances(node: TypeNode, seen = new Set<unknown>()): boolean {
  const identity = node.kind === 'object' ? node.model : node
  if (seen.has(identity)) return false
  seen.add(identity)
  if (node.kind === 'opaque' || (node.kind === 'object' && node.model.class)) return true
  const parts =
    node.kind === 'object'
      ? [...node.model.output().fields.values()].map(({ type }) => type)
      : partsOf(node)
  return parts.some((part) => holdsInstances(part, seen))
}

function nodeFor(
  facts: ParameterFacts,
  data: ParameterData,
  types: DescribedTypes
): TypeNode | undefined {
  const form = types.resolve(data.type)
  const subclass =
    'list' in form || 'set' in form || 'map' in form ? classFrom(form.class) : undefined
  if (subclass) return { kind: 'opaque', name: subclass.name, class: subclass }
  const node = types.nodeOf(data.type)
  const isFromServer = SERVER_SOURCES.some((kind) => has(facts.annotations, kind))
  if (classOfNode(node)) return node
  if (isFromServer) {
    const isData = data.unfit === undefined && node.kind !== 'unknown' && !holdsInstances(node)
    return isData ? node : undefined
  }
  // `request: any` must not turn into a query parameter.
  if (node.kind === 'unknown' && facts.annotations.length === 0) return undefined
  if (data.unfit === undefined && node.kind !== 'opaque') return node
  // The compiler may have emitted a class that the module cannot import.
  if (isWholeType(typeOfEmitted(facts.emittedType))) return undefined
  return { kind: 'opaque', name: node.name ?? 'its type', reason: data.unfit }
}

/** A bare FastifyRequest or FastifyReply is what `@Req()` or `@Res()` gives. */
function annotationsFor({ annotations }: ParameterFacts, form: TypeForm): readonly Recorded[] {
  const kind = annotations.length === 0 && 'opaque' in form && FASTIFY_TYPES.get(form.opaque)
  return kind ? [recordedBy(kind()) as Recorded] : annotations
}

/** Adds what the source says of a parameter. */
export function withSignature(
  facts: ParameterFacts,
  data: ParameterData,
  types: DescribedTypes
): ParameterFacts {
  const node = nodeFor(facts, data, types)
  return {
    ...facts,
    annotations: annotationsFor(facts, types.resolve(data.type)),
    signature: {
      name: data.name,
      node,
      type: node && (plainTypeOf(node) ?? new TypeDescriptor('source', () => node)),
      isOptional: data.optional === true || data.default === true,
      doc: docFrom(data.doc)
    }
  }
}
