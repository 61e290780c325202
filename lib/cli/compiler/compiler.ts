import type ts from 'typescript'

/** The checker's methods that TypeScript 5.9, 6 and 7 have in common. */
export type Checker = Pick<
  ts.TypeChecker,
  | 'getAliasedSymbol'
  | 'getDeclaredTypeOfSymbol'
  | 'getExportsOfModule'
  | 'getNonNullableType'
  | 'getPropertiesOfType'
  | 'getPropertyOfType'
  | 'getReturnTypeOfSignature'
  | 'getSignatureFromDeclaration'
  | 'getSignaturesOfType'
  | 'getTypeArguments'
  | 'getAwaitedType'
  | 'getBaseTypes'
  | 'getBaseConstraintOfType'
>

/** The enums, whose numbers differ between versions. */
export type Enums = Pick<
  typeof ts,
  'SyntaxKind' | 'TypeFlags' | 'SymbolFlags' | 'ObjectFlags' | 'ElementFlags' | 'SignatureKind'
>

export interface IndexSignature {
  readonly key: ts.Type
  readonly value: ts.Type
}

export interface Call {
  readonly parameters: readonly ts.Type[]
  readonly returned: ts.Type
}

export interface Alias {
  readonly symbol: ts.Symbol
  readonly typeArguments: readonly ts.Type[]
}

/**
 * One checked project, in the terms of TypeScript 6. Of a type only `flags` may be read directly,
 * and of a symbol `name` and `flags`. TypeScript 7 answers from another process, so a question
 * about many things is cheaper than many questions.
 */
export interface Compiler extends Enums {
  readonly checker: Checker
  readonly fileNames: readonly string[]
  sourceFile(fileName: string): ts.SourceFile | undefined
  /** The first syntax error in these files. */
  syntaxError(files: readonly ts.SourceFile[]): SyntaxProblem | undefined
  symbolsAt(nodes: readonly ts.Node[]): (ts.Symbol | undefined)[]
  typesAt(nodes: readonly ts.Node[]): ts.Type[]
  typesOf(symbols: readonly ts.Symbol[]): ts.Type[]
  declarationsOf(symbol: ts.Symbol): readonly ts.Declaration[]
  /** The file of the first declaration, which need not be parsed for it. */
  fileOf(symbol: ts.Symbol): string | undefined
  parametersOf(signature: ts.Signature): readonly ts.Symbol[]
  /** The first call signature of each type, if it has one. */
  callsOf(types: readonly ts.Type[]): (Call | undefined)[]
  symbolOf(type: ts.Type): ts.Symbol | undefined
  aliasOf(type: ts.Type): Alias | undefined
  /** Of a union or intersection, or the holes of a template. */
  membersOf(type: ts.Type): readonly ts.Type[]
  /** The generic type that a reference instantiates. */
  targetOf(type: ts.Type): ts.Type
  indexSignaturesOf(type: ts.Type): readonly IndexSignature[]
  literalValueOf(type: ts.Type): string | number | boolean | bigint
  /** Whether it stands for a type that the compiler could not find. It has the flags of `any`. */
  isErrorType(type: ts.Type): boolean
  close(): void
}

export interface SyntaxProblem {
  readonly file: ts.SourceFile
  readonly position: number
  readonly message: string
}

export interface ProjectConfig {
  readonly fileNames: readonly string[]
  readonly options: ts.CompilerOptions
  readonly errors: readonly string[]
  readonly projectReferences?: readonly ts.ProjectReference[]
}

/** One version of TypeScript. */
export interface Toolchain {
  /** With no file, the settings are `DEFAULT_SETTINGS`. */
  readConfig(file: string | undefined): ProjectConfig
  /** `output` is the module being written, of which nothing is needed. */
  open(config: ProjectConfig, output: string): Compiler
  close(): void
}

export const DEFAULT_SETTINGS = {
  files: [],
  compilerOptions: { module: 'NodeNext', experimentalDecorators: true, types: ['node'] }
}

const ES2022 = 9

/** What the versions would choose differently is chosen here, so that all read the same types. */
export function readingOptions(options: ts.CompilerOptions): ts.CompilerOptions {
  return {
    ...options,
    strict: options.strict ?? true,
    target: options.target ?? ES2022,
    // Without it, `| null` is erased.
    strictNullChecks: true
  }
}

/** "No inputs were found" and "the files list is empty": the command line may name the files. */
export const EMPTY_PROJECT_CODES = [18002, 18003]
