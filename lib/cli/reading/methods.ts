import type ts from 'typescript'
import type { ClassImport } from '../../source-types/module-format.js'
import {
  formOf,
  type MethodData,
  type ParameterData,
  type ResultData
} from '../../types/from/typescript-data.js'
import type { Call } from '../compiler/compiler.js'
import type { Decorators, Use } from './decorators.js'
import { flag, notesOf, unfit, type Described } from './described.js'
import { methodDocOf, parameterDocOf } from './docs.js'
import { faultsIn, type FoundFault } from './faults.js'
import type { Project } from './project.js'
import { resultOf } from './results.js'
import { identifierOf } from './syntax.js'
import type { TypeReader } from './type-reader.js'

/** Which extensions the project may have. What one of them could serve is left to start-up. */
export interface Extensions {
  readonly hasResolvers: boolean
  readonly hasConverters: boolean
  /** Model methods, session attributes and the like. */
  readonly fillsModels: boolean
}

/** A method of a controller, with each declaration of it in the lineage, nearest first. */
export interface ControllerMethod {
  readonly place: string
  /** The instance type of its controller. */
  readonly controller: ts.Type
  readonly symbol: ts.Symbol
  readonly call: Call | undefined
  readonly declarations: readonly ts.MethodDeclaration[]
}

/** Who supplies an argument: a request, else maybe a resolver or the model, or something else. */
type Supplier = 'request' | 'bare' | 'model' | 'other'

const FROM_REQUEST = [
  'RequestParam',
  'PathVariable',
  'MatrixVariable',
  'RequestHeader',
  'CookieValue',
  'RequestPart',
  'RequestBody'
]

export const METHOD_ROLES = /^(?:\w+Mapping|ModelAttribute|InitBinder|ExceptionHandler)$/

/** Describes the methods of controllers, and checks that requests can carry their inputs. */
export class MethodReader {
  /** What handlers and exception handlers give. */
  readonly results: ResultData<ClassImport>[] = []
  readonly #checks: (() => void)[] = []

  constructor(
    private readonly project: Project,
    private readonly decorators: Decorators,
    private readonly types: TypeReader,
    private readonly extensions: Extensions
  ) {}

  read(method: ControllerMethod): MethodData<ClassImport> {
    const { consulted } = this.project
    const { declarations } = method
    const nearest = declarations[0] as ts.MethodDeclaration
    for (const declaration of declarations) consulted.add(declaration.getSourceFile())
    const { parameters, returned } = this.#callOf(method)
    const result = resultOf(this.project, returned, nearest, this.types.describe)
    const uses = declarations.flatMap((declaration) => this.decorators.on(declaration))
    const roles = uses.map(({ name }) => name ?? '').filter((name) => METHOD_ROLES.test(name))
    if (roles.some((role) => /Mapping|ExceptionHandler/.test(role))) {
      this.results.push(result)
      for (const type of [result.failure ?? result.body, result.items]) {
        this.#checkResult(type, nearest, method.place)
      }
    }
    if (roles.length > 0 && !uses.some(({ name }) => name === 'Args')) this.#refuseRest(method)
    const doc = declarations.map(methodDocOf).find(Boolean)
    return { ...(doc && { doc }), parameters: this.#parameters(method, parameters, roles), result }
  }

  /** Reports the faults of all that was read. The types must be finished. */
  check(): void {
    for (const check of this.#checks) check()
  }

  /** An override may pass its arguments on. Anywhere else, nothing would fill the list. */
  #refuseRest({ declarations: [own, inherited], place }: ControllerMethod): void {
    const rest = own && !inherited && [...own.parameters].find((one) => one.dotDotDotToken)
    if (!rest) return
    this.project.problems.add(
      rest,
      `${place}: no request fills a rest parameter. Declare a list, as in @RequestParam() tags: string[]`
    )
  }

  /** With overloads, it is the implementation that is called. */
  #callOf({ symbol, call, declarations }: ControllerMethod): Call {
    const { compiler } = this.project
    const nearest = declarations[0] as ts.MethodDeclaration
    const isOverloaded = compiler.declarationsOf(symbol).length > 1 && nearest.body
    if (call && !isOverloaded) return call
    const signature = compiler.checker.getSignatureFromDeclaration(nearest) as ts.Signature
    return {
      parameters: compiler.typesOf(compiler.parametersOf(signature)),
      returned: compiler.checker.getReturnTypeOfSignature(signature)
    }
  }

  #parameters(
    method: ControllerMethod,
    ownTypes: readonly ts.Type[],
    roles: readonly string[]
  ): ParameterData<ClassImport>[] {
    const { declarations } = method
    const lists = declarations.map((declaration) =>
      [...declaration.parameters].filter(
        (parameter) => !parameter.dotDotDotToken && identifierOf(parameter) !== 'this'
      )
    )

    // As at run time, the nearest declaration with decorators gives the names and their number.
    const named =
      lists.find((list, index) => {
        const declaration = declarations[index] as ts.MethodDeclaration
        const hasRest = [...declaration.parameters].some(({ dotDotDotToken }) => dotDotDotToken)
        return (
          !hasRest &&
          (this.decorators.on(declaration).some(({ isRecorded }) => isRecorded) ||
            list.some((parameter) => this.decorators.on(parameter).length > 0))
        )
      }) ??
      lists[0] ??
      []

    return named.map((parameter, index) => {
      const own = lists[0]?.[index]
      const type = own ? (ownTypes[index] as ts.Type) : this.#inheritedType(method, parameter)
      const versions = lists.map((list) => list[index]).filter((one) => one !== undefined)
      const data = this.#parameter(identifierOf(parameter), type, versions)
      const isError = index === 0 && roles.includes('ExceptionHandler')
      if (roles.length > 0 && !isError) {
        const place = `${method.place}, parameter ${index + 1}`
        this.#checkInput(data, own ?? parameter, place, this.#supplierOf(method, lists, index))
      }
      return data
    })
  }

  /**
   * Of a parameter that an override leaves out, with the type arguments that its class was given.
   */
  #inheritedType(
    { controller, symbol }: ControllerMethod,
    parameter: ts.ParameterDeclaration
  ): ts.Type {
    const { compiler, facts } = this.project
    const methods = facts
      .lineageOf(controller)
      .map((ancestor) => facts.propertyOf(ancestor, symbol.name))
      .filter((method) => method !== undefined)
    const inherited = compiler
      .typesOf(methods)
      .flatMap((type) => compiler.checker.getSignaturesOfType(type, compiler.SignatureKind.Call))
      .flatMap((signature) => compiler.parametersOf(signature))
      .find((one) => compiler.declarationsOf(one).includes(parameter))
    return (inherited ? compiler.typesOf([inherited]) : compiler.typesAt([parameter]))[0] as ts.Type
  }

  #parameter(
    name: string | undefined,
    type: ts.Type,
    versions: readonly ts.ParameterDeclaration[]
  ): ParameterData<ClassImport> {
    const { facts } = this.project
    const nearest = versions[0] as ts.ParameterDeclaration
    const isUntyped = facts.has(type, 'Any') && !nearest.type && !nearest.initializer
    const isOptional =
      nearest.questionToken ??
      facts.alternativesOf(type).some((one) => facts.has(one, 'Undefined', 'Void'))
    const hasDefault = versions.some(({ initializer }) => initializer)
    const doc = versions.map((one) => parameterDocOf(one, identifierOf(one))).find(Boolean)
    return {
      ...(name !== undefined && { name }),
      type: isUntyped
        ? unfit('any', 'it has no type. Write one, or `unknown` for any JSON')
        : this.types.describe(type, nearest),
      ...flag('optional', isOptional && !hasDefault),
      ...flag('default', hasDefault),
      ...(doc && { doc })
    }
  }

  #supplierOf(
    { declarations }: ControllerMethod,
    lists: readonly ts.ParameterDeclaration[][],
    index: number
  ): Supplier {
    const usesIn = (declaration: ts.MethodDeclaration, depth: number): Use[] => {
      const args = this.decorators.on(declaration).find(({ name }) => name === 'Args')
      const entry = args?.arguments[index]
      if (entry) return [this.decorators.useOf(entry)]
      const parameter = lists[depth]?.[index]
      return parameter ? this.decorators.on(parameter) : []
    }
    const uses = declarations.map(usesIn).find((list) => list.length > 0) ?? []
    if (uses.some((use) => use.name !== undefined && this.decorators.statesType(use))) {
      return 'other'
    }
    if (uses.some(({ name }) => FROM_REQUEST.includes(name ?? ''))) return 'request'
    if (uses.some(({ name }) => name === 'ModelAttribute')) return 'model'
    return uses.length === 0 ? 'bare' : 'other'
  }

  #checkInput(
    data: ParameterData<ClassImport>,
    node: ts.Node,
    place: string,
    supplier: Supplier
  ): void {
    this.#checks.push(() => {
      const form = formOf(data.type)
      // Model, AbortSignal and their kin are supplied by their class.
      if (supplier !== 'request' && notesOf(form).isClass && !('properties' in form)) return
      const { hasResolvers, hasConverters, fillsModels } = this.extensions
      const faults = faultsIn(data.type, node, this.types.entries, { isInput: true, hasConverters })
      const isFromRequest = {
        request: true,
        bare: !hasResolvers,
        model: !fillsModels,
        other: false
      }
      if (isFromRequest[supplier]) {
        this.#report(faults, `${place}${data.name === undefined ? '' : ` (${data.name})`}`)
      } else if (faults[0]) {
        data.unfit = explain(faults[0])
      }
    })
  }

  #checkResult(type: Described | undefined, node: ts.Node, place: string): void {
    if (type === undefined) return
    this.#checks.push(() => {
      const purpose = { isInput: false, hasConverters: false }
      this.#report(faultsIn(type, node, this.types.entries, purpose), `${place}, its result`)
    })
  }

  #report(faults: readonly FoundFault[], place: string): void {
    for (const fault of faults) this.project.problems.add(fault.node, `${place}: ${explain(fault)}`)
  }
}

function explain({ path, message }: FoundFault): string {
  return path.length === 0 ? message : `in ${path.join('.')}, ${message}`
}
