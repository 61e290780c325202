import { existsSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import type ts from 'typescript'
import { cached } from '../../values.js'
import type { Compiler } from '../compiler/compiler.js'
import { compareText, pathFrom } from '../paths.js'
import type { Syntax } from './syntax.js'

export const OWN_PACKAGE = 'fastify-web-mvc'

/** Whose a file is. The platform is the language's library and Node's. */
export type Owner = 'project' | 'platform' | 'mvc' | 'fastify' | 'package'

export interface Import {
  readonly specifier: ts.StringLiteral
  /** Undefined where the compiler cannot find it. */
  readonly module: ts.Symbol | undefined
  readonly fileName: string | undefined
}

export interface Manifest {
  readonly name?: string
  readonly type?: string
  readonly dependencies?: Record<string, string>
  readonly devDependencies?: Record<string, string>
}

const PLATFORM_PACKAGES = /^(?:typescript|@typescript\/.*|@types\/node|undici-types)$/

/** The files of a project: whose they are, and what they import. */
export class ProjectFiles {
  readonly #manifests = new Map<string, Manifest>()
  readonly #owners = new Map<string, Owner>()
  readonly #imports = new Map<ts.SourceFile, Import[]>()

  /** `output` is the module being written. Nothing is read from it, since it may be out of date. */
  constructor(
    private readonly compiler: Compiler,
    private readonly syntax: Syntax,
    readonly output: string
  ) {}

  /** The nearest package.json above a file. */
  manifestOf(fileName: string): Manifest {
    const folder = posix.dirname(fileName)
    return cached(this.#manifests, folder, () => {
      const file = `${folder}/package.json`
      if (existsSync(file)) return readManifest(file)
      return folder === fileName ? {} : this.manifestOf(folder)
    })
  }

  ownerOf(fileName: string | undefined): Owner {
    if (fileName === undefined) return 'platform'
    return cached(this.#owners, fileName, () => {
      const installedAs = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(fileName)?.[1]
      if (!fileName.endsWith('.d.ts')) return installedAs ? 'package' : 'project'
      // By its manifest, a package is known also through a link or under an alias.
      const name = this.manifestOf(fileName).name ?? installedAs ?? ''
      if (name === OWN_PACKAGE && fileName.includes('/dist/')) return 'mvc'
      if (name === 'fastify') return 'fastify'
      if (PLATFORM_PACKAGES.test(name) || fileName.startsWith('bundled:')) return 'platform'
      return installedAs ? 'package' : 'project'
    })
  }

  ownerOfSymbol(symbol: ts.Symbol): Owner {
    return this.ownerOf(this.compiler.fileOf(symbol))
  }

  /** A file's name in a form that is the same on every machine. */
  portableName(fileName: string): string {
    if (this.ownerOf(fileName) === 'project') return pathFrom(this.output, fileName)
    if (this.ownerOf(fileName) === 'platform') return posix.basename(fileName)
    return fileName.replace(/.*\/node_modules\//, '')
  }

  importsOf(file: ts.SourceFile): Import[] {
    return cached(this.#imports, file, () => {
      const { imports } = file as unknown as { imports: readonly ts.StringLiteral[] }
      // The compiler adds imports of its own, for helpers and JSX.
      const specifiers = [...imports].filter(({ pos }) => pos >= 0)
      return this.compiler
        .symbolsAt(specifiers)
        .map((module, index) => ({
          specifier: specifiers[index] as ts.StringLiteral,
          module,
          fileName: module && this.compiler.fileOf(module)
        }))
    })
  }

  /** The project's own files among these, and those that they import at any depth, sorted. */
  reachableFrom(fileNames: Iterable<string>): ts.SourceFile[] {
    const names = new Set(fileNames)
    const files: ts.SourceFile[] = []
    for (const name of names) {
      const isOwn = name !== this.output && this.ownerOf(name) === 'project'
      const file = isOwn ? this.compiler.sourceFile(name) : undefined
      if (!file) continue
      files.push(file)
      for (const { fileName } of this.importsOf(file)) if (fileName) names.add(fileName)
    }
    return files.sort((one, other) => compareText(one.fileName, other.fileName))
  }

  /** Whether a file can change types in files that do not import it. */
  isAmbient(file: ts.SourceFile): boolean {
    const statements = [...file.statements]
    const augments = statements.some(
      (statement) =>
        this.syntax.is(statement, 'ModuleDeclaration') &&
        /^declare\s+(?:global|module\s+['"])/.test(
          file.text.slice(statement.getStart(), statement.end)
        )
    )
    return augments || !(file as { externalModuleIndicator?: unknown }).externalModuleIndicator
  }
}

function readManifest(file: string): Manifest {
  try {
    return JSON.parse(readFileSync(file, 'utf8')) as Manifest
  } catch {
    // The compiler takes a malformed one as empty too.
    return {}
  }
}
