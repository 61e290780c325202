import type ts from 'typescript'
import type { ClassImport } from '../../source-types/module-format.js'
import { formOf, type ResultData } from '../../types/from/typescript-data.js'
import { branchesOf, isGeneric, type Branch } from './branches.js'
import { flag, type Described } from './described.js'
import { fastifyNameOf } from './library-types.js'
import type { Describe, Project } from './project.js'
import { identifierOf } from './syntax.js'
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

const isEvent = ({ facts }: Project, type: ts.Type): boolean =>
  facts.nameIn('mvc', type) === 'ServerSentEvent'

/** What a method may send, without Promise, ResponseEntity and the other wrappers. */
class Contents {
  readonly bodies: ts.Type[] = []
  /** What is streamed as it is. */
  readonly items: ts.Type[] = []
  /** The data of events. */
  readonly events: ts.Type[] = []

  constructor(private readonly project: Project) {}

  addReturned(returned: ts.Type): this {
    const { project } = this
    const { facts } = project
    const isNothing = (type: ts.Type): boolean =>
      facts.has(type, 'Undefined', 'Void', 'Never') || fastifyNameOf(project, type) !== undefined
    const isWrapped = (type: ts.Type): boolean =>
      fastifyNameOf(project, type) !== undefined ||
      (contentOf(project, type) ?? itemOf(project, type)) !== undefined
    const pending = new Set([returned])
    for (const type of pending) {
      const alternatives = facts.alternativesOf(type)
      // A union stays whole where it can, and so keeps its name.
      if (!alternatives.some(isWrapped)) {
        if (!alternatives.every(isNothing)) this.bodies.push(type)
      } else if (alternatives.length > 1) {
        for (const alternative of alternatives) pending.add(alternative)
      } else if (!isNothing(type)) {
        const content = contentOf(project, type)
        if (content) pending.add(content)
        else this.#addItem(itemOf(project, type) as ts.Type)
      }
    }
    return this
  }

  addBranches(branches: readonly Branch[]): this {
    const { project } = this
    for (const { type, role } of branches.filter(({ isHeartbeat }) => !isHeartbeat)) {
      const each =
        role === 'each' && (itemOf(project, type) ?? project.facts.yieldOf(type, 'iterator'))
      if (role === 'returned') this.addReturned(type)
      else this.#addItem(each || (project.compiler.checker.getAwaitedType(type) ?? type))
    }
    return this
  }

  #addItem(item: ts.Type): void {
    const { project } = this
    const alternatives = project.facts.alternativesOf(item)
    if (!alternatives.some((type) => isEvent(project, type))) return void this.items.push(item)
    for (const type of alternatives) {
      if (isEvent(project, type)) this.events.push(project.facts.typeArgumentsOf(type)[0] ?? type)
      else this.items.push(type)
    }
  }
}

/** The branches of an inferred type, where one of them may have swallowed another. */
function tellingBranches(project: Project, method: ts.Node): Branch[] | undefined {
  const { facts, syntax } = project
  const branches = branchesOf(project, method)
  const sending = branches.filter(({ isHeartbeat }) => !isHeartbeat)
  if (sending.length > 0 && sending.length < branches.length) return branches
  const hasEmptyLiteral = (node: ts.Node): boolean =>
    syntax
      .findAll<ts.ObjectLiteralExpression>(node, ['ObjectLiteralExpression'])
      .some(({ properties }) => properties.length === 0)
  const isWrapped = ({ type, content }: Branch): boolean =>
    facts.nameIn('mvc', type) === 'ResponseEntity' ||
    isEvent(project, type) ||
    fastifyNameOf(project, type) !== undefined ||
    (content !== undefined && hasEmptyLiteral(content))
  return sending.length > 1 && sending.some(isWrapped) && !isGeneric(method) ? branches : undefined
}

/** Describes the type of a literal that is sent as it stands as one that has no other keys. */
function mindingLiterals(
  project: Project,
  branches: readonly Branch[],
  describe: Describe
): Describe {
  const { compiler, syntax } = project
  const literals = branches
    .map(({ content }) => content)
    .filter((node) => syntax.is<ts.ObjectLiteralExpression>(node, 'ObjectLiteralExpression'))
    .filter(({ properties }) => [...properties].every((one) => identifierOf(one) !== undefined))
  return (type, usedAt) => {
    const symbol = literals.length > 0 ? compiler.symbolOf(type) : undefined
    const [declaration] = symbol ? compiler.declarationsOf(symbol) : []
    const literal = literals.find((one) => one === declaration)
    if (!literal) return describe(type, usedAt)
    const form =
      literal.properties.length === 0 ? { properties: {} } : formOf(describe(type, usedAt))
    return 'properties' in form ? { ...form, exact: true } : form
  }
}

/** Takes a return type apart: what is sent whole, and what is streamed. */
export function resultOf(
  project: Project,
  returned: ts.Type,
  method: ts.Node,
  describe: Describe
): ResultData<ClassImport> {
  const branches = tellingBranches(project, method)
  const all = branches
    ? new Contents(project).addBranches(branches)
    : new Contents(project).addReturned(returned)
  const successes = branches?.filter(({ isFailure }) => !isFailure) ?? []
  const { bodies } = successes.length > 0 ? new Contents(project).addBranches(successes) : all
  const describeMember = mindingLiterals(project, branches ?? [], describe)

  const anyOf = (types: readonly ts.Type[]): Described => {
    if (new Set(types).size === 1) return describeMember(types[0] as ts.Type, method)
    const members = new Set(types.flatMap((type) => project.facts.alternativesOf(type)))
    return unionType(project, [...members], method, describeMember)
  }
  const { items, events } = all
  return {
    ...(bodies.length > 0 && { body: anyOf(bodies) }),
    ...(bodies.length < all.bodies.length && { failure: anyOf(all.bodies) }),
    ...(items.length + events.length > 0 && { items: anyOf([...items, ...events]) }),
    ...(items.length > 0 && events.length > 0 && { bareItems: anyOf(items) }),
    ...flag('inferred', branches && bodies.length > 0)
  }
}
