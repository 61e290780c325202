import type ts from 'typescript'
import type { Compiler } from '../compiler/compiler.js'
import type { ClassImports } from './class-imports.js'
import type { Described } from './described.js'
import type { Problems } from './problems.js'
import type { ProjectFiles } from './project-files.js'
import type { Syntax } from './syntax.js'
import type { TypeFacts } from './type-facts.js'

/** One project while it is read. */
export interface Project {
  readonly compiler: Compiler
  readonly syntax: Syntax
  readonly files: ProjectFiles
  readonly facts: TypeFacts
  readonly imports: ClassImports
  readonly problems: Problems
  /** The files whose declarations were read. */
  readonly consulted: Set<ts.SourceFile>
}

/** Describes a type. `usedAt` is the parameter, property or method that has it. */
export type Describe = (type: ts.Type, usedAt: ts.Node) => Described
