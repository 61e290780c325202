import type { Converters } from '../../conversion/converters.js'
import type { Rejection } from '../../conversion/issue.js'
import type { LeafNode } from '../../conversion/leaves.js'
import type { Doubts } from '../../doubts.js'
import type { InputField, SchemaNode, TypeNode } from '../../types/node.js'
import type { Groups } from '../../types/rule.js'
import type { Dictionary } from '../../values.js'
import type { BindingRun } from '../binding-run.js'
import type { Items, Reader } from '../reader.js'
import type { Checks } from '../validate/checks.js'

/** How a list's items are taken from the input. */
export interface ListLayout {
  /** Whether empty text is a value of the item's type. */
  readonly hasBlankItems?: boolean
  /** Whether one piece of text is cut at its commas. */
  readonly splits: boolean
  /** Whether an index edits the item that is there. Otherwise the list is replaced. */
  readonly editsItems: boolean
}

/** How one kind of input is laid out, and what its leaves are. All else about reading is shared. */
export interface Syntax<Input> {
  /** Whether the input edits the objects and maps that are there. */
  readonly edits: boolean
  /** Whether the input comes from the application, so that an instance passes as it is. */
  readonly takesInstances: boolean
  /** Whether one value may also stand for a list of them. */
  readonly isText: boolean
  /** Stands for the input of a field that was not sent. */
  readonly absent: Input

  shapeOf(input: Input): 'value' | 'list' | 'object'
  /** The one value that was sent, without any that are under keys. */
  valueOf(input: Input): unknown
  /** The input with only what is under its keys. */
  withoutValue(input: Input): Input
  /** Undefined where the input has no keys. */
  entriesOf(input: Input): Dictionary<Input> | undefined
  /** Undefined where the input is no list. */
  itemsOf(
    input: Input,
    layout: ListLayout,
    run: BindingRun,
    current?: unknown
  ): Items<Input> | Rejection | undefined
  /**
   * A list's items as plain data, with no effect on the run. Undefined where the input is no list.
   */
  itemsAsSent(
    input: Input,
    node: TypeNode,
    layout: ListLayout,
    run: BindingRun
  ): readonly unknown[] | undefined
  /** The input as plain data. */
  toPlain(input: Input): unknown
  /** A field's input as the rules about text see it. `parent` is the input of its object. */
  textOf(
    input: Input,
    field: InputField,
    layout: ListLayout,
    run: BindingRun,
    parent: object
  ): unknown
  /** The depth inside an object or a list. */
  descend(depth: number, run: BindingRun): number

  leafReader(node: LeafNode): Reader<Input>
  /** What a schema is to be given, or a promise of it. */
  schemaInput(node: SchemaNode): (input: Input, run: BindingRun, depth: number) => unknown
  /** Adds how null is written, for a type that has it. */
  orNull(node: TypeNode, reader: Reader<Input>): Reader<Input>
  /** Adds other ways in which an object, a map or a list may be written. */
  orOtherwiseWritten(node: TypeNode, reader: Reader<Input>): Reader<Input>
  /** Adds what holds for an item, an entry or a whole value that may be left empty. */
  inSlot(node: TypeNode, reader: Reader<Input>): Reader<Input>
  /** Adds what holds for a field, before its reader or its `@Transform` sees the input. */
  inField(field: InputField, reader: Reader<Input>, isTransformed: boolean): Reader<Input>
}

/** What the readers of all syntaxes share, for one set of converters and one choice of groups. */
export interface ReaderFamily {
  readonly converters: Converters
  readonly groups: Groups
  readonly checks: Checks
  readonly doubts: Doubts | undefined
  /** For what the application has made. */
  readonly values: Planner<unknown>
  /** For JSON that was sent as the text of one value. */
  readonly embedded: Planner<unknown>
  /** For one piece of text, or the values of a repeated name. */
  readonly text: Planner<unknown>
  /** The same, with none of the application's converters. */
  readonly plainText: Planner<unknown>
}

/** Makes the readers of one syntax. */
export interface Planner<Input> {
  readonly syntax: Syntax<Input>
  readonly family: ReaderFamily
  for(node: TypeNode): Reader<Input>
  /** The reader that leaves out the converters to the type itself. */
  builtIn(node: TypeNode): Reader<Input>
  /** Whether reading the type may give a promise. */
  suspends(node: TypeNode): boolean
  /** Whether the object's fields are bound. */
  readsFields(node: TypeNode): boolean
}
