import type { Conversion, ConversionService } from '../conversion/conversion-service.js'
import { indexStep, mismatch, reject, Rejection } from '../conversion/rejection.js'
import { BOOLEAN } from '../conversion/scalars.js'
import { outlineOf } from '../conversion/schema-outline.js'
import { coreOf, isScalar, shapeOf, type ListShape, type MapShape } from '../conversion/shape.js'
import { applySchema } from '../conversion/standard-schema.js'
import {
  asTree,
  firstOf,
  isIndex,
  noChildren,
  TextTree,
  type Splitter,
  type TextValue
} from '../conversion/text-tree.js'
import type { ValueType } from '../types/value-type.js'
import { then } from '../eventually.js'
import { isObject, objectOf, quote, type Dictionary } from '../values.js'
import { CLEARED, type BindingRun, type Reader } from './binding-run.js'
import type { Checks } from './checks.js'
import { declaresFields, type FieldModel } from './class-model.js'
import { generateItemsReader } from './generated.js'
import { InitialValues } from './initial-values.js'
import type { JsonReaders } from './json-readers.js'
import { noFields, Readers, type Filler } from './readers.js'

type FormReader = Reader<TextTree>

const isEmpty = (tree: TextTree): boolean => tree.value === undefined && tree.children === undefined
const firstValue = (tree: TextTree): TextValue | undefined => firstOf(tree.value ?? [])

/** What a `_name` marker alone stands for. */
function untickedValue(type: ValueType): () => unknown {
  const shape = coreOf(type)
  if (isScalar(type, BOOLEAN)) return () => false
  if (shape.is === 'list') return () => (shape.asSet ? new Set() : [])
  if (shape.is === 'map') return () => (shape.asRecord ? {} : new Map())
  return shapeOf(type).is === 'nullable' ? () => null : () => undefined
}

/** Whether an index edits an item that is there. Other lists are replaced whole. */
function holdsObjects({ item }: ListShape): boolean {
  const shape = coreOf(item)
  return shape.is === 'class'
    ? declaresFields(shape.type)
    : shape.is === 'map' || shape.is === 'union' || shape.is === 'list'
}

function refuseKeys(tree: TextTree): Rejection | undefined {
  const key = tree.children && Object.keys(tree.children).find((name) => !isIndex(name))
  return key === undefined
    ? undefined
    : reject(key, `expected an index such as [0], got ${quote(key)}`)
}

/** Readers of queries and forms, where everything is text, and where input edits what is there. */
export class FormReaders extends Readers<TextTree> {
  protected readonly absent = new TextTree()
  readonly #initialValues = new InitialValues()

  constructor(
    conversion: ConversionService,
    checks: Checks,
    private readonly json: JsonReaders,
    private readonly split: Splitter
  ) {
    super(conversion, checks)
  }

  for(type: ValueType): FormReader {
    const reader = this.#forSent(type)
    if (coreOf(type).is === 'schema') return reader
    const unticked = untickedValue(type)
    return {
      suspends: reader.suspends,
      read: (tree, run, depth, current) => {
        if (!isEmpty(tree))
          return reader.read(tree, run, depth, this.#initialValues.editable(current))
        return tree.isMarked ? unticked() : undefined
      }
    }
  }

  protected forField(field: FieldModel): FormReader {
    // `guardField` sees to a field that has only a marker.
    const reader = this.#forSent(field.type)
    const { isOptional } = field
    const shape = coreOf(field.type)
    if (shape.is === 'schema') {
      if (shapeOf(field.type).is === 'nullable') return reader
      const outline = outlineOf(shape.schema)
      const givesNothing = (tree: TextTree): boolean =>
        tree.children === undefined && outline.convert(tree, this.split) === undefined
      return {
        ...reader,
        // Empty text leaves the field alone. Only where that leaves a required one without a value is the schema asked.
        read: (tree, run, depth, current) =>
          (isOptional || current !== undefined) && givesNothing(tree)
            ? undefined
            : reader.read(tree, run, depth, current)
      }
    }
    const parse = this.conversion.parserFor(field.type)
    return parse ? { ...reader, readQuickly: ({ value }) => parse(value) } : reader
  }

  /** A marker alone resets the field, and a shared initial value is never edited. */
  protected override guardField({ type, initial }: FieldModel, reader: FormReader): FormReader {
    if (coreOf(type).is === 'schema') return reader
    const unticked = untickedValue(type)
    this.#initialValues.add(initial)
    const read = (
      tree: TextTree | undefined,
      run: BindingRun,
      depth: number,
      current: unknown,
      siblings?: object
    ): unknown => {
      if (tree === undefined || !isEmpty(tree))
        return reader.read(
          tree as TextTree,
          run,
          depth,
          this.#initialValues.editable(current),
          siblings
        )
      const value = tree.isMarked ? unticked() : undefined
      return tree.isMarked && value === undefined ? CLEARED : value
    }
    return { ...reader, read }
  }

  protected forTransformed(field: FieldModel): Reader {
    const fromValue = this.json.forValues.forField(field)
    const fromText = this.conversion.fromText(field.type, this.split)
    return {
      suspends: true,
      read: (value, run, depth) =>
        typeof value === 'string' && fromText ? fromText(value) : fromValue.read(value, run, depth)
    }
  }

  protected asArrived(tree: TextTree, type: ValueType): unknown {
    const { is } = coreOf(type)
    return tree.children === undefined && (is === 'scalar' || is === 'class')
      ? firstValue(tree)
      : tree.toPlain()
  }

  protected asText(tree: TextTree, type: ValueType): unknown {
    const shape = coreOf(type)
    if (shape.is === 'map') return Object.values(tree.children ?? {}).map(firstValue)
    return shape.is === 'list'
      ? tree.mapItems(this.conversion.splitterFor(shape, this.split), firstValue)
      : firstValue(tree)
  }

  protected plainSiblings(siblings: Dictionary<TextTree>): Dictionary {
    return objectOf(Object.entries(siblings).map(([name, tree]) => [name, tree.toPlain()]))
  }

  #forSent(type: ValueType): FormReader {
    const shape = shapeOf(type)
    const convert = this.conversion.fromText(type, this.split)
    const suspends = this.conversion.callsOut(type)
    const hasConverter = this.conversion.convertersTo(type).length > 0
    const whole: FormReader = {
      read: (tree) => (tree.value === undefined ? undefined : convert?.(tree.value)),
      suspends
    }
    const convertedOr = (reader: FormReader): FormReader =>
      hasConverter
        ? {
            read: (tree, ...rest) => (tree.children ? reader : whole).read(tree, ...rest),
            suspends: true
          }
        : reader
    switch (shape.is) {
      case 'scalar':
        return whole
      case 'unknown':
        return { read: (tree) => tree.toPlain(), suspends: false }
      case 'schema': {
        const outline = outlineOf(shape.schema)
        return convertedOr({
          read: (tree, run) => applySchema(shape.schema, outline.convert(tree, this.split, run)),
          suspends: true
        })
      }
      case 'list':
        return convertedOr(holdsObjects(shape) ? this.#objectList(shape) : this.#simpleList(shape))
      case 'map':
        return convertedOr(this.#map(shape))
      case 'union':
        return this.#object(
          this.unionFiller(shape, (tree) => tree && firstValue(tree)),
          undefined
        )
      case 'class':
        if (declaresFields(shape.type)) return this.#object(this.fillerFor(shape.type), convert)
        if (!convert) throw noFields(shape.type)
        return whole
      case 'nullable': {
        const inner = this.#forSent(shape.inner)
        const core = coreOf(type)
        const outline = core.is === 'schema' ? outlineOf(core.schema) : undefined
        const isNull = (tree: TextTree): boolean =>
          outline
            ? outline.isBlank(tree, this.split)
            : core.is === 'list' && tree.value === '' && !tree.children
        return convertedOr({
          ...inner,
          read: (tree, ...rest) =>
            isNull(tree) ? null : then(inner.read(tree, ...rest), (value) => value ?? null)
        })
      }
    }
  }

  /** The object starts from its own value, where a converter makes one, else from what is there. */
  #object({ fill, suspends }: Filler, convert: Conversion | undefined): FormReader {
    const convertOwn: Conversion =
      convert ??
      ((input) =>
        firstOf(input) === '' ? undefined : mismatch(firstOf(input), 'the fields of an object'))
    return {
      suspends: suspends || convert !== undefined,
      read({ value, children }, run, depth, current) {
        if (value === undefined)
          return fill(children as Dictionary, run, depth, isObject(current) ? current : undefined)
        return then(convertOwn(value), (own) => {
          const start = own ?? current
          return own instanceof Rejection || children === undefined
            ? own
            : fill(children, run, depth, isObject(start) ? start : undefined)
        })
      }
    }
  }

  #simpleList(shape: ListShape): FormReader {
    const item = this.for(shape.item)
    const readItems = generateItemsReader<TextValue | TextTree>({
      suspends: item.suspends,
      read: (value, run, depth) => item.read(asTree(value), run, depth),
      readQuickly: this.conversion.parserFor(shape.item)
    })
    const split = this.conversion.splitterFor(shape, this.split)
    const finish = this.listFinisher(shape.item, shape.asSet)
    return {
      suspends: item.suspends,
      read(tree, run, depth) {
        const refused = refuseKeys(tree)
        if (refused) return refused
        const { inputs, indexAt, gaps } = tree.asList(split)
        run.leaveGaps(gaps)
        const items = { inputs, stepOf: (position: number) => indexStep(indexAt(position)) }
        return then(readItems(items, run, depth), (values) => finish(values, items, run))
      }
    }
  }

  #objectList(shape: ListShape): FormReader {
    const item = this.for(shape.item)
    const finish = this.listFinisher(shape.item, shape.asSet)
    const gap = Object.assign(new TextTree(), { children: noChildren() })
    const keepOrRead = generateItemsReader<TextTree>({
      suspends: item.suspends,
      read: (tree, run, depth, current) =>
        tree === gap && current !== undefined ? current : item.read(tree, run, depth, current)
    })
    return {
      suspends: item.suspends || this.checks.for(shape.item)?.suspends === true,
      read: (tree, run, depth, existing) => {
        const refused = refuseKeys(tree)
        if (refused) return refused
        const current =
          tree.value === undefined && (Array.isArray(existing) || existing instanceof Set)
            ? [...(existing as unknown[])]
            : []
        // The text of an object is never cut at its commas.
        const sent = tree.slots()
        const beyond = [...sent.keys()].filter((index) => index >= current.length)
        const length = beyond.reduce(
          (longest, index) => Math.max(longest, index + 1),
          current.length
        )
        run.leaveGaps(length - current.length - beyond.length)
        const items = {
          inputs: Array.from({ length }, (_, index) => sent.get(index) ?? gap),
          current,
          stepOf: indexStep
        }
        return then(keepOrRead(items, run, depth), (values) => finish(values, items, run))
      }
    }
  }

  #map(shape: MapShape): FormReader {
    const { readEntries, suspends } = this.entriesReader(shape)
    return {
      suspends,
      read({ value, children }, run, _depth, current) {
        const own = firstOf(value ?? [])
        if (own !== undefined && own !== '')
          return mismatch(own, 'entries, each under its key in brackets')
        if (children === undefined) return undefined
        // A copy, since an initial value may be shared between instances.
        const entries = new Map(
          current instanceof Map
            ? (current as Map<string, unknown>)
            : Object.entries(isObject(current) ? current : {})
        )
        return readEntries(Object.entries(children), entries, run, 0)
      }
    }
  }
}
