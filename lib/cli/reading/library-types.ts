import type ts from 'typescript'
import type { Keyword } from '../../types/from/typescript-data.js'
import { flag, noted, unfit, type Described } from './described.js'
import { isHidden, isUnnamed } from './members.js'
import type { Describe, Project } from './project.js'
import { decoratedMembersOf } from './source-classes.js'
import { identifierOf } from './syntax.js'
import { unionType } from './unions.js'

const SCALARS = new Map<string | undefined, Keyword>([
  ['Date', 'date'],
  ['URL', 'url'],
  ['Locale', 'locale'],
  ['String', 'string'],
  ['Number', 'number'],
  ['Boolean', 'boolean'],
  ['BigInt', 'bigint'],
  ['Object', 'unknown']
])

/** Global classes that Node's declarations have in a module too. */
const ALSO_GLOBAL = [
  'URLSearchParams',
  'Blob',
  'File',
  'Headers',
  'FormData',
  'Request',
  'Response'
]

/** A request's body may be taken as these. */
const RAW_BODIES = ['Buffer', 'Readable']

/** They are written as lists. */
const ITERATORS = [
  'IterableIterator',
  'IteratorObject',
  'Generator',
  'ArrayIterator',
  'SetIterator',
  'MapIterator'
]

const KEY_KINDS = ['string', 'unknown']

export function keyOf(key: Described): { key?: Described } {
  return typeof key === 'string' && KEY_KINDS.includes(key) ? {} : { key }
}

function tupleOf(project: Project, type: ts.Type, usedAt: ts.Node, describe: Describe): Described {
  const { compiler, facts } = project
  const { ElementFlags } = compiler
  const { elementFlags } = compiler.targetOf(type) as ts.TupleType
  const types = compiler.checker
    .getTypeArguments(type as ts.TypeReference)
    .slice(0, elementFlags.length)
  const items = types.map((item) =>
    facts.has(item, 'Never') ? { values: [] } : describe(item, usedAt)
  )
  const required = elementFlags.filter((flags) => flags & ElementFlags.Required).length
  const restIndex = elementFlags.findIndex((flags) => flags & ElementFlags.Variable)
  if (restIndex === -1) return { tuple: items, required }
  if (restIndex === items.length - 1) {
    return { tuple: items.slice(0, -1), required, rest: items[restIndex] }
  }
  // In a result, it is a list of any of its items.
  const members = new Set(types.flatMap((item) => facts.alternativesOf(item)))
  const message = 'a tuple cannot have items after its rest. Put the rest last, or use a list'
  return noted({ list: unionType(project, [...members], usedAt, describe) }, { fault: { message } })
}

/** A member by which each of these is known after a mapped type has copied it. */
const TELLING_MEMBERS = new Map([
  ['toFixed', 'Number'],
  ['charAt', 'String'],
  ['getTime', 'Date'],
  ['searchParams', 'URL'],
  ['join', 'Array']
])

/**
 * A `DeepReadonly` or `DeepPartial` takes a Date, an `Int` or a constrained list for an object, and
 * maps its methods. The value is still of the first kind.
 */
function mappedBuiltIn(
  project: Project,
  type: ts.Type,
  usedAt: ts.Node,
  describe: Describe
): Described | undefined {
  const { compiler, facts, files } = project
  const nameBehind = (member: ts.Symbol): string | undefined => {
    const name = TELLING_MEMBERS.get(member.name)
    if (name === undefined || files.ownerOfSymbol(member) !== 'platform') return undefined
    const [declaration] = compiler.declarationsOf(member)
    const container = declaration && identifierOf(declaration.parent)
    return container?.replace(/^Readonly/, '') === name ? name : undefined
  }
  const name = facts.propertiesOf(type).map(nameBehind).find(Boolean)
  if (name !== 'Array') return SCALARS.get(name)
  const [items] = compiler.indexSignaturesOf(type)
  return items && { list: describe(items.value, usedAt) }
}

/** Arrays, tuples, sets, maps and the classes that stand for one value. */
export function builtInType(
  project: Project,
  type: ts.Type,
  usedAt: ts.Node,
  describe: Describe
): Described | undefined {
  const { compiler, facts } = project
  const isReference = facts.hasObjectFlag(type, 'Reference')
  if (isReference && facts.hasObjectFlag(compiler.targetOf(type), 'Tuple')) {
    return tupleOf(project, type, usedAt, describe)
  }
  if (facts.nameIn('mvc', type) === 'MultipartFile') return 'file'
  if (facts.hasObjectFlag(type, 'Mapped')) return mappedBuiltIn(project, type, usedAt, describe)
  const name = facts.nameIn('platform', type)
  const argument = (index: number): Described =>
    describe(facts.typeArgumentsOf(type)[index] as ts.Type, usedAt)
  switch (name) {
    case 'Array':
    case 'ReadonlyArray':
    case 'Iterable':
      return { list: argument(0) }
    case 'Set':
    case 'ReadonlySet':
      return { set: argument(0) }
    case 'Map':
    case 'ReadonlyMap':
      return { map: argument(1), ...keyOf(argument(0)) }
  }
  if (name !== undefined && ITERATORS.includes(name)) {
    const message = `a request cannot carry an iterator. Declare a list`
    return noted({ list: argument(0) }, { fault: { message } })
  }
  return (
    SCALARS.get(name) ??
    extendedCollection(project, type, usedAt, describe) ??
    ownCollection(project, type, usedAt, describe)
  )
}

/** An interface or class that extends Array, Set or Map. */
function extendedCollection(
  project: Project,
  type: ts.Type,
  usedAt: ts.Node,
  describe: Describe
): Described | undefined {
  const { compiler, facts, imports } = project
  const kind = facts
    .lineageOf(type)
    .map((base) => /^(?:Readonly)?(Array|Set|Map)$/.exec(facts.nameIn('platform', base) ?? '')?.[1])
    .find(Boolean)
  const forEach = kind && facts.propertyOf(type, 'forEach')
  if (!forEach || facts.propertyOf(type, 'toJSON')) return undefined
  // The callback of `forEach` has the type arguments, through any number of generic subclasses.
  const callback = compiler.callsOf(compiler.typesOf([forEach]))[0]?.parameters[0]
  const [value, key] = (callback && compiler.callsOf([callback])[0]?.parameters) ?? []
  if (!value || !key) return undefined
  const item = describe(value, usedAt)
  const sequence = kind === 'Set' ? { set: item } : { list: item }
  const data = kind === 'Map' ? { map: item, ...keyOf(describe(key, usedAt)) } : sequence
  const symbol = facts.classOf(type)
  if (!symbol) return data
  const imported = imports.find(symbol)
  const message = `a request cannot carry a subclass of ${kind}. Declare a plain ${kind}, or add a converter`
  return noted(
    { ...data, ...(imported && { class: imported }) },
    { isClass: true, fault: { message } }
  )
}

const COUNTS = ['size', 'length']

/** The item of an iterable that has no public data but its count, and so is written as a list. */
export function collectionItemOf(project: Project, type: ts.Type): ts.Type | undefined {
  const { compiler, facts, syntax } = project
  const item = facts.yieldOf(type, 'iterator')
  if (!item) return undefined
  const isPublic = (member: ts.Symbol): boolean =>
    !isUnnamed(member) && !isHidden(syntax, compiler.declarationsOf(member))
  const { Property, Accessor } = compiler.SymbolFlags
  const hasData = facts
    .propertiesOf(type)
    .filter(({ name, flags }) => flags & (Property | Accessor) && !COUNTS.includes(name))
    .some(isPublic)
  const hasOwnForm = facts.propertyOf(type, 'toJSON') ?? decoratedMembersOf(project, type)[0]
  return hasData || hasOwnForm ? undefined : item
}

function ownCollection(
  project: Project,
  type: ts.Type,
  usedAt: ts.Node,
  describe: Describe
): Described | undefined {
  const { compiler, facts, files, imports } = project
  const item = collectionItemOf(project, type)
  const symbol = item && compiler.symbolOf(type)
  if (!item || !symbol || files.ownerOfSymbol(symbol) !== 'project') return undefined
  const isClass = facts.classOf(type) !== undefined
  const imported = isClass ? imports.find(symbol) : undefined
  const message = 'a request cannot carry an iterable. Declare a list, or add a converter'
  return noted(
    { list: describe(item, usedAt), ...(imported && { class: imported }) },
    { isClass, fault: { message } }
  )
}

/** Whether a library declares it as more than data, or it extends such a class of the platform. */
function isOpaque({ compiler, facts, files }: Project, type: ts.Type, symbol: ts.Symbol): boolean {
  const { SymbolFlags } = compiler
  const owner = files.ownerOfSymbol(symbol)
  const hasValue = (one: ts.Symbol): boolean =>
    (one.flags & (SymbolFlags.Class | SymbolFlags.Variable)) !== 0
  if (owner === 'project') {
    const isPlatformClass = (base: ts.Type): boolean =>
      facts.nameIn('platform', base) !== undefined && hasValue(compiler.symbolOf(base) as ts.Symbol)
    return facts.classOf(type) !== undefined && facts.lineageOf(type).some(isPlatformClass)
  }
  if (owner !== 'package' && hasValue(symbol)) return true
  return facts.propertiesOf(type).some(({ flags }) => flags & SymbolFlags.Method)
}

/** The name of Fastify's request or reply, for those and for what extends them. */
export function fastifyNameOf({ compiler, facts }: Project, type: ts.Type): string | undefined {
  const alias = facts.hasObjectFlag(type, 'Mapped') ? compiler.aliasOf(type) : undefined
  const beneath = alias?.symbol.name === 'Readonly' ? alias.typeArguments[0] : undefined
  return facts
    .partsOf(beneath ?? type)
    .flatMap((part) => facts.lineageOf(part))
    .map((ancestor) => facts.nameIn('fastify', ancestor))
    .find((name) => name === 'FastifyRequest' || name === 'FastifyReply')
}

/** A type that is known by its class alone: a stream, an error, a library's Decimal. */
export function opaqueType(project: Project, type: ts.Type): Described | undefined {
  const { compiler, facts, files, imports, syntax } = project
  const fastifyName = fastifyNameOf(project, type)
  if (fastifyName) return { opaque: `fastify.${fastifyName}` }
  const isNamed =
    facts.hasObjectFlag(type, 'ClassOrInterface') || facts.hasObjectFlag(type, 'Reference')
  const symbol = isNamed ? compiler.symbolOf(type) : undefined
  if (!symbol || !isOpaque(project, type, symbol)) return undefined

  const name = syntax.nameOf(symbol)
  const owner = files.ownerOfSymbol(symbol)
  const isClass = (symbol.flags & compiler.SymbolFlags.Class) !== 0
  const hasVariable = (symbol.flags & compiler.SymbolFlags.Variable) !== 0
  const isGlobal = owner === 'platform' && (ALSO_GLOBAL.includes(name) || hasVariable)
  const imported = isClass && !isGlobal ? imports.find(symbol) : undefined
  const notes = {
    mayBeData:
      owner === 'project' || owner === 'package' || (owner !== 'mvc' && facts.isError(type))
  }
  const data = noted(
    { opaque: name, ...(imported && { class: imported }), ...flag('global', isGlobal) },
    notes
  )
  const message = `a request cannot carry ${name}. Declare the data that is sent`
  if (!imported && !isGlobal) {
    const mend = owner === 'project' ? `the class ${name} is not exported. Export it` : message
    return noted(unfit(name, mend), notes)
  }
  // What a class declares with decorators is known only at start-up.
  const mayHaveFields = owner === 'package' || decoratedMembersOf(project, type).length > 0
  if (mayHaveFields || (owner === 'platform' && RAW_BODIES.includes(name))) return data
  return noted(data, { isClass: true, fault: { message: `${message}, or add a converter` } })
}
