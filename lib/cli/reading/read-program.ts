import type ts from 'typescript'
import type { ClassImport } from '../../source-types/module-format.js'
import type { Descriptions } from '../../types/from/typescript-data.js'
import { CommandError } from '../command-error.js'
import type { Compiler } from '../compiler/compiler.js'
import { ClassImports } from './class-imports.js'
import { describeController, findControllers, type FoundController } from './controllers.js'
import { Decorators } from './decorators.js'
import { withKeys } from './keys.js'
import { MethodReader, type Extensions } from './methods.js'
import { placeAt, Problems } from './problems.js'
import type { Project } from './project.js'
import { ProjectFiles } from './project-files.js'
import { describeStatedClasses } from './stated-classes.js'
import { Syntax } from './syntax.js'
import { TypeFacts } from './type-facts.js'
import { TypeNames } from './type-names.js'
import { TypeReader } from './type-reader.js'
import { checkOwnImport, checkTypeNames } from './unresolved.js'

export interface ProgramReading {
  readonly descriptions: Descriptions<ClassImport>
  /** The files that have a say in the descriptions, with the text that was read. */
  readonly sources: readonly { fileName: string; text: string }[]
  /** All of the project's files. */
  readonly fileNames: readonly string[]
  readonly notices: readonly string[]
}

/** By their words, since a resolver or converter may come from anywhere but must be registered. */
function extensionsIn(files: readonly ts.SourceFile[]): Extensions {
  const mentions = (words: RegExp): boolean => files.some(({ text }) => words.test(text))
  return {
    hasResolvers: mentions(/\b(?:resolvers|supportsParameter)\b/),
    hasConverters: mentions(/\b(?:converters|addConverter|convert\s*[(:])/),
    fillsModels: mentions(
      /\b(?:SessionAttributes|add(?:Flash)?Attribute)\(|@ModelAttribute\(.*?\)\s*(?:async\s+)?[\w$]+\(/
    )
  }
}

/** The controllers' files, and those that these import themselves. */
function filesNear({ files }: Project, controllers: readonly FoundController[]): Set<string> {
  const own = controllers.flatMap(({ declarations }) =>
    declarations.map((one) => one.getSourceFile())
  )
  const imported = own
    .filter(({ fileName }) => files.ownerOf(fileName) === 'project')
    .flatMap((file) => files.importsOf(file).map(({ fileName }) => fileName ?? ''))
  return new Set([...own.map(({ fileName }) => fileName), ...imported])
}

/** Describes the controllers in `roots` and in the files that those import. */
export function readProgram(
  compiler: Compiler,
  roots: readonly string[],
  output: string
): ProgramReading {
  const syntax = new Syntax(compiler)
  const files = new ProjectFiles(compiler, syntax, output)
  const allFiles = files.reachableFrom(compiler.fileNames)
  const fileNames = allFiles.map(({ fileName }) => fileName)
  const searched = files.reachableFrom(roots)
  const syntaxError = searched.length > 0 ? compiler.syntaxError(searched) : undefined
  if (syntaxError) {
    const { file, position, message } = syntaxError
    throw new CommandError(`${placeAt(file, position)}: ${message}`, fileNames)
  }

  const project: Project = {
    compiler,
    syntax,
    files,
    facts: new TypeFacts(compiler, syntax, files),
    imports: new ClassImports(compiler, syntax, files, searched),
    problems: new Problems(),
    consulted: new Set()
  }
  for (const file of searched) checkOwnImport(project, file)
  const notices: string[] = []
  const decorators = new Decorators(project)
  const found = findControllers(project, decorators, searched, (notice) => notices.push(notice))

  const near = filesNear(project, found)
  const names = new TypeNames(
    project,
    searched.filter(({ fileName }) => near.has(fileName))
  )
  const types = new TypeReader(project, names)
  const methods = new MethodReader(project, decorators, types, extensionsIn(allFiles))
  const controllers = found.map((controller) => ({
    name: controller.name,
    data: describeController(project, decorators, methods, controller)
  }))
  types.finish()
  types.finishResults(methods.results)
  const statedClasses = describeStatedClasses(project, types)
  types.finishResults(statedClasses)

  const consulted = allFiles.filter((file) => project.consulted.has(file))
  for (const file of consulted) checkTypeNames(project, file)
  methods.check()
  const { lines } = project.problems
  if (lines.length > 0) throw new CommandError(lines.join('\n'), fileNames)
  if (controllers.length === 0) {
    const mend = 'Name the tsconfig.json that includes them with --project, or name their files'
    throw new CommandError(
      [...notices, `No controller or advice was found. ${mend}`].join('\n'),
      fileNames
    )
  }

  const ambient = allFiles.filter((file) => files.isAmbient(file))
  const sources = files.reachableFrom([...consulted, ...ambient].map(({ fileName }) => fileName))
  return {
    descriptions: withKeys(controllers, statedClasses, types.entries, files),
    sources: sources.map(({ fileName, text }) => ({ fileName, text })),
    fileNames,
    notices
  }
}
