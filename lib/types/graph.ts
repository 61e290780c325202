import { cached, isObject, type Class } from '../values.js'
import { statedNode, unknownType, type NodeSource } from './from/stated.js'
import type { ObjectModel, ObjectNode, TypeNode } from './node.js'
import { classModel, plainModel } from './object-model.js'
import type { ObjectSignature } from './signatures.js'
import type { ValueType } from './value-type.js'

/** Deeper than this, a stated type can only be going round in a circle. */
const MAX_STATED_DEPTH = 200

/** The types of one registration. Each is translated once, so nodes can be compared by identity. */
export class TypeGraph implements NodeSource {
  readonly #nodes = new WeakMap<object, TypeNode>()
  readonly #models = new WeakMap<Class, ObjectModel>()
  readonly #described = new WeakMap<ObjectSignature, ObjectNode>()
  #depth = 0

  /** `signatureOf` gives what TypeScript's source says of a class, where that has been read. */
  constructor(private readonly signatureOf?: (type: Class) => ObjectSignature | undefined) {}

  /** Throws a start-up error for anything that is not a whole type. */
  of(type: ValueType): TypeNode {
    if (typeof type !== 'function' && !isObject(type)) return statedNode(type, this)
    return cached(this.#nodes, type, () => this.#translate(type))
  }

  /** For any class, also one that is first met in a result. */
  modelOf(type: Class): ObjectModel {
    return cached(this.#models, type, () => classModel(type, this.signatureOf?.(type), this))
  }

  /** For an object type that was read from source. */
  objectOf(signature: ObjectSignature): ObjectNode {
    return cached(this.#described, signature, (): ObjectNode => {
      const type = signature.class
      if (type && this.signatureOf?.(type) === signature) {
        return { kind: 'object', model: this.modelOf(type) }
      }
      return {
        kind: 'object',
        model: type ? classModel(type, signature, this) : plainModel(signature, this)
      }
    })
  }

  #translate(type: ValueType): TypeNode {
    if (this.#depth >= MAX_STATED_DEPTH) {
      throw unknownType(
        'this type contains itself with no class in between. Give it a class with a field, or use a schema or t.unknown'
      )
    }
    this.#depth++
    try {
      return statedNode(type, this)
    } finally {
      this.#depth--
    }
  }
}
