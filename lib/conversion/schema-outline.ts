import type { StandardSchemaV1 } from '@standard-schema/spec'
import { cached, isObject, listOf, setOwn, type Dictionary } from '../values.js'
import { BOOLEAN, NUMBER } from './scalars.js'
import { followPointer, inputSchemaOf } from './standard-schema.js'
import {
  asTree,
  firstOf,
  isIndex,
  type Splitter,
  type TextTree,
  type TextValue
} from './text-tree.js'

/** The alternatives of a JSON Schema, with references followed and unions laid flat. */
function alternatives(
  schema: unknown,
  root: Dictionary,
  found = new Set<Dictionary>()
): Set<Dictionary> {
  if (!isObject(schema) || found.has(schema)) return found
  found.add(schema)
  if (typeof schema.$ref === 'string')
    alternatives(followPointer(schema.$ref, root).found, root, found)
  for (const member of [schema.anyOf, schema.oneOf, schema.allOf].flatMap(listOf))
    alternatives(member, root, found)
  return found
}

function membersOf(schema: unknown): readonly unknown[] {
  if (!isObject(schema)) return []
  return 'const' in schema ? [schema.const] : listOf(schema.enum)
}

function kindsOf(schema: Dictionary): readonly unknown[] {
  if (schema.type !== undefined) return listOf(schema.type)
  return membersOf(schema).map((value) => (value === null ? 'null' : typeof value))
}

/** The property whose fixed value tells the objects of a union apart, with the objects under each value as text. */
interface Variants {
  readonly key: string
  readonly byText: ReadonlyMap<unknown, Dictionary[]>
}

function variantsOf(schemas: readonly Dictionary[]): Variants | undefined {
  const objects = schemas.filter(({ properties }) => isObject(properties))
  for (const key of Object.keys(objects[0]?.properties ?? {})) {
    const values = objects.map(({ properties }) => membersOf((properties as Dictionary)[key]))
    if (values.some(({ length }) => length === 0)) continue
    const byText = new Map<unknown, Dictionary[]>()
    objects.forEach((object, index) =>
      values[index]?.forEach((value) => cached(byText, String(value), () => []).push(object))
    )
    if ([...byText.values()].some(({ length }) => length < objects.length)) return { key, byText }
  }
  return undefined
}

/** Counts the list slots that indexes leave empty, and throws past the limit. */
interface GapCounter {
  leaveGaps(count: number): void
}

/** The outlines of one schema. Places that expect the same share one, so that a recursive schema has only so many. */
class Outlines {
  readonly #numbers = new Map<unknown, number>()
  readonly #known = new Map<string, SchemaOutline>()

  constructor(readonly root: Dictionary) {}

  of(schemas: readonly unknown[]): SchemaOutline {
    const key = [
      ...new Set(
        schemas
          .filter(isObject)
          .map((schema) => cached(this.#numbers, schema, () => this.#numbers.size))
      )
    ]
      .sort()
      .join()
    return cached(this.#known, key, () => new SchemaOutline(schemas, this))
  }
}

/** What a Standard Schema expects at one place: enough to convert text for it. The schema itself then judges the result. */
export class SchemaOutline {
  readonly #outlines: Outlines
  readonly #schemas: Dictionary[]
  readonly #kinds: Set<unknown>
  readonly #takesAnyText: boolean
  readonly #tupleLength: number
  readonly #members: Set<unknown>
  readonly #variants: Variants | undefined
  readonly #children = new Map<string | number | object, SchemaOutline>()
  /** The names of the declared properties. */
  readonly properties: ReadonlySet<string>

  constructor(schemas: readonly unknown[], outlines: Outlines) {
    this.#outlines = outlines
    this.#schemas = [...alternatives({ anyOf: schemas }, outlines.root)]
    this.#kinds = new Set(this.#schemas.flatMap(kindsOf))
    this.#takesAnyText = this.#schemas.some(
      (schema) => listOf(schema.type).includes('string') && !('const' in schema || 'enum' in schema)
    )
    this.#tupleLength = Math.max(
      ...this.#schemas.map(({ prefixItems }) => listOf(prefixItems).length)
    )
    this.#members = new Set(this.#schemas.flatMap(membersOf))
    this.#variants = variantsOf(this.#schemas)
    this.properties = new Set(
      this.#schemas.flatMap(({ properties }) => Object.keys(properties ?? {}))
    )
  }

  get isObject(): boolean {
    return this.#kinds.has('object')
  }

  get isList(): boolean {
    return this.#kinds.has('array')
  }

  /** Whether the schema takes keys that it does not name, as a record does. */
  get isOpen(): boolean {
    return (
      this.properties.size === 0 ||
      this.#schemas.some(({ additionalProperties }) => isObject(additionalProperties))
    )
  }

  /** The outline beneath a key. All undeclared keys share one, so a client's keys are never remembered. */
  property(name: string): SchemaOutline {
    const isDeclared = this.properties.has(name)
    return this.#child(isDeclared ? name : -1, ({ properties, additionalProperties }) =>
      isDeclared && isObject(properties) && Object.hasOwn(properties, name)
        ? properties[name]
        : additionalProperties
    )
  }

  item(index: number): SchemaOutline {
    const position = Math.min(index, this.#tupleLength)
    return this.#child(position, ({ prefixItems, items }) => listOf(prefixItems)[position] ?? items)
  }

  #child(key: string | number, pick: (schema: Dictionary) => unknown): SchemaOutline {
    return cached(this.#children, key, () => this.#outlines.of(this.#schemas.map(pick)))
  }

  /** Text that does not convert is left as it is, so that the schema reports it. */
  convert(tree: TextTree, split: Splitter, counter?: GapCounter): unknown {
    const { value, children } = tree
    if (value === undefined && children === undefined)
      return tree.isMarked ? this.#unticked() : undefined
    if (
      this.isList &&
      Object.keys(children ?? {}).every(isIndex) &&
      !(typeof value === 'string' && this.#takesAnyText && !children)
    ) {
      const { inputs, gaps } = tree.asList(split)
      counter?.leaveGaps(gaps)
      return inputs.map((input, index) => this.item(index).convert(asTree(input), split, counter))
    }
    if (children !== undefined && this.isObject)
      return this.#convertObject(children, split, counter)
    if (value === undefined) return tree.toPlain()
    return this.#kinds.size === 0 ? value : this.#convertSingle(firstOf(value))
  }

  /** Whether something was sent, and it is no value: empty text, where the schema takes no text. */
  isBlank(tree: TextTree, split: Splitter): boolean {
    return (
      tree.value !== undefined &&
      tree.children === undefined &&
      this.convert(tree, split) === undefined
    )
  }

  #convertObject(
    children: Dictionary<TextTree>,
    split: Splitter,
    counter: GapCounter | undefined
  ): Dictionary {
    const object: Dictionary = {}
    const outline = this.#variants ? this.#variantFor(children, this.#variants) : this
    for (const [name, child] of Object.entries(children)) {
      const value = outline.property(name).convert(child, split, counter)
      if (value !== undefined) setOwn(object, name, value)
    }
    return object
  }

  /** Two objects of a union may give one name two types. */
  #variantFor(children: Dictionary<TextTree>, { key, byText }: Variants): SchemaOutline {
    const schemas = byText.get(firstOf(children[key]?.value ?? []))
    return schemas ? cached(this.#children, schemas, () => this.#outlines.of(schemas)) : this
  }

  #unticked(): unknown {
    if (this.#kinds.has('boolean')) return false
    if (this.isList) return []
    return this.#kinds.has('null') ? null : undefined
  }

  #convertSingle(value: TextValue | undefined): unknown {
    if (typeof value !== 'string' || this.#takesAnyText || this.#members.has(value)) return value
    const text = value.trim()
    if (text === '') return this.#kinds.has('null') ? null : undefined
    const number =
      this.#kinds.has('number') || this.#kinds.has('integer') ? NUMBER.parse(text) : undefined
    return number ?? (this.#kinds.has('boolean') ? BOOLEAN.parse(text) : undefined) ?? text
  }
}

const outlines = new WeakMap<object, SchemaOutline>()

export function outlineOf(schema: StandardSchemaV1): SchemaOutline {
  return cached(outlines, schema, () =>
    new Outlines(inputSchemaOf(schema)).of([inputSchemaOf(schema)])
  )
}
