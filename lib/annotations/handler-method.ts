import type { ValueType } from '../types/value-type.js'
import type { Source } from '../conversion/input-errors.js'
import type { Class } from '../values.js'
import { find, findAll, has, isBuiltIn, isKind, type Records } from '../reflection/annotation.js'
import { OfType } from './arguments.js'
import { ResponseBody, RestController, RestControllerAdvice } from './controllers.js'
import { declaredType } from './declared-type.js'
import type { Method, Recorded } from '../reflection/records.js'
import type { SourceParameter } from '../reflection/signature.js'

/** What was written for one parameter. */
export interface ParameterFacts {
  readonly annotations: readonly Recorded[]
  readonly emittedType: unknown
  readonly hasMetadata: boolean
  /** Whether the name in the source can be trusted. */
  readonly isNamed: boolean
  readonly source: SourceParameter | undefined
  /** Whether the default is in the signature of a method that is overridden, where the language will not supply it. */
  readonly inheritsDefault?: boolean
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
}

/** What a built-in resolver reads for a parameter. It decides how the body is read, and what OpenAPI shows. */
export interface Input {
  /** `query` is any request parameter, and `form` an object bound from those and from path variables. */
  readonly source: Source
  /** Absent where the parameter takes the whole source. */
  readonly name: string | undefined
  readonly type: ValueType
  readonly required: boolean
  readonly defaultValue?: unknown
  /** The class-validator groups that apply; false where validation is off. */
  readonly groups?: readonly string[] | false
}

function parameterType({
  annotations,
  source,
  emittedType
}: ParameterFacts): ValueType | undefined {
  let initial = source?.literal
  for (const recorded of annotations) {
    if (!isBuiltIn(recorded)) continue
    const { type, defaultValue } = recorded.value as { type?: ValueType; defaultValue?: unknown }
    if (type !== undefined && type !== null) return type
    // A `defaultValue` that is text says nothing about the type, since it is converted.
    if (typeof defaultValue !== 'string') initial ??= defaultValue
  }
  return declaredType(emittedType, initial ?? undefined)
}

/** A parameter of a handler, as a resolver sees it at start-up. */
export class MethodParameter {
  /** The position, from 0. */
  readonly index: number
  /** The name in the source, where it can be trusted. */
  readonly name: string | undefined
  /** The stated type, else the emitted one, else that of a literal default. For a class, the class itself. */
  readonly type: ValueType | undefined
  /** The method that has this parameter. */
  readonly handler: HandlerMethod
  /** @internal */
  readonly facts: ParameterFacts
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
    this.name = facts.isNamed ? facts.source?.name : undefined
    this.type = parameterType(facts)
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
    const name = this.facts.source?.name
    return `${this.handler.place}, parameter ${this.index + 1}${name === undefined ? '' : ` (${name})`}`
  }
}

/** A controller's method, or a function given to `route`. */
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

  /** Whether the method or its class has an annotation of this kind, which suits those that hold nothing. */
  hasAnnotation<T>(kind: Records<T>): boolean {
    return has(this.facts.annotations, kind) || has(this.facts.classAnnotations, kind)
  }

  /** @internal The method's own annotations of a kind, without its class's. */
  declared<T>(kind: Records<T>): T[] {
    return findAll(this.facts.annotations, kind)
  }

  /** @internal Where a start-up error says that the method is. */
  get place(): string {
    return this.facts.owner ? `${this.facts.owner.name}.${this.name}` : this.name
  }
}
