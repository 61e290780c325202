import { StartupError } from '../errors.js'
import { decoratedClassesNamed } from '../types/from/class-transformer.js'
import type { TypeGraph } from '../types/graph.js'
import type { Field, ObjectModel, TypeNode } from '../types/node.js'
import { partsOf } from '../types/traits.js'
import type { Class } from '../values.js'

/** The fields that bind, or none for a class that could not be bound. Storing asks less. */
export function boundFieldsOf(model: ObjectModel): Field[] {
  try {
    return model.bindsBy === 'nothing' ? [] : [...model.input().fields.values()]
  } catch (error) {
    if (error instanceof StartupError) return []
    throw error
  }
}

const writtenFieldsOf = (model: ObjectModel): Field[] => [...model.output().fields.values()]

/** The names under which classes are stored. A second class of one name is `Name#2`. */
export class SessionClasses {
  readonly #classes = new Map<string, Class>()
  readonly #names = new Map<Class, string>()

  constructor(
    readonly graph: TypeGraph,
    expected: readonly TypeNode[]
  ) {
    this.#learnAll(expected)
  }

  nameOf(type: Class): string {
    if (!this.#names.has(type)) {
      this.#learnAll([{ kind: 'object', model: this.graph.modelOf(type) }])
    }
    return this.#names.get(type) as string
  }

  /** The class that a handler or an earlier request has made known under the name. */
  known(name: string): Class | undefined {
    return this.#classes.get(name)
  }

  /** Whether another process may have meant another class by the name. */
  isAmbiguous(name: string): boolean {
    return this.#classes.has(`${withoutNumber(name)}#2`)
  }

  /** The classes of the name that have class-transformer's decorators, known to handlers or not. */
  decorated(name: string): Class[] {
    return decoratedClassesNamed(withoutNumber(name))
  }

  /** The numbers in stored names depend on this order, so what binds comes first. */
  #learnAll(nodes: readonly TypeNode[]): void {
    for (const fieldsOf of [boundFieldsOf, writtenFieldsOf]) {
      const met = new Set<object>()
      for (const node of nodes) this.#learn(node, fieldsOf, met)
    }
  }

  #learn(node: TypeNode, fieldsOf: (model: ObjectModel) => Field[], met: Set<object>): void {
    const identity = node.kind === 'object' ? node.model : node
    if (met.has(identity)) return
    met.add(identity)
    if (node.kind === 'object') {
      if (node.model.class) this.#name(node.model.class)
      for (const { type } of fieldsOf(node.model)) this.#learn(type, fieldsOf, met)
    }
    for (const part of partsOf(node)) this.#learn(part, fieldsOf, met)
  }

  #name(type: Class): void {
    if (this.#names.has(type)) return
    let name = type.name
    for (let count = 2; this.#classes.has(name); count++) name = `${type.name}#${count}`
    this.#classes.set(name, type)
    this.#names.set(type, name)
  }
}

const withoutNumber = (name: string): string => name.replace(/#\d+$/, '')
