import { Rejection } from '../../conversion/issue.js'
import { isLeaf } from '../../conversion/leaves.js'
import { rejectThrown } from '../../conversion/thrown.js'
import { attempt, then, type Eventually } from '../../eventually.js'
import {
  listNode,
  type InputField,
  type ObjectModel,
  type Transform,
  type TypeNode
} from '../../types/node.js'
import { isObject, objectOf } from '../../values.js'
import { REJECTED, type BindingRun } from '../binding-run.js'
import type { Read, Reader } from '../reader.js'
import { withNullRule } from './nulls.js'
import { withSizeRules } from './size-rules.js'
import type { Planner } from './syntax.js'

/** Runs the functions, each on the result of the one before. */
function applyAll(
  transforms: readonly Transform[],
  first: unknown,
  holder: object
): Eventually<unknown> {
  return transforms.reduce(
    (previous: unknown, transform) => then(previous, (value) => transform.apply(value, holder)),
    first
  )
}

/** The rejected value is what the client sent, and not the NaN that a `@Transform` made of it. */
function blame(arrived: unknown, result: unknown): unknown {
  if (!(result instanceof Rejection) || result === REJECTED) return result
  return new Rejection(
    result.issues.map((issue) => (issue.path === '' ? { ...issue, value: arrived } : issue))
  )
}

/** Converts what the functions returned to the field's type. */
function resultReader<Input>(
  field: InputField,
  model: ObjectModel,
  { syntax, family }: Planner<Input>
): Read<unknown> {
  const { type } = field
  const readerIn = (planner: Planner<unknown>): Reader =>
    withSizeRules(field, model, planner.for(type), planner)
  const { read } = withNullRule(field, readerIn(family.values), family.groups)
  const fromText =
    syntax.isText && family.converters.readsFromText(type) ? readerIn(family.text) : undefined
  return (result, ...rest) =>
    (typeof result === 'string' && fromText ? fromText.read : read)(result, ...rest)
}

/** What `@Type` makes of the input. Text that it cannot make out is left for the functions. */
function hintReader<Input>(
  hint: TypeNode,
  field: InputField,
  planner: Planner<Input>
): (input: Input, arrived: unknown, run: BindingRun, depth: number) => unknown {
  const one = planner.for(hint)
  const many = planner.for(listNode(hint, false, false))
  const whole = field.type.kind === 'map' ? planner.for(field.type) : undefined
  const takesText = isLeaf(hint) || planner.family.converters.makesFromText(hint)
  return (input, arrived, run, depth) => {
    const { read } = whole ?? (Array.isArray(arrived) ? many : one)
    const isText =
      typeof arrived === 'string' ||
      (Array.isArray(arrived) && arrived.some((item) => typeof item === 'string'))
    if (!isText) return read(input, run, depth)
    if (!takesText || whole) return arrived === '' ? undefined : arrived
    const trial = run.trial()
    return then(read(input, trial, depth), (typed) => {
      const settled = trial.settle(typed, 0, '')
      if (trial.issues.some(({ thrown }) => thrown)) return new Rejection(trial.issues)
      return settled === REJECTED ? arrived : typed
    })
  }
}

/** The input as a `@Transform` gets it. Of a repeated name, a single value takes the first. */
function asArrived<Input>(input: Input, { type }: InputField, { syntax }: Planner<Input>): unknown {
  const takesOne = isLeaf(type) || type.kind === 'object' || type.kind === 'opaque'
  return syntax.isText && takesOne && !syntax.entriesOf(input)
    ? syntax.valueOf(input)
    : syntax.toPlain(input)
}

export function transformingReader<Input>(
  field: InputField,
  model: ObjectModel,
  transforms: readonly Transform[],
  planner: Planner<Input>
): Reader<Input | undefined> {
  const { syntax, family } = planner
  const readHinted = field.hint && hintReader(field.hint, field, planner)
  const readResult = resultReader(field, model, planner)
  const plainOf = (parent: object): object =>
    syntax.isText
      ? objectOf(
          Object.entries(parent).map(([name, input]) => [name, syntax.toPlain(input as Input)])
        )
      : parent

  const read: Read<Input | undefined> = (input, run, depth, current, parent = {}) => {
    if (run.skipsConverters) return REJECTED
    const earlier = run.knownScratch?.results?.get(field)
    if (earlier?.has(parent)) return earlier.get(parent)
    const mark = run.issues.length
    const arrived = input === undefined ? undefined : asArrived(input, field, planner)
    const isHinted = readHinted !== undefined && arrived !== undefined && arrived !== null

    function convert(result: unknown, first: unknown): unknown {
      if (result === undefined || result instanceof Rejection) return result
      return then(readResult(result, run, depth, current, parent, field.name), (converted) => {
        const value = blame(arrived, converted)
        // A result taken from `obj` has the input read again. Its errors would come twice, and in a
        // recursive class the work would double at each level.
        if (isHinted && isObject(arrived) && result !== first) {
          run.dropRepeats(mark)
          run.resultsOf(field).set(parent, value)
        }
        return value
      })
    }

    return then(isHinted ? readHinted(input as Input, arrived, run, depth) : arrived, (first) => {
      if (first instanceof Rejection || (isHinted && first === undefined)) return first
      const rejectInput = (error: unknown): Rejection =>
        rejectThrown(arrived, error, family.converters.isStrict)
      const transformed = attempt(() => applyAll(transforms, first, plainOf(parent)), rejectInput)
      return then(transformed, (result) => convert(result, first))
    })
  }
  return { read, suspends: true }
}
