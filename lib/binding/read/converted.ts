import { isMadeOfText, type PlannedConverter } from '../../conversion/converters.js'
import { mismatch, Rejection } from '../../conversion/issue.js'
import { isLeaf } from '../../conversion/leaves.js'
import { isOfType } from '../../conversion/membership.js'
import { StartupError } from '../../errors.js'
import { then } from '../../eventually.js'
import type { TypeNode } from '../../types/node.js'
import { classOfNode, isScalar } from '../../types/traits.js'
import { isObject, isPlainObject } from '../../values.js'
import { REJECTED, type BindingRun } from '../binding-run.js'
import type { Read, Reader } from '../reader.js'
import type { Planner } from './syntax.js'

/** For a class, or the like, that neither fields nor a converter can make. */
export function unreadable(node: TypeNode): StartupError {
  const refuse = (message: string): StartupError =>
    new StartupError('FST_MVC_NO_CONVERTER', message)
  if (classOfNode(node) === Buffer) {
    return refuse(
      'only a whole body or part can be a Buffer. For an upload, declare a MultipartFile; for bytes in text, add a converter'
    )
  }
  if (node.kind === 'opaque') {
    return refuse(
      `no request can carry ${node.name}${node.reason ? `: ${node.reason}` : ''}. Change the type, or add a converter or a resolver`
    )
  }
  const name = node.kind === 'object' ? node.model.name : 'the type'
  return refuse(
    `${name} declares no fields, so nothing would bind. Put @Field() or a class-validator rule on each field that a client may set, or add a converter`
  )
}

/**
 * Whether a converter has built the object from the client's own text, and has not found it in a
 * store. One that comes late, has an id, or shares an object with a second call's result is taken
 * as found.
 */
function isMadeAfresh(value: unknown, convertAgain: () => unknown): boolean {
  if (!isObject(value) || value instanceof Promise || value instanceof Rejection) return false
  if ((value.id ?? value._id ?? value.uuid) !== undefined) return false
  const again = convertAgain()
  if (again instanceof Promise) again.catch(() => undefined)
  if (!isObject(again) || again === value) return false
  return Object.keys(value).every((key) => !isObject(value[key]) || value[key] !== again[key])
}

/** A converter, and the reader of its `from`. */
type Indirect = readonly [PlannedConverter, Reader]

/**
 * Reads a type that converters of the application's make. They are asked before the built-in way.
 */
class ConvertedReader<Input> {
  readonly #converters: readonly PlannedConverter[]
  readonly #fromText: PlannedConverter | undefined
  /** Those that text reaches by way of their `from`. */
  readonly #byWayOfText: readonly Indirect[]
  /** Those that the values of a repeated name reach in that way. */
  readonly #byWayOfLists: readonly Indirect[]
  /** The one that an object or a list reaches by way of its `from`. */
  readonly #byWayOfData: readonly [PlannedConverter, Reader<Input>] | undefined

  constructor(
    private readonly node: TypeNode,
    private readonly builtIn: Reader<Input> | undefined,
    private readonly planner: Planner<Input>
  ) {
    const { family, syntax } = planner
    const converters = (this.#converters = family.converters.to(node))
    this.#fromText = converters.find(({ from }) => from === undefined)
    const indirect = converters
      .filter(({ from }) => from && isMadeOfText(from))
      .map((converter): Indirect => [converter, family.plainText.for(converter.from as TypeNode)])
    // Text is a string already.
    this.#byWayOfText = this.#fromText || isScalar(node, 'string') ? [] : indirect
    this.#byWayOfLists = indirect.filter(([{ from }]) => from?.kind === 'list')
    const ofData = converters.find(
      ({ from }) =>
        from && !isLeaf(from) && (classOfNode(from) === undefined || planner.readsFields(from))
    )
    const takesData = ofData && !syntax.isText && (!builtIn || isLeaf(node))
    this.#byWayOfData = takesData ? [ofData, planner.builtIn(ofData.from as TypeNode)] : undefined
  }

  readonly read: Read<Input> = (input, run, depth, current, parent, key) => {
    const { node, builtIn } = this
    const { syntax } = this.planner
    const readBuiltIn = (): unknown =>
      builtIn ? builtIn.read(input, run, depth, current, parent, key) : this.#refuse(input)
    if (this.#byWayOfData && (Array.isArray(input) || isPlainObject(input))) {
      return this.#readData(input, run, depth)
    }
    const items = this.#itemsIn(input)
    if (items && !syntax.isText) return this.#readValue(items, input, run, [], readBuiltIn)
    // A converter from text parses one value. A repeated name is a list already.
    const isForItems = builtIn !== undefined || this.#fromText === undefined
    if (items && (items.length !== 1 || (isForItems && syntax.entriesOf(input)))) {
      const otherwise = builtIn ? readBuiltIn : () => mismatch(items, node)
      return this.#readByWayOf(this.#byWayOfLists, input, items, run, otherwise)
    }
    if (this.#isForBuiltIn(input)) return readBuiltIn()

    const value = syntax.isText ? (items?.[0] ?? syntax.valueOf(input)) : input
    if (typeof value !== 'string') {
      return this.#readValue(value, input, run, [parent, key], readBuiltIn)
    }
    if (!this.#fromText) return this.#readByWayOf(this.#byWayOfText, input, value, run, readBuiltIn)
    const text = isScalar(node, 'string') ? value : value.trim()
    const converter = this.#fromText
    const isBlank = text === '' && !isScalar(node, 'string')
    const convert = (): unknown => (isBlank ? undefined : this.#call(converter, text, value, run))
    const converted = convert()
    if (!builtIn || !syntax.entriesOf(input)) return converted
    if (isMadeAfresh(converted, convert)) return this.#readFields(input, run, depth, converted)
    // What a converter has found is the server's, and the form's other names do not edit it.
    return then(converted, (found) =>
      found === undefined ? this.#readFields(input, run, depth, current) : found
    )
  }

  #isForBuiltIn(input: Input): boolean {
    const { node, builtIn } = this
    const { syntax } = this.planner
    if (!builtIn || isLeaf(node)) return false
    if (!syntax.isText) return typeof input === 'object'
    if (!syntax.entriesOf(input)) return false
    return node.kind !== 'object' || syntax.valueOf(input) === undefined
  }

  /** What was sent as a list, where a list is wanted. */
  #itemsIn(input: Input): unknown[] | undefined {
    const sent = this.node.kind === 'list' && this.planner.syntax.toPlain(input)
    return Array.isArray(sent) ? sent : undefined
  }

  #readFields(input: Input, run: BindingRun, depth: number, current: unknown): unknown {
    return this.builtIn?.read(this.planner.syntax.withoutValue(input), run, depth, current)
  }

  #refuse(input: Input): unknown {
    const { syntax } = this.planner
    const value = syntax.isText ? syntax.valueOf(input) : input
    const type = classOfNode(this.node)
    return value === undefined || (type && value instanceof type)
      ? value
      : mismatch(value, this.node)
  }

  #call(converter: PlannedConverter, source: unknown, sent: unknown, run: BindingRun): unknown {
    return run.skipsConverters
      ? REJECTED
      : this.planner.family.converters.call(converter, source, this.node, sent)
  }

  #readValue(
    value: unknown,
    input: Input,
    run: BindingRun,
    [parent, key]: readonly [object?, (string | number)?],
    otherwise: () => unknown
  ): unknown {
    if (value === undefined) return otherwise()
    const converter = this.#converters.find(({ from }) => from && isOfType(value, from))
    if (converter) return this.#call(converter, value, value, run)
    // A JSON number may be a bigint.
    for (const each of typeof value === 'number' ? this.#converters : []) {
      const source =
        each.from && isLeaf(each.from)
          ? this.planner.builtIn(each.from).read(input, run, 0, undefined, parent, key)
          : REJECTED
      if (!(source instanceof Rejection)) return this.#call(each, source, value, run)
    }
    return otherwise()
  }

  /** Text that is no `from` is left to the built-in way, where there is one. */
  #readByWayOf(
    [nearest, ...others]: readonly Indirect[],
    input: Input,
    sent: unknown,
    run: BindingRun,
    otherwise: () => unknown,
    first?: Rejection
  ): unknown {
    const [converter, reader] = nearest ?? []
    // A class's fields cannot say what is wrong with one piece of text.
    const hasFallback = this.builtIn !== undefined && this.node.kind !== 'object'
    if (!converter || !reader) return first && !hasFallback ? first : otherwise()
    const trial = run.trial()
    return then(reader.read(input, trial, 0), (read) => {
      const source = trial.settle(read, 0, '')
      if (source !== REJECTED) {
        return source === undefined ? undefined : this.#call(converter, source, sent, run)
      }
      const rejection = new Rejection(trial.issues)
      if (trial.skipsConverters && !run.skipsConverters) return rejection
      return this.#readByWayOf(others, input, sent, run, otherwise, first ?? rejection)
    })
  }

  #readData(input: Input, run: BindingRun, depth: number): unknown {
    const [converter, { read }] = this.#byWayOfData as readonly [PlannedConverter, Reader<Input>]
    const check = this.planner.family.checks.for(converter.from as TypeNode)?.check
    const before = run.reports
    return then(read(input, run, depth), (source) => {
      if (source instanceof Rejection) return source
      const isValid = (): boolean => run.reports === before && !run.hasGivenUp && !run.isFull
      return then(check?.(source, run), () =>
        isValid() ? this.#call(converter, source, input, run) : REJECTED
      )
    })
  }
}

export function convertedReader<Input>(
  node: TypeNode,
  builtIn: Reader<Input> | undefined,
  planner: Planner<Input>
): Reader<Input> {
  const { syntax, family } = planner
  if (syntax.isText && !builtIn && !family.converters.makesFromText(node)) throw unreadable(node)
  return { read: new ConvertedReader(node, builtIn, planner).read, suspends: true }
}
