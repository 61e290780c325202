import { valueCheck } from '../../conversion/constraints.js'
import { mismatch, Rejection } from '../../conversion/issue.js'
import { then } from '../../eventually.js'
import type { ObjectModel, ObjectNode, OpaqueNode, TypeNode } from '../../types/node.js'
import { classOfNode, InputSearch, partsOf } from '../../types/traits.js'
import { generateConstraintTest } from '../generated/constraints.js'
import type { Fill } from '../generated/fill.js'
import { Plans } from '../plans.js'
import type { Reader } from '../reader.js'
import { convertedReader, unreadable } from './converted.js'
import { listReader, tupleReader } from './lists.js'
import { mapReader } from './maps.js'
import { objectReader, planFill } from './objects.js'
import { schemaReader } from './schemas.js'
import type { Planner, ReaderFamily, Syntax } from './syntax.js'
import { unionReader } from './unions.js'

function constrained<Input>(node: TypeNode, reader: Reader<Input>): Reader<Input> {
  const check = valueCheck(node.constraints)
  if (!check) return reader
  const { isReady, readQuickly } = reader
  const ifValid = (value: unknown): unknown => (check(value) ? undefined : value)
  return {
    suspends: reader.suspends,
    isReady: isReady && generateConstraintTest(isReady, node.constraints ?? {}),
    readQuickly: readQuickly && ((input) => ifValid(readQuickly(input))),
    read: (...args) =>
      then(reader.read(...args), (value) =>
        value instanceof Rejection ? value : (check(value) ?? value)
      )
  }
}

/** The one reader of input: it walks a type, and asks its syntax about the leaves. */
export class Readers<Input> implements Planner<Input> {
  readonly #readers = new Plans<Reader<Input>>(
    (node) => this.#plan(node),
    (node, finished) => ({
      read: (...args) => finished().read(...args),
      suspends: this.suspends(node)
    })
  )
  readonly #fills = new Plans<Fill, ObjectModel>(
    (model) => planFill(model, this),
    (_model, finished) => (input, run, depth, target) => finished()(input, run, depth, target)
  )
  readonly #callouts = new InputSearch(
    (node) => this.#callsOut(node),
    (node) => this.readsFields(node)
  )

  constructor(
    readonly syntax: Syntax<Input>,
    readonly family: ReaderFamily
  ) {}

  for(node: TypeNode): Reader<Input> {
    return this.#readers.for(node)
  }

  suspends(node: TypeNode): boolean {
    return this.#callouts.finds(node) || this.family.checks.suspends(node)
  }

  /** Only decorators open a class to data that the application's own code has passed on. */
  readsFields(node: TypeNode): boolean {
    if (!this.family.converters.readsFields(node)) return false
    const { model } = node as ObjectNode
    return !this.syntax.takesInstances || model.bindsBy === 'decorators' || !model.class
  }

  builtIn(node: TypeNode): Reader<Input> {
    const { syntax } = this
    switch (node.kind) {
      case 'scalar':
      case 'literal':
        return syntax.leafReader(node)
      case 'list':
        return syntax.orOtherwiseWritten(node, listReader(node, this))
      case 'tuple':
        return syntax.orOtherwiseWritten(node, tupleReader(node, this))
      case 'map':
        return syntax.orOtherwiseWritten(node, mapReader(node, this))
      case 'union':
        return syntax.orOtherwiseWritten(node, unionReader(node, this))
      case 'object':
      case 'opaque':
        return this.#instanceReader(node)
      case 'schema':
        return schemaReader(node, syntax)
      case 'unknown':
        return {
          suspends: false,
          read: (input, run, depth) =>
            syntax.isText ? syntax.toPlain(input) : run.checkDepth(input, depth)
        }
    }
  }

  #plan(node: TypeNode): Reader<Input> {
    const own = this.family.converters.has(node)
      ? convertedReader(node, this.#hasBuiltIn(node) ? this.builtIn(node) : undefined, this)
      : this.builtIn(node)
    const reader = constrained(node, own)
    return node.isNullable ? this.syntax.orNull(node, reader) : reader
  }

  /** A list of entities has none, unless a converter makes each of them too. */
  #hasBuiltIn(node: TypeNode, entered = new Set<TypeNode>()): boolean {
    if (node.kind === 'object' || node.kind === 'opaque') return this.readsFields(node)
    const { syntax, family } = this
    const isReadable = (part: TypeNode): boolean =>
      entered.has(part) ||
      (syntax.takesInstances && classOfNode(part) !== undefined) ||
      (syntax.isText ? family.converters.makesFromText(part) : family.converters.has(part)) ||
      this.#hasBuiltIn(part, entered)
    entered.add(node)
    return partsOf(node).every(isReadable)
  }

  #instanceReader(node: ObjectNode | OpaqueNode): Reader<Input> {
    const { syntax } = this
    const byFields =
      node.kind === 'object' && this.readsFields(node)
        ? objectReader(node, this.#fills.for(node.model), this)
        : undefined
    const type = classOfNode(node)
    if (!syntax.takesInstances || !type) {
      if (!byFields) throw unreadable(node)
      return syntax.orOtherwiseWritten(node, byFields)
    }
    const { read } = byFields ?? { read: (input: Input) => mismatch(input, node) }
    return {
      suspends: byFields?.suspends === true,
      read: (input, run, depth) => (input instanceof type ? input : read(input, run, depth))
    }
  }

  #callsOut(node: TypeNode): boolean {
    if (node.kind === 'schema' || this.family.converters.has(node)) return true
    if (node.kind !== 'object' || !this.readsFields(node)) return false
    return [...node.model.input().fields.values()].some(({ transforms }) => transforms.length > 0)
  }
}
