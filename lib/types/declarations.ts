import { once, type Class } from '../values.js'
import { classMappingOf, declaresField, type Direction } from './from/class-transformer.js'
import { rulesOf } from './from/class-validator.js'
import { constructorOwner, statedFieldsOf } from './from/decorators.js'
import { emittedTypeOf } from './from/metadata.js'
import type { Declarations } from './settle.js'
import type { PropertySignature } from './signatures.js'

/** What the translators have found on one class, for one direction. */
export class ClassDeclarations {
  readonly #stated = once(() => statedFieldsOf(this.type))
  readonly #rules = once(() => rulesOf(this.type))
  readonly #mapping = once(() => classMappingOf(this.type, this.direction))

  constructor(
    readonly type: Class,
    private readonly direction: Direction
  ) {}

  /** Whether only exposed properties pass. */
  get excludesAll(): boolean {
    return this.#mapping().excludesAll
  }

  get hasRules(): boolean {
    return this.#rules().size > 0
  }

  /** The properties that a decorator declares as fields. */
  get fields(): string[] {
    const mapped = [...this.#mapping().properties].filter(([, mapping]) => declaresField(mapping))
    return [
      ...new Set([
        ...this.#stated().keys(),
        ...this.#rules().keys(),
        ...mapped.map(([property]) => property)
      ])
    ]
  }

  get excluded(): string[] {
    return [...this.#mapping().properties]
      .filter(([, { isExcluded }]) => isExcluded)
      .map(([property]) => property)
  }

  /** Whether it has any decorator that declares a field. */
  get declaresFields(): boolean {
    return this.fields.length > 0 || constructorOwner(this.type) !== undefined
  }

  of(property: string, signature: PropertySignature | undefined): Declarations {
    return {
      signature,
      stated: this.#stated().get(property) ?? [],
      mapping: this.#mapping().properties.get(property),
      emitted: emittedTypeOf(this.type, property),
      initial: undefined,
      rules: this.#rules().get(property) ?? []
    }
  }
}

/** For a property that no class has a say in. */
export function signatureAlone(signature: PropertySignature): Declarations {
  const emitted = { type: undefined, hasMetadata: false, level: Infinity }
  return { signature, emitted, stated: [], mapping: undefined, initial: undefined, rules: [] }
}
