import 'reflect-metadata'
import { cached, isObject, type Class } from '../values.js'

// Standard decorators get `context.metadata` only where this symbol exists.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'))

// A registered symbol, so that a second copy of the package finds the same records.
const RECORD = Symbol.for('fastify-web-mvc.record')

export type Method = (...args: unknown[]) => unknown

/** One use of a decorator. */
export interface Recorded {
  readonly key: symbol
  readonly name: string
  readonly value: unknown
}

export interface MemberRecord {
  readonly annotations: Recorded[]
  readonly parameters: (Recorded[] | undefined)[]
  /** The method as it was before any later decorator wrapped it. */
  original?: Method
}

/**
 * What the decorators of one class recorded, without its ancestors'. Annotations are in source
 * order.
 */
export interface ClassRecord {
  readonly annotations: Recorded[]
  readonly members: Map<string | symbol, MemberRecord>
  readonly constructorParameters: (Recorded[] | undefined)[]
  /** Decorators on static or private members, kept for the start-up error. */
  readonly misplaced: string[]
}

function ownRecord(holder: unknown): ClassRecord | undefined {
  return holder && Object.hasOwn(holder, RECORD)
    ? (holder as Record<symbol, ClassRecord>)[RECORD]
    : undefined
}

function openRecord(holder: object): ClassRecord {
  const known = ownRecord(holder)
  if (known) return known
  const record: ClassRecord = {
    annotations: [],
    members: new Map(),
    constructorParameters: [],
    misplaced: []
  }
  Object.defineProperty(holder, RECORD, { value: record })
  return record
}

function openMember(record: ClassRecord, name: string | symbol, method: unknown): MemberRecord {
  const member = cached(record.members, name, (): MemberRecord => ({
    annotations: [],
    parameters: []
  }))
  if (typeof method === 'function') member.original ??= method as Method
  return member
}

function recordStandard(recorded: Recorded, value: unknown, context: DecoratorContext): void {
  const record = openRecord(context.metadata as object)
  if (context.kind === 'class') record.annotations.unshift(recorded)
  else if (context.static || context.private) {
    record.misplaced.push(`@${recorded.name} on ${String(context.name)}`)
  } else {
    openMember(
      record,
      context.name,
      context.kind === 'method' ? value : undefined
    ).annotations.unshift(recorded)
  }
}

function recordLegacy(
  recorded: Recorded,
  target: object,
  name: string | symbol | undefined,
  detail: unknown
): void {
  const isClass = typeof target === 'function'
  const record = openRecord(isClass ? target : target.constructor)
  if (name === undefined) {
    const list =
      typeof detail === 'number'
        ? (record.constructorParameters[detail] ??= [])
        : record.annotations
    list.unshift(recorded)
  } else if (isClass) {
    record.misplaced.push(`@${recorded.name} on ${String(name)}`)
  } else {
    const member = openMember(record, name, Object.getOwnPropertyDescriptor(target, name)?.value)
    const list =
      typeof detail === 'number' ? (member.parameters[detail] ??= []) : member.annotations
    list.unshift(recorded)
  }
}

/** Records a decorator, given the arguments of either its legacy or its standard call. */
export function record(
  recorded: Recorded,
  target: unknown,
  nameOrContext: unknown,
  detail: unknown
): void {
  if (isObject(nameOrContext)) {
    recordStandard(recorded, target, nameOrContext as unknown as DecoratorContext)
  } else {
    recordLegacy(recorded, target as object, nameOrContext as string | symbol | undefined, detail)
  }
}

export function recordOf(type: Class): ClassRecord | undefined {
  const metadata: unknown = Object.hasOwn(type, METADATA) ? Reflect.get(type, METADATA) : undefined
  return ownRecord(type) ?? ownRecord(metadata)
}

/** What the compiler emitted for a member of exactly this class, or for its constructor. */
export function emitted(
  what: 'type' | 'paramtypes' | 'returntype',
  type: Class,
  member?: string | symbol
): unknown {
  return member === undefined
    ? Reflect.getOwnMetadata(`design:${what}`, type)
    : Reflect.getOwnMetadata(`design:${what}`, type.prototype as object, member)
}
