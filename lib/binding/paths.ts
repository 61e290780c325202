import type { Converters } from '../conversion/converters.js'
import { indexStep, keyStep, nameStep } from '../conversion/issue.js'
import { isIndex } from '../conversion/text-tree.js'
import {
  scalarNode,
  UNKNOWN,
  type InputField,
  type ObjectNode,
  type TypeNode,
  type UnionNode
} from '../types/node.js'
import { STRING } from '../types/scalars.js'
import { isSameType } from '../types/traits.js'
import { withoutLeadingZeros } from './path-syntax.js'

/** One step into a type. */
export interface Step {
  /** The key in canonical form. */
  readonly key: string
  readonly type: TypeNode
  /** How an error shows it: `.name`, `[0]` or `[key]`. */
  readonly style: 'name' | 'index' | 'key'
  /** Whether it goes into a list, or may. */
  readonly isIndex?: boolean
  readonly field?: InputField
}

export function stepText({ key, style, field }: Step): string {
  if (style === 'name') return field ? `.${key}` : nameStep(key)
  return style === 'index' ? indexStep(Number(key)) : keyStep(key)
}

/** The canonical spelling, with a leading dot for a field. */
export function pathText(steps: readonly Step[]): string {
  return steps.map(stepText).join('')
}

function itemStep(key: string, typeAt: (index: number) => TypeNode | undefined): Step {
  // A key that is no index is kept, for the list's reader to refuse.
  if (!isIndex(key)) return { key, style: 'key', type: UNKNOWN, isIndex: true }
  return {
    key: withoutLeadingZeros(key),
    style: 'index',
    type: typeAt(Number(key)) ?? UNKNOWN,
    isIndex: true
  }
}

function untypedStep(key: string): Step | undefined {
  if (isIndex(key)) return { key, style: 'key', type: UNKNOWN, isIndex: true }
  return key === '__proto__' ? undefined : { key, style: 'name', type: UNKNOWN }
}

/** Follows keys into types. */
export class Paths {
  constructor(private readonly converters: Converters) {}

  /** Undefined where the type has nothing under the key. */
  stepInto(node: TypeNode, key: string): Step | undefined {
    switch (node.kind) {
      case 'object':
        return this.#intoObject(node, key)
      case 'map':
        return { key, style: 'key', type: node.value }
      case 'list':
        return itemStep(key, () => node.item)
      case 'tuple':
        return itemStep(key, (index) => node.items[index] ?? node.rest)
      case 'union':
        return this.#intoUnion(node, key)
      case 'schema':
      case 'unknown':
        return untypedStep(key)
      case 'scalar':
      case 'literal':
      case 'opaque':
        return undefined
    }
  }

  /** The steps for the keys, or undefined where they leave the declared fields. */
  stepsInto(node: TypeNode, keys: readonly string[]): Step[] | undefined {
    const steps: Step[] = []
    let type = node
    for (const key of keys) {
      const step = this.stepInto(type, key)
      if (!step) return undefined
      steps.push(step)
      type = step.type
    }
    return steps
  }

  hasFields(node: TypeNode): boolean {
    return this.converters.readsFields(node)
  }

  #intoObject(node: ObjectNode, key: string): Step | undefined {
    if (!this.converters.readsFields(node)) return undefined
    const { model } = node
    const field = model.input().fields.get(key)
    if (field) return { key, style: 'name', type: field.type, field }
    return model.rest && model.bindsBy === 'signature'
      ? { key, style: 'key', type: model.rest }
      : undefined
  }

  #intoUnion({ members, discriminator }: UnionNode, key: string): Step | undefined {
    if (key === discriminator?.name && !discriminator.isField) {
      return { key, style: 'name', type: scalarNode(STRING) }
    }
    const all = members.flatMap((member) => this.stepInto(member, key) ?? [])
    // A list takes any key, only to refuse it.
    const keyed = all.filter((step) => !step.isIndex || isIndex(key))
    const hasObjects = members.some(({ kind }) => kind === 'object')
    const [step, ...others] = hasObjects || keyed.length > 0 ? keyed : all
    // Where the members disagree, all paths pass, and the reader of the chosen one takes what it
    // declares.
    return step && others.some((other) => !isSameType(other.type, step.type))
      ? { ...step, type: UNKNOWN }
      : step
  }
}
