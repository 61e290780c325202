import type ts from 'typescript'
import type { Fault } from './described.js'
import type { Project } from './project.js'
import { writtenTypeOf } from './syntax.js'

/** The types that a type is made from, as far as the compiler and the source still tell. */
export function ingredientsOf(project: Project, type: ts.Type): readonly ts.Type[] {
  const { compiler, facts, files, syntax } = project
  if (facts.has(type, 'Union')) return compiler.membersOf(type)
  const alias = compiler.aliasOf(type)
  const isMapped = facts.hasObjectFlag(type, 'Mapped')
  // `type Patch = Partial<Pet>` takes the place of the alias `Partial`, and of its arguments.
  const isWrittenHere = alias && isMapped && files.ownerOfSymbol(alias.symbol) === 'project'
  const written = isWrittenHere
    ? writtenTypeOf(compiler.declarationsOf(alias.symbol)[0])
    : undefined
  return [
    ...(alias?.typeArguments ?? []),
    ...(written ? compiler.typesAt(syntax.findAll(written, ['TypeReference'])) : []),
    ...(facts.has(type, 'Intersection') ? compiler.membersOf(type) : facts.basesOf(type)),
    ...facts.typeArgumentsOf(type)
  ]
}

/** The classes in `Partial<Pet>`, `Pet & Extra` or an interface that extends one of those. */
export function classesBehind(project: Project, type: ts.Type): ts.Type[] {
  const seen = new Set([type])
  const classes: ts.Type[] = []
  for (const current of seen) {
    if (project.facts.classOf(current)) classes.push(current)
    else for (const ingredient of ingredientsOf(project, current)) seen.add(ingredient)
  }
  return classes
}

/** The members and constructor parameters of a class and its ancestors that have a decorator. */
export function decoratedMembersOf(project: Project, type: ts.Type): ts.Node[] {
  const { syntax } = project
  return classDeclarationsOf(project, type)
    .flatMap((declaration) => [declaration, ...declaration.members])
    .flatMap((member): ts.Node[] =>
      syntax.is<ts.ConstructorDeclaration>(member, 'Constructor')
        ? [...member.parameters]
        : [member]
    )
    .filter((member) => syntax.decoratorsOf(member).length > 0)
}

/** Whether any of these has a decorator that class-transformer exports. */
export function usesClassTransformer(project: Project, members: readonly ts.Node[]): boolean {
  const { compiler, files, syntax } = project
  const callees = members
    .flatMap((member) => syntax.decoratorsOf(member).map(({ expression }) => expression))
    .filter((call) => syntax.is<ts.CallExpression>(call, 'CallExpression'))
    .map(({ expression }) => expression)
  const fileNames =
    callees.length === 0 ? [] : syntax.symbolsAt(callees).map((one) => one && compiler.fileOf(one))
  return fileNames.some((file) => file && files.manifestOf(file).name === 'class-transformer')
}

/** Of a class and its ancestors, nearest first. */
export function classDeclarationsOf(project: Project, type: ts.Type): ts.ClassLikeDeclaration[] {
  const { compiler, facts, files, syntax } = project
  return facts
    .lineageOf(type)
    .map((ancestor) => facts.classOf(ancestor))
    .filter((symbol) => symbol !== undefined)
    .filter((symbol) => files.ownerOfSymbol(symbol) !== 'platform')
    .flatMap((symbol) => compiler.declarationsOf(symbol))
    .filter((declaration) => syntax.isClass(declaration))
}

export function notExported(project: Project, symbol: ts.Symbol, stopsResults: boolean): Fault {
  const { compiler, files, syntax } = project
  const name = syntax.nameOf(symbol)
  const common = { stopsResults, stopsConverters: true }
  if (files.ownerOfSymbol(symbol) !== 'project') {
    const message = `the class ${name} cannot be imported. Import it from its package in this file, without \`type\``
    return { message, ...common }
  }
  const [node] = compiler.declarationsOf(symbol)
  const isInFunction = !syntax.is(node?.parent, 'SourceFile', 'ModuleBlock')
  const mend = isInFunction
    ? 'Export a class that extends it, and use that'
    : `Write: export class ${name}`
  return { message: `the class ${name} is not exported. ${mend}`, node, ...common }
}
