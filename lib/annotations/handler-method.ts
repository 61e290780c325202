import type { ValueType } from '../types/value-type.js'
import type { Input } from './input.js'
import type { Class } from '../values.js'
import { find, findAll, has, isBuiltIn, isKind, type Records } from '../reflection/annotation.js'
import { OfType } from './arguments.js'
import { ResponseBody, RestController, RestControllerAdvice } from './controllers.js'
import { withConstraintsOf } from '../types/constrained.js'
import { declaredType, isWholeType, typeOfEmitted } from '../types/from/metadata.js'
import type { TypeGraph } from '../types/graph.js'
import type { Doc, TypeNode } from '../types/node.js'
import type { ParameterSignature, ResultSignature } from '../types/signatures.js'
import type { Method, Recorded } from '../reflection/records.js'
import type { SourceParameter } from '../reflection/signature.js'

/** It has no type where the source's says nothing that a resolver could use. */
export type SignatureFacts = Omit<ParameterSignature, 'type' | 'node'> &
  Partial<Pick<ParameterSignature, 'type' | 'node'>>

/** What was written for one parameter. */
export interface ParameterFacts {
  readonly annotations: readonly Recorded[]
  readonly emittedType: unknown
  readonly hasMetadata: boolean
  /** Whether the name in the source can be trusted. */
  readonly isNamed: boolean
  readonly source: SourceParameter | undefined
  /**
   * Whether the default is in the signature of a method that is overridden, where the language will
   * not supply it.
   */
  readonly inheritsDefault?: boolean
  /** What TypeScript's source says, where that has been read. */
  readonly signature?: SignatureFacts
}

/** What was written for one method or function. */
export interface MethodFacts {
  readonly controller: object | undefined
  readonly owner: Class | undefined
  readonly name: string
  readonly method: Method
  /** With inherited ones, as are `classAnnotations`. */
  readonly annotations: readonly Recorded[]
  readonly classAnnotations: readonly Recorded[]
  readonly parameters: readonly ParameterFacts[]
  readonly emittedResult: unknown
  /** The types of its registration. */
  readonly graph: TypeGraph
  /** Its return type and its comment, where TypeScript's source has been read. */
  readonly result?: ResultSignature
  readonly doc?: Doc
}

type TypeOptions = { type?: ValueType; defaultValue?: unknown }

const optionsIn = ({ annotations }: ParameterFacts): TypeOptions[] =>
  annotations.filter(isBuiltIn).map(({ value }) => value as TypeOptions)

function statedTypeOf(facts: ParameterFacts): ValueType | undefined {
  return optionsIn(facts).find(({ type }) => type !== undefined && type !== null)?.type
}

function declaredTypeOf(facts: ParameterFacts): ValueType | undefined {
  if (facts.signature?.type) return facts.signature.type
  // A `defaultValue` that is text says nothing about the type, since it is converted.
  const defaults = optionsIn(facts).map(({ defaultValue }) => defaultValue)
  const initial = facts.source?.literal ?? defaults.find((value) => typeof value !== 'string')
  return declaredType(facts.emittedType, initial ?? undefined)
}

/**
 * A parameter of a handler, as a resolver sees it at start-up.
 * @example supportsParameter: (parameter) => parameter.hasAnnotation(CurrentTenant)
 */
export class MethodParameter {
  /** The position, from 0. */
  readonly index: number
  /** The name in the source, where it can be trusted. */
  readonly name: string | undefined
  /**
   * The stated type, else the source's, else the emitted one, else that of a literal default. For a
   * class, the class itself.
   */
  readonly type: ValueType | undefined
  /** The method that has this parameter. */
  readonly handler: HandlerMethod
  /** @internal */
  readonly facts: ParameterFacts
  /** @internal */
  readonly isTypeStated: boolean
  /** @internal Set by the resolver that takes the parameter. */
  input: Input | undefined
  /** @internal The name by which `@InitBinder` knows it, if binders apply to it. */
  binderName: string | undefined
  /** @internal Whether binding it gives a BindingResult. */
  hasResult = false

  /** @internal */
  constructor(handler: HandlerMethod, index: number, facts: ParameterFacts) {
    this.handler = handler
    this.index = index
    this.facts = facts
    const compiledName = facts.isNamed ? facts.source?.name : undefined
    this.name = facts.signature ? facts.signature.name : compiledName
    const stated = statedTypeOf(facts)
    this.isTypeStated = stated !== undefined
    this.type = stated ?? declaredTypeOf(facts)
  }

  /**
   * @internal Undefined where the type is not known in full. Throws for a stated one that is none.
   */
  get node(): TypeNode | undefined {
    const { signature } = this.facts
    if (signature?.node && !this.isTypeStated) return signature.node
    return isWholeType(this.type) ? this.nodeStating(this.type) : undefined
  }

  /** @internal The node of a type that an annotation states for it. */
  nodeStating(type: ValueType): TypeNode {
    const stated = this.handler.facts.graph.of(type)
    const source = this.facts.signature?.node
    return source ? withConstraintsOf(source, stated) : stated
  }

  /** Whether the parameter has an annotation of this kind. */
  hasAnnotation<T>(kind: Records<T>): boolean {
    return has(this.facts.annotations, kind)
  }

  /** What the parameter's annotation of this kind holds. */
  annotation<T>(kind: Records<T>): T | undefined {
    return find(this.facts.annotations, kind)
  }

  /** @internal True without any annotation but `@OfType`. */
  get isBare(): boolean {
    return this.facts.annotations.every((recorded) => isKind(recorded, OfType))
  }

  /** @internal Where a start-up error says that the parameter is. */
  get place(): string {
    const name = this.name ?? this.facts.source?.name
    return `${this.handler.place}, parameter ${this.index + 1}${name === undefined ? '' : ` (${name})`}`
  }
}

/**
 * A controller's method, or a function given to `route`.
 * @example preHandle: ({ handler, request }) => handler.hasAnnotation(Public) || isSignedIn(request)
 */
export class HandlerMethod {
  /** The controller or advice; absent for a function. */
  readonly controller: object | undefined
  /** The method's name. */
  readonly name: string
  /** Its parameters, in order. */
  readonly parameters: readonly MethodParameter[]
  /** @internal */
  readonly facts: MethodFacts
  /** @internal Whether the result is the response's body. Otherwise it leads to a view. */
  readonly writesBody: boolean
  /** @internal The variables of its path patterns; absent for a method without a mapping. */
  pathVariables: ReadonlySet<string> | undefined

  /** @internal */
  constructor(facts: MethodFacts) {
    this.facts = facts
    this.controller = facts.controller
    this.name = facts.name
    this.writesBody =
      facts.owner === undefined ||
      this.hasAnnotation(RestController) ||
      this.hasAnnotation(ResponseBody) ||
      this.hasAnnotation(RestControllerAdvice)
    this.parameters = facts.parameters.map(
      (parameter, index) => new MethodParameter(this, index, parameter)
    )
  }

  /** What the method's annotation of this kind holds, else its class's. */
  annotation<T>(kind: Records<T>): T | undefined {
    return find(
      has(this.facts.annotations, kind) ? this.facts.annotations : this.facts.classAnnotations,
      kind
    )
  }

  /**
   * Whether the method or its class has an annotation of this kind, which suits those that hold
   * nothing.
   */
  hasAnnotation<T>(kind: Records<T>): boolean {
    return has(this.facts.annotations, kind) || has(this.facts.classAnnotations, kind)
  }

  /** @internal The method's own annotations of a kind, without its class's. */
  declared<T>(kind: Records<T>): T[] {
    return findAll(this.facts.annotations, kind)
  }

  /** @internal The emitted return type, where it says in full what the method gives. */
  get emittedResult(): TypeNode | undefined {
    const type = typeOfEmitted(this.facts.emittedResult)
    const saysAll = isWholeType(type) && type !== Promise && type !== Map
    return saysAll ? this.facts.graph.of(type) : undefined
  }

  /** @internal Where a start-up error says that the method is. */
  get place(): string {
    return this.facts.owner ? `${this.facts.owner.name}.${this.name}` : this.name
  }
}
