import { dirname } from 'node:path'
import type ts from 'typescript'
import {
  DEFAULT_SETTINGS,
  EMPTY_PROJECT_CODES,
  readingOptions,
  type Compiler,
  type ProjectConfig,
  type Toolchain
} from './compiler.js'

type TypeScript = typeof ts

function readConfig(typescript: TypeScript, file: string | undefined): ProjectConfig {
  const { sys } = typescript
  const read =
    file === undefined
      ? { config: DEFAULT_SETTINGS }
      : typescript.readConfigFile(file, (name) => sys.readFile(name))
  const folder = file === undefined ? process.cwd() : dirname(file)
  const parsed = typescript.parseJsonConfigFileContent(read.config, sys, folder, undefined, file)
  const errors = [...(read.error ? [read.error] : []), ...parsed.errors]
    .filter(({ code }) => !EMPTY_PROJECT_CODES.includes(code))
    .map(({ messageText }) => typescript.flattenDiagnosticMessageText(messageText, '\n'))
  return { ...parsed, errors }
}

function literalValueOf(type: ts.Type): string | number | boolean | bigint {
  const { value, intrinsicName } = type as {
    value?: ts.LiteralType['value']
    intrinsicName?: string
  }
  if (value === undefined) return intrinsicName === 'true'
  if (typeof value !== 'object') return value
  return BigInt(`${value.negative ? '-' : ''}${value.base10Value}`)
}

function open(typescript: TypeScript, config: ProjectConfig, output: string): Compiler {
  const options = readingOptions(config.options)
  const host = typescript.createCompilerHost(options)
  const readFile = (name: string): string | undefined =>
    name === output ? 'export default {}' : typescript.sys.readFile(name)
  host.readFile = readFile
  // Docs are read from the text, so those of the libraries need not be parsed.
  host.jsDocParsingMode = typescript.JSDocParsingMode.ParseForTypeInfo
  const program = typescript.createProgram({
    rootNames: config.fileNames,
    projectReferences: config.projectReferences,
    options,
    host
  })
  const checker = program.getTypeChecker()
  const { SyntaxKind, TypeFlags, SymbolFlags, ObjectFlags, ElementFlags, SignatureKind } =
    typescript
  return {
    SyntaxKind,
    TypeFlags,
    SymbolFlags,
    ObjectFlags,
    ElementFlags,
    SignatureKind,
    checker,
    fileNames: program.getSourceFiles().map(({ fileName }) => fileName),
    sourceFile: (fileName) => program.getSourceFile(fileName),
    syntaxError(files) {
      const [first] = files.flatMap((file) => program.getSyntacticDiagnostics(file))
      if (!first) return undefined
      const message = typescript.flattenDiagnosticMessageText(first.messageText, '\n')
      return { file: first.file, position: first.start, message }
    },
    symbolsAt: (nodes) => nodes.map((node) => checker.getSymbolAtLocation(node)),
    typesAt: (nodes) => nodes.map((node) => checker.getTypeAtLocation(node)),
    typesOf: (symbols) => symbols.map((symbol) => checker.getTypeOfSymbol(symbol)),
    declarationsOf: (symbol) => symbol.declarations ?? [],
    fileOf: (symbol) => symbol.declarations?.[0]?.getSourceFile().fileName,
    parametersOf: (signature) => signature.parameters,
    callsOf: (types) =>
      types.map((type) => {
        const [signature] = type.getCallSignatures()
        if (!signature) return undefined
        const parameters = signature.parameters.map((symbol) => checker.getTypeOfSymbol(symbol))
        return { parameters, returned: signature.getReturnType() }
      }),
    symbolOf: (type) => type.getSymbol(),
    aliasOf: ({ aliasSymbol, aliasTypeArguments = [] }) =>
      aliasSymbol && { symbol: aliasSymbol, typeArguments: aliasTypeArguments },
    membersOf: (type) => (type as ts.UnionType).types,
    targetOf: (type) => (type as ts.TypeReference).target,
    indexSignaturesOf: (type) =>
      checker.getIndexInfosOfType(type).map((info) => ({ key: info.keyType, value: info.type })),
    literalValueOf,
    isErrorType: (type) =>
      ['error', 'unresolved'].includes((type as { intrinsicName?: string }).intrinsicName ?? ''),
    close: () => undefined
  }
}

/** TypeScript 5.9 and 6, whose checker runs in this process. */
export function inProcessToolchain(typescript: TypeScript): Toolchain {
  return {
    readConfig: (file) => readConfig(typescript, file),
    open: (config, output) => open(typescript, config, output),
    close: () => undefined
  }
}
