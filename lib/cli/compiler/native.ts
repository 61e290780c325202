import type ts from 'typescript'
import { cached } from '../../values.js'
import {
  DEFAULT_SETTINGS,
  EMPTY_PROJECT_CODES,
  readingOptions,
  type Call,
  type Checker,
  type Compiler,
  type Enums,
  type ProjectConfig,
  type Toolchain
} from './compiler.js'

// The part of `typescript/sync` that is used. This package is built with TypeScript 6, which has
// no declarations of it.

interface NativeDiagnostic {
  readonly code: number
  readonly text: string
  readonly fileName: string
  readonly pos: number
}

interface NativeType {
  readonly value: string | number | boolean | bigint
  getSymbol(): ts.Symbol | undefined
  getAliasSymbol(): ts.Symbol | undefined
  getAliasTypeArguments(): readonly ts.Type[]
  getTypes(): readonly ts.Type[]
  getTarget(): ts.Type
  getIndexInfos(): readonly { keyType: ts.Type; valueType: ts.Type }[]
  isErrorType(): boolean
}

interface NativeSymbol {
  readonly declarations: readonly { path: string; resolve(project: unknown): ts.Declaration }[]
}

/** The form of a method that `batch` can send together with others. */
interface Batchable<Arguments extends unknown[], Result> {
  gen(...args: Arguments): Generator<unknown, Result>
}

interface NativeSignature {
  readonly getParameters: Batchable<[], ts.Symbol[]>
  readonly getReturnType: Batchable<[], ts.Type>
}

interface BatchingChecker {
  readonly getSignaturesOfType: Batchable<[ts.Type, ts.SignatureKind], NativeSignature[]>
  readonly getTypeOfSymbol: Batchable<[ts.Symbol[]], ts.Type[]>
}

interface NativeChecker extends Checker {
  getSymbolAtLocation(nodes: readonly ts.Node[]): (ts.Symbol | undefined)[]
  getTypeAtLocation(nodes: readonly ts.Node[]): ts.Type[]
  getTypeOfSymbol(symbols: readonly ts.Symbol[]): ts.Type[]
}

interface NativeProgram {
  getProject(): { checker: NativeChecker }
  getSourceFileNames(): readonly string[]
  getSourceFile(fileName: string): ts.SourceFile | undefined
  getSyntacticDiagnostics(fileNames: readonly string[]): readonly NativeDiagnostic[]
  dispose(): void
}

type NativeConfig = Omit<ProjectConfig, 'errors'> & { errors?: readonly NativeDiagnostic[] }

interface NativeApi {
  parseConfigFile(file: string): NativeConfig
  parseJsonConfigFileContent(json: object, options: { configDirectory: string }): NativeConfig
  createProgram(files: readonly string[], options: object, more: object): NativeProgram
  batch<Result>(...requests: Generator<unknown, Result>[]): Result[]
  getCanonicalFileName(fileName: string): string
  close(): void
}

export interface NativeModule extends Omit<Enums, 'SyntaxKind'> {
  readonly API: new (options: { cwd: string }) => NativeApi
}

const native = (type: ts.Type): NativeType => type as unknown as NativeType
const handlesOf = (symbol: ts.Symbol): NativeSymbol['declarations'] =>
  (symbol as unknown as NativeSymbol).declarations

function* callOf(
  checker: BatchingChecker,
  type: ts.Type,
  kind: ts.SignatureKind
): Generator<unknown, Call | undefined> {
  const [signature] = yield* checker.getSignaturesOfType.gen(type, kind)
  if (!signature) return undefined
  const symbols = yield* signature.getParameters.gen()
  const parameters = symbols.length === 0 ? [] : yield* checker.getTypeOfSymbol.gen(symbols)
  return { parameters, returned: yield* signature.getReturnType.gen() }
}

function open(api: NativeApi, enums: Enums, config: ProjectConfig): Compiler {
  const program = api.createProgram(config.fileNames, readingOptions(config.options), {
    projectReferences: config.projectReferences
  })
  const project = program.getProject()
  const { checker } = project
  const fileNames = program.getSourceFileNames()
  // A handle's path is in lower case where the file system ignores case.
  const namesByPath = new Map(fileNames.map((name) => [api.getCanonicalFileName(name), name]))
  const declarations = new Map<ts.Symbol, ts.Declaration[]>()
  return {
    ...enums,
    checker,
    fileNames,
    sourceFile: (fileName) => program.getSourceFile(fileName),
    syntaxError(files) {
      const [first] = program.getSyntacticDiagnostics(files.map(({ fileName }) => fileName))
      const file = first && program.getSourceFile(first.fileName)
      return file && { file, position: first.pos, message: first.text }
    },
    symbolsAt: (nodes) => (nodes.length === 0 ? [] : checker.getSymbolAtLocation(nodes)),
    typesAt: (nodes) => (nodes.length === 0 ? [] : checker.getTypeAtLocation(nodes)),
    typesOf: (symbols) => (symbols.length === 0 ? [] : checker.getTypeOfSymbol(symbols)),
    declarationsOf: (symbol) =>
      cached(declarations, symbol, () => handlesOf(symbol).map((one) => one.resolve(project))),
    fileOf(symbol) {
      const path = handlesOf(symbol)[0]?.path
      return path && (namesByPath.get(path) ?? path)
    },
    parametersOf: (signature) => signature.getParameters(),
    callsOf(types) {
      const batching = checker as unknown as BatchingChecker
      return api.batch(...types.map((type) => callOf(batching, type, enums.SignatureKind.Call)))
    },
    symbolOf: (type) => native(type).getSymbol(),
    aliasOf(type) {
      const symbol = native(type).getAliasSymbol()
      return symbol && { symbol, typeArguments: native(type).getAliasTypeArguments() }
    },
    membersOf: (type) => native(type).getTypes(),
    targetOf: (type) => native(type).getTarget(),
    indexSignaturesOf: (type) =>
      native(type)
        .getIndexInfos()
        .map((info) => ({ key: info.keyType, value: info.valueType })),
    literalValueOf: (type) => native(type).value,
    isErrorType: (type) => native(type).isErrorType(),
    close: () => program.dispose()
  }
}

/** TypeScript 7, from 7.1, whose checker runs in a child process. */
export function nativeToolchain(sync: NativeModule, SyntaxKind: Enums['SyntaxKind']): Toolchain {
  const api = new sync.API({ cwd: process.cwd() })
  const { TypeFlags, SymbolFlags, ObjectFlags, ElementFlags, SignatureKind } = sync
  const enums = { SyntaxKind, TypeFlags, SymbolFlags, ObjectFlags, ElementFlags, SignatureKind }
  return {
    readConfig(file) {
      const parsed =
        file === undefined
          ? api.parseJsonConfigFileContent(DEFAULT_SETTINGS, { configDirectory: process.cwd() })
          : api.parseConfigFile(file)
      const errors = (parsed.errors ?? []).filter(({ code }) => !EMPTY_PROJECT_CODES.includes(code))
      return { ...parsed, errors: errors.map(({ text }) => text) }
    },
    open: (config) => open(api, enums, config),
    close: () => api.close()
  }
}
