import { mismatch, Rejection } from '../../conversion/issue.js'
import { convertLeaf, leafOf, type LeafNode } from '../../conversion/leaves.js'
import {
  asTree,
  firstOf,
  hasOnlyIndexes,
  isIndex,
  noChildren,
  TextTree,
  type SentText
} from '../../conversion/text-tree.js'
import { then } from '../../eventually.js'
import type { InputField, SchemaNode, TypeNode } from '../../types/node.js'
import { rulesIn } from '../../types/rule.js'
import { InputSearch, isScalar } from '../../types/traits.js'
import type { Dictionary } from '../../values.js'
import { CLEARED, type BindingRun } from '../binding-run.js'
import { InitialValues } from '../initial-values.js'
import type { Items, Reader } from '../reader.js'
import { embeddedIn, jsonWantedBy } from './embedded-json.js'
import { JSON_SYNTAX } from './json-syntax.js'
import { SchemaInput, uploadsIn, type TextStyle } from './schema-input.js'
import type { ListLayout, ReaderFamily, Syntax } from './syntax.js'
import { blankTextIn, withBlankAsAbsent, withMarker } from './text-slots.js'

const isVisibleAscii = (code: number): boolean => code > 0x20 && code < 0x7f

/** Such text is neither empty nor in need of trimming. */
const hasVisibleEnds = (text: string): boolean =>
  isVisibleAscii(text.charCodeAt(0)) && isVisibleAscii(text.charCodeAt(text.length - 1))

const ownOf = (input: SentText): unknown =>
  typeof input === 'string' ? input : (input as TextTree).value

/** Stands for the input of a slot that indexes have left empty. */
export const GAP: TextTree = Object.assign(new TextTree(), { children: noChildren() })

const fileOutlines = new InputSearch((node) => isScalar(node, 'file'))

/** The slots of a list whose indexes edit the items that are there. */
function slotsOf(tree: TextTree, existing: unknown, run: BindingRun): Items<SentText> {
  const isKept = tree.value === undefined && (Array.isArray(existing) || existing instanceof Set)
  const current = isKept ? [...(existing as unknown[])] : []
  const sent = tree.slots()
  const beyond = [...sent.keys()].filter((index) => index >= current.length)
  const length = beyond.reduce((longest, index) => Math.max(longest, index + 1), current.length)
  run.leaveGaps(length - current.length - beyond.length)
  return { inputs: Array.from({ length }, (_, index) => sent.get(index) ?? GAP), current }
}

/**
 * Queries, forms, headers and the like, where every value is text, and input edits what is there.
 */
export class TextSyntax implements Syntax<SentText> {
  readonly edits = true
  readonly takesInstances = false
  readonly isText = true
  readonly absent = new TextTree()
  readonly #initialValues: InitialValues

  constructor(
    private readonly style: TextStyle,
    private readonly family: ReaderFamily
  ) {
    this.#initialValues = new InitialValues(family.converters.graph)
  }

  shapeOf(input: SentText): 'value' | 'list' | 'object' {
    const { value, children, isList } = asTree(input)
    if (children) return input !== GAP && hasOnlyIndexes(children) ? 'list' : 'object'
    return isList || Array.isArray(value) ? 'list' : 'value'
  }

  valueOf(input: SentText): unknown {
    const value = input instanceof TextTree ? input.value : input
    return value === undefined ? undefined : firstOf(value)
  }

  withoutValue(input: SentText): SentText {
    return Object.assign(new TextTree(), { children: this.entriesOf(input) })
  }

  entriesOf(input: SentText): Dictionary<SentText> | undefined {
    return input instanceof TextTree ? input.children : undefined
  }

  itemsOf(
    input: SentText,
    { splits, editsItems, hasBlankItems }: ListLayout,
    run: BindingRun,
    current?: unknown
  ): Items<SentText> | Rejection {
    const tree = asTree(input)
    const key = tree.children && Object.keys(tree.children).find((name) => !isIndex(name))
    if (key !== undefined) return mismatch(key, { expected: 'index' })
    if (editsItems) return slotsOf(tree, current, run)
    const { inputs, indexAt, gaps } = tree.asList(
      splits ? this.style.split : undefined,
      hasBlankItems
    )
    run.leaveGaps(gaps)
    return { inputs, keyAt: indexAt }
  }

  itemsAsSent(
    input: SentText,
    node: TypeNode,
    { splits }: ListLayout,
    run: BindingRun
  ): readonly unknown[] | undefined {
    const parsed = this.#embeddedIn(input, node, run)
    if (parsed) return Array.isArray(parsed) ? parsed : undefined
    return asTree(input)
      .asList(splits ? this.style.split : undefined)
      .inputs.map((item) => this.toPlain(item))
  }

  toPlain(input: SentText): unknown {
    return input instanceof TextTree ? input.toPlain() : input
  }

  textOf(
    input: SentText,
    field: InputField,
    layout: ListLayout,
    run: BindingRun,
    parent: object
  ): unknown {
    const node = field.type
    const parsed = this.#embeddedIn(input, node, run)
    if (parsed) return JSON_SYNTAX.textOf(parsed, field, layout, run, parent)
    const tree = asTree(input)
    const valueOf = (item: SentText): unknown => this.valueOf(item)
    if (node.kind === 'map') return Object.values(tree.children ?? {}).map(valueOf)
    if (node.kind === 'list') {
      return tree.mapItems(layout.splits ? this.style.split : undefined, valueOf)
    }
    return tree.isBare && isScalar(node, 'boolean') ? 'true' : valueOf(tree)
  }

  /** The depth of a path has been checked with its name. */
  descend(depth: number): number {
    return depth + 1
  }

  leafReader(node: LeafNode): Reader<SentText> {
    const { parse, accepts } = leafOf(node)
    const takesBare = accepts(true)
    const readText = (input: SentText): unknown => {
      const text = ownOf(input)
      return typeof text === 'string' && text !== '' ? text : undefined
    }
    const readOther = (input: SentText): unknown => {
      const text = ownOf(input)
      return typeof text === 'string' && hasVisibleEnds(text) ? parse(text) : undefined
    }
    const hasTwins =
      node.kind === 'literal' && new Set(node.values.map(String)).size < node.values.length
    return {
      suspends: false,
      readQuickly: isScalar(node, 'string') ? readText : hasTwins ? undefined : readOther,
      read: (input) =>
        takesBare && input instanceof TextTree && input.isBare && !input.isList
          ? true
          : convertLeaf(node, this.valueOf(input))
    }
  }

  schemaInput({
    outline,
    takesTextAsSent
  }: SchemaNode): (input: SentText, run: BindingRun, depth: number) => unknown {
    const takesFiles = fileOutlines.finds(outline)
    return (input, run, depth) => {
      const tree = asTree(input)
      if (takesTextAsSent && !tree.children && !tree.isEmpty) return tree.toPlain()
      const uploads = takesFiles ? uploadsIn(tree) : []
      if (uploads.length === 0) return new SchemaInput(this.style, run).of(outline, tree, depth)
      return Promise.all(
        uploads.map(async (upload) => [upload, await upload.toWebFile()] as const)
      ).then((files) => new SchemaInput(this.style, run, new Map(files)).of(outline, tree, depth))
    }
  }

  orNull(node: TypeNode, reader: Reader<SentText>): Reader<SentText> {
    const isNull = (input: SentText, run: BindingRun): boolean => {
      // A schema knows nothing of the null around it, and would refuse blank text as a missing
      // value.
      if (node.kind === 'schema') return this.#isNoValueFor(node, input, run)
      const { value, children, isList } = asTree(input)
      return node.kind === 'list' && value === '' && !children && !isList
    }
    return {
      ...reader,
      read: (input, run, ...rest) =>
        isNull(input, run) ? null : then(reader.read(input, run, ...rest), (value) => value ?? null)
    }
  }

  orOtherwiseWritten(node: TypeNode, reader: Reader<SentText>): Reader<SentText> {
    const wanted = this.style.readsJson ? jsonWantedBy(node, this.family.converters) : undefined
    if (!wanted) return reader
    return {
      ...reader,
      read: (input, run, depth, current) => {
        const parsed = embeddedIn(input, wanted, run)
        if (parsed === undefined) return reader.read(input, run, depth, current)
        // JSON can give whatever text can, so this plan has nothing to refuse, and waits until it
        // is needed.
        return parsed instanceof Rejection
          ? parsed
          : this.family.embedded.for(node).read(parsed, run, depth, current)
      }
    }
  }

  inSlot(node: TypeNode, reader: Reader<SentText>): Reader<SentText> {
    const read: Reader<SentText>['read'] = (input, run, depth, current, parent, key) =>
      input === GAP && current !== undefined
        ? current
        : reader.read(input, run, depth, current, parent, key)
    return withMarker(node, { ...reader, read }, this.#initialValues)
  }

  inField(field: InputField, reader: Reader<SentText>, isTransformed: boolean): Reader<SentText> {
    const { type, isOptional, initial } = field
    this.#initialValues.add(initial)
    if (type.kind !== 'schema') {
      const rules = rulesIn(field.rules, this.family.groups)
      const ownReader = this.style.readsJson
        ? withBlankAsAbsent({ ...field, rules }, reader)
        : reader
      return withMarker(type, ownReader, this.#initialValues, CLEARED)
    }
    if (type.isNullable || isTransformed) return reader
    return {
      ...reader,
      // Blank text leaves the field alone. Only for a required one without a value is the schema
      // asked.
      read: (input, run, depth, current) => {
        const isLeftAlone =
          (isOptional || current !== undefined) && this.#isNoValueFor(type, input, run, true)
        return isLeftAlone ? undefined : reader.read(input, run, depth, current)
      }
    }
  }

  #embeddedIn(input: SentText, node: TypeNode, run: BindingRun): object | undefined {
    const wanted = this.style.readsJson ? jsonWantedBy(node, this.family.converters) : undefined
    return wanted && embeddedIn(input, wanted, run)
  }

  #isNoValueFor(
    { outline, innerOutline = outline }: SchemaNode,
    input: SentText,
    run: BindingRun,
    orEmpty = false
  ): boolean {
    const tree = asTree(input)
    if (blankTextIn(tree) === undefined && !(orEmpty && tree.isEmpty)) return false
    return new SchemaInput(this.style, run).of(innerOutline, tree, 0) === undefined
  }
}
