import type ts from 'typescript'
import type { ClassImport } from '../../source-types/module-format.js'
import { cached } from '../../values.js'
import type { Compiler } from '../compiler/compiler.js'
import { compareText, pathFrom } from '../paths.js'
import { OWN_PACKAGE, type Import, type ProjectFiles } from './project-files.js'
import { initializerOf, type Syntax } from './syntax.js'

type ExportPaths = Map<ts.Symbol, string[]>

/** How the project writes the extension of a relative import. */
type ExtensionStyle = 'js' | 'ts' | 'none'

/** `import type { A }`, or `import { type A, type B }`. */
const TYPE_ONLY = /^(?:import|export)\s+(?:type\b|\{(?:\s*type\s[^,}]+,?)+\s*\})/

const isRelative = (specifier: string): boolean => specifier.startsWith('.')

/** Finds out how the module can import a class. */
export class ClassImports {
  readonly #exports = new Map<ts.Symbol, ExportPaths>()
  readonly #found = new Map<ts.Symbol, ClassImport | null>()
  readonly #imports: readonly Import[]
  readonly #style: ExtensionStyle

  constructor(
    private readonly compiler: Compiler,
    private readonly syntax: Syntax,
    private readonly files: ProjectFiles,
    sources: readonly ts.SourceFile[]
  ) {
    this.#imports = sources.flatMap((file) => files.importsOf(file))
    this.#style = this.#extensionStyle()
  }

  /** Undefined where nothing exports the class. */
  find(symbol: ts.Symbol): ClassImport | undefined {
    return cached(this.#found, symbol, () => this.#search(symbol) ?? null) ?? undefined
  }

  #search(symbol: ts.Symbol): ClassImport | undefined {
    const fileName = this.compiler.fileOf(symbol)
    const owner = this.files.ownerOf(fileName)
    if (fileName === undefined) return undefined
    if (owner === 'mvc') return { from: OWN_PACKAGE, path: [this.syntax.nameOf(symbol)] }
    const isOwnSource = owner === 'project' && this.#isInOwnPackage(fileName)
    if (isOwnSource && !/\.d\.[cm]?ts$/.test(fileName)) return this.#fromFile(symbol, fileName)
    return this.#asProjectImportsIt(symbol)
  }

  /** A workspace's other packages are imported by their names, so that each is loaded once. */
  #isInOwnPackage(fileName: string): boolean {
    const { name } = this.files.manifestOf(fileName)
    if (name === undefined || name === this.files.manifestOf(this.files.output).name) return true
    return !this.#imports.some(({ specifier }) => packageOf(specifier.text) === name)
  }

  #fromFile(symbol: ts.Symbol, fileName: string): ClassImport | undefined {
    const [module] = this.compiler.symbolsAt([this.compiler.sourceFile(fileName) as ts.Node])
    const path = module && this.#exportsOf(module).get(symbol)
    return path && { from: this.#specifierOf(fileName), path }
  }

  #asProjectImportsIt(symbol: ts.Symbol): ClassImport | undefined {
    for (const entry of this.#imports) {
      const { specifier, module, fileName = '' } = entry
      const isDeclarationFile = /\.d\.[cm]?ts$/.test(fileName)
      const isPackage = !isRelative(specifier.text) && !this.#isOwnAlias(fileName)
      if (!module || !(isPackage || isDeclarationFile) || this.#isOnlyForTypes(entry)) continue
      const path = this.#exportsOf(module).get(symbol)
      if (path) return { from: isPackage ? specifier.text : this.#specifierOf(fileName), path }
    }
    return undefined
  }

  /** Whether a specifier that is not relative leads to the project itself, as `paths` do. */
  #isOwnAlias(fileName: string): boolean {
    return this.files.ownerOf(fileName) === 'project' && this.#isInOwnPackage(fileName)
  }

  /** A package that production does not install must not be imported there. */
  #isOnlyForTypes({ specifier }: Import): boolean {
    const file = specifier.getSourceFile()
    const { dependencies = {}, devDependencies = {} } = this.files.manifestOf(file.fileName)
    const name = packageOf(specifier.text)
    if (name in dependencies) return false
    const isForDevelopment = name in devDependencies || `@types/${name}` in devDependencies
    const statement = file.text.slice(specifier.parent.getStart(), specifier.end)
    return isForDevelopment && TYPE_ONLY.test(statement)
  }

  #exportsOf(module: ts.Symbol): ExportPaths {
    return cached(this.#exports, module, () => {
      const paths: ExportPaths = new Map()
      this.#addExports(module, [], paths)
      this.#addAssignedExport(module, paths)
      return paths
    })
  }

  #addExports(module: ts.Symbol, prefix: readonly string[], paths: ExportPaths): void {
    const { checker, SymbolFlags } = this.compiler
    const exported = checker
      .getExportsOfModule(module)
      .filter((symbol) => !this.#isTypeOnlyExport(symbol))
      .sort((one, other) => compareText(one.name, other.name))
    const namespaces: [ts.Symbol, string[]][] = []
    for (const entry of exported) {
      const symbol = this.#classBehind(this.syntax.resolve(entry))
      const path = [...prefix, entry.name]
      if (paths.has(symbol)) continue
      paths.set(symbol, path)
      if (symbol.flags & SymbolFlags.ValueModule) namespaces.push([symbol, path])
    }
    for (const [namespace, path] of namespaces) this.#addExports(namespace, path, paths)
  }

  /** `export = TheClass` is the default export. */
  #addAssignedExport(module: ts.Symbol, paths: ExportPaths): void {
    const [declaration] = this.compiler.declarationsOf(module)
    if (!this.syntax.is<ts.SourceFile>(declaration, 'SourceFile')) return
    for (const statement of declaration.statements) {
      if (!this.syntax.is<ts.ExportAssignment>(statement, 'ExportAssignment')) continue
      const [symbol] = this.syntax.symbolsAt([statement.expression])
      if (symbol && !paths.has(symbol)) paths.set(symbol, ['default'])
    }
  }

  /** The class of `const Pet = class { … }`; any other symbol itself. */
  #classBehind(symbol: ts.Symbol): ts.Symbol {
    const { compiler } = this
    const isOwnVariable =
      symbol.flags & compiler.SymbolFlags.Variable && this.files.ownerOfSymbol(symbol) === 'project'
    const value = isOwnVariable ? initializerOf(compiler.declarationsOf(symbol)[0]) : undefined
    if (!this.syntax.isClass(value)) return symbol
    return compiler.symbolOf(compiler.typesOf([symbol])[0] as ts.Type) ?? symbol
  }

  #isTypeOnlyExport(symbol: ts.Symbol): boolean {
    const isOwnAlias =
      symbol.flags & this.compiler.SymbolFlags.Alias &&
      this.files.ownerOfSymbol(symbol) === 'project'
    const [declaration] = isOwnAlias ? this.compiler.declarationsOf(symbol) : []
    if (!this.syntax.is<ts.ExportSpecifier>(declaration, 'ExportSpecifier')) return false
    return declaration.isTypeOnly || declaration.parent.parent.isTypeOnly
  }

  #specifierOf(fileName: string): string {
    const path = pathFrom(this.files.output, fileName)
    const isDeclarationFile = /\.d\.[cm]?ts$/.test(path)
    if (this.#style === 'ts' && !isDeclarationFile) return path
    if (this.#style === 'none' && !/\.[cm][jt]s$/.test(path)) {
      return path.replace(/(?:\.d)?\.[jt]sx?$/, '')
    }
    return path.replace(/(?:\.d)?\.([cm]?)tsx?$/, '.$1js')
  }

  /** The project's own imports show what its runner can resolve. */
  #extensionStyle(): ExtensionStyle {
    const { output } = this.files
    const written = this.#imports.map(({ specifier }) => specifier.text).filter(isRelative)
    if (written.some((specifier) => /\.[cm]?tsx?$/.test(specifier))) return 'ts'
    const isModule = output.endsWith('.mts') || this.files.manifestOf(output).type === 'module'
    const usesJs = written.some((specifier) => specifier.endsWith('.js'))
    return isModule || usesJs ? 'js' : 'none'
  }
}

function packageOf(specifier: string): string {
  return /^(?:@[^/]+\/)?[^/]*/.exec(specifier)?.[0] ?? specifier
}
