import { createHash } from 'node:crypto'
import type { Descriptions } from '../types/from/typescript-data.js'

/** The default export of the module that `fastify-web-mvc types` writes. Its content is not API. */
export interface SourceTypes {
  /** The version of the data's format. */
  readonly format: number
  /** The signatures of the controllers' methods. */
  readonly controllers: object
  /** The types that those refer to. */
  readonly types: object
  /** What it was read from. */
  readonly origin: object
}

/** Where a class is imported from. */
export interface ClassImport {
  /** The specifier, as the module writes it. */
  readonly from: string
  /** The export's name, and then those within namespaces. */
  readonly path: readonly string[]
}

/** What a module was read from. Paths are relative to the module, with forward slashes. */
export interface Sources {
  /** The tsconfig.json, if there is one. */
  readonly project?: string
  /** The files that the command was given. */
  readonly files?: readonly string[]
  /** By path, for each file that has a say in the types. */
  readonly fingerprints: Readonly<Record<string, string>>
}

/** All that the command finds out. It is plain JSON. */
export interface Reading extends Descriptions<ClassImport> {
  readonly format: number
  readonly sources: Sources
}

export interface Origin extends Sources {
  /** The namespaces of the modules that it imports, by specifier. */
  readonly modules: Readonly<Record<string, () => unknown>>
  /** An error's stack tells the module's file, in ES modules and CommonJS alike. */
  readonly locate: () => Error
  /** Imports through whatever loader runs the module. */
  readonly load: (specifier: string) => Promise<unknown>
}

/** The module as it runs. */
export interface TypesModule extends Descriptions {
  readonly format: number
  readonly origin: Origin
}

/** The same for a file's text in any checkout, whatever its line ends. */
export function fingerprintOf(text: string): string {
  const normalized = text.replace(/^\uFEFF/, '').replaceAll('\r\n', '\n')
  return createHash('sha256').update(normalized).digest('hex').slice(0, 12)
}

export function isClassImport(value: unknown): value is ClassImport {
  const { from, path } = Object(value) as Partial<ClassImport>
  return typeof from === 'string' && Array.isArray(path)
}
