import type { ConversionService } from '../conversion/conversion-service.js'
import { keyStep, mismatch, reject, Rejection, rejectThrown } from '../conversion/rejection.js'
import { coreOf, expectedOf, type MapShape, type UnionShape } from '../conversion/shape.js'
import { t, type ValueType } from '../types/value-type.js'
import { at, StartupError } from '../errors.js'
import { attempt, then, type Eventually } from '../eventually.js'
import {
  cached,
  describeValue,
  isObject,
  objectOf,
  type Class,
  type Dictionary
} from '../values.js'
import { sentValue } from './binding-result.js'
import { REJECTED, type BindingRun, type Notes, type Reader } from './binding-run.js'
import { needsText, type Checks } from './checks.js'
import { declaresFields, modelOf, type FieldModel } from './class-model.js'
import { ClassPlans } from './class-plans.js'
import { hintedType } from './field-type.js'
import {
  generateFill,
  generateItemsReader,
  type FieldPlan,
  type Fill,
  type Items
} from './generated.js'

export interface Filler {
  fill: Fill
  suspends: boolean
}

/** Reads what was sent into `entries`, and makes the Map or record. An entry that fails is left out. */
type ReadEntries<Input> = (
  sent: [string, Input][],
  entries: Map<string, unknown>,
  run: BindingRun,
  depth: number
) => unknown

const missingMessage = (expected: string): string => `is required but missing; expected ${expected}`

export function noFields(type: Class): StartupError {
  if (type === Buffer) {
    return new StartupError(
      'FST_MVC_NO_CONVERTER',
      'only a whole body or part can be a Buffer. For an upload, declare a MultipartFile; for bytes in text, add a converter'
    )
  }
  return new StartupError(
    'FST_MVC_NO_CONVERTER',
    `${type.name} declares no fields, so nothing would bind. Put @Field() or a class-validator rule on each field that a client may set, or add a converter`
  )
}

/** What reading JSON and reading forms have in common: classes, their fields, and `@Transform`. */
export abstract class Readers<Input> {
  readonly #fillers = new ClassPlans<Filler>(
    (type) => this.#planClass(type),
    (finished, like) => ({
      fill: (input, run, depth, target) => finished().fill(input, run, depth, target),
      suspends: like?.suspends === true
    })
  )

  constructor(
    protected readonly conversion: ConversionService,
    protected readonly checks: Checks
  ) {}

  abstract for(type: ValueType): Reader<Input>

  /** The reader for a field without a `@Transform`. */
  protected abstract forField(field: FieldModel): Reader<Input>

  /** Lets a source decide about a field's input before its reader, or its `@Transform`, sees it. */
  protected guardField(_field: FieldModel, reader: Reader<Input>): Reader<Input> {
    return reader
  }

  /** The input as plain data. */
  protected abstract asArrived(input: Input, type: ValueType): unknown

  /** The input as the rules about text see it. */
  protected abstract asText(input: Input, type: ValueType): unknown

  /** The input of an object, as a `@Transform` gets it in `obj`. */
  protected abstract plainSiblings(siblings: Dictionary<Input>): Dictionary

  /** The reader for what a `@Transform` returned. */
  protected abstract forTransformed(field: FieldModel): Reader

  /** Stands for the input of a schema's field that was not sent. */
  protected abstract readonly absent: Input

  protected fillerFor(type: Class): Filler {
    return this.#fillers.for(type)
  }

  /** A filler that picks the class by the discriminator, which `kindOf` reads from the input. */
  protected unionFiller(
    { property, variants, keepsProperty }: UnionShape,
    kindOf: (sent: Input | undefined) => unknown
  ): Filler {
    const fillers = new Map<unknown, [Class, Filler]>(
      [...variants].map(([kind, type]) => [kind, [type, this.fillerFor(type)]])
    )
    const expected = `one of ${[...variants.keys()].join(', ')}`
    const fill: Fill = (input, run, depth, current) => {
      const kind =
        kindOf(input[property] as Input | undefined) ??
        [...variants].find(([, type]) => current?.constructor === type)?.[0]
      const variant = fillers.get(kind)
      if (!variant) {
        const problem =
          kind === undefined
            ? { code: 'required', message: missingMessage(expected) }
            : { code: 'typeMismatch', message: `expected ${expected}, got ${describeValue(kind)}` }
        return new Rejection([{ path: `.${property}`, ...problem, value: kind }])
      }
      const filled = variant[1].fill(
        input,
        run,
        depth,
        current instanceof variant[0] ? current : undefined
      )
      return keepsProperty
        ? then(filled, (target) =>
            target instanceof Rejection
              ? target
              : Object.assign(target as object, { [property]: kind })
          )
        : filled
    }
    return { fill, suspends: [...fillers.values()].some(([, { suspends }]) => suspends) }
  }

  /** Makes the list or set. One with a failed item is rejected whole, but the errors of its other items are still collected. */
  protected listFinisher(
    item: ValueType,
    asSet: boolean
  ): (values: unknown[], items: Items<unknown>, run: BindingRun) => unknown {
    const check = this.checks.for([item])
    const expected = expectedOf(item)
    return (values, { inputs, stepOf }, run) => {
      if (!values.includes(REJECTED) && !values.includes(undefined))
        return asSet ? new Set(values) : values
      values.forEach((value, index) => {
        if (value === undefined && !run.hasGivenUp)
          run.settle(
            mismatch(sentValue(inputs[index], []), expected),
            run.issues.length,
            stepOf(index)
          )
      })
      return then(check?.check(values, run), () => REJECTED)
    }
  }

  protected entriesReader({ item, asRecord }: MapShape): {
    readEntries: ReadEntries<Input>
    suspends: boolean
  } {
    const reader = this.for(item)
    const readItems = generateItemsReader(reader)
    const readEntries: ReadEntries<Input> = (sent, entries, run, depth) => {
      // As an own key it would be harmless here, but not in the application's next Object.assign.
      if (asRecord && sent.some(([key]) => key === '__proto__'))
        return reject('__proto__', 'expected any key but "__proto__"')
      const items: Items<Input> = {
        inputs: sent.map(([, input]) => input),
        current: sent.map(([key]) => entries.get(key)),
        stepOf: (index) => keyStep(sent[index]?.[0] as string)
      }
      return then(readItems(items, run, run.descend(depth)), (values) => {
        sent.forEach(([key], index) => {
          if (values[index] !== undefined && values[index] !== REJECTED)
            entries.set(key, values[index])
        })
        return asRecord ? objectOf(entries) : entries
      })
    }
    return { readEntries, suspends: reader.suspends }
  }

  #planClass(type: Class): Filler {
    const model = modelOf(type)
    return generateFill(
      model,
      [...model.fields.values()].map((field) =>
        at(`${type.name}.${field.property}`, () => this.#planField(field))
      )
    )
  }

  #planField(field: FieldModel): FieldPlan {
    const isTransformed = Boolean(field.mapping?.transforms.length)
    const reader = this.guardField(
      field,
      isTransformed ? this.#transforming(field) : this.forField(field)
    )
    const readAbsent = this.#absentReader(field, reader, isTransformed)
    const read: Reader<Input | undefined>['read'] = (input, ...rest) =>
      input === undefined ? readAbsent?.read(undefined, ...rest) : reader.read(input, ...rest)
    return {
      field,
      reader: readAbsent ? { read, suspends: reader.suspends || readAbsent.suspends } : reader,
      readsAbsent: readAbsent !== undefined,
      textOf: needsText(field)
        ? (input: Input | undefined) =>
            input === undefined ? undefined : this.asText(input, field.type)
        : undefined,
      missing: missingMessage(expectedOf(field.type))
    }
  }

  /** What still has to be done for a field that was not sent, if anything. */
  #absentReader(
    field: FieldModel,
    reader: Reader<Input>,
    isTransformed: boolean
  ): Reader<undefined> | undefined {
    const shape = coreOf(field.type)
    // A schema decides about an absent value, and class-transformer runs the @Transform of an exposed field in any case.
    if (isTransformed ? field.mapping?.expose : shape.is === 'schema' && !field.isOptional) {
      const absent = (isTransformed ? undefined : this.absent) as Input
      return {
        suspends: true,
        read: (_, run, depth, current, siblings) =>
          current === undefined ? reader.read(absent, run, depth, current, siblings) : undefined
      }
    }
    if (
      shape.is !== 'class' ||
      !isObject(field.initial) ||
      field.isOptional ||
      !declaresFields(shape.type)
    )
      return undefined
    // An initial object stays as it is, but it must have its own required fields.
    return {
      suspends: false,
      read: (_, run, _depth, current) => reportMissing(shape.type, current, run)
    }
  }

  #transforming(field: FieldModel): Reader<Input> {
    const hinted = hintedType(field.mapping?.type)
    const typed = hinted && {
      one: this.for(hinted),
      many: this.for(t.list(hinted, { split: false })),
      whole: coreOf(field.type).is === 'map' && this.for(field.type)
    }
    const convert = this.forTransformed(field)
    return {
      suspends: true,
      read: (input: Input | undefined, run, depth, _current, siblings = {}) => {
        const earlier = run.transformed?.get(field)
        if (earlier?.has(siblings)) return earlier.get(siblings)
        const mark = run.issues.length
        const arrived = input === undefined ? undefined : this.asArrived(input, field.type)
        const isTyped = typed && arrived !== undefined && arrived !== null
        const start = isTyped
          ? (typed.whole || (Array.isArray(arrived) ? typed.many : typed.one)).read(
              input as Input,
              run,
              depth
            )
          : arrived
        return then(start, (first) => {
          if (first instanceof Rejection || (isTyped && first === undefined)) return first
          const obj = this.plainSiblings(siblings as Dictionary<Input>)
          const transformed = attempt(
            () => transform(field, first, obj),
            (error) => rejectThrown(arrived, error)
          )
          return then(transformed, (result) => {
            if (result === undefined || result instanceof Rejection) return result
            return then(convert.read(result, run, depth), (converted) => {
              const value = blame(arrived, converted)
              if (isTyped && isObject(arrived) && result !== first)
                noteSecondReading(run, mark, field, siblings, value)
              return value
            })
          })
        })
      }
    }
  }
}

/** A result taken from `obj` has the input read again. Its errors would come twice, and in a recursive class the work would double at each level. */
function noteSecondReading(
  run: BindingRun,
  mark: number,
  field: FieldModel,
  siblings: object,
  value: unknown
): void {
  run.dropRepeats(mark)
  run.transformed ??= new Map()
  cached(run.transformed, field, () => new Map<object, unknown>()).set(siblings, value)
}

/** Runs the field's `@Transform` functions, each on the result of the one before. */
function transform(
  { mapping, property }: FieldModel,
  first: unknown,
  obj: Dictionary
): Eventually<unknown> {
  return (mapping?.transforms ?? []).reduce(
    (previous: unknown, { transformFn }) =>
      then(previous, (value): unknown =>
        transformFn({ value, key: property, obj, type: 0, options: {} })
      ),
    first
  )
}

/** The rejected value is what the client sent, and not the NaN that a `@Transform` made of it. */
function blame(arrived: unknown, result: unknown): unknown {
  if (!(result instanceof Rejection)) return result
  return new Rejection(
    result.issues.map((issue) => (issue.path === '' ? { ...issue, value: arrived } : issue)),
    result.cause
  )
}

function reportMissing(type: Class, object: unknown, run: BindingRun): undefined {
  if (!isObject(object)) return
  for (const {
    property,
    name,
    type: fieldType,
    isRequired,
    hasSetter,
    position,
    initial
  } of modelOf(type).fields.values()) {
    if (!isRequired || hasSetter || position !== undefined) continue
    const shape = coreOf(fieldType)
    const mark = run.issues.length
    if (object[property] === undefined) {
      run.report('', 'required', missingMessage(expectedOf(fieldType)), undefined)
      cached((run.notes ??= new Map<object, Notes>()), object, (): Notes => new Map()).set(
        property,
        REJECTED
      )
    } else if (shape.is === 'class' && isObject(initial) && shape.type !== type) {
      reportMissing(shape.type, object[property], run)
    }
    run.nest(mark, `.${name}`)
  }
}
