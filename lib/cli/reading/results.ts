import type ts from 'typescript'
import type { ClassImport } from '../../source-types/module-format.js'
import type { ResultData } from '../../types/from/typescript-data.js'
import type { Described } from './described.js'
import { fastifyNameOf } from './library-types.js'
import type { Describe, Project } from './project.js'
import { identifierOf, writtenTypeOf } from './syntax.js'
import { unionType } from './unions.js'

const PROMISES = ['Promise', 'PromiseLike']
const ASYNC_ITERABLES = [
  'AsyncIterable',
  'AsyncIterableIterator',
  'AsyncIteratorObject',
  'AsyncGenerator'
]

const BYTES = ['Buffer', 'Uint8Array']

/** What a promise or a ResponseEntity holds. */
export function contentOf({ compiler, facts, files }: Project, type: ts.Type): ts.Type | undefined {
  const isWrapper = (one: ts.Type): boolean =>
    PROMISES.includes(facts.nameIn('platform', one) ?? '') ||
    facts.nameIn('mvc', one) === 'ResponseEntity'
  const direct = facts.partsOf(type).find(isWrapper)
  if (direct) return facts.typeArgumentsOf(direct)[0]
  // An ORM's query is often a thenable of its own.
  const isObject = facts.has(type, 'Object', 'Intersection') && !facts.nameIn('platform', type)
  // A subclass or a `Readonly` of ResponseEntity.
  const payload = isObject && facts.propertyOf(type, 'payload')
  if (payload && files.ownerOfSymbol(payload) === 'mvc') return compiler.typesOf([payload])[0]
  const isThenable = isObject && facts.propertyOf(type, 'then')
  const awaited = isThenable ? compiler.checker.getAwaitedType(type) : undefined
  return awaited === type ? undefined : awaited
}

function itemOf({ facts }: Project, type: ts.Type): ts.Type | undefined {
  const isIterable = ASYNC_ITERABLES.includes(facts.nameIn('platform', type) ?? '')
  if (isIterable) return facts.typeArgumentsOf(type)[0]
  // A cursor or a feed has items too. A stream of bytes, text or anything is a body.
  const item = facts.yieldOf(type, 'asyncIterator')
  const isChunk = (one: ts.Type): boolean =>
    facts.has(one, 'Any', 'Unknown', 'String') ||
    BYTES.includes(facts.nameIn('platform', one) ?? '')
  return item && !facts.alternativesOf(item).some(isChunk) ? item : undefined
}

/**
 * An event without data is a `ServerSentEvent<unknown>`, and the inferred type of a generator that
 * yields one forgets its other events. So what else it yields is looked up in the source.
 */
function yieldsBesideHeartbeats(project: Project, method: ts.Node): ts.Type[] | undefined {
  const { compiler, facts, syntax } = project
  if (writtenTypeOf(method) || !(method as ts.MethodDeclaration).asteriskToken) return undefined
  const isOwn = (node: ts.Node): boolean => node === method || !syntax.isFunction(node)
  const yields = syntax
    .findAll<ts.YieldExpression>(method, ['YieldExpression'], isOwn)
    .filter(({ expression }) => expression)
  const types = compiler.typesAt(yields.map(({ expression }) => expression as ts.Node))
  const hasNoData = ({ expression }: ts.YieldExpression): boolean => {
    const [options] = syntax.is<ts.NewExpression>(expression, 'NewExpression')
      ? (expression.arguments ?? [])
      : []
    return (
      syntax.is<ts.ObjectLiteralExpression>(options, 'ObjectLiteralExpression') &&
      [...options.properties].every((one) => (identifierOf(one) ?? 'data') !== 'data')
    )
  }
  const others = yields.flatMap((node, index) => {
    const type = types[index] as ts.Type
    if (facts.nameIn('mvc', type) === 'ServerSentEvent' && hasNoData(node)) return []
    const item = node.asteriskToken && (itemOf(project, type) ?? facts.yieldOf(type, 'iterator'))
    return [item ?? compiler.checker.getAwaitedType(type) ?? type]
  })
  return others.length > 0 && others.length < yields.length ? others : undefined
}

/** A ServerSentEvent stands for its data. */
function dataOfEvents({ facts }: Project, item: ts.Type): readonly ts.Type[] {
  const isEvent = (type: ts.Type): boolean => facts.nameIn('mvc', type) === 'ServerSentEvent'
  const alternatives = facts.alternativesOf(item)
  if (!alternatives.some(isEvent)) return [item]
  return alternatives.map((type) =>
    isEvent(type) ? (facts.typeArgumentsOf(type)[0] ?? type) : type
  )
}

/** Takes a return type apart: what is sent whole, and what is streamed. */
export function resultOf(
  project: Project,
  returned: ts.Type,
  method: ts.Node,
  describe: Describe
): ResultData<ClassImport> {
  const { facts } = project
  const bodies: ts.Type[] = []
  const items: ts.Type[] = []

  const isNothing = (type: ts.Type): boolean =>
    facts.has(type, 'Undefined', 'Void', 'Never') || fastifyNameOf(project, type) !== undefined
  const isWrapped = (type: ts.Type): boolean =>
    fastifyNameOf(project, type) !== undefined ||
    (contentOf(project, type) ?? itemOf(project, type)) !== undefined
  const streamed = (type: ts.Type): ts.Type[] =>
    yieldsBesideHeartbeats(project, method) ?? [itemOf(project, type) as ts.Type]
  const pending = new Set([returned])
  for (const type of pending) {
    const alternatives = facts.alternativesOf(type)
    // A union stays whole where it can, and so keeps its name.
    if (!alternatives.some(isWrapped)) {
      if (!alternatives.every(isNothing)) bodies.push(type)
    } else if (alternatives.length > 1) {
      for (const alternative of alternatives) pending.add(alternative)
    } else if (!isNothing(type)) {
      const content = contentOf(project, type)
      if (content) pending.add(content)
      else items.push(...streamed(type).flatMap((item) => dataOfEvents(project, item)))
    }
  }

  const anyOf = (types: readonly ts.Type[]): Described => {
    if (types.length === 1) return describe(types[0] as ts.Type, method)
    const members = new Set(types.flatMap((type) => facts.alternativesOf(type)))
    return unionType(project, [...members], method, describe)
  }
  return {
    ...(bodies.length > 0 && { body: anyOf(bodies) }),
    ...(items.length > 0 && { items: anyOf(items) })
  }
}
