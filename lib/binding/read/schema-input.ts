import { refusesBlank } from '../../conversion/constraints.js'
import { Rejection } from '../../conversion/issue.js'
import {
  asTree,
  firstOf,
  hasOnlyIndexes,
  type Splitter,
  type TextTree,
  type TextValue
} from '../../conversion/text-tree.js'
import { MultipartFile } from '../../types/multipart-file.js'
import { UNKNOWN, type TypeNode } from '../../types/node.js'
import { BOOLEAN, NUMBER } from '../../types/scalars.js'
import { alternativesOf, isScalar } from '../../types/traits.js'
import { unionOf } from '../../types/union.js'
import { listOf, setOwn, type Dictionary } from '../../values.js'
import type { BindingRun } from '../binding-run.js'
import { embeddedIn, jsonWantedBy } from './embedded-json.js'

const has = (node: TypeNode, test: (member: TypeNode) => boolean): boolean =>
  alternativesOf(node).some(test)
const isList = ({ kind }: TypeNode): boolean => kind === 'list' || kind === 'tuple'
const isText = (node: TypeNode): boolean => isScalar(node, 'string')

/** The kinds of value that it takes, by `typeof`. */
function takes(node: TypeNode, kind: 'number' | 'boolean'): boolean {
  return has(node, (member) =>
    member.kind === 'literal'
      ? member.values.some((value) => typeof value === kind)
      : isScalar(member, kind)
  )
}

function oneOf(nodes: readonly (TypeNode | undefined)[]): TypeNode {
  const known = nodes.filter((node) => node !== undefined)
  return known.length > 1 ? unionOf(known) : (known[0] ?? UNKNOWN)
}

function itemAt(node: TypeNode, index: number): TypeNode {
  const itemOf = (member: TypeNode): TypeNode | undefined =>
    member.kind === 'tuple'
      ? (member.items[index] ?? member.rest)
      : member.kind === 'list'
        ? member.item
        : undefined
  return oneOf(alternativesOf(node).map(itemOf))
}

/** Two objects of a union may give one name two types. Those stay whose fixed values were sent. */
function objectsFor(
  node: TypeNode,
  children: Dictionary<TextTree>
): Extract<TypeNode, { kind: 'object' }>[] {
  const objects = alternativesOf(node).filter((member) => member.kind === 'object')
  if (objects.length < 2) return objects
  const fitting = objects.filter(({ model }) =>
    [...model.input().fields.values()].every(({ name, type }) => {
      const sent = firstOf(children[name]?.value ?? [])
      return type.kind !== 'literal' || !sent || type.values.some((value) => String(value) === sent)
    })
  )
  return fitting.length > 0 ? fitting : objects
}

/** What a `_name` marker alone stands for. */
function untickedValue(node: TypeNode): unknown {
  if (takes(node, 'boolean')) return false
  if (has(node, isList)) return []
  return node.isNullable ? null : undefined
}

function fromText(node: TypeNode, value: string, mayBeAbsent: boolean): unknown {
  const text = value.trim()
  const isMember = has(node, (member) => member.kind === 'literal' && member.values.includes(value))
  const isLeftBlank = text === '' && (mayBeAbsent || node.isNullable === true)
  if (
    isMember ||
    has(
      node,
      (member) => isText(member) && !(isLeftBlank && refusesBlank(member.constraints, value))
    )
  ) {
    return value
  }
  if (text === '') return node.isNullable ? null : undefined
  const number = takes(node, 'number') ? NUMBER.parse(text) : undefined
  return number ?? (takes(node, 'boolean') ? BOOLEAN.parse(text) : undefined) ?? text
}

export interface TextStyle {
  readonly split: Splitter
  /** Whether a value may hold JSON. */
  readonly readsJson: boolean
}

/**
 * Makes text into the data that a schema's outline asks for. What does not convert is left for the
 * schema to report.
 */
export class SchemaInput {
  /** `files` has the uploads as web Files, where the schema asks for those. */
  constructor(
    private readonly style: TextStyle,
    private readonly run: BindingRun,
    private readonly files?: ReadonlyMap<MultipartFile, unknown>
  ) {}

  of(node: TypeNode, tree: TextTree, depth: number, mayBeAbsent = true): unknown {
    const { value, children } = tree
    if (tree.isEmpty) return tree.isMarked ? untickedValue(node) : undefined
    if (node.kind === 'unknown') return value === undefined || !children ? tree.toPlain() : value
    const parsed = this.#embedded(node, tree)
    if (parsed) return this.run.checkDepth(parsed, depth)

    const isLoneText = typeof value === 'string' && !children && !tree.isList && has(node, isText)
    if (has(node, isList) && hasOnlyIndexes(children) && !isLoneText) {
      return this.#list(node, tree, depth)
    }
    if (children && has(node, ({ kind }) => kind === 'object')) {
      return this.#object(node, children, depth)
    }
    if (value === undefined) return tree.toPlain()
    return tree.isBare && takes(node, 'boolean')
      ? true
      : this.#single(node, firstOf(value), mayBeAbsent)
  }

  #embedded(node: TypeNode, tree: TextTree): object | undefined {
    const wanted =
      this.style.readsJson && !tree.children && node.kind !== 'scalar'
        ? jsonWantedBy(node)
        : undefined
    const parsed = wanted && embeddedIn(tree, wanted, this.run)
    // Malformed JSON must not be cut at its commas. As an object, no list takes it.
    return parsed instanceof Rejection ? { malformed: true } : parsed
  }

  #list(node: TypeNode, tree: TextTree, depth: number): unknown[] {
    const holdsObjects = has(itemAt(node, 0), ({ kind }) => kind === 'object')
    const { inputs, gaps } = tree.asList(
      holdsObjects && this.style.readsJson ? undefined : this.style.split,
      has(itemAt(node, 0), (item) => item.isNullable === true || isScalar(item, 'string'))
    )
    this.run.leaveGaps(gaps)
    return inputs.map((input, index) =>
      this.of(itemAt(node, index), asTree(input), depth + 1, false)
    )
  }

  #object(node: TypeNode, children: Dictionary<TextTree>, depth: number): Dictionary {
    const models = objectsFor(node, children).map(({ model }) => model)
    const object: Dictionary = {}
    for (const name in children) {
      const fields = models.map((model) => model.input().fields.get(name))
      const type = oneOf(models.map((model, index) => fields[index]?.type ?? model.rest))
      const isOptional = fields.every((field) => field?.isRequired !== true)
      const value = this.of(type, children[name] as TextTree, depth + 1, isOptional)
      if (value !== undefined) setOwn(object, name, value)
    }
    return object
  }

  #single(node: TypeNode, value: TextValue | undefined, mayBeAbsent: boolean): unknown {
    if (typeof value === 'string') return fromText(node, value, mayBeAbsent)
    return value && has(node, (member) => isScalar(member, 'file'))
      ? (this.files?.get(value) ?? value)
      : value
  }
}

/** The uploads anywhere in the tree. */
export function uploadsIn(root: TextTree): MultipartFile[] {
  const trees = [root]
  for (const { children } of trees) {
    for (const key in children) trees.push(children[key] as TextTree)
  }
  return trees.flatMap(({ value }) => listOf(value).filter((item) => item instanceof MultipartFile))
}
